//! Fisher's discriminant.

use super::moments::check_row;
use super::{Matrix, Moments, Spectrum, Whitener, apply, combine, difference, direction, square};
use crate::error::{Error, Result};

/// Fisher's discriminant: the directions along which classes lie furthest apart for their spread.
///
/// Directions in which no class varies are left out.
#[derive(Clone, Debug, PartialEq)]
pub struct Fisher {
    mean: Vec<f64>,
    directions: Matrix,
    separations: Vec<f64>,
}

impl Fisher {
    /// Finds the directions. `labels` gives each row's class, numbered from 0.
    ///
    /// # Errors
    /// If the rows are ragged or not finite, there are not two classes, a class has no row, or no class varies at all.
    pub fn fit(rows: &[impl AsRef<[f64]>], labels: &[usize]) -> Result<Self> {
        Self::of(&Moments::of_classes(rows, labels)?)
    }

    pub(crate) fn of(classes: &[Moments]) -> Result<Self> {
        let (whiten, shares) = (within(classes)?, Moments::shares(classes));
        let mean = combine(&shares, &classes.iter().map(|class| class.mean.clone()).collect::<Matrix>());
        let offsets: Matrix = classes.iter().map(|class| apply(&whiten, &difference(&class.mean, &mean))).collect();
        let between = square(whiten.len(), |i, j| shares.iter().zip(&offsets).map(|(p, x)| p * (x[i] * x[j])).sum());
        if between.iter().flatten().any(|x| !x.is_finite()) {
            return Err(Error::usage("the distance between the classes overflows: rescale the rows"));
        }
        let Spectrum { values, axes } = Spectrum::of(&between);
        let found = values.iter().zip(&axes).take(classes.len() - 1);
        let (separations, directions) =
            found.map(|(value, axis)| (value.max(0.0), direction(&combine(axis, &whiten)))).unzip();
        Ok(Self { mean, directions, separations })
    }

    /// The directions, best first: one fewer than the classes, at most. Each has length 1, and its largest entry is
    /// positive.
    pub fn directions(&self) -> &[Vec<f64>] {
        &self.directions
    }

    /// For each direction, the variance between the classes divided by the variance within them.
    pub fn separations(&self) -> &[f64] {
        &self.separations
    }

    /// The coordinates of `row`, from the mean of all rows, along each direction.
    ///
    /// # Errors
    /// If the row has the wrong length or a value that is not finite.
    pub fn project(&self, row: &[f64]) -> Result<Vec<f64>> {
        check_row(row, self.mean.len())?;
        Ok(apply(&self.directions, &difference(row, &self.mean)))
    }
}

/// The map that whitens the covariance within the classes.
pub(super) fn within(classes: &[Moments]) -> Result<Matrix> {
    let rows = Some(Whitener::of(&Moments::pooled(classes)).rows).filter(|rows| !rows.is_empty());
    rows.ok_or_else(|| Error::usage("the covariance within the classes is zero: every row equals its class's mean"))
}
