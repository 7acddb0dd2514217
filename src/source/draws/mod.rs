//! draws.
