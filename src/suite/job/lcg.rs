//! The lcg job.
