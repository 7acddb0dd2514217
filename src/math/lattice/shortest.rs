//! A shortest vector of a lattice, by enumeration (Fincke and Pohst).

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::exact::{Lattice, dot, float};

/// Floating point only prunes, and with this much to spare. On a reduced basis its error is near 1e-15.
const SLACK: f64 = 1.0 + 1e-9;

/// How the length of a vector is measured.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Norm {
    /// The sum of the squares of the entries.
    Squares,
    /// The sum of their absolute values.
    Sum,
}

impl Norm {
    pub(crate) fn of(self, vector: &[BigInt]) -> BigInt {
        match self {
            Self::Squares => dot(vector, vector),
            Self::Sum => vector.iter().map(BigInt::abs).sum(),
        }
    }

    fn roughly(self, vector: impl Iterator<Item = f64>) -> f64 {
        match self {
            Self::Squares => vector.map(|entry| entry * entry).sum(),
            Self::Sum => vector.map(f64::abs).sum(),
        }
    }

    /// The most that the squared Euclidean length of a vector with this norm can be.
    fn radius2(self, norm: f64) -> f64 {
        match self {
            Self::Squares => norm,
            Self::Sum => norm * norm,
        }
    }
}

impl Lattice {
    /// A non-zero vector of the least norm, with its first non-zero entry positive; empty if the lattice is.
    ///
    /// The work grows exponentially with the dimension, and is slight up to 8.
    pub(crate) fn shortest(&self, norm: Norm) -> Vec<BigInt> {
        let Some(best) = self.basis.iter().min_by_key(|vector| norm.of(vector)) else { return Vec::new() };
        let rank = self.basis.len();
        let mut walk = Walk {
            lattice: self,
            norm,
            basis: self.basis.iter().map(|vector| vector.iter().map(float).collect()).collect(),
            mu: (0..rank).map(|k| (0..k).map(|j| self.mu(k, j)).collect()).collect(),
            heights2: (0..rank).map(|k| self.height2(k)).collect(),
            multiples: vec![0.0; rank],
            bound: float(&norm.of(best)) * SLACK,
            best: best.clone(),
        };
        walk.descend(rank - 1, 0.0);
        let negative = walk.best.iter().find(|entry| !entry.is_zero()).is_some_and(BigInt::is_negative);
        walk.best.into_iter().map(|entry| if negative { -entry } else { entry }).collect()
    }
}

/// A walk over the lattice points in a ball that shrinks as shorter ones are met.
struct Walk<'a> {
    lattice: &'a Lattice,
    norm: Norm,
    basis: Vec<Vec<f64>>,
    mu: Vec<Vec<f64>>,
    heights2: Vec<f64>,
    /// The current point, as multiples of the basis vectors.
    multiples: Vec<f64>,
    best: Vec<BigInt>,
    /// A little more than the norm of `best`.
    bound: f64,
}

impl Walk<'_> {
    /// Tries every multiple of vector `level`, given those of the later vectors and the squared length they add.
    fn descend(&mut self, level: usize, length2: f64) {
        let later = level + 1..self.basis.len();
        let centre = -later.clone().map(|k| self.multiples[k] * self.mu[k][level]).sum::<f64>();
        let reach = ((self.norm.radius2(self.bound) - length2).max(0.0) / self.heights2[level]).sqrt();
        // Of a point and its negative, only the one whose last non-zero multiple is positive is visited.
        let leading = self.multiples[later].iter().all(|&multiple| multiple == 0.0);
        let first = if leading { i64::from(level == 0) } else { (centre - reach).ceil() as i64 };
        for multiple in first..=(centre + reach).floor() as i64 {
            self.multiples[level] = multiple as f64;
            let step = multiple as f64 - centre;
            match level {
                0 => self.visit(),
                _ => self.descend(level - 1, length2 + step * step * self.heights2[level]),
            }
        }
    }

    fn visit(&mut self) {
        let columns = 0..self.best.len();
        let rough = |i: usize| self.multiples.iter().zip(&self.basis).map(|(multiple, row)| multiple * row[i]).sum();
        if self.norm.roughly(columns.clone().map(rough)) > self.bound {
            return;
        }
        let rows = || self.multiples.iter().zip(&self.lattice.basis);
        let point: Vec<BigInt> =
            columns.map(|i| rows().map(|(&multiple, row)| &row[i] * multiple as i64).sum()).collect();
        let norm = self.norm.of(&point);
        if norm < self.norm.of(&self.best) {
            (self.bound, self.best) = (float(&norm) * SLACK, point);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    fn lattice(rows: &[[i64; 3]]) -> Lattice {
        let mut lattice = Lattice::new();
        rows.iter().for_each(|row| lattice.push(row.map(BigInt::from).into()));
        lattice
    }

    #[test]
    fn a_dependent_vector_is_left_out() {
        let shortest = lattice(&[[0, -3, 4], [0, 6, -8], [0, 0, 0], [9, 0, 0]]).shortest(Norm::Sum);
        assert_eq!(shortest, [0, 3, -4].map(BigInt::from));
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn enumeration_agrees_with_exhaustive_search(m in 2..2000i64, a in 0..2000i64, b in 0..2000i64) {
            let lattice = lattice(&[[m, 0, 0], [-a, 1, 0], [-b, 0, 1]]);
            let span = || -25..=25i64;
            let points = span().flat_map(|x| span().flat_map(move |y| span().map(move |z| [x, y, z])));
            let points: Vec<_> = points.filter(|&[x, y, z]| (x + a * y + b * z) % m == 0 && [x, y, z] != [0; 3]).collect();
            for norm in [Norm::Squares, Norm::Sum] {
                let least = points.iter().map(|point| norm.of(&point.map(BigInt::from))).min();
                prop_assert_eq!(Some(norm.of(&lattice.shortest(norm))), least);
            }
        }
    }
}
