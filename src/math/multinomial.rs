//! A test of counts against cell probabilities that stays valid far into the tail.
//!
//! Pearson's statistic on cells that expect 5 counts overstates the evidence near 1e-10 by orders of magnitude. The
//! likelihood-ratio statistic has the chi-square law's rate of decay, and with Williams' correction and cells that
//! expect 32 counts its tail is right to a small factor there: the tests below compare it with the exact law.

use super::special::deviance;
use super::tail::{self, Tails};

/// Neighbouring cells are pooled until they expect this many counts.
pub(crate) const MIN_EXPECTED: f64 = 32.0;

/// With fewer degrees of freedom a near-perfect fit is too likely, and too lumpy, to be judged.
const MIN_DF_FOR_LOWER_TAIL: f64 = 31.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// The likelihood-ratio statistic G.
    pub statistic: f64,
    pub df: f64,
    /// `ln_ge` is for a fit this bad and `ln_le` for one this good.
    pub tails: Tails,
}

/// Compares `counts` with `probabilities`, which sum to 1. There is no fit if pooling leaves one cell.
pub(crate) fn fit(counts: &[u64], probabilities: &[f64]) -> Option<Fit> {
    let total = counts.iter().sum::<u64>() as f64;
    let mut cells: Vec<(f64, f64)> = Vec::new();
    let mut open = (0.0, 0.0);
    for (&count, &probability) in counts.iter().zip(probabilities) {
        open = (open.0 + count as f64, open.1 + probability * total);
        if open.1 >= MIN_EXPECTED {
            cells.push(std::mem::take(&mut open));
        }
    }
    let last = cells.last_mut()?;
    *last = (last.0 + open.0, last.1 + open.1);
    if cells.len() < 2 {
        return None;
    }
    let df = (cells.len() - 1) as f64;
    let statistic: f64 = cells.iter().map(|&(count, expected)| 2.0 * deviance(count, expected, count - expected)).sum();
    let mean = cells.iter().map(|cell| mean_deviance(cell.1)).sum::<f64>() - mean_deviance(total);
    let scaled = statistic * df / mean;
    // Half a count in the thinnest cell: the continuity correction, which fades as the cells' lattices interleave.
    let thinnest = cells.iter().map(|cell| cell.1).fold(total, f64::min);
    let step = 0.5 / (thinnest * (1.0 - thinnest / total) * df).sqrt();
    let ln_ge = tail::chi2(df, (scaled.sqrt() - step).max(0.0).powi(2)).ln_ge;
    let ln_le = if df < MIN_DF_FOR_LOWER_TAIL { 0.0 } else { tail::chi2(df, (scaled.sqrt() + step).powi(2)).ln_le };
    Some(Fit { statistic, df, tails: Tails { ln_le, ln_ge } })
}

/// The fit of `counts` to equally likely cells.
pub(crate) fn fit_even(counts: &[u64]) -> Option<Fit> {
    fit(counts, &vec![1.0 / counts.len() as f64; counts.len()])
}

/// The mean deviance of a Poisson count, from its expansion in 1/mean.
fn mean_deviance(mean: f64) -> f64 {
    1.0 + (1.0 / 6.0 + (1.0 / 6.0 + 19.0 / 60.0 / mean) / mean) / mean
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_statistic_is_scipys_log_likelihood_ratio() {
        // scipy.stats.power_divergence([50, 70, 80], [40, 60, 100], lambda_="log-likelihood")
        let fit = fit(&[50, 70, 80], &[0.2, 0.3, 0.5]).unwrap();
        assert_close(fit.statistic, 8.192_482_096_963_6, 1e-9, "G");
        assert_eq!(fit.df, 2.0);
    }

    #[test]
    fn thin_cells_are_pooled() {
        assert_eq!(fit_even(&[10; 10]).unwrap().df, 1.0);
        assert!(fit_even(&[10; 6]).is_none());
    }

    /// The exact chance that the p-value is at most `level`, over every table of two or three cells.
    fn exact_size(n: u64, probabilities: &[f64], level: f64) -> f64 {
        let ln_factorial = |k: u64| libm::lgamma(k as f64 + 1.0);
        let tables: Vec<Vec<u64>> = match probabilities.len() {
            2 => (0..=n).map(|a| vec![a, n - a]).collect(),
            _ => (0..=n).flat_map(|a| (0..=n - a).map(move |b| vec![a, b, n - a - b])).collect(),
        };
        let mass = |table: &Vec<u64>| {
            let cells = table.iter().zip(probabilities).map(|(&k, p)| k as f64 * p.ln() - ln_factorial(k));
            (ln_factorial(n) + cells.sum::<f64>()).exp()
        };
        tables.iter().filter(|table| fit(table, probabilities).unwrap().tails.ln_ge <= level.ln()).map(mass).sum()
    }

    #[test]
    fn the_far_tail_agrees_with_exact_enumeration_on_the_thinnest_cells() {
        let cases: [(u64, &[f64]); 4] =
            [(64, &[0.5, 0.5]), (3300, &[0.01, 0.99]), (128, &[0.25, 0.25, 0.5]), (330, &[0.1, 0.1, 0.8])];
        for (n, probabilities) in cases {
            for level in [1e-2, 1e-4, 1e-6, 1e-8, 1e-9, 1e-10, 1e-11] {
                let ratio = exact_size(n, probabilities, level) / level;
                assert!((0.05..=1.1).contains(&ratio), "n = {n}, {probabilities:?} at {level:e}: {ratio}");
            }
        }
    }
}
