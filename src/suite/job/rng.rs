//! The rng job.
