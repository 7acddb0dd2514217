//! Means and covariances of rows, and of classes of rows.

use super::{Matrix, add_scaled, square};
use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Moments {
    pub count: f64,
    pub mean: Vec<f64>,
    /// Divided by `count - 1`. Zero for a single row.
    pub covariance: Matrix,
}

impl Moments {
    /// The moments of one or more rows of equal length.
    pub(crate) fn of<'a>(rows: impl Iterator<Item = &'a [f64]> + Clone) -> Self {
        // Sums are taken from the first row, so that a constant coordinate has a variance of exactly 0.
        let origin = rows.clone().next().unwrap_or_default();
        let (size, mut count, mut centred) = (origin.len(), 0.0f64, origin.to_vec());
        let mut offset = vec![0.0; size];
        for row in rows.clone() {
            offset.iter_mut().zip(row.iter().zip(origin)).for_each(|(sum, (x, origin))| *sum += x - origin);
            count += 1.0;
        }
        let mean: Vec<f64> = origin.iter().zip(&offset).map(|(origin, offset)| origin + offset / count).collect();
        let mut scatter: Matrix = (1..=size).map(|length| vec![0.0; length]).collect();
        for row in rows {
            centred.iter_mut().zip(row.iter().zip(&mean)).for_each(|(centred, (x, mean))| *centred = x - mean);
            scatter.iter_mut().zip(&centred).for_each(|(sums, &x)| add_scaled(sums, x, &centred));
        }
        let covariance = square(size, |i, j| scatter[i.max(j)][i.min(j)] / (count - 1.0).max(1.0));
        Self { count, mean, covariance }
    }

    /// The moments of a user's rows.
    pub(super) fn of_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        check_rows(rows)?;
        Self::of(rows.iter().map(AsRef::as_ref)).finite()
    }

    /// The moments of each class of a user's rows.
    pub(super) fn of_classes(rows: &[impl AsRef<[f64]>], labels: &[usize]) -> Result<Vec<Self>> {
        check_rows(rows)?;
        if labels.len() != rows.len() {
            return Err(Error::usage(format!("there are {} rows but {} labels", rows.len(), labels.len())));
        }
        let last = labels.iter().copied().max().filter(|&last| last > 0);
        let last = last.ok_or_else(|| Error::usage("at least two classes are needed, and every label is 0"))?;
        let class = |class: usize| {
            if !labels.contains(&class) {
                return Err(Error::usage(format!("no row has the label {class}: number the classes from 0")));
            }
            let members = rows.iter().zip(labels).filter(|(_, label)| **label == class);
            Self::of(members.map(|(row, _)| row.as_ref())).finite()
        };
        (0..=last).map(class).collect()
    }

    /// The covariance within the classes, divided by the number of rows.
    pub(crate) fn pooled(classes: &[Self]) -> Matrix {
        let total: f64 = classes.iter().map(|class| class.count).sum();
        let entry =
            |i: usize, j: usize| classes.iter().map(|class| (class.count - 1.0) / total * class.covariance[i][j]).sum();
        square(classes[0].mean.len(), entry)
    }

    /// The share of the rows that each class has.
    pub(super) fn shares(classes: &[Self]) -> Vec<f64> {
        let total: f64 = classes.iter().map(|class| class.count).sum();
        classes.iter().map(|class| class.count / total).collect()
    }

    pub(crate) fn finite(self) -> Result<Self> {
        let finite = self.covariance.iter().flatten().all(|x| x.is_finite());
        finite.then_some(self).ok_or_else(|| Error::usage("the covariance overflows: rescale the rows"))
    }
}

fn check_rows(rows: &[impl AsRef<[f64]>]) -> Result<()> {
    let [first, _, ..] = rows else {
        return Err(Error::usage(format!("at least two rows are needed, not {}", rows.len())));
    };
    let size = first.as_ref().len();
    if size == 0 {
        return Err(Error::usage("row 0 is empty"));
    }
    let check = |(index, row): (usize, &[f64])| check_row(row, size).map_err(|error| error.at(format!("row {index}")));
    rows.iter().map(AsRef::as_ref).enumerate().try_for_each(check)
}

/// Refuses a row of the wrong length, or with a value that is not finite.
pub(super) fn check_row(row: &[f64], size: usize) -> Result<()> {
    if row.len() != size {
        return Err(Error::usage(format!("expected {size} values, found {}", row.len())));
    }
    match row.iter().position(|x| !x.is_finite()) {
        Some(index) => Err(Error::usage(format!("value {index} is {}", row[index]))),
        None => Ok(()),
    }
}
