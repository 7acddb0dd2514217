//! Sound subjects for the markov checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
