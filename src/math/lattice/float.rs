//! LLL in floating point, for a basis that is nearly reduced already.
//!
//! Rounding errors are never repaired, so a caller feeds a hard problem in a few bits at a time and supplies fresh
//! coordinates for each step. Every operation is a single IEEE one in a fixed order: all machines agree on the result.

use crate::math::simd::vectorised;

/// Two vectors are exchanged if that shrinks the squared height of the first to less than this fraction.
const DELTA: f64 = 0.9;
/// While vectors are still being exchanged, Gram-Schmidt coefficients may grow this large before they are reduced.
const LOOSE: f64 = 4.0;
/// Labels above this could have been rounded on the way.
const MAX_LABEL: f64 = (1u64 << 47) as f64;
/// Rows are padded to a multiple of this, so that their loops have no ragged end.
const LANES: usize = 4;

type Lanes = [f64; LANES];

/// A basis under reduction. Each vector is known by its label: its integer coefficients on the first basis.
pub(crate) struct Reduction {
    rank: usize,
    /// Groups of lanes in one row.
    stride: usize,
    labels: Vec<Lanes>,
    /// Gram-Schmidt coefficients, with ones on the diagonal and zeros above it.
    mu: Vec<Lanes>,
    heights2: Vec<f64>,
}

impl Reduction {
    pub(crate) fn new(rank: usize) -> Self {
        let stride = rank.div_ceil(LANES);
        let mut labels = vec![[0.0; LANES]; rank * stride];
        (0..rank).for_each(|k| labels[k * stride..].as_flattened_mut()[k] = 1.0);
        Self { rank, stride, mu: labels.clone(), labels, heights2: vec![0.0; rank] }
    }

    /// The labels of the basis vectors, roughly the shortest first. Their entries are whole numbers.
    pub(crate) fn labels(&self) -> impl Iterator<Item = &[f64]> {
        self.labels.chunks(self.stride).map(|row| &row.as_flattened()[..self.rank])
    }

    /// Reduces the basis. `embed` writes the `width` coordinates of the vector with a given label.
    ///
    /// Returns false if floating point could not cope, and the labels then mean nothing.
    pub(crate) fn reduce(&mut self, width: usize, embed: impl Fn(&[f64], &mut [f64])) -> bool {
        let groups = width.div_ceil(LANES);
        let mut vectors = vec![[0.0; LANES]; self.rank * groups];
        for (label, vector) in self.labels().zip(vectors.chunks_mut(groups)) {
            embed(label, &mut vector.as_flattened_mut()[..width]);
        }
        self.orthogonalise(&mut vectors, groups);
        vectorised!(lll(self)) && self.labels.as_flattened().iter().all(|entry| entry.abs() < MAX_LABEL)
    }

    fn orthogonalise(&mut self, vectors: &mut [Lanes], groups: usize) {
        for k in 0..self.rank {
            let (before, rest) = vectors.split_at_mut(k * groups);
            let vector = &mut rest[..groups];
            for (j, other) in before.chunks(groups).enumerate() {
                let mu = dot(vector, other) / self.heights2[j];
                subtract(vector, mu, other);
                self.mu[k * self.stride..].as_flattened_mut()[j] = mu;
            }
            self.heights2[k] = dot(vector, vector);
        }
    }

    #[inline(always)]
    fn mu(&self, k: usize, j: usize) -> f64 {
        self.mu.as_flattened()[k * self.stride * LANES + j]
    }

    /// Subtracts from vector `k` the nearest multiple of vector `j`, if its coefficient on that exceeds `limit`.
    #[inline(always)]
    fn shorten(&mut self, k: usize, j: usize, limit: f64) {
        let mu = self.mu(k, j);
        if mu.abs() > limit {
            let multiple = mu.round_ties_even();
            for (rows, used) in [(&mut self.mu, j / LANES + 1), (&mut self.labels, self.stride)] {
                let (before, rest) = rows.split_at_mut(k * self.stride);
                subtract(&mut rest[..used], multiple, &before[j * self.stride..][..used]);
            }
        }
    }

    /// Exchanges vectors `k - 1` and `k`, after which the first has the squared height `height2`.
    #[inline(always)]
    fn swap(&mut self, k: usize, height2: f64) {
        let old = self.mu(k, k - 1);
        let ratio = self.heights2[k - 1] / height2;
        let new = old * ratio;
        self.heights2[k] *= ratio;
        self.heights2[k - 1] = height2;
        for (rows, used) in [(&mut self.mu, k / LANES + 1), (&mut self.labels, self.stride)] {
            let (before, rest) = rows.split_at_mut(k * self.stride);
            rest[..used].swap_with_slice(&mut before[(k - 1) * self.stride..][..used]);
        }
        let width = self.stride * LANES;
        let mut rows = self.mu.as_flattened_mut()[(k - 1) * width..].chunks_exact_mut(width);
        for (pair, row) in [[1.0, 0.0], [new, 1.0]].iter().zip(rows.by_ref()) {
            row[k - 1..=k].copy_from_slice(pair);
        }
        for row in rows {
            let second = row[k - 1] - old * row[k];
            row[k - 1] = row[k] + new * second;
            row[k] = second;
        }
    }
}

#[inline(always)]
fn lll(basis: &mut Reduction) -> bool {
    let mut swaps_left = 64 * basis.rank.pow(2);
    let mut k = 1;
    while k < basis.rank {
        basis.shorten(k, k - 1, 0.5);
        let mu = basis.mu(k, k - 1);
        let height2 = basis.heights2[k] + mu * mu * basis.heights2[k - 1];
        if height2 < DELTA * basis.heights2[k - 1] {
            if swaps_left == 0 {
                return false;
            }
            swaps_left -= 1;
            basis.swap(k, height2);
            k = (k - 1).max(1);
        } else {
            for j in (0..k - 1).rev() {
                basis.shorten(k, j, LOOSE);
            }
            k += 1;
        }
    }
    for k in 1..basis.rank {
        for j in (0..k).rev() {
            basis.shorten(k, j, 0.5);
        }
    }
    true
}

#[inline(always)]
fn subtract(vector: &mut [Lanes], multiple: f64, other: &[Lanes]) {
    for (lanes, other) in vector.iter_mut().zip(other) {
        *lanes = std::array::from_fn(|i| lanes[i] - multiple * other[i]);
    }
}

fn dot(left: &[Lanes], right: &[Lanes]) -> f64 {
    let add = |sums: Lanes, (left, right): (&Lanes, &Lanes)| std::array::from_fn(|i| sums[i] + left[i] * right[i]);
    left.iter().zip(right).fold([0.0; LANES], add).iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_minimal_polynomial_of_a_number_is_found_a_few_bits_at_a_time() {
        let root = 2f64.sqrt() + 3f64.sqrt();
        let mut reduction = Reduction::new(5);
        for bits in (4..=32).step_by(4) {
            assert!(reduction.reduce(6, |label, vector| {
                vector[..5].copy_from_slice(label);
                vector[5] = label.iter().rev().fold(0.0, |sum, entry| sum * root + entry) * (1u64 << bits) as f64;
            }));
        }
        let first = reduction.labels().next().unwrap();
        assert_eq!(first.iter().map(|entry| entry * first[0]).collect::<Vec<_>>(), [1.0, 0.0, -10.0, 0.0, 1.0]);
    }

    #[test]
    fn a_basis_that_is_not_finite_is_given_up() {
        assert!(
            !Reduction::new(2).reduce(2, |label, vector| vector.copy_from_slice(&[label[0] * 1e-300 + label[1], 0.0]))
        );
    }
}
