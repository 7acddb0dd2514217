//! Sound subjects for the estimate checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
