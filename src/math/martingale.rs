//! Tail bounds from likelihood ratios, for counts that overlap, are sparse, or are random in number.
//!
//! Each function gives the logarithm of a likelihood ratio whose mean is at most 1 whenever every new symbol is
//! independent of all before it, however the symbols were picked. By Markov's inequality its reciprocal is a p-value,
//! at any sample size and any depth in the tail. The price is a factor of 20 to 100 in p near 1e-10, which is about a
//! tenth more data. The `expected` arguments tune the alternative, and must not depend on what the data showed.

use super::special::ln_add;

/// A single deviation is looked for near this many variances, where verdicts fall.
const SINGLE_SCALE: f64 = 50.0;

/// Deviations spread over many cells are looked for at these numbers of standard deviations of their sum of squares.
const SPREAD_SCORES: [f64; 2] = [2.5, 7.0];

/// For a sum of sub-Gaussian steps whose variance proxies add up to `variance`: Robbins' normal mixture.
/// `square` is the squared length of the sum, which has `dimensions` components.
pub(crate) fn sum(square: f64, variance: f64, expected_variance: f64, dimensions: f64) -> f64 {
    let prior = expected_variance / SINGLE_SCALE;
    0.5 * square / (variance + prior) - 0.5 * dimensions * libm::log1p(variance / prior)
}

/// For `count` events whose conditional probabilities add up to `mean`.
pub(crate) fn count(count: f64, mean: f64, expected: f64) -> f64 {
    gamma_mixture(count, mean, expected / SINGLE_SCALE)
}

/// For many counts of events that exclude each other, each given as `(count, mean, expected)`.
pub(crate) fn counts(cells: &[(f64, f64, f64)]) -> f64 {
    spread(cells.len(), |scale| {
        cells.iter().map(|&(count, mean, expected)| gamma_mixture(count, mean, expected / scale)).sum()
    })
}

/// For a table with one row of `symbols.len()` counts for each context: a Dirichlet mixture in every row.
pub(crate) fn table(counts: &[u32], symbols: &[f64], expected_total: f64) -> f64 {
    let rows = counts.len() / symbols.len();
    spread(counts.len() - rows, |scale| {
        let weight = expected_total / rows as f64 / scale;
        let mut rising = RisingCache::new();
        let mut total = 0.0;
        for row in counts.chunks_exact(symbols.len()) {
            let visits: u64 = row.iter().map(|&count| u64::from(count)).sum();
            if visits > 1 {
                total += row.iter().zip(symbols).map(|(&count, p)| rising.get(weight * p, count.into())).sum::<f64>();
                total -= rising.get(weight, visits);
            }
        }
        total
    })
}

/// Averages `ratio` over the prior variances, in units of the sampling variance, that suit `df` degrees of freedom.
fn spread(df: usize, ratio: impl Fn(f64) -> f64) -> f64 {
    let [near, far] = SPREAD_SCORES.map(|score| {
        let excess = score * (2.0 / df as f64).sqrt();
        ratio(excess + excess * excess / 2.0)
    });
    ln_add(near, far) - std::f64::consts::LN_2
}

/// The mean of `rate^count * exp(-(rate - 1) * mean)` over a Gamma law of mean 1 for the rate.
fn gamma_mixture(count: f64, mean: f64, shape: f64) -> f64 {
    ln_rising(shape, count) - (shape + count) * libm::log1p(mean / shape) + mean
}

/// The logarithm of `a (a + 1) ... (a + n - 1) / a^n`, without cancellation for large `a`.
fn ln_rising(a: f64, n: f64) -> f64 {
    if n <= 1.0 {
        0.0
    } else if a < 64.0 {
        libm::lgamma(a + n) - libm::lgamma(a) - n * libm::log(a)
    } else {
        (a + n - 0.5) * libm::log1p(n / a) - n - n / (12.0 * a * (a + n))
    }
}

/// The cells of a table hold few distinct counts, so most values of [`ln_rising`] have been needed before.
struct RisingCache([(f64, u64, f64); 1024]);

impl RisingCache {
    fn new() -> Self {
        Self([(0.0, 0, 0.0); 1024])
    }

    #[inline]
    fn get(&mut self, a: f64, n: u64) -> f64 {
        let entry = &mut self.0[(n + (a.to_bits() >> 40)) as usize % 1024];
        if (entry.0, entry.1) != (a, n) {
            *entry = (a, n, ln_rising(a, n as f64));
        }
        entry.2
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The mean of a likelihood ratio over every sequence of twelve biased coin flips.
    fn mean_over_flips(heads: f64, ln_ratio: impl Fn(&[usize]) -> f64) -> f64 {
        let weighted = |bits: u32| {
            let flips: Vec<usize> = (0..12).map(|i| (bits >> i & 1) as usize).collect();
            heads.powi(bits.count_ones() as i32)
                * (1.0 - heads).powi(12 - bits.count_ones() as i32)
                * ln_ratio(&flips).exp()
        };
        (0..1 << 12).map(weighted).sum()
    }

    #[test]
    fn the_ratio_of_a_table_of_overlapping_windows_has_mean_one() {
        let mean = mean_over_flips(0.3, |flips| {
            let mut counts = [0; 8];
            flips.windows(3).for_each(|w| counts[4 * w[0] + 2 * w[1] + w[2]] += 1);
            table(&counts, &[0.7, 0.3], 10.0)
        });
        assert_close(mean, 1.0, 1e-12, "mean");
    }

    #[test]
    fn the_ratios_of_sums_and_counts_picked_by_the_past_have_mean_at_most_one() {
        let after_heads = |flips: &[usize]| {
            let picked: Vec<_> = flips.windows(2).filter(|w| w[0] == 1).map(|w| w[1] as f64).collect();
            (picked.iter().sum::<f64>(), picked.len() as f64)
        };
        let of_sum = mean_over_flips(0.5, |flips| {
            let (heads, n) = after_heads(flips);
            sum((2.0 * heads - n).powi(2), n, 200.0, 1.0)
        });
        let of_count = mean_over_flips(0.1, |flips| {
            let (heads, n) = after_heads(flips);
            count(heads, 0.1 * n, 50.0)
        });
        assert!((0.8..=1.0).contains(&of_sum) && (0.9..=1.0).contains(&of_count), "{of_sum} {of_count}");
    }

    #[test]
    fn the_rising_product_is_right_on_both_sides_of_the_switch() {
        for a in [0.01, 63.9, 64.0, 1e12] {
            let direct: f64 = (0..500).map(|i| (f64::from(i) / a).ln_1p()).sum();
            assert!((ln_rising(a, 500.0) - direct).abs() < 1e-7, "{a}");
        }
    }
}
