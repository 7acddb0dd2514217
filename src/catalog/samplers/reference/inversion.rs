//! Inversion: a uniform number put through a quantile function.

use std::f64::consts::PI;

use rand_core::Rng;

/// A uniform number that is never 0 or 1: the middle of one of 2^52 equal parts of the unit interval.
pub fn open_uniform<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    ((rng.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// A draw from the law with this quantile function, which is never called at 0 or 1.
pub fn inversion<R: Rng + ?Sized, T>(rng: &mut R, quantile: impl FnOnce(f64) -> T) -> T {
    quantile(open_uniform(rng))
}

/// An exponential draw with mean 1 / `rate`.
///
/// # Panics
/// Unless `rate` is positive.
pub fn exponential<R: Rng + ?Sized>(rng: &mut R, rate: f64) -> f64 {
    assert!(rate > 0.0, "the rate must be positive, not {rate}");
    inversion(rng, |u| -libm::log(u) / rate)
}

/// A Cauchy draw with median `location`, and quartiles `scale` either side of it.
///
/// # Panics
/// Unless `scale` is positive.
pub fn cauchy<R: Rng + ?Sized>(rng: &mut R, location: f64, scale: f64) -> f64 {
    assert!(scale > 0.0, "the scale must be positive, not {scale}");
    inversion(rng, |u| location + scale * libm::tan(PI * (u - 0.5)))
}

/// An index, chosen with a chance proportional to its weight. One whose weight is 0 is never chosen.
///
/// # Panics
/// If a weight is negative, or their sum is not positive and finite.
pub fn discrete<R: Rng + ?Sized>(rng: &mut R, weights: &[f64]) -> usize {
    let total: f64 = weights.iter().sum();
    let valid = total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0);
    assert!(valid, "the weights must not be negative, and must have a positive, finite sum: {weights:?}");
    // The running sum ends at exactly `total`, so rounding cannot carry the search past the last positive weight.
    let (level, mut sum) = (open_uniform(rng) * total, 0.0);
    let reached = weights.iter().position(|&weight| {
        sum += weight;
        weight > 0.0 && sum >= level
    });
    reached.expect("the level is at most the total")
}
