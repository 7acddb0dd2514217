//! Gaps between equal 16-bit words.
//!
//! The gaps of different values are not independent, but whatever has happened, the next word ends any one open gap
//! with probability 2^-16. So the gaps that end in a bin are compared with the steps that gaps have spent in it.

use crate::audit::CheckInfo;
use crate::audit::rng::check::{Check, Family, Variant, too_little, u16s, zeroed};
use crate::audit::rng::share::Share;
use crate::audit::rng::strongest::{Strongest, searched, top};
use crate::audit::rng::structure::Finding;
use crate::audit::rng::view::{Lane, View};
use crate::math::martingale;
use crate::math::simd::vectorised;
use crate::notation::significant;
use crate::report::Kind;

pub(in crate::audit::rng) static FAMILY: Family = Family {
    info: CheckInfo {
        name: "gap",
        kind: Kind::Rng,
        measures: "The distance from each 16-bit word to its last occurrence, exact up to 4,096 and to 1 part in 2,048 \
                   beyond, judged at four resolutions.",
        null_law: "Every open gap ends at the next word with probability 2^-16.",
        far_tail: super::LIKELIHOOD_RATIO,
        catches: "Counters behind weak mixers, table-based and lagged generators, and small states.",
        meaning: "Values come back too soon, too late or too regularly.",
    },
    variants: &[
        Variant::on(View::Words, Share::falling(512, 2), start),
        Variant::on(View::LowQuarter, Share::falling(512, 2), start),
        Variant::on(View::LowSixteenth, Share::falling(512, 2), start),
        Variant::on(View::LowBit, Share::falling(512, 2), start),
        Variant::on(View::HighQuarter, Share::falling(64, 16), start),
    ],
};

const VALUES: usize = 1 << 16;
const RATE: f64 = 1.0 / VALUES as f64;

/// A gap's bin is its exponent as a float and this many bits of its mantissa.
const PRECISION: u32 = 11;

/// A gap this long has probability e^-64. Longer ones count as this.
const LONGEST: u32 = (1 << 22) - 1;

/// The bin of a value's first occurrence, which ends no gap.
const FIRST: u32 = 22 << PRECISION;

const FEWEST: u64 = 512;

struct Gap {
    lane: Lane,
    /// Where each value last occurred, from 1 and modulo 2^32; 0 if it has not.
    last: Box<[u32; VALUES]>,
    counts: Box<[u32; 1 << 16]>,
    total: u64,
}

fn start(lane: Lane) -> Box<dyn Check> {
    Box::new(Gap { lane, last: zeroed(), counts: zeroed(), total: 0 })
}

#[inline(always)]
fn bin(gap: u32) -> u32 {
    ((gap.min(LONGEST) as i32 as f32).to_bits() >> (23 - PRECISION)).wrapping_sub(127 << PRECISION)
}

/// The shortest gap of this bin or a later one.
fn edge(bin: usize) -> f64 {
    f32::from_bits((bin as u32 + (127 << PRECISION)) << (23 - PRECISION)).ceil().into()
}

/// Gaps from `from` to just below `to`: how many ended, and how many should have, given the data and beforehand.
#[derive(Clone, Copy)]
struct Stretch {
    from: f64,
    to: f64,
    ended: f64,
    mean: f64,
    expected: f64,
}

impl Gap {
    /// The bins that can hold a gap so far, shortest first.
    fn stretches(&self) -> Vec<Stretch> {
        let mut open = vec![(0.0, 0.0); FIRST as usize];
        for &last in self.last.iter().filter(|&&last| last != 0 && last != self.total as u32) {
            let age = (self.total as u32).wrapping_sub(last).min(LONGEST);
            let (count, ages) = &mut open[bin(age) as usize];
            (*count, *ages) = (*count + 1.0, *ages + f64::from(age));
        }
        let (n, mut longer, mut stretches) = (self.total as f64, 0.0, Vec::new());
        for index in (0..FIRST as usize).rev().filter(|&index| edge(index) < edge(index + 1) && edge(index) < n) {
            let (from, to, ended, (waiting, ages)) =
                (edge(index), edge(index + 1), f64::from(self.counts[index]), open[index]);
            // A gap that ended in a bin is taken to have ended in its middle: a bin is at most 1/64 of the mean gap.
            let steps = longer * (to - from) + ended * (to - from + 1.0) / 2.0 + ages - waiting * (from - 1.0);
            let expected = (n - from) * (to - from) * RATE * libm::exp(-from * RATE);
            stretches.push(Stretch { from, to, ended, mean: steps * RATE, expected });
            longer += ended + waiting;
        }
        stretches.reverse();
        stretches
    }
}

/// Joins each `run` stretches into one.
fn coarsen(stretches: &[Stretch], run: usize) -> Vec<Stretch> {
    let join = |a: Stretch, b: Stretch| Stretch {
        to: b.to,
        ended: a.ended + b.ended,
        mean: a.mean + b.mean,
        expected: a.expected + b.expected,
        ..a
    };
    stretches.chunks(run).filter_map(|run| run.iter().copied().reduce(join)).collect()
}

fn offer(strongest: &mut Strongest, stretches: &[Stretch]) {
    let square = |stretch: &Stretch| (stretch.ended - stretch.mean).powi(2) / (stretch.mean + 0.1);
    let Stretch { from, to, ended, mean, expected } = stretches[top(stretches.iter().map(square))];
    strongest.offer(ended, searched(stretches.len()) - martingale::count(ended, mean, expected), || {
        let length = if to - from == 1.0 { format!("{from}") } else { format!("{from} to {}", to - 1.0) };
        format!("16-bit words recur after {length} steps {ended} times, where {} are expected", significant(mean, 3))
    });
    let filled: Vec<_> = stretches.iter().filter(|stretch| stretch.expected >= 0.01).collect();
    if !filled.is_empty() {
        let df = filled.len() as f64;
        let z = (filled.iter().map(|stretch| square(stretch)).sum::<f64>() - df) / (2.0 * df).sqrt();
        let cells: Vec<_> = filled.iter().map(|stretch| (stretch.ended, stretch.mean, stretch.expected)).collect();
        strongest.offer(z, -martingale::counts(&cells), || {
            format!("gaps between equal 16-bit words, in {df} bins, scatter {z:+.1} standard deviations more than they should")
        });
    }
}

impl Check for Gap {
    fn feed(&mut self, data: &[u8]) {
        let mut cells = [0u32; 2048];
        vectorised!(for tile in data.chunks(2 * cells.len()) {
            let first = (self.total as u32).wrapping_add(1);
            let cells = &mut cells[..tile.len() / 2];
            for (i, (cell, value)) in cells.iter_mut().zip(u16s(tile)).enumerate() {
                *cell = std::mem::replace(&mut self.last[usize::from(value)], first.wrapping_add(i as u32));
            }
            for (i, cell) in cells.iter_mut().enumerate() {
                *cell = if *cell == 0 { FIRST } else { bin(first.wrapping_add(i as u32).wrapping_sub(*cell)) };
            }
            super::tally(&mut self.counts, cells);
            self.total += cells.len() as u64;
        });
    }

    fn judge(&mut self) -> Finding {
        let mut strongest = Strongest::new();
        if self.total >= FEWEST {
            let stretches = self.stretches();
            [1, 16, 256, 2048].into_iter().for_each(|run| offer(&mut strongest, &coarsen(&stretches, run)));
        }
        strongest.finding().unwrap_or_else(|| too_little(self.lane, 2 * FEWEST, 2 * self.total))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::rng::testing::*;

    #[test]
    fn the_steps_in_all_bins_add_up_to_the_open_gaps_at_every_word() {
        let data = bytes_of(sound_words(300_000));
        let mut gap = Gap { lane: lane(View::Words), last: zeroed(), counts: zeroed(), total: 0 };
        gap.feed(&data);
        let (mut seen, mut steps, mut ended) = (std::collections::HashSet::new(), 0, 0.0);
        for value in u16s(&data) {
            steps += seen.len();
            ended += f64::from(!seen.insert(value));
        }
        let whole = coarsen(&gap.stretches(), usize::MAX)[0];
        assert_eq!(whole.ended, ended);
        assert!((whole.mean - steps as f64 * RATE).abs() < 1.0, "{} against {}", whole.mean, steps as f64 * RATE);
    }

    #[test]
    fn a_favoured_gap_is_named() {
        caught(&FAMILY, 0, &bytes_of(with_copies(1 << 16, 607, 2000)), "after 1214 steps");
    }

    #[test]
    fn sound_words_give_valid_p_values() {
        assert_valid(&FAMILY, 1 << 12, 100);
        assert_valid(&FAMILY, 1 << 21, 10);
    }
}
