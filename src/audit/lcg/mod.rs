//! The lcg audit.

mod wording;

use super::CheckInfo;
pub(crate) use wording::{combination, compact, planes_of};

/// What the crate's root exports.
pub(crate) mod public {}

pub(crate) fn checks() -> impl Iterator<Item = &'static CheckInfo> {
    std::iter::empty()
}
