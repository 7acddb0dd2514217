//! The parsing benchmark.

mod common;

fn main() {}
