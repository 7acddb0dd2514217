//! Counts of every 16-bit value.

use super::table::{Table, even};
use crate::audit::CheckInfo;
use crate::audit::rng::check::{Check, Family, Variant, too_little, u16s, zeroed};
use crate::audit::rng::share::Share;
use crate::audit::rng::strongest::Strongest;
use crate::audit::rng::structure::Finding;
use crate::audit::rng::view::{Lane, View};
use crate::math::multinomial::{MIN_EXPECTED, fit_even};
use crate::report::Kind;

pub(in crate::audit::rng) static FAMILY: Family = Family {
    info: CheckInfo {
        name: "frequency",
        kind: Kind::Rng,
        measures: "Counts of all 65,536 values of 16 bits: their scatter, the worst single count, and the parity under \
                   every mask. Counts that are too even fail too.",
        null_law: "Multinomial, through likelihood ratios; for too even a fit, chi-square once each cell expects 32.",
        far_tail: super::LIKELIHOOD_RATIO,
        catches: "Values that never or too often occur, linear relations that hold only on average, and small states.",
        meaning: "Some bit patterns are more likely than others, or all come up too regularly.",
    },
    variants: &[
        Variant::on(View::Words, Share::falling(128, 8), start::<0>),
        Variant::on(View::Words, Share::falling(32, 32), start::<1>).labelled("offset"),
        Variant::on(View::LowQuarter, Share::falling(128, 8), start::<0>),
        Variant::on(View::HighQuarter, Share::falling(128, 8), start::<0>),
        Variant::on(View::LowSixteenth, Share::falling(512, 2), start::<0>),
        Variant::on(View::LowBit, Share::falling(512, 2), start::<0>),
        Variant::on(View::Delta, Share::falling(32, 32), start::<0>),
        Variant::on(View::Xor, Share::falling(32, 32), start::<0>),
    ],
};

const CELLS: usize = 1 << 16;
const FEWEST: u64 = 1024;

struct Frequency<const OFFSET: usize> {
    lane: Lane,
    counts: Box<[u32; CELLS]>,
    total: u64,
}

fn start<const OFFSET: usize>(lane: Lane) -> Box<dyn Check> {
    Box::new(Frequency::<OFFSET> { lane, counts: zeroed(), total: 0 })
}

impl<const OFFSET: usize> Check for Frequency<OFFSET> {
    fn feed(&mut self, data: &[u8]) {
        let values = u16s(data.get(OFFSET..).unwrap_or_default());
        self.total += values.len() as u64;
        values.for_each(|value| self.counts[usize::from(value)] = self.counts[usize::from(value)].wrapping_add(1));
    }

    fn judge(&mut self) -> Finding {
        let mut strongest = Strongest::new();
        if self.total >= FEWEST {
            let what =
                || if OFFSET == 0 { "16-bit values" } else { "16-bit values that start at odd bytes" }.to_owned();
            Table { counts: &self.counts[..], symbols: &even(CELLS), expected: self.total as f64, what: &what }
                .offer_all(&mut strongest);
        }
        if self.total as f64 >= MIN_EXPECTED * CELLS as f64
            && let Some(fit) = fit_even(&self.counts.iter().map(|&count| count.into()).collect::<Vec<_>>())
        {
            let z = (fit.statistic - fit.df) / (2.0 * fit.df).sqrt();
            strongest.offer(z, fit.tails.ln_le, || {
                format!("the counts of 16-bit values are {:.1} standard deviations too even", -z)
            });
        }
        strongest.finding().unwrap_or_else(|| too_little(self.lane, 2 * FEWEST, 2 * self.total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::rng::testing::*;

    #[test]
    fn the_score_matches_the_reference() {
        assert_reference(&FAMILY, 0, "frequency");
    }

    #[test]
    fn a_parity_a_favourite_value_and_evenness_are_told_apart() {
        let parity = |(i, word): (usize, u32)| if i % 8 == 0 { word ^ (word & 0x0841).count_ones() & 1 } else { word };
        caught(&FAMILY, 0, &bytes_of(sound_words(1 << 16).enumerate().map(parity)), "mask 0x841");
        caught(
            &FAMILY,
            0,
            &bytes_of(sound_words(1 << 16).map(|word| if word % 2000 == 0 { word << 16 | 0xBEEF } else { word })),
            "0xbeef",
        );
        caught(&FAMILY, 0, &bytes_of((0..1u32 << 20).map(|i| (i & 0xFFFF) * 0x1_0001)), "too even");
    }

    #[test]
    fn sound_words_give_valid_p_values() {
        assert_valid(&FAMILY, 1 << 16, 40);
    }
}
