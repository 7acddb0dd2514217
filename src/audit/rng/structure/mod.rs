//! Checks that recover a generator's algebraic structure from the first of its output.

mod search;

pub(super) use search::{Entry, Finding, Head, Search};

/// The most telling first: findings are shown in this order.
pub(super) static REGISTRY: &[Entry] = &[];
