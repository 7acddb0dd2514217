//! LLL in integers alone (de Weger's form; algorithm 2.6.7 of Cohen's *Course in Computational Algebraic Number Theory*).

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// A lattice of integer vectors, whose basis is kept LLL-reduced as it grows.
pub(crate) struct Lattice {
    pub(super) basis: Vec<Vec<BigInt>>,
    /// `volumes[i]` is the Gram determinant of the first `i` vectors.
    volumes: Vec<BigInt>,
    /// `lambda[k][j]` is the Gram-Schmidt coefficient of vector `k` on vector `j < k`, times `volumes[j + 1]`.
    lambda: Vec<Vec<BigInt>>,
}

impl Lattice {
    pub(crate) fn new() -> Self {
        Self { basis: Vec::new(), volumes: vec![BigInt::one()], lambda: Vec::new() }
    }

    /// Adds a vector, unless it lies in the span of the others. If it is longer than they are, they gain zeros.
    pub(crate) fn push(&mut self, vector: Vec<BigInt>) {
        self.basis.iter_mut().for_each(|old| old.resize(vector.len(), BigInt::zero()));
        let mut row: Vec<BigInt> = Vec::new();
        for (other, other_row) in self.basis.iter().zip(&self.lambda) {
            row.push(self.project(dot(&vector, other), &row, other_row));
        }
        let volume = self.project(dot(&vector, &vector), &row, &row);
        if !volume.is_zero() {
            self.basis.push(vector);
            self.lambda.push(row);
            self.volumes.push(volume);
            self.reduce();
        }
    }

    /// The Gram-Schmidt coefficient of vector `k` on vector `j < k`.
    pub(super) fn mu(&self, k: usize, j: usize) -> f64 {
        float(&self.lambda[k][j]) / float(&self.volumes[j + 1])
    }

    /// The squared distance of vector `k` from the span of those before it.
    pub(super) fn height2(&self, k: usize) -> f64 {
        float(&self.volumes[k + 1]) / float(&self.volumes[k])
    }

    /// Removes from an inner product the parts that lie along the first vectors.
    fn project(&self, product: BigInt, left: &[BigInt], right: &[BigInt]) -> BigInt {
        let steps = left.iter().zip(right).zip(self.volumes.windows(2));
        steps.fold(product, |product, ((left, right), volumes)| (&volumes[1] * product - left * right) / &volumes[0])
    }

    /// Reduces a basis of which all vectors but the last are reduced.
    fn reduce(&mut self) {
        let mut k = (self.basis.len() - 1).max(1);
        while k < self.basis.len() {
            self.shorten(k, k - 1);
            let swapped = &self.volumes[k - 1] * &self.volumes[k + 1] + self.lambda[k][k - 1].pow(2);
            if &swapped * 16 < self.volumes[k].pow(2) * 15 {
                self.swap(k, swapped / &self.volumes[k]);
                k = (k - 1).max(1);
            } else {
                (0..k - 1).rev().for_each(|j| self.shorten(k, j));
                k += 1;
            }
        }
    }

    /// Subtracts from vector `k` the nearest multiple of vector `j`.
    fn shorten(&mut self, k: usize, j: usize) {
        let volume = &self.volumes[j + 1];
        let multiple = (&self.lambda[k][j] + (volume >> 1u8)).div_floor(volume);
        if multiple.is_zero() {
            return;
        }
        self.lambda[k][j] -= &multiple * volume;
        for rows in [&mut self.basis, &mut self.lambda] {
            let (before, after) = rows.split_at_mut(k);
            after[0].iter_mut().zip(&before[j]).for_each(|(entry, other)| *entry -= &multiple * other);
        }
    }

    /// Exchanges vectors `k - 1` and `k`, after which the first `k` have the Gram determinant `volume`.
    fn swap(&mut self, k: usize, volume: BigInt) {
        self.basis.swap(k - 1, k);
        let (before, after) = self.lambda.split_at_mut(k);
        before[k - 1].swap_with_slice(&mut after[0][..k - 1]);
        let pivot = after[0][k - 1].clone();
        for row in &mut after[1..] {
            let old = std::mem::take(&mut row[k]);
            row[k] = (&self.volumes[k + 1] * &row[k - 1] - &pivot * &old) / &self.volumes[k];
            row[k - 1] = (&volume * old + &pivot * &row[k]) / &self.volumes[k + 1];
        }
        self.volumes[k] = volume;
    }
}

pub(super) fn dot(left: &[BigInt], right: &[BigInt]) -> BigInt {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub(super) fn float(value: &BigInt) -> f64 {
    value.to_f64().unwrap_or(f64::INFINITY)
}
