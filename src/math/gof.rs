//! gof.
