//! The mcmc benchmark.

mod common;

fn main() {}
