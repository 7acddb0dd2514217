//! The law of the Kolmogorov-Smirnov statistic of n draws, to about eight digits in both tails at every n.
//!
//! Dₙ < d says that a Poisson process of rate 1, less its mean, stays within n d of zero until time n, given that it
//! ends at zero. A narrow band is handled by Durbin's matrix and a wide one by the eigenfunctions of the band. In the
//! upper tail, leaving on both sides is negligible and the one-sided law serves.

use std::f64::consts::{LN_2, PI};

use libm::{atan, cos, exp, log, log1p, pow, sin, tan};

use super::Tails;
use crate::math::special::{deviance, ln_add, ln_factorial_rest, polynomial};

/// The two-sided statistic Dₙ.
pub(crate) fn kolmogorov(n: u64, d: f64) -> Tails {
    let (size, band) = (n as f64, n as f64 * d);
    if d.is_nan() {
        Tails::from_lower(d)
    } else if band <= 0.5 {
        Tails::BELOW
    } else if d >= 0.5 || band * d >= 3.5 {
        // Leaving on both sides has a share of about exp(−6 n d²).
        Tails::from_upper(LN_2 + ln_one_sided(size, d))
    } else if band < 10.0 || n < 64 {
        Tails::from_lower(ln_stays_by_matrix(n, band) + ln_factorial_rest(size))
    } else {
        Tails::from_lower(ln_stays_by_modes(size, band) + ln_factorial_rest(size))
    }
}

/// ln P(Dₙ⁺ ≥ d) in the upper tail, by the sum of Birnbaum and Tingey (1951).
fn ln_one_sided(n: f64, d: f64) -> f64 {
    if d >= 1.0 {
        return f64::NEG_INFINITY;
    }
    let (band, room) = (n * d, n * (1.0 - d));
    let whole = ln_factorial_rest(n);
    let term = |j: f64| match j {
        0.0 => n * log1p(-d),
        _ if j >= room => f64::NEG_INFINITY,
        _ => {
            let exponent = deviance(j, j + band, -band) + deviance(n - j, room - j, band);
            log(band / (band + j)) + whole - ln_factorial_rest(j) - ln_factorial_rest(n - j) - exponent
        }
    };
    ln_hump(term, room)
}

/// ln Σ exp(`term(j)`) over 0..=`last`, for terms that form one smooth hump. The range closes in on the hump, and
/// evenly spaced terms then stand for all.
fn ln_hump(term: impl Fn(f64) -> f64, last: f64) -> f64 {
    const POINTS: usize = 96;
    let (mut low, mut high) = (0.0, last);
    while high - low > 2.0 * POINTS as f64 {
        let step = (high - low) / POINTS as f64;
        let terms: [f64; POINTS] = std::array::from_fn(|i| term(low + (i as f64 + 0.5) * step));
        let top = terms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let matters = |term: &f64| *term >= top - 36.0;
        let first = terms.iter().position(matters).unwrap_or(0);
        let end = terms.iter().rposition(matters).unwrap_or(POINTS - 1);
        if end - first >= POINTS / 3 || step <= high * 1e-14 {
            return top + log(step * terms.iter().map(|term| exp(term - top)).sum::<f64>());
        }
        (low, high) = (low.max(low + (first as f64 - 0.5) * step), high.min(low + (end as f64 + 1.5) * step));
    }
    (low as u64..=high as u64).map(|j| term(j as f64)).fold(f64::NEG_INFINITY, ln_add)
}

/// ln P(the process stays in the band and ends at zero), as an entry of the nth power of Durbin's matrix in the form of
/// Marsaglia, Tsang and Wang (2003).
pub(super) fn ln_stays_by_matrix(n: u64, band: f64) -> f64 {
    let k = band.ceil() as usize;
    let (m, h) = (2 * k - 1, k as f64 - band);
    let mut jumps = vec![exp(-1.0); m + 1];
    for i in 1..=m {
        jumps[i] = jumps[i - 1] / i as f64;
    }
    let entry = |row: usize, column: usize| {
        let Some(jump) = (row + 1).checked_sub(column) else { return 0.0 };
        let cut = |base: f64| pow(base, jump as f64);
        jumps[jump]
            * match (column == 0, row == m - 1) {
                (true, true) => 1.0 - 2.0 * cut(h) + cut((2.0 * h - 1.0).max(0.0)),
                (false, false) => 1.0,
                _ => 1.0 - cut(h),
            }
    };
    let mut power = Scaled { entries: (0..m * m).map(|i| entry(i / m, i % m)).collect(), ln_scale: 0.0 };
    let mut state = Scaled { entries: (0..m).map(|i| f64::from(i == k - 1)).collect(), ln_scale: 0.0 };
    for bit in 0..=n.ilog2() {
        if bit > 0 {
            power = power.times(&power, m);
        }
        if n >> bit & 1 == 1 {
            state = state.times(&power, m);
        }
    }
    log(state.entries[k - 1]) + state.ln_scale
}

/// A matrix, row by row, with a common factor kept apart so that its powers do not underflow.
struct Scaled {
    entries: Vec<f64>,
    ln_scale: f64,
}

impl Scaled {
    fn times(&self, square: &Self, columns: usize) -> Self {
        let mut entries = vec![0.0; self.entries.len()];
        for (product, row) in entries.chunks_mut(columns).zip(self.entries.chunks(columns)) {
            for (factor, other) in row.iter().zip(square.entries.chunks(columns)) {
                product.iter_mut().zip(other).for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
        let top = entries.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        entries.iter_mut().for_each(|entry| *entry /= top);
        Self { entries, ln_scale: self.ln_scale + square.ln_scale + log(top) }
    }
}

/// The same probability as a sum over the band's modes, with a relative error near exp(−2 · band).
///
/// The process has Laplace exponent ψ(θ) = e^−θ − 1 + θ. A mode decays at the rate ρ for which ψ(θ) = −ρ has the roots
/// α ± iβ, that is ρ = 1 − β cot β + ln(β / sin β), and it vanishes at both edges when 2β · band + γ = jπ, with
/// tan γ = 1/β − cot β. Its weight is the residue of the resolvent there. As n grows this becomes Kolmogorov's series.
pub(super) fn ln_stays_by_modes(n: f64, band: f64) -> f64 {
    // (1 − β cot β) / β² and ρ / β² as series in β², for small β.
    const LEAN: [f64; 5] = [1.0 / 3.0, 1.0 / 45.0, 2.0 / 945.0, 1.0 / 4725.0, 2.0 / 93555.0];
    const DECAY: [f64; 5] = [1.0 / 2.0, 1.0 / 36.0, 1.0 / 405.0, 1.0 / 4200.0, 1.0 / 42525.0];
    let lean =
        |beta: f64| if beta < 0.1 { polynomial(&LEAN, beta * beta) } else { (1.0 - beta / tan(beta)) / (beta * beta) };
    let (mut slowest, mut sum) = (0.0, 0.0);
    for j in 1..=24 {
        let turns = f64::from(j) * PI;
        let (mut beta, mut gamma, mut width) = (turns / (2.0 * band + 1.0 / 3.0), 0.0, 0.0);
        for _ in 0..3 {
            let tangent = beta * lean(beta);
            gamma = atan(tangent);
            width = 2.0 * band + 1.0 - 2.0 * lean(beta) / (1.0 + tangent * tangent);
            beta -= (2.0 * band * beta + gamma - turns) / width;
        }
        let square = beta * beta;
        let rate =
            if beta < 0.1 { square * polynomial(&DECAY, square) } else { square * lean(beta) + log(beta / sin(beta)) };
        if j == 1 {
            slowest = rate;
        }
        let weight = (cos(gamma) + if j % 2 == 1 { 1.0 } else { -1.0 }) / (cos(gamma) * width);
        sum += weight * exp(n * (slowest - rate));
        if n * (rate - slowest) > 36.0 {
            break;
        }
    }
    log(sum) - n * slowest
}
