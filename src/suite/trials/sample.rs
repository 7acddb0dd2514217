//! Sound subjects for the sample checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
