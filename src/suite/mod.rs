//! Whole runs: one job or a suite of them, sharded, merged or calibrated.

pub(crate) mod job;
pub(crate) mod trials;
