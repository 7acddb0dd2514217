//! Principal component analysis.

use super::moments::check_row;
use super::{Moments, Spectrum, Whitener, add_scaled, apply, combine, difference};
use crate::error::{Error, Result};

/// Principal components: the orthogonal directions along which rows vary most, in order.
///
/// A singular covariance is no error: its last variances are 0, and [`Pca::rank`] counts the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Pca {
    mean: Vec<f64>,
    spectrum: Spectrum,
    rank: usize,
}

impl Pca {
    /// Finds the components of two or more rows.
    ///
    /// # Errors
    /// If there are fewer rows, their lengths differ, or a value is not finite.
    pub fn fit(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        let Moments { mean, covariance, .. } = Moments::of_rows(rows)?;
        Ok(Self::of(mean, &covariance))
    }

    pub(crate) fn of(mean: Vec<f64>, covariance: &[Vec<f64>]) -> Self {
        let (mut spectrum, rank) = (Spectrum::of(covariance), Whitener::of(covariance).rows.len());
        for (index, value) in spectrum.values.iter_mut().enumerate() {
            *value = if index < rank { value.max(0.0) } else { 0.0 };
        }
        Self { mean, spectrum, rank }
    }

    /// The mean of the rows.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The components. Each has length 1, and its largest entry is positive.
    pub fn components(&self) -> &[Vec<f64>] {
        &self.spectrum.axes
    }

    /// The variance along each component, with n - 1 as its divisor.
    pub fn variances(&self) -> &[f64] {
        &self.spectrum.values
    }

    /// The share of the total variance that each component explains. All are 0 if the rows are equal.
    pub fn explained(&self) -> Vec<f64> {
        let total = self.variances().iter().sum::<f64>().max(f64::MIN_POSITIVE);
        self.variances().iter().map(|variance| variance / total).collect()
    }

    /// The number of directions in which the rows vary at all.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The coordinates of `row`, from the mean, along the first `count` components.
    ///
    /// # Errors
    /// If the row has the wrong length or a value that is not finite, or there are not so many components.
    pub fn project(&self, row: &[f64], count: usize) -> Result<Vec<f64>> {
        check_row(row, self.mean.len())?;
        Ok(apply(self.first(count)?, &difference(row, &self.mean)))
    }

    /// The point that has these coordinates along the first components, and 0 along the rest.
    ///
    /// # Errors
    /// If there are more coordinates than components.
    pub fn reconstruct(&self, coordinates: &[f64]) -> Result<Vec<f64>> {
        let mut row = self.mean.clone();
        add_scaled(&mut row, 1.0, &combine(coordinates, self.first(coordinates.len())?));
        Ok(row)
    }

    fn first(&self, count: usize) -> Result<&[Vec<f64>]> {
        let refusal = || Error::usage(format!("there are only {} components, not {count}", self.mean.len()));
        self.components().get(..count).ok_or_else(refusal)
    }
}
