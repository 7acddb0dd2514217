//! The estimate job.
