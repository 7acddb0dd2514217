//! The structure benchmark.

mod common;

fn main() {}
