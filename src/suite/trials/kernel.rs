//! Sound subjects for the kernel checks.

use super::Trial;

pub(super) fn trials() -> Vec<Trial> {
    Vec::new()
}
