//! The throughput benchmark.

mod common;

fn main() {}
