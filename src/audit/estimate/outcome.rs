//! One result of an estimator.

use std::fmt;

use crate::math::special::normal_quantile;

/// A Monte Carlo estimate, with its error bar if it has one.
///
/// An `f64` converts to an estimate without an error bar, and a pair to a value and its standard error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// The estimated standard deviation of `value`.
    pub standard_error: Option<f64>,
    /// The ends of an interval that the estimator made by its own method.
    pub bounds: Option<(f64, f64)>,
}

impl Estimate {
    /// A value with its standard error.
    pub fn new(value: f64, standard_error: f64) -> Self {
        Self { value, standard_error: Some(standard_error), bounds: None }
    }

    /// A value with an interval, such as a bootstrap's.
    pub fn between(value: f64, lower: f64, upper: f64) -> Self {
        Self { value, standard_error: None, bounds: Some((lower, upper)) }
    }

    /// The estimate's own bounds if it has them, and otherwise the normal interval at `level`, such as 0.95.
    pub fn interval(&self, level: f64) -> Option<(f64, f64)> {
        let half = self.standard_error.map(|error| error * half_width(level));
        self.bounds.or(half.map(|half| (self.value - half, self.value + half)))
    }

    /// The standard error, or the one that the interval implies.
    pub(super) fn implied_error(&self, level: f64) -> Option<f64> {
        self.standard_error.or(self.bounds.map(|(lower, upper)| (upper - lower) / (2.0 * half_width(level))))
    }
}

/// In standard errors, for a normal interval.
pub(super) fn half_width(level: f64) -> f64 {
    -normal_quantile(0.5 * (1.0 - level))
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, standard_error: None, bounds: None }
    }
}

impl From<(f64, f64)> for Estimate {
    fn from((value, standard_error): (f64, f64)) -> Self {
        Self::new(value, standard_error)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)?;
        if let Some(error) = self.standard_error {
            f.write_str(" ± ")?;
            error.fmt(f)?;
        }
        self.bounds.map_or(Ok(()), |(lower, upper)| write!(f, " in [{lower}, {upper}]"))
    }
}
