//! Null laws of the statistics that compare distribution functions. Each gives the logarithm of a p-value.

use std::f64::consts::PI;

use libm::{exp, log, log1p, sin};

use super::tail;

/// The most lattice points over which the two-sample law is computed exactly.
const EXACT_LATTICE: u64 = 25_000_000;

/// P(A² ≥ `statistic`) for `n` independent draws from a continuous law.
///
/// The tail at any `n` falls as e^-A², like that of the limit law, but from a greater height. The limit law is raised
/// by a factor that covers the difference, except where `n` is 200 or more and p above 1e-6: there the two agree to
/// within 10%, and other tools quote the limit.
pub(crate) fn anderson_darling(n: u64, statistic: f64) -> f64 {
    let limit = tail::anderson_darling(statistic).ln_ge;
    let raised = limit + log1p(2.0 * (statistic - 3.0).max(0.0) / n as f64);
    if n < 200 { raised } else { raised.min(log(1e-6)).max(limit) }.min(0.0)
}

/// P(W² ≥ `statistic`) in the limit, which lies above the tail at finite `n` wherever p is below 0.05.
///
/// Smirnov's series: (2/π) Σ ±∫ exp(-W² t²/2) / √(-t sin t) dt, over the intervals where the sine is negative.
pub(crate) fn cramer_von_mises(statistic: f64) -> f64 {
    if statistic < 0.004 {
        return 0.0;
    }
    // Putting t = start + π sin²(θ/2) removes the poles at both ends; the midpoint rule then converges geometrically.
    let reach = (6.0 / statistic.sqrt()).min(PI);
    let points = 48;
    let lobe = |start: f64| -> f64 {
        let height = |index: i32| {
            let angle = reach * (f64::from(index) + 0.5) / f64::from(points);
            let along = PI * sin(0.5 * angle).powi(2);
            let t = start + along;
            exp(-0.5 * statistic * (t * t - PI * PI)) * sin(angle) / (t * sin(along)).sqrt()
        };
        (0..points).map(height).sum::<f64>() * reach / f64::from(points)
    };
    let starts = (0..).map(|k| PI * f64::from(2 * k + 1)).take_while(|t| statistic * (t * t - PI * PI) < 80.0);
    let sum: f64 = starts.zip([1.0, -1.0].into_iter().cycle()).map(|(start, sign)| sign * lobe(start)).sum();
    (log(sum) - 0.5 * statistic * PI * PI).min(0.0)
}

/// P(D ≥ `distance`) for two samples of sizes `n` and `m` from one law. Ties only make D smaller.
///
/// It is exact for small samples. Otherwise it is e·exp(-2D²nm/(n+m)), the two-sample form of the
/// Dvoretzky-Kiefer-Wolfowitz bound.
pub(crate) fn smirnov(n: u64, m: u64, distance: f64) -> f64 {
    let (first, second) = (n as f64, m as f64);
    let bound = (1.0 - 2.0 * distance * distance * first * second / (first + second)).min(0.0);
    if n.saturating_mul(m) > EXACT_LATTICE || bound < -600.0 {
        return bound;
    }
    let exact = escape(n.max(m), n.min(m), (distance * first * second - 1e-6).ceil() as u64);
    if exact > 0.0 { log(exact).min(0.0) } else { bound }
}

/// The chance that a random path from (0, 0) to (n, m) meets a point (i, j) with |im - jn| ≥ `gap`.
fn escape(n: u64, m: u64, gap: u64) -> f64 {
    let mut row = vec![0.0; m as usize + 2];
    row[0] = 1.0;
    let (mut escaped, mut first) = (0.0, 0);
    for i in 0..=n {
        let (mut rising, start) = (0.0, first);
        for j in start..=m {
            let here = std::mem::take(&mut row[j as usize]) + std::mem::take(&mut rising);
            if (i * m).abs_diff(j * n) >= gap {
                escaped += here;
                if j * n >= i * m {
                    break;
                }
                first = j + 1;
            } else if (i, j) != (n, m) {
                let step = here / (n - i + m - j) as f64;
                (row[j as usize], rising) = (step * (n - i) as f64, step * (m - j) as f64);
            }
        }
    }
    escaped
}

/// A², from the logarithms of both tails of the target at each draw, in rising order.
pub(crate) fn anderson_darling_statistic(sorted: &[tail::Tails]) -> f64 {
    let n = sorted.len() as f64;
    let term = |(index, at): (usize, &tail::Tails)| {
        let weight = (2 * index + 1) as f64 / n;
        -1.0 - weight * at.ln_le - (2.0 - weight) * at.ln_ge
    };
    sorted.iter().enumerate().map(term).sum()
}

/// W², from the target's CDF at each draw, in rising order.
pub(crate) fn cramer_von_mises_statistic(sorted: &[f64]) -> f64 {
    let n = sorted.len() as f64;
    let squares = sorted.iter().enumerate().map(|(index, u)| (u - (index as f64 + 0.5) / n).powi(2));
    squares.sum::<f64>() + 1.0 / (12.0 * n)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::GateRng;
    use crate::testing::{assert_close, reference_rows};

    #[test]
    fn null_laws_match_the_reference() {
        let mut compared = 0;
        for row in reference_rows("gof/tests.csv") {
            let (Ok(statistic), Ok(p)) = (row["statistic"].parse(), row["p_precise"].parse()) else { continue };
            let ln_p = match (row["test"].as_str(), row["n"].split_once(';')) {
                ("cvm", _) => cramer_von_mises(statistic),
                ("ks2", Some((n, m))) => smirnov(n.parse().unwrap(), m.parse().unwrap(), statistic),
                _ => continue,
            };
            assert_close(ln_p.exp(), p, 1e-8, &row["sample"]);
            compared += 1;
        }
        assert_eq!(compared, 16);
    }

    #[test]
    fn the_two_sample_bound_lies_above_the_exact_law() {
        for (n, m) in [(20, 20), (500, 500), (2000, 20), (3000, 700)] {
            let size = (n * m) as f64 / (n + m) as f64;
            for distance in (1..=12).map(|step| 0.4 * f64::from(step) / size.sqrt()).filter(|d| *d < 1.0) {
                assert!(smirnov(n, m, distance) <= 1.0 - 2.0 * distance * distance * size, "{n}, {m}, {distance}");
            }
        }
    }

    /// The true P(statistic ≥ level) by importance sampling. Both statistics grow large through a shift of the whole
    /// sample, so the proposal is an even mixture of shifts in the logit.
    fn true_tail(n: usize, level: f64, statistic: impl Fn(&[tail::Tails]) -> f64) -> f64 {
        let size = (3.0 * 45.0 / n as f64).sqrt();
        let shifts: Vec<f64> = (-8..=8).map(|step| exp(size * f64::from(step) / 5.0)).collect();
        let mut rng = GateRng::new(1, n as u64);
        let rounds = 8_000_000 / (n * shifts.len()).max(1000);
        let mut total = 0.0;
        for shift in shifts.iter().cycle().take(rounds * shifts.len()) {
            let mut odds: Vec<f64> = (0..n).map(|_| shift * (1.0 / (1.0 - rng.uniform()) - 1.0)).collect();
            odds.sort_by(f64::total_cmp);
            let at: Vec<_> = odds.iter().map(|&x| tail::Tails { ln_le: -log1p(1.0 / x), ln_ge: -log1p(x) }).collect();
            if statistic(&at) >= level {
                let ratio = |s: &f64| odds.iter().map(|x| s * ((1.0 + x) / (s + x)).powi(2)).product::<f64>();
                total += 1.0 / shifts.iter().map(ratio).sum::<f64>();
            }
        }
        total / rounds as f64
    }

    #[test]
    fn the_quoted_tails_cover_the_true_ones_near_1e_10() {
        for n in [20, 50, 200] {
            let a2 = true_tail(n, 21.5, anderson_darling_statistic) / anderson_darling(n as u64, 21.5).exp();
            let uniforms = |at: &[tail::Tails]| at.iter().map(|at| at.ln_le.exp()).collect::<Vec<_>>();
            let w2 = true_tail(n, 4.3, |at| cramer_von_mises_statistic(&uniforms(at))) / cramer_von_mises(4.3).exp();
            assert!((0.3..1.0).contains(&a2) && w2 > 0.0 && w2 < 1.0, "n = {n}: true over quoted is {a2} and {w2}");
        }
    }
}
