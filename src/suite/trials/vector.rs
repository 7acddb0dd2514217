//! Sound subjects for the vector checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
