//! Rejection sampling.

use std::fmt::Debug;

use rand_core::Rng;

use super::open_uniform;
use crate::error::{Error, Result};

/// How far above the bound rounding may carry the ratio.
const TOLERANCE: f64 = 1e-9;

/// A rejection sampler: it accepts a proposal `x` with chance `ratio(x) / bound`.
///
/// `ratio` is the target's density or mass over the proposal's. Neither need be normalised. The
/// [`rejection`](crate::rejection) gate audits one.
#[derive(Clone, Copy, Debug)]
pub struct Rejection<F> {
    ratio: F,
    bound: f64,
}

/// A draw of a rejection sampler.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accepted<T> {
    /// The proposal that was accepted.
    pub value: T,
    /// How many proposals were made, this one included.
    pub proposals: u64,
}

impl<F> Rejection<F> {
    /// # Errors
    /// Unless `bound` is positive and finite.
    pub fn new(ratio: F, bound: f64) -> Result<Self> {
        if bound > 0.0 && bound.is_finite() {
            Ok(Self { ratio, bound })
        } else {
            Err(Error::usage(format!("the bound must be positive and finite, not {bound}")))
        }
    }

    /// Proposes until a proposal is accepted.
    ///
    /// # Errors
    /// If the ratio at a proposal is above the bound, negative or NaN. The error names the point.
    pub fn sample<R: Rng + ?Sized, T: Copy + Debug>(
        &self,
        rng: &mut R,
        mut propose: impl FnMut(&mut R) -> T,
    ) -> Result<Accepted<T>>
    where
        F: Fn(T) -> f64,
    {
        let mut proposals = 0;
        loop {
            let value = propose(rng);
            let (ratio, bound) = ((self.ratio)(value), self.bound);
            proposals += 1;
            if !(0.0..=bound * (1.0 + TOLERANCE)).contains(&ratio) {
                return Err(Error::usage(format!("the ratio is {ratio} at {value:?}, outside 0 to the bound {bound}")));
            }
            if open_uniform(rng) * bound < ratio {
                return Ok(Accepted { value, proposals });
            }
        }
    }
}

/// A point spread evenly over a region, by rejection from the box with corners `low` and `high`.
///
/// It does not return unless the region has some volume in the box.
pub fn uniform_in_region<R: Rng + ?Sized, const N: usize>(
    rng: &mut R,
    low: [f64; N],
    high: [f64; N],
    contains: impl Fn([f64; N]) -> bool,
) -> Accepted<[f64; N]> {
    let mut proposals = 0;
    loop {
        let value = std::array::from_fn(|axis| low[axis] + (high[axis] - low[axis]) * open_uniform(rng));
        proposals += 1;
        if contains(value) {
            return Accepted { value, proposals };
        }
    }
}
