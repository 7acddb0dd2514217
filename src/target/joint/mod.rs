//! joint.

/// What the crate's root exports.
pub(crate) mod public {}
