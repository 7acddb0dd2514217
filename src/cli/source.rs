//! The arguments that name a source and its layout.
