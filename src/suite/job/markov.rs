//! The markov job.
