//! The sample benchmark.

mod common;

fn main() {}
