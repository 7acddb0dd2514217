//! Null laws in log space.
//!
//! Each function gives both tails, computes the smaller one directly, and takes microseconds at any size. Valid
//! parameters never give NaN; a NaN argument does, so that a broken statistic cannot pose as a p-value.

mod anderson_darling;
mod counts;
mod incomplete;
mod kolmogorov;

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use libm::{erfc, log, log1p};

use super::special::{LN_SQRT_2PI, ln_complement, mills_ratio};

pub(crate) use anderson_darling::anderson_darling;
pub(crate) use counts::{Binomial, Hypergeometric, Poisson, binomial, hypergeometric, poisson};
pub(crate) use incomplete::{BetaPoint, GammaPoint};
pub(crate) use kolmogorov::kolmogorov;

/// The natural logarithms of P(X ≤ x) and P(X ≥ x). Both include x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tails {
    pub ln_le: f64,
    pub ln_ge: f64,
}

impl Tails {
    /// At a point below everything the law can give.
    pub(crate) const BELOW: Self = Self { ln_le: f64::NEG_INFINITY, ln_ge: 0.0 };
    /// At a point above everything the law can give.
    pub(crate) const ABOVE: Self = Self { ln_le: 0.0, ln_ge: f64::NEG_INFINITY };

    /// From the lower tail, where the point itself has no mass.
    pub(crate) fn from_lower(ln_le: f64) -> Self {
        let ln_le = if ln_le > 0.0 { 0.0 } else { ln_le };
        Self { ln_le, ln_ge: ln_complement(ln_le) }
    }

    /// From the upper tail, where the point itself has no mass.
    pub(crate) fn from_upper(ln_ge: f64) -> Self {
        Self::from_lower(ln_ge).mirrored()
    }

    /// The tails of −X at −x.
    pub(crate) fn mirrored(self) -> Self {
        Self { ln_le: self.ln_ge, ln_ge: self.ln_le }
    }

    /// The logarithm of twice the smaller tail, capped at 0.
    pub(crate) fn two_sided(self) -> f64 {
        (self.ln_le.min(self.ln_ge) + LN_2).clamp(f64::NEG_INFINITY, 0.0)
    }
}

/// The standard normal law.
pub(crate) fn normal(z: f64) -> Tails {
    let size = z.abs();
    let tails = if size < 30.0 {
        let beyond = 0.5 * erfc(size * FRAC_1_SQRT_2);
        Tails { ln_le: log1p(-beyond), ln_ge: log(beyond) }
    } else {
        Tails::from_upper(log(mills_ratio(size)) - 0.5 * size * size - LN_SQRT_2PI)
    };
    if z < 0.0 { tails.mirrored() } else { tails }
}

/// The chi-square law; `df` may be fractional. With no degrees of freedom all the mass is at 0.
pub(crate) fn chi2(df: f64, x: f64) -> Tails {
    gamma(0.5 * df, 0.5 * x)
}

/// The gamma law of scale 1.
pub(crate) fn gamma(shape: f64, x: f64) -> Tails {
    if shape == 0.0 && x == 0.0 {
        return Tails { ln_le: 0.0, ln_ge: 0.0 };
    }
    GammaPoint::new(shape, x).tails()
}

/// The beta law.
pub(crate) fn beta(a: f64, b: f64, x: f64) -> Tails {
    BetaPoint::new(a, b, x, 1.0 - x).tails()
}

/// Student's t law; `df` may be fractional or infinite.
pub(crate) fn student(df: f64, t: f64) -> Tails {
    // Beyond this t² would overflow, and the tail is a pure power.
    const FAR: f64 = 1e140;
    if df > 1e30 {
        return normal(t);
    }
    let near = t.abs().clamp(0.0, FAR);
    let square = near * near;
    let both = BetaPoint::new(0.5 * df, 0.5, df / (df + square), square / (df + square)).tails().ln_le;
    let tails = Tails::from_upper(both - LN_2 - if near == FAR { df * log(t.abs() / FAR) } else { 0.0 });
    if t < 0.0 { tails.mirrored() } else { tails }
}

#[cfg(test)]
mod tests;
