//! The audit of a generator.

mod structure;

use super::CheckInfo;

/// What the crate's root exports.
pub(crate) mod public {}

pub(crate) fn checks() -> impl Iterator<Item = &'static CheckInfo> {
    structure::REGISTRY.iter().map(|entry| entry.info)
}
