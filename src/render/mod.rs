//! Views of the report. Whatever came from a user passes through [`text::clean`] and the view's own escaping.

#[cfg(feature = "cli")]
pub(crate) mod file;
#[cfg(feature = "cli")]
pub(crate) mod html;
#[cfg(feature = "cli")]
pub(crate) mod json;
#[cfg(feature = "cli")]
pub(crate) mod junit;
#[cfg(feature = "cli")]
pub(crate) mod markdown;
#[cfg(feature = "cli")]
pub(crate) mod plot;
pub(crate) mod terminal;
#[cfg(all(test, feature = "cli"))]
mod tests;
pub(crate) mod text;
mod wording;
