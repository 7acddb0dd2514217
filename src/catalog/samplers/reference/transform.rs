//! Laws built from simpler ones.

use std::f64::consts::TAU;

use rand_core::Rng;

use super::{exponential, open_uniform};

/// Two independent standard normal draws, from a radius and an angle (Box and Muller).
pub fn box_muller<R: Rng + ?Sized>(rng: &mut R) -> [f64; 2] {
    let radius = exponential(rng, 0.5).sqrt();
    let (sine, cosine) = libm::sincos(TAU * open_uniform(rng));
    [radius * cosine, radius * sine]
}

/// Two independent standard normal draws, from a point in the unit disc (Marsaglia's polar method).
pub fn polar<R: Rng + ?Sized>(rng: &mut R) -> [f64; 2] {
    loop {
        // Neither coordinate can be 0.
        let [x, y] = [(); 2].map(|()| 2.0 * open_uniform(rng) - 1.0);
        let square = x * x + y * y;
        if square < 1.0 {
            let stretch = (-2.0 * libm::log(square) / square).sqrt();
            return [x * stretch, y * stretch];
        }
    }
}

/// A gamma draw with mean `shape` / `rate`, as the sum of `shape` exponential ones.
///
/// # Panics
/// Unless `shape` and `rate` are positive.
pub fn gamma_from_exponentials<R: Rng + ?Sized>(rng: &mut R, shape: u32, rate: f64) -> f64 {
    assert!(shape > 0, "the shape must be positive");
    (0..shape).map(|_| exponential(rng, rate)).sum()
}

/// A beta draw with mean `a` / (`a` + `b`), as one gamma draw's share of the sum of two.
///
/// # Panics
/// Unless `a` and `b` are positive.
pub fn beta_from_gammas<R: Rng + ?Sized>(rng: &mut R, a: u32, b: u32) -> f64 {
    let [x, y] = [a, b].map(|shape| gamma_from_exponentials(rng, shape, 1.0));
    x / (x + y)
}

/// The number of successes in `trials` trials that each succeed with chance `p`.
///
/// # Panics
/// Unless `p` is from 0 to 1.
pub fn binomial_from_bernoullis<R: Rng + ?Sized>(rng: &mut R, trials: u32, p: f64) -> u32 {
    assert!((0.0..=1.0).contains(&p), "p must be from 0 to 1, not {p}");
    (0..trials).map(|_| u32::from(open_uniform(rng) < p)).sum()
}
