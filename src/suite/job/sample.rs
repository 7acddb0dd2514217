//! The sample job.
