//! Draws made in stages.

use rand::RngExt;
use rand_core::Rng;

use super::discrete;

/// A draw from a marginal law: first a parameter, and then a value given it.
pub fn composition<R: Rng + ?Sized, P, T>(
    rng: &mut R,
    parameter: impl FnOnce(&mut R) -> P,
    given: impl FnOnce(&mut R, P) -> T,
) -> T {
    let parameter = parameter(rng);
    given(rng, parameter)
}

/// A draw from a finite mixture: `component` is given an index that was chosen by weight.
///
/// # Panics
/// As [`discrete`] does.
pub fn mixture<R: Rng + ?Sized, T>(rng: &mut R, weights: &[f64], component: impl FnOnce(&mut R, usize) -> T) -> T {
    composition(rng, |rng| discrete(rng, weights), component)
}

/// Puts `items` in an order chosen uniformly from all (Fisher and Yates).
pub fn fisher_yates<R: Rng + ?Sized, T>(rng: &mut R, items: &mut [T]) {
    for last in (1..items.len()).rev() {
        items.swap(last, rng.random_range(0..=last));
    }
}
