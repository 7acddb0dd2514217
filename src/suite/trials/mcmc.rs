//! Sound subjects for the mcmc checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
