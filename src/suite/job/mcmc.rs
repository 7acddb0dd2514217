//! The mcmc job.
