//! What generators of every width share: seeding, and the step from a closure to a stream.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::Stream;
use crate::source::words::{Shape, from_fn};

/// 2^64 divided by the golden ratio, made odd.
pub(super) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

pub(super) trait Word: Copy + Into<u64> + Send + 'static {
    const BITS: u32;

    /// The low bits of `x`.
    fn low(x: u64) -> Self;

    fn plus(self, other: Self) -> Self {
        Self::low(self.into().wrapping_add(other.into()))
    }

    fn times(self, other: Self) -> Self {
        Self::low(self.into().wrapping_mul(other.into()))
    }

    fn rotl(self, by: u32) -> Self;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const BITS: u32 = <$word>::BITS;

            fn low(x: u64) -> Self {
                x as Self
            }

            fn rotl(self, by: u32) -> Self {
                self.rotate_left(by)
            }
        }
    )*};
}

words!(u8, u16, u32, u64);

/// Words of state: the low bits of successive outputs of SplitMix64.
pub(super) fn seeds<W: Word>(seed: u64) -> impl Iterator<Item = W> {
    let mut source = SplitMix64::seed_from_u64(seed);
    std::iter::repeat_with(move || W::low(source.next_u64()))
}

/// The first `N` of [`seeds`].
pub(super) fn state<W: Word, const N: usize>(seed: u64) -> [W; N] {
    let mut source = SplitMix64::seed_from_u64(seed);
    std::array::from_fn(|_| W::low(source.next_u64()))
}

/// [`state`] for a generator that would never leave the state of all zeros.
pub(super) fn nonzero_state<W: Word, const N: usize>(seed: u64) -> [W; N] {
    let mut words = state::<W, N>(seed);
    if words.iter().all(|&word| word.into() == 0) {
        words[0] = W::low(1);
    }
    words
}

/// A stream of whole words.
pub(super) fn stream<W: Word>(mut next: impl FnMut() -> W + Send + 'static) -> Stream {
    shaped(Shape::bits(W::BITS), move || next().into())
}

pub(super) fn shaped(shape: Shape, next: impl FnMut() -> u64 + Send + 'static) -> Stream {
    Box::new(from_fn(shape, next))
}

/// A stream of the words of blocks 0, 1, 2 and so on.
pub(super) fn blocks<W: Word, const N: usize>(mut block: impl FnMut(u64) -> [W; N] + Send + 'static) -> Stream {
    let (mut words, mut used, mut count) = ([W::low(0); N], N, 0);
    stream(move || {
        if used >= N {
            (words, used, count) = (block(count), 0, count + 1);
        }
        used += 1;
        words[used - 1]
    })
}
