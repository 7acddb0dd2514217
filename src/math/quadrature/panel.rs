//! A function on one piece of its interval, in a form that can be integrated up to any point.

use libm::{exp, expm1, log};

use super::GAUSS;
use super::survey::{Point, complaint};
use crate::math::special::ln_complement;

const NEVER: f64 = f64::NEG_INFINITY;
const DEGREE: usize = 16;

pub(super) struct Panel {
    pub low: f64,
    pub high: f64,
    pub ln_mass: f64,
    form: Form,
}

enum Form {
    /// Legendre coefficients, scaled so that the first is 1.
    Series(Box<[f64; DEGREE]>),
    /// The logarithm rises evenly, by this much in all. For pieces whose mass is negligible.
    Ramp(f64),
    /// The mass between the lower or upper end and a point goes as this power of the point's distance from `origin`.
    Power { origin: f64, exponent: f64, from_low: bool },
}

impl Panel {
    /// The series through the Gauss nodes, and its error as a share of the panel's mass.
    pub(super) fn fitted(ln_f: &dyn Fn(f64) -> f64, start: Point, end: Point) -> Result<(Self, f64), String> {
        let (low, high) = (start.0, end.0);
        let half = 0.5 * (high - low);
        let mut nodes = [(0.0, 0.0, 0.0); DEGREE];
        for (i, node) in nodes.iter_mut().enumerate() {
            let t = GAUSS[i / 2].0 * if i % 2 == 0 { 1.0 } else { -1.0 };
            let x = low + half * (1.0 + t);
            *node = (t, GAUSS[i / 2].1, ln_f(x));
            if node.2.is_nan() || node.2 == f64::INFINITY {
                return Err(complaint((x, node.2)));
            }
        }
        let top = nodes.iter().map(|node| node.2).fold(start.1.max(end.1), f64::max);
        let mut series = [0.0; DEGREE];
        for (t, weight, ln) in nodes {
            let (values, height) = (legendre(t), 0.5 * weight * exp(ln - top));
            series.iter_mut().enumerate().for_each(|(k, sum)| *sum += (2 * k + 1) as f64 * height * values[k]);
        }
        let mean = series[0];
        if mean.is_nan() || mean < 1e-200 {
            return Ok((Self::ramp(start, end), if top == NEVER { 0.0 } else { f64::INFINITY }));
        }
        // The ends show a step or a spike that lies outside the outermost nodes.
        let miss = |t: f64, ln: f64| series.iter().zip(legendre(t)).map(|(c, p)| c * p).sum::<f64>() - exp(ln - top);
        let error = (miss(-1.0, start.1).abs() + miss(1.0, end.1).abs()) / 8.0 + series[14].abs() + series[15].abs();
        let form = Form::Series(Box::new(series.map(|coefficient| coefficient / mean)));
        Ok((Self { low, high, ln_mass: top + log(mean) + log(2.0 * half), form }, error / mean))
    }

    pub(super) fn ramp(start: Point, end: Point) -> Self {
        let rise = if start.1 == end.1 { 0.0 } else { (end.1 - start.1).clamp(-1e300, 1e300) };
        let ln_share = if rise == 0.0 { 0.0 } else { log(-expm1(-rise.abs()) / rise.abs()) };
        Self {
            low: start.0,
            high: end.0,
            ln_mass: start.1.max(end.1) + log(end.0 - start.0) + ln_share,
            form: Form::Ramp(rise),
        }
    }

    /// The piece between the outermost point and the interval's end, with the function continued as the power that
    /// passes through that point and the next. Its mass is infinite if the power has no integral.
    pub(super) fn cap(end: f64, outermost: Point, next: Point) -> Self {
        let origin = if end.is_finite() { end } else { 0.0 };
        let distance = (outermost.0 - origin).abs();
        let exponent = 1.0 + (next.1 - outermost.1) / log((next.0 - origin).abs() / distance);
        let (low, high) = (end.min(outermost.0), end.max(outermost.0));
        let outward = if end.is_finite() { exponent } else { -exponent };
        let ln_mass = match outward {
            _ if outermost.1 == NEVER => NEVER,
            // A value that large has lost the difference between the two points to rounding.
            _ if outermost.1 < -1e12 => outermost.1,
            ..1e-6 => f64::INFINITY,
            _ => outermost.1 + log(distance / outward),
        };
        let exponent =
            if ln_mass < -1e12 { 1e6f64.copysign(if end.is_finite() { 1.0 } else { -1.0 }) } else { exponent };
        Self { low, high, ln_mass, form: Form::Power { origin, exponent, from_low: end < outermost.0 } }
    }

    /// For a cap at infinity, the order from which moments are infinite.
    pub(super) fn moment_limit(&self) -> f64 {
        match self.form {
            Form::Power { exponent, .. } if (-1e3..0.0).contains(&exponent) => -exponent - 1e-6,
            _ => f64::INFINITY,
        }
    }

    /// The logarithms of the mass below and above a point of the panel.
    pub(super) fn ln_either_side(&self, x: f64) -> (f64, f64) {
        let (before, after) = ((x - self.low) / (self.high - self.low), (self.high - x) / (self.high - self.low));
        let (below, above) = match self.form {
            Form::Series(ref series) => {
                let p = legendre(before - after);
                let bend =
                    0.5 * (1..DEGREE).map(|k| series[k] * (p[k + 1] - p[k - 1]) / (2 * k + 1) as f64).sum::<f64>();
                (log((before + bend).clamp(0.0, 1.0)), log((after - bend).clamp(0.0, 1.0)))
            }
            Form::Ramp(0.0) => (log(before), log(after)),
            Form::Ramp(rise) => {
                let part = |share: f64| ln_complement(-rise.abs() * share) - ln_complement(-rise.abs());
                (part(before) - rise.max(0.0) * after, part(after) + rise.min(0.0) * before)
            }
            Form::Power { origin, exponent, from_low } => {
                let inner = if from_low { self.high } else { self.low };
                let outer = (exponent * log((x - origin) / (inner - origin))).min(0.0);
                if from_low { (outer, ln_complement(outer)) } else { (ln_complement(outer), outer) }
            }
        };
        (self.ln_mass + below, self.ln_mass + above)
    }
}

/// P₀(t) to P₁₆(t).
fn legendre(t: f64) -> [f64; DEGREE + 1] {
    let mut p = [t; DEGREE + 1];
    p[0] = 1.0;
    for k in 1..DEGREE {
        p[k + 1] = t * p[k] + (t * p[k] - p[k - 1]) * (k as f64 / (k + 1) as f64);
    }
    p
}
