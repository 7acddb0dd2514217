//! The checks that count: one file for each, and four for what they share.

pub(super) mod birthday_spacings;
pub(super) mod bit_bias;
pub(super) mod bit_correlation;
pub(super) mod byte_lanes;
pub(super) mod collisions;
pub(super) mod float_frequency;
pub(super) mod frequency;
pub(super) mod gap;
pub(super) mod hamming;
pub(super) mod hamming_blocks;
pub(super) mod hamming_xor;
pub(super) mod long_repeats;
pub(super) mod matrix_rank;
pub(super) mod mod3;
pub(super) mod repeats;
pub(super) mod runs;
pub(super) mod strides;

mod positional;
mod sieve;
mod table;
mod trits;

/// The argument of every check whose p-value is the reciprocal of a likelihood ratio.
const LIKELIHOOD_RATIO: &str = "The p-value is the reciprocal of a likelihood ratio whose mean is at most 1, which Markov's \
                                inequality makes valid at any size and depth. Away from the tail it is usually 1.";

/// Counts each of `cells` in a table of `N` cells, a power of two. This loop is where most of an audit's time goes.
#[inline(always)]
fn tally<const N: usize, T: Copy + Into<u32>>(counts: &mut [u32; N], cells: &[T]) {
    let mut add = |&cell: &T| {
        let count = &mut counts[cell.into() as usize % N];
        *count = count.wrapping_add(1);
    };
    let (runs, rest) = cells.as_chunks::<8>();
    runs.iter().for_each(|run| run.iter().for_each(&mut add));
    rest.iter().for_each(add);
}
