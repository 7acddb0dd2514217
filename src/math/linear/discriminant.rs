//! Linear and quadratic discriminant analysis: Bayes' rule for classes that are normal.

use super::fisher::within;
use super::moments::check_row;
use super::{Matrix, Moments, Whitener, apply, difference, dot, square};
use crate::error::{Error, Result};

/// Linear discriminant analysis: classes are taken to be normal, with one covariance.
///
/// That covariance has the number of rows as its divisor. Directions in which it is singular are left out.
#[derive(Clone, Debug, PartialEq)]
pub struct Lda {
    classes: Vec<Class>,
}

/// Quadratic discriminant analysis: classes are taken to be normal, each with its own covariance.
///
/// A covariance has the number of the class's rows as its divisor.
#[derive(Clone, Debug, PartialEq)]
pub struct Qda {
    classes: Vec<Class>,
}

/// Its logarithmic weight at x is `offset() - |whiten (x - mean)|^2 / 2`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class {
    pub mean: Vec<f64>,
    pub whiten: Matrix,
    ln_determinant: f64,
    prior: f64,
}

impl Class {
    pub(crate) fn offset(&self) -> f64 {
        libm::log(self.prior) - self.ln_determinant / 2.0
    }
}

impl Lda {
    /// Learns the classes. `labels` gives each row's class, numbered from 0.
    ///
    /// # Errors
    /// If the rows are ragged or not finite, there are not two classes, a class has no row, or no class varies at all.
    pub fn fit(rows: &[impl AsRef<[f64]>], labels: &[usize]) -> Result<Self> {
        Self::of(&Moments::of_classes(rows, labels)?)
    }

    pub(crate) fn of(classes: &[Moments]) -> Result<Self> {
        let whiten = within(classes)?;
        let class = |(moments, prior): (&Moments, f64)| Class {
            mean: moments.mean.clone(),
            whiten: whiten.clone(),
            ln_determinant: 0.0,
            prior,
        };
        Ok(Self { classes: classes.iter().zip(Moments::shares(classes)).map(class).collect() })
    }

    /// The number of directions in which the classes vary. It is below the length of a row if the covariance is
    /// singular.
    pub fn rank(&self) -> usize {
        self.classes[0].whiten.len()
    }

    /// The plane between classes 0 and 1, as a normal and a height: class 0 is where `normal . x` is greater.
    pub(crate) fn boundary(&self) -> (Vec<f64>, f64) {
        let (first, second) = (&self.classes[0], &self.classes[1]);
        let normal = super::combine(&apply(&first.whiten, &difference(&first.mean, &second.mean)), &first.whiten);
        let midway = (dot(&normal, &first.mean) + dot(&normal, &second.mean)) / 2.0;
        (normal, midway + second.offset() - first.offset())
    }
}

impl Qda {
    /// Learns the classes. `labels` gives each row's class, numbered from 0.
    ///
    /// # Errors
    /// If the rows are ragged or not finite, there are not two classes, or a class has no row or a singular covariance.
    pub fn fit(rows: &[impl AsRef<[f64]>], labels: &[usize]) -> Result<Self> {
        Self::fit_regularised(rows, labels, 0.0)
    }

    /// Like [`Qda::fit`], but each covariance C becomes (1 - `shrinkage`) C + `shrinkage` I, which is not singular.
    ///
    /// # Errors
    /// As for [`Qda::fit`], or if `shrinkage` is not from 0 to 1.
    pub fn fit_regularised(rows: &[impl AsRef<[f64]>], labels: &[usize], shrinkage: f64) -> Result<Self> {
        if !(0.0..=1.0).contains(&shrinkage) {
            return Err(Error::usage(format!("the shrinkage must be from 0 to 1, not {shrinkage}")));
        }
        Self::of(&Moments::of_classes(rows, labels)?, shrinkage)
    }

    pub(crate) fn of(classes: &[Moments], shrinkage: f64) -> Result<Self> {
        let class = |(label, (moments, prior)): (usize, (&Moments, f64))| {
            let size = moments.mean.len();
            let kept = (1.0 - shrinkage) * (moments.count - 1.0) / moments.count;
            let shrunk = square(size, |i, j| kept * moments.covariance[i][j] + shrinkage * f64::from(i == j));
            let Whitener { rows, ln_determinant, .. } = Whitener::of(&shrunk);
            if rows.len() < size {
                return Err(Error::usage(format!(
                    "the covariance of class {label} is singular: its {} rows vary in {} of {size} directions \
                     (Qda::fit_regularised can mend that)",
                    moments.count,
                    rows.len()
                )));
            }
            Ok(Class { mean: moments.mean.clone(), whiten: rows, ln_determinant, prior })
        };
        Ok(Self {
            classes: classes.iter().zip(Moments::shares(classes)).enumerate().map(class).collect::<Result<_>>()?,
        })
    }

    pub(crate) fn classes(&self) -> &[Class] {
        &self.classes
    }
}

macro_rules! classifier_methods {
    ($($classifier:ty),*) => {$(
        impl $classifier {
            /// Sets the weight that each class has before a row is seen. The default is its share of the rows.
            ///
            /// # Errors
            /// Unless there is one weight for each class, none is negative, and their sum is positive and finite.
            pub fn with_priors(mut self, priors: &[f64]) -> Result<Self> {
                set_priors(&mut self.classes, priors)?;
                Ok(self)
            }

            /// The posterior probability of each class.
            ///
            /// # Errors
            /// If the row has the wrong length or a value that is not finite.
            pub fn probabilities(&self, row: &[f64]) -> Result<Vec<f64>> {
                posterior(&self.classes, row)
            }

            /// The most probable class; of equals, the first.
            ///
            /// # Errors
            /// If the row has the wrong length or a value that is not finite.
            pub fn predict(&self, row: &[f64]) -> Result<usize> {
                let p = self.probabilities(row)?;
                Ok((1..p.len()).fold(0, |best, class| if p[class] > p[best] { class } else { best }))
            }
        }
    )*};
}

classifier_methods!(Lda, Qda);

fn set_priors(classes: &mut [Class], priors: &[f64]) -> Result<()> {
    check_row(priors, classes.len()).map_err(|error| error.at("priors"))?;
    let total: f64 = priors.iter().sum();
    if priors.iter().any(|&prior| prior < 0.0) || !total.is_normal() {
        return Err(Error::usage("priors must not be negative, and must have a positive sum"));
    }
    classes.iter_mut().zip(priors).for_each(|(class, prior)| class.prior = prior / total);
    Ok(())
}

fn posterior(classes: &[Class], row: &[f64]) -> Result<Vec<f64>> {
    check_row(row, classes[0].mean.len())?;
    let ln_weight = |class: &Class| {
        let white = apply(&class.whiten, &difference(row, &class.mean));
        class.offset() - dot(&white, &white) / 2.0
    };
    let ln_weights: Vec<f64> = classes.iter().map(ln_weight).collect();
    let greatest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let weights: Vec<f64> = ln_weights.iter().map(|x| libm::exp(x - greatest)).collect();
    let total: f64 = weights.iter().sum();
    if total.is_nan() {
        return Err(Error::usage("the row is so far from every class that its distance overflows"));
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}
