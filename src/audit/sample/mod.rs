//! The sample audit.

use super::CheckInfo;

/// What the crate's root exports.
pub(crate) mod public {}

pub(crate) fn checks() -> impl Iterator<Item = &'static CheckInfo> {
    std::iter::empty()
}
