//! The Poisson, binomial and hypergeometric laws.
//!
//! A count's distance from its mean is found in integers, so neighbouring counts stay distinct beyond 2^53. Each law's
//! `split(k)` gives P(X ≤ k) and, as its upper tail, P(X > k).

use libm::{exp, log};

use super::{BetaPoint, GammaPoint, Tails};
use crate::math::quadrature::gauss;
use crate::math::special::{deviance, ln_factorial_rest};

/// The Poisson law of mean `mu`.
pub(crate) fn poisson(mu: f64, k: u64) -> Tails {
    inclusive(k, |k| Poisson { mu }.split(k.into()))
}

/// Successes in `n` trials.
pub(crate) fn binomial(n: u64, p: f64, k: u64) -> Tails {
    inclusive(k, |k| Binomial { n, p }.split(k))
}

/// Marked items among `draws` taken without replacement from `total`, of which `marked` are marked.
pub(crate) fn hypergeometric(total: u64, marked: u64, draws: u64, k: u64) -> Tails {
    inclusive(k, |k| Hypergeometric { total, marked, draws }.split(k))
}

fn inclusive(k: u64, split: impl Fn(u64) -> Tails) -> Tails {
    Tails { ln_le: split(k).ln_le, ln_ge: k.checked_sub(1).map_or(0.0, |before| split(before).ln_ge) }
}

/// ln P(X = count) for a Poisson count; see [`deviance`] for the arguments.
fn ln_poisson_mass(count: f64, mean: f64, excess: f64) -> f64 {
    -deviance(count, mean, excess) - ln_factorial_rest(count)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Poisson {
    pub mu: f64,
}

impl Poisson {
    /// `k` is not negative.
    pub(crate) fn split(&self, k: i128) -> Tails {
        GammaPoint { shape: k as f64 + 1.0, x: self.mu, excess: self.excess(k) + 1.0 }.tails().mirrored()
    }

    pub(crate) fn ln_mass(&self, k: i128) -> f64 {
        ln_poisson_mass(k as f64, self.mu, self.excess(k))
    }

    fn excess(&self, k: i128) -> f64 {
        if self.mu < 1e37 { (k - self.mu as i128) as f64 - self.mu.fract() } else { k as f64 - self.mu }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binomial {
    pub n: u64,
    pub p: f64,
}

impl Binomial {
    pub(crate) fn split(&self, k: u64) -> Tails {
        if k >= self.n {
            return Tails::ABOVE;
        }
        let (x, y) = (self.p, 1.0 - self.p);
        BetaPoint { a: k as f64 + 1.0, b: (self.n - k) as f64, x, y, excess: self.excess(k) + y }.tails().mirrored()
    }

    /// `k` is at most n.
    pub(crate) fn ln_mass(&self, k: u64) -> f64 {
        let (n, excess) = (self.n as f64, self.excess(k));
        ln_poisson_mass(k as f64, n * self.p, excess)
            + ln_poisson_mass((self.n - k) as f64, n * (1.0 - self.p), -excess)
            + ln_factorial_rest(n)
    }

    /// k − n p, rounded once.
    fn excess(&self, k: u64) -> f64 {
        let (fraction, exponent) = libm::frexp(self.p);
        let shift = 53 - exponent;
        if !(0..120).contains(&shift) || !(0.0..1.0).contains(&fraction) {
            return k as f64 - self.n as f64 * self.p;
        }
        let product = i128::from(self.n) * libm::ldexp(fraction, 53) as i128;
        let whole = (product + (1 << shift >> 1)) >> shift;
        (i128::from(k) - whole) as f64 - libm::ldexp((product - (whole << shift)) as f64, -shift)
    }
}

/// Neither `marked` nor `draws` exceeds `total`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hypergeometric {
    pub total: u64,
    pub marked: u64,
    pub draws: u64,
}

impl Hypergeometric {
    /// The least and the greatest count.
    pub(crate) fn support(&self) -> (u64, u64) {
        (self.draws.saturating_sub(self.total - self.marked), self.draws.min(self.marked))
    }

    pub(crate) fn variance(&self) -> f64 {
        let means = self.means();
        if self.total < 2 { 0.0 } else { means[0] * means[3] / (self.total - 1) as f64 }
    }

    pub(crate) fn split(&self, k: u64) -> Tails {
        let (least, greatest) = self.support();
        if k < least {
            Tails::BELOW
        } else if k >= greatest {
            Tails::ABOVE
        } else if self.excess(k) > -0.5 {
            Tails::from_upper(self.ln_from(k + 1))
        } else {
            Tails::from_lower(Self { marked: self.total - self.marked, ..*self }.ln_from(self.draws - k))
        }
    }

    /// `k` lies in the support.
    pub(crate) fn ln_mass(&self, k: u64) -> f64 {
        let (least, greatest) = self.support();
        if least == greatest {
            return 0.0;
        }
        let margins = [self.marked, self.total - self.marked, self.draws, self.total - self.draws];
        let margins: f64 = margins.iter().map(|&margin| ln_factorial_rest(margin as f64)).sum();
        margins - ln_factorial_rest(self.total as f64) + self.ln_cells(k, 0.0)
    }

    /// ln P(X ≥ k) for k above the mean.
    fn ln_from(&self, k: u64) -> f64 {
        let [a, b, c, d] = self.cells(k);
        // P(X = k + i + 1) / P(X = k + i)
        let ratio = |i: f64| (b - i) * (c - i) / ((a + i + 1.0) * (d + i + 1.0));
        let variance = self.variance();
        if variance < 1e4 || ratio(0.0) < 0.98 {
            let (mut term, mut sum, mut i) = (1.0, 1.0, 0.0);
            while term > 1e-17 * sum {
                term *= ratio(i);
                sum += term;
                i += 1.0;
            }
            return self.ln_mass(k) + log(sum);
        }
        // The terms fall so slowly that their sum is an integral, with the Euler-Maclaurin corrections at its start.
        let (slope, here) = (self.excess(k) / variance, self.ln_cells(k, 0.0));
        let term = |i: f64| exp(self.ln_cells(k, i) - here);
        let reach = 72.0 / (slope + (slope * slope + 72.0 / variance).sqrt());
        let integral = gauss(term, -0.5, reach / 3.0) + gauss(term, reach / 3.0, reach);
        let first = 1.0 - 1.0 / ratio(-1.0);
        let third = ratio(0.0) - 1.0 / (ratio(-1.0) * ratio(-2.0)) - 3.0 * first;
        self.ln_mass(k) + log(integral + first / 24.0 - 17.0 / 5760.0 * third)
    }

    /// The part of ln P(X = k + offset) that depends on the count.
    fn ln_cells(&self, k: u64, offset: f64) -> f64 {
        let (cells, means, excess) = (self.cells(k), self.means(), self.excess(k) + offset);
        let cell = |(i, sign): (usize, f64)| ln_poisson_mass(cells[i] + sign * offset, means[i], sign * excess);
        [1.0, -1.0, -1.0, 1.0].into_iter().enumerate().map(cell).sum()
    }

    /// The two-by-two table of marked against drawn.
    fn cells(&self, k: u64) -> [f64; 4] {
        [k, self.marked - k, self.draws - k, self.total - self.marked - (self.draws - k)].map(|cell| cell as f64)
    }

    fn means(&self) -> [f64; 4] {
        let (plain, left) = (self.total - self.marked, self.total - self.draws);
        [(self.marked, self.draws), (self.marked, left), (plain, self.draws), (plain, left)]
            .map(|(row, column)| row as f64 * column as f64 / self.total as f64)
    }

    fn excess(&self, k: u64) -> f64 {
        let (seen, mean) = (u128::from(k) * u128::from(self.total), u128::from(self.marked) * u128::from(self.draws));
        seen.abs_diff(mean) as f64 / self.total as f64 * if seen < mean { -1.0 } else { 1.0 }
    }
}
