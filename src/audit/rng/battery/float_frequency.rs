//! Frequencies at the resolution of a float: the longer a run of zeros, the further the count looks past it.

use super::table::{Table, even, fold};
use crate::audit::CheckInfo;
use crate::audit::rng::check::{Check, Family, Variant, too_little, u16s, zeroed};
use crate::audit::rng::share::Share;
use crate::audit::rng::strongest::Strongest;
use crate::audit::rng::structure::Finding;
use crate::audit::rng::view::{Lane, View};
use crate::math::simd::vectorised;
use crate::report::Kind;

pub(in crate::audit::rng) static FAMILY: Family = Family {
    info: CheckInfo {
        name: "float-frequency",
        kind: Kind::Rng,
        measures: "At every 16th bit, the length of the run of zeros (an exponent) and the 14 bits after its closing one (a \
                   mantissa). Each exponent has its own table of mantissas.",
        null_law: "Given its exponent, each mantissa is uniform and independent of all before it.",
        far_tail: super::LIKELIHOOD_RATIO,
        catches: "Generators that recover slowly from zeros, multiplicative mixers, and uneven values at a fine scale.",
        meaning: "What follows a rare value is not random, which shows in the tails of samplers and in rare events.",
    },
    variants: &[
        Variant::on(View::Words, Share::falling(512, 2), start),
        Variant::on(View::LowQuarter, Share::falling(512, 2), start),
        Variant::on(View::LowSixteenth, Share::falling(512, 2), start),
        Variant::on(View::LowBit, Share::falling(512, 2), start),
        Variant::on(View::Reversed, Share::falling(32, 32), start),
        Variant::on(View::Delta, Share::falling(32, 32), start),
        Variant::on(View::Xor, Share::falling(32, 32), start),
    ],
};

const MANTISSA_BITS: u32 = 14;
const MANTISSAS: usize = 1 << MANTISSA_BITS;

/// Runs of 15 zeros or more share the last exponent, whose mantissa starts at bit 15.
const EXPONENTS: usize = 16;

/// An exponent's table is judged once it expects this many counts.
const FEWEST: f64 = 64.0;

struct FloatFrequency {
    lane: Lane,
    counts: Box<[u32; EXPONENTS * MANTISSAS]>,
    total: u64,
}

fn start(lane: Lane) -> Box<dyn Check> {
    Box::new(FloatFrequency { lane, counts: zeroed(), total: 0 })
}

#[inline(always)]
fn cell(window: u32) -> u32 {
    let marked = window | 1 << 15;
    // The exponent of the lowest set bit as a float: a count of trailing zeros that vectorises.
    let zeros = (((marked & marked.wrapping_neg()) as i32 as f32).to_bits() >> 23).wrapping_sub(127) & 15;
    zeros << MANTISSA_BITS | window >> (zeros + 1).min(15) & (MANTISSAS as u32 - 1)
}

impl Check for FloatFrequency {
    fn feed(&mut self, data: &[u8]) {
        let mut cells = [0u32; 2048];
        vectorised!(for from in (0..data.len().saturating_sub(3)).step_by(2 * cells.len()) {
            let windows = u16s(&data[from..]).zip(u16s(&data[from + 2..]));
            let length = windows.len().min(cells.len());
            cells
                .iter_mut()
                .zip(windows)
                .for_each(|(out, (low, high))| *out = cell(u32::from(low) | u32::from(high) << 16));
            super::tally(&mut self.counts, &cells[..length]);
            self.total += length as u64;
        });
    }

    fn judge(&mut self) -> Finding {
        let mut strongest = Strongest::new();
        for (zeros, counts) in self.counts.chunks(MANTISSAS).enumerate() {
            let expected = self.total as f64 / f64::from(1 << (zeros + 1).min(15));
            if expected >= FEWEST {
                // A table far larger than its counts shows little, and takes as long to judge.
                let cells = (8 * expected as usize).next_power_of_two().min(MANTISSAS);
                let what = || format!("the {} bits after a run of {zeros} zeros", cells.ilog2());
                Table { counts: &fold(counts, cells), symbols: &even(cells), expected, what: &what }
                    .offer_all(&mut strongest);
            }
        }
        strongest.finding().unwrap_or_else(|| too_little(self.lane, 4 * FEWEST as u64 + 2, 2 * self.total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::rng::testing::*;

    #[test]
    fn the_score_matches_the_reference() {
        assert_reference(&FAMILY, 0, "float-frequency");
    }

    #[test]
    fn what_follows_a_run_of_zeros_is_watched() {
        let slow = sound_words(1 << 18).map(|word| if word.trailing_zeros() == 9 { word & !(1 << 20) } else { word });
        caught(&FAMILY, 0, &bytes_of(slow), "after a run of 9 zeros");
    }

    #[test]
    fn sound_words_give_valid_p_values() {
        assert_valid(&FAMILY, 1 << 14, 60);
    }
}
