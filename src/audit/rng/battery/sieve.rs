//! A sample of 32-bit words chosen by value, so that a word's repeats are in it whenever the word is.

use crate::audit::rng::check::u32s;
use crate::math::simd::vectorised;

/// Calls `keep` with the index and value of each word whose top `bits` bits are zero.
#[inline]
pub(super) fn sift(data: &[u8], bits: u32, mut keep: impl FnMut(usize, u32)) {
    const RUN: usize = 32;
    let largest = u32::MAX >> bits;
    vectorised!(for (index, run) in data.as_chunks::<{ 4 * RUN }>().0.iter().enumerate() {
        if u32s(run).fold(u32::MAX, u32::min) <= largest {
            u32s(run)
                .enumerate()
                .filter(|(_, word)| *word <= largest)
                .for_each(|(at, word)| keep(index * RUN + at, word));
        }
    });
}
