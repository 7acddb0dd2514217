//! Sound subjects for the rng checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
