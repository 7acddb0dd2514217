//! Fast transforms of tables of counts, one digit of the index at a time.

use std::ops::{Add, Mul};

/// The Walsh-Hadamard transform: entry `m` becomes the number of even less the number of odd parities of `index & m`.
/// The table has at least 8 cells. Entries are right modulo 2^32.
#[inline(always)]
pub(crate) fn walsh(counts: &[u32]) -> Vec<i32> {
    let butterfly = |a: i32, b: i32| (a.wrapping_add(b), a.wrapping_sub(b));
    let mut values: Vec<i32> = bytemuck::cast_slice(counts).to_vec();
    for run in values.as_chunks_mut::<8>().0 {
        for (a, b) in [(0, 1), (2, 3), (4, 5), (6, 7), (0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
            (run[a], run[b]) = butterfly(run[a], run[b]);
        }
    }
    let runs = values.as_chunks_mut::<8>().0;
    for half in (0..runs.len().ilog2()).map(|level| 1 << level) {
        for pair in runs.chunks_exact_mut(2 * half) {
            let (low, high) = pair.split_at_mut(half);
            for (low, high) in low.iter_mut().zip(high) {
                let (mut a, mut b) = (*low, *high);
                for i in 0..8 {
                    (a[i], b[i]) = butterfly(a[i], b[i]);
                }
                (*low, *high) = (a, b);
            }
        }
    }
    values
}

/// For a table indexed in base 3: entry `k` becomes the sum over indices `i` of the product over digit positions of
/// `basis[digit of k][digit of i]`. `basis[0]` is taken to be all ones, so only the other two rows are given.
pub(crate) fn ternary<T>(counts: &[u32], basis: [[T; 3]; 2]) -> Vec<T>
where
    T: Copy + From<f64> + Add<Output = T> + Mul<Output = T>,
{
    let mut values: Vec<T> = counts.iter().map(|&count| f64::from(count).into()).collect();
    for third in (0..values.len().ilog(3)).map(|level| 3usize.pow(level)) {
        for triple in values.chunks_exact_mut(3 * third) {
            let (first, rest) = triple.split_at_mut(third);
            let (second, last) = rest.split_at_mut(third);
            for ((a, b), c) in first.iter_mut().zip(second).zip(last) {
                let row = |weights: [T; 3]| *a * weights[0] + *b * weights[1] + *c * weights[2];
                (*a, *b, *c) = (*a + *b + *c, row(basis[0]), row(basis[1]));
            }
        }
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(16))]

        #[test]
        fn walsh_follows_its_definition(counts in prop::collection::vec(0u32..99, 32), mask in 0usize..32) {
            let signed = |(i, &count): (usize, &u32)| i64::from(count) * (1 - 2 * i64::from((i & mask).count_ones() % 2));
            prop_assert_eq!(i64::from(walsh(&counts)[mask]), counts.iter().enumerate().map(signed).sum::<i64>());
        }

        #[test]
        fn ternary_follows_its_definition(counts in prop::collection::vec(0u32..99, 27), k in 0usize..27) {
            let basis = [[1.0, 1.0, 1.0], [-1.0, 0.0, 1.0], [2.0, -5.0, 3.0]];
            let weight = |i: usize| [1, 3, 9].map(|place| basis[k / place % 3][i / place % 3]).iter().product::<f64>();
            let direct: f64 = (0..27).map(|i| f64::from(counts[i]) * weight(i)).sum();
            prop_assert_eq!(ternary(&counts, [basis[1], basis[2]])[k], direct);
        }
    }
}
