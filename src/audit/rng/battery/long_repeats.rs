//! Equal words at any one lag, however long.

use super::sieve::sift;
use crate::audit::CheckInfo;
use crate::audit::rng::check::{Check, Family, Variant};
use crate::audit::rng::share::Share;
use crate::audit::rng::strongest::searched;
use crate::audit::rng::structure::Finding;
use crate::audit::rng::view::{Lane, View};
use crate::math::tail;
use crate::report::{Evidence, Kind};

pub(in crate::audit::rng) static FAMILY: Family = Family {
    info: CheckInfo {
        name: "long-repeats",
        kind: Kind::Rng,
        measures: "The lag at which most 32-bit words recur: among the first 2^19 words, and among the 1 in 1,024 that \
                   begin with ten zeros in the first 2^29.",
        null_law: "With m words kept, the repeats at one lag are at most Binomial(m, 2^-32), times the number of lags.",
        far_tail: "That is a union bound over exact laws.",
        catches: "Replayed buffers, overlapping streams, and a generator that is reseeded with the same seed.",
        meaning: "Part of the output is a copy of earlier output, so there are fewer independent draws than there seem.",
    },
    variants: &[
        Variant::on(View::High32, Share::falling(4, 1 << 20), start::<0>),
        Variant::on(View::High32, Share::ALL, start::<10>).labelled("sifted"),
    ],
};

const CAPACITY: usize = 1 << 19;

struct LongRepeats<const SIEVE: u32> {
    lane: Lane,
    /// Each word kept, above its position.
    kept: Vec<u64>,
    position: u64,
}

fn start<const SIEVE: u32>(lane: Lane) -> Box<dyn Check> {
    Box::new(LongRepeats::<SIEVE> { lane, kept: Vec::new(), position: 0 })
}

impl<const SIEVE: u32> LongRepeats<SIEVE> {
    const SPAN: u64 = (CAPACITY as u64) << SIEVE;

    /// The most words that are kept. Sound ones come to half of this at the end of the span.
    fn room(&self) -> usize {
        if SIEVE == 0 { self.position as usize } else { 2 * (self.position >> SIEVE) as usize + 256 }
    }
}

impl<const SIEVE: u32> Check for LongRepeats<SIEVE> {
    fn feed(&mut self, data: &[u8]) {
        let (start, words) = (self.position, (data.len() as u64 / 4).min(Self::SPAN - self.position));
        self.position += words;
        let room = self.room();
        sift(&data[..4 * words as usize], SIEVE, |at, word| {
            if self.kept.len() < room {
                self.kept.push(u64::from(word) << 32 | (start + at as u64));
            }
        });
    }

    fn judge(&mut self) -> Finding {
        self.kept.sort_unstable();
        let equal = self.kept.windows(2).filter(|pair| pair[0] >> 32 == pair[1] >> 32);
        let mut lags: Vec<u64> = equal.map(|pair| pair[1] - pair[0]).collect();
        lags.sort_unstable();
        let evidence = match lags.chunk_by(|a, b| a == b).rev().max_by_key(|same| same.len()) {
            Some(same) => {
                let tails = tail::binomial(self.room() as u64, 0.5f64.powi(32), same.len() as u64);
                let note = format!("{} of the words kept recur {} later", same.len(), self.lane.words(4 * same[0]));
                Evidence::tested(same.len() as f64, tails.ln_ge + searched(self.position as usize), note)
            }
            None => Evidence::tested(0.0, 0.0, "none of the words kept recurs"),
        };
        evidence.examined(self.lane.stream_bytes(4 * self.position)).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::rng::testing::*;

    #[test]
    fn rare_copies_at_a_long_lag_are_caught_with_the_poisson_p_value() {
        let evidence = caught(
            &FAMILY,
            0,
            &bytes_of(with_copies(1 << 17, 54_321, 18_000)),
            "4 of the words kept recur 54321 words later",
        );
        assert_ln_p(&evidence, (2f64.powi(17 - 4 * 15) / 24.0).ln());
    }

    #[test]
    fn a_replay_beyond_the_first_words_is_caught() {
        let mut words: Vec<u32> = sound_words(1 << 21).collect();
        words.copy_within(600_000..620_000, 2_000_000);
        caught(&FAMILY, 1, &bytes_of(words), "1400000 words later");
    }

    #[test]
    fn sound_words_give_valid_p_values() {
        assert_valid(&FAMILY, 1 << 19, 40);
    }
}
