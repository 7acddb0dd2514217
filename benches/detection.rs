//! The detection benchmark.

mod common;

fn main() {}
