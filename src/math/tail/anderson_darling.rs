//! The law that the Anderson-Darling statistic A² approaches as n grows, for a fully specified target.

use std::f64::consts::{FRAC_PI_2, PI};

use libm::{exp, log, sin};

use super::Tails;
use crate::math::special::LN_SQRT_2PI;

/// Both integrands are smooth and even at their ends, where the midpoint rule converges geometrically.
const NODES: u32 = 32;

/// The limit law of A².
pub(crate) fn anderson_darling(x: f64) -> Tails {
    match x {
        ..1e-300 => Tails::BELOW,
        ..1.0 => Tails::from_lower(ln_lower(x)),
        1e300.. => Tails::ABOVE,
        _ => Tails::from_upper(ln_upper(x)),
    }
}

fn midpoint_rule(f: impl Fn(f64) -> f64, end: f64) -> f64 {
    let step = end / f64::from(NODES);
    step * (0..NODES).map(|i| f((f64::from(i) + 0.5) * step)).sum::<f64>()
}

/// The series of Anderson and Darling (1954), of which two terms matter below 1.
fn ln_lower(x: f64) -> f64 {
    let rate = PI * PI / (8.0 * x);
    let integral = |rate: f64| midpoint_rule(|u| exp(x / (8.0 * (u * u / rate + 1.0)) - u * u), 6.0);
    let sum = integral(rate) - 0.5 * exp(-24.0 * rate) * integral(25.0 * rate);
    LN_SQRT_2PI - log(x) - 0.5 * log(rate) - rate + log(sum)
}

/// Smirnov's formula for Σ Zⱼ² / (j (j + 1)): an alternating sum of integrals between neighbouring values of j (j + 1).
fn ln_upper(x: f64) -> f64 {
    let mut sum = 0.0;
    for (j, sign) in [(1.0, 1.0), (3.0, -1.0), (5.0, 1.0), (7.0, -1.0)] {
        let (start, width) = (j * (j + 1.0), 2.0 * (j + 1.0));
        let integrand = |angle: f64| {
            let beyond = width * sin(0.5 * angle) * sin(0.5 * angle);
            let u = start + beyond;
            let determinant = sin(FRAC_PI_2 * 4.0 * beyond / ((1.0 + 4.0 * u).sqrt() + 2.0 * j + 1.0)) / (PI * u);
            exp(-0.5 * x * (start - 2.0 + beyond)) * 0.5 * width * sin(angle) / (u * determinant.sqrt())
        };
        sum += sign * midpoint_rule(integrand, PI.min(13.0 / x.sqrt()));
    }
    log(sum / PI) - x
}
