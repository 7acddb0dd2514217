//! Reference Monte Carlo estimators, each with its standard error.
//!
//! They work with any generator and take constant memory. With no draws the value is NaN, and with one there is no
//! standard error.

use libm::{exp, log};
use rand_core::Rng;

use crate::audit::estimate::Estimate;

/// The mean of `n` independent draws.
pub fn mean<R: ?Sized>(rng: &mut R, n: usize, mut draw: impl FnMut(&mut R) -> f64) -> Estimate {
    let (mut mean, mut squares) = (0.0, 0.0);
    for k in 1..=n {
        let value = draw(rng);
        let step = value - mean;
        mean += step / k as f64;
        squares += step * (value - mean);
    }
    with_error(n, mean, (squares / (n as f64 * (n as f64 - 1.0))).sqrt())
}

/// The integral of `f` over a box, given as (low, high) in each dimension, from `n` uniform points.
///
/// An end may be infinite. A half-line is reached by x = end ± u / (1 − u), which suits an integrand that has its mass
/// within a few units of the end; otherwise use [`importance`].
pub fn integrate<R: Rng + ?Sized>(
    rng: &mut R,
    n: usize,
    bounds: &[(f64, f64)],
    mut f: impl FnMut(&[f64]) -> f64,
) -> Estimate {
    let mut point = vec![0.0; bounds.len()];
    mean(rng, n, |rng| {
        let mut volume = 1.0;
        for (x, &(from, to)) in point.iter_mut().zip(bounds) {
            let u = ((rng.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
            let (place, stretch) = if to < from { spread(u, to, from) } else { spread(u, from, to) };
            *x = place;
            volume *= if to < from { -stretch } else { stretch };
        }
        volume * f(&point)
    })
}

/// Maps (0, 1) onto an interval, and gives the map's derivative.
fn spread(u: f64, low: f64, high: f64) -> (f64, f64) {
    let v = 1.0 - u;
    match (low == f64::NEG_INFINITY, high == f64::INFINITY) {
        (false, false) => (low + u * (high - low), high - low),
        (false, true) => (low + u / v, 1.0 / (v * v)),
        (true, false) => (high - u / v, 1.0 / (v * v)),
        (true, true) => (1.0 / v - 1.0 / u, 1.0 / (v * v) + 1.0 / (u * u)),
    }
}

/// Importance sampling: the mean of w · h, for normalised densities.
///
/// `draw` takes a point from the proposal, and returns ln w = ln target − ln proposal and the value h there.
pub fn importance<R: ?Sized>(rng: &mut R, n: usize, mut draw: impl FnMut(&mut R) -> (f64, f64)) -> Estimate {
    let (ln_unit, scaled) = scaled_mean(rng, n, |rng| {
        let (ln_weight, value) = draw(rng);
        if ln_weight == f64::NEG_INFINITY { (ln_weight, 0.0) } else { (ln_weight + log(value.abs()), value.signum()) }
    });
    let unit = exp(ln_unit);
    Estimate { value: unit * scaled.value, standard_error: scaled.standard_error.map(|error| unit * error), ..scaled }
}

/// The logarithm of the mean weight: of the ratio of the target's normalising constant to the proposal's.
///
/// `draw` returns ln w. The result may be far outside the range of `exp`.
pub fn ln_mean_weight<R: ?Sized>(rng: &mut R, n: usize, mut draw: impl FnMut(&mut R) -> f64) -> Estimate {
    let (ln_unit, scaled) = scaled_mean(rng, n, |rng| (draw(rng), 1.0));
    let standard_error = scaled.standard_error.map(|error| error / scaled.value);
    Estimate { value: ln_unit + log(scaled.value), standard_error, ..scaled }
}

/// The mean of terms given as (ln size, sign), in units of the largest, and the logarithm of that unit.
fn scaled_mean<R: ?Sized>(rng: &mut R, n: usize, mut term: impl FnMut(&mut R) -> (f64, f64)) -> (f64, Estimate) {
    let (mut ln_unit, mut mean, mut squares) = (f64::MIN, 0.0, 0.0);
    for k in 1..=n {
        let (ln_size, sign) = term(rng);
        if ln_size > ln_unit {
            let shrink = exp(ln_unit - ln_size);
            (ln_unit, mean, squares) = (ln_size, mean * shrink, squares * shrink * shrink);
        }
        let value = sign * exp(ln_size - ln_unit);
        let step = value - mean;
        mean += step / k as f64;
        squares += step * (value - mean);
    }
    (ln_unit, with_error(n, mean, (squares / (n as f64 * (n as f64 - 1.0))).sqrt()))
}

/// Self-normalised importance sampling: Σ w h / Σ w, for densities known only up to a constant.
///
/// `draw` is as for [`importance`]. The bias is of order 1/n, and the standard error is the delta method's.
pub fn self_normalised<R: ?Sized>(rng: &mut R, n: usize, mut draw: impl FnMut(&mut R) -> (f64, f64)) -> Estimate {
    // In units of the largest weight: Σ w, and Σ w² (h − mean)ᵏ for k = 0, 1, 2.
    let (mut ln_unit, mut total, mut sums, mut mean) = (f64::MIN, 0.0, [0.0; 3], 0.0);
    for _ in 0..n {
        let (ln_weight, value) = draw(rng);
        if ln_weight > ln_unit {
            let shrink = exp(ln_unit - ln_weight);
            (ln_unit, total, sums) = (ln_weight, total * shrink, sums.map(|sum| sum * shrink * shrink));
        }
        let weight = exp(ln_weight - ln_unit);
        if weight == 0.0 {
            continue;
        }
        total += weight;
        let shift = weight / total * (value - mean);
        mean += shift;
        let ([zeroth, first, second], rest) = (sums, weight * (value - mean));
        sums = [
            zeroth + weight * weight,
            first - shift * zeroth + weight * rest,
            second - shift * (2.0 * first - shift * zeroth) + rest * rest,
        ];
    }
    with_error(n, if total == 0.0 { f64::NAN } else { mean }, sums[2].abs().sqrt() / total)
}

fn with_error(n: usize, value: f64, standard_error: f64) -> Estimate {
    match n {
        0 => f64::NAN.into(),
        1 => value.into(),
        _ => Estimate::new(value, standard_error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::GateRng;
    use crate::testing::assert_close;

    #[track_caller]
    fn assert_is(estimate: Estimate, value: f64, standard_error: f64) {
        assert_close(estimate.value, value, 1e-11, "value");
        assert_close(estimate.standard_error.unwrap(), standard_error, 1e-11, "standard error");
    }

    #[test]
    fn the_running_sums_give_the_textbook_formulas_at_any_scale() {
        // Weights 1, 0, 4, 3 and values 2, NaN, −1, 6, so w h is 2, 0, −4, 18.
        let draws = |shift: f64| {
            [(1.0, 2.0), (0.0, f64::NAN), (4.0, -1.0), (3.0, 6.0)].map(|(w, h)| (log(w) + shift, h)).into_iter()
        };
        let spread = (280.0f64 / 12.0).sqrt();
        assert_is(mean(&mut [2.0, 0.0, -4.0, 18.0].into_iter(), 4, |values| values.next().unwrap()), 4.0, spread);
        assert_is(importance(&mut draws(-600.0), 4, |d| d.next().unwrap()), 4.0 * exp(-600.0), spread * exp(-600.0));
        assert_is(self_normalised(&mut draws(5000.0), 4, |d| d.next().unwrap()), 2.0, 288f64.sqrt() / 8.0);
        assert_is(
            ln_mean_weight(&mut draws(5000.0), 4, |d| d.next().unwrap().0),
            5000.0 + log(2.0),
            (10.0f64 / 12.0).sqrt() / 2.0,
        );
    }

    #[test]
    fn every_kind_of_range_is_integrated() {
        let (inf, half) = (f64::INFINITY, std::f64::consts::PI.sqrt() / 2.0);
        // The sd of one draw is by scipy's quadrature.
        for (bounds, truth, sd) in [([(-inf, inf), (0.0, inf)], 2.0, 3.3158), ([(-inf, 0.0), (9.0, 0.0)], -1.0, 2.5731)]
        {
            let estimate = integrate(&mut GateRng::new(1, 0), 100_000, &bounds, |x| exp(-x[0] * x[0] - x[1] * x[1]));
            let (lower, upper) = estimate.interval(1.0 - 1e-6).unwrap();
            assert!((lower..upper).contains(&(truth * half * half)), "{estimate}");
            assert_close(estimate.standard_error.unwrap(), sd / 1e5f64.sqrt(), 0.03, "standard error");
        }
    }
}
