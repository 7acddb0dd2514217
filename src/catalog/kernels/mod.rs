//! Built-in kernels.

use super::Listing;

/// What the crate's root exports.
pub(crate) mod public {}

pub(crate) fn listings() -> Vec<Listing> {
    Vec::new()
}
