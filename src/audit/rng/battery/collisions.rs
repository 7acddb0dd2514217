//! The number of repeated 32-bit values: too many, or too few.

use super::sieve::sift;
use crate::audit::CheckInfo;
use crate::audit::rng::check::{Check, Family, Variant, too_little};
use crate::audit::rng::share::Share;
use crate::audit::rng::structure::Finding;
use crate::audit::rng::view::{Lane, View};
use crate::math::tail;
use crate::notation::{count, significant};
use crate::report::{Evidence, Kind};

pub(in crate::audit::rng) static FAMILY: Family = Family {
    info: CheckInfo {
        name: "collisions",
        kind: Kind::Rng,
        measures: "How many 32-bit values are repeats, in sets of up to 2^20: of all values, and of the 1 in 1,024 that \
                   begin with ten zeros, which reaches a thousand times further.",
        null_law: "Poisson, with the exact mean.",
        far_tail: "The number of collisions is a sum of independent indicators (Vatutin and Mikhailov), and the tails of \
                   such a sum are lighter than the Poisson law's (Anderson and Samuels).",
        catches: "Too few repeats: a state no larger than the output. Too many: an output function that loses values.",
        meaning: "Values do not repeat as often as chance would have them, which shows in any long run.",
    },
    variants: &[
        Variant::on(View::High32, Share::falling(4, 1024), start::<0>),
        Variant::on(View::High32, Share::ALL, start::<10>).labelled("sifted"),
        Variant::on(View::Low32, Share::falling(8, 1024), start::<0>),
        Variant::on(View::LowQuarter, Share::falling(16, 1024), start::<0>),
        Variant::on(View::LowQuarter, Share::falling(512, 2), start::<10>).labelled("sifted"),
        Variant::on(View::Delta, Share::falling(4, 1024), start::<0>),
    ],
};

const SET: usize = 1 << 20;

struct Collisions<const SIEVE: u32> {
    lane: Lane,
    set: Vec<u32>,
    /// The values, the collisions and their mean, in the sets that have been filled.
    closed: (u64, u64, f64),
}

fn start<const SIEVE: u32>(lane: Lane) -> Box<dyn Check> {
    Box::new(Collisions::<SIEVE> { lane, set: Vec::new(), closed: (0, 0, 0.0) })
}

impl<const SIEVE: u32> Collisions<SIEVE> {
    /// `closed`, with the open set added.
    fn totals(&mut self) -> (u64, u64, f64) {
        self.set.sort_unstable();
        let collisions = self.set.windows(2).filter(|pair| pair[0] == pair[1]).count() as u64;
        let mean = mean_collisions(self.set.len() as f64, 2f64.powi(32 - SIEVE as i32));
        (self.closed.0 + self.set.len() as u64, self.closed.1 + collisions, self.closed.2 + mean)
    }
}

/// `n - cells (1 - (1 - 1/cells)^n)`, by its series, which loses no digits.
fn mean_collisions(n: f64, cells: f64) -> f64 {
    let terms = (2..16).scan(-n, |term, k| {
        *term *= -(n + 1.0 - f64::from(k)).max(0.0) / (f64::from(k) * cells);
        Some(*term)
    });
    terms.sum()
}

impl<const SIEVE: u32> Check for Collisions<SIEVE> {
    fn feed(&mut self, data: &[u8]) {
        sift(data, SIEVE, |_, word| {
            self.set.push(word);
            if self.set.len() == SET {
                self.closed = self.totals();
                self.set.clear();
            }
        });
    }

    fn judge(&mut self) -> Finding {
        let (values, collisions, mean) = self.totals();
        if values < 2 {
            return too_little(self.lane, 128.max(8 << SIEVE), 0);
        }
        let note = format!(
            "{} of {} values are repeats, where {} are expected",
            count(collisions),
            count(values),
            significant(mean, 3)
        );
        let evidence = Evidence::tested(collisions as f64, tail::poisson(mean, collisions).two_sided(), note);
        if (collisions as f64) < mean {
            evidence
                .advice("The output is too even: the state is little larger than one output, so values seldom recur.")
        } else {
            evidence.advice("The generator reaches only some of the values in its range, or favours some.")
        }
        .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::rng::testing::*;
    use crate::testing::assert_close;

    #[test]
    fn the_mean_matches_the_closed_form() {
        assert_close(
            mean_collisions(16384.0, 1_048_576.0),
            16384.0 - 1_048_576.0 * (1.0 - (1.0 - 0.5f64.powi(20)).powi(16384)),
            1e-6,
            "mean",
        );
        assert_close(mean_collisions(3.0, 2.0), 1.25, 1e-12, "three coins");
    }

    #[test]
    fn a_permutation_is_too_even_and_a_random_map_too_lumpy() {
        let counter = (0..1u32 << 20).map(|i| i.wrapping_mul(0x9E37_79B9));
        assert!(caught(&FAMILY, 0, &bytes_of(counter), "0 of 1,048,576").advice.unwrap().contains("too even"));
        caught(&FAMILY, 0, &bytes_of(sound_words(1 << 20).map(|word| word.wrapping_mul(word | 1) & !1)), "are repeats");
    }

    #[test]
    fn sound_words_give_valid_p_values() {
        assert_valid(&FAMILY, 1 << 20, 20);
    }
}
