//! The vectors benchmark.

mod common;

fn main() {}
