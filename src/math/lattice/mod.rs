//! Lattice reduction: exact for the few dimensions of the spectral test, and in floating point for searches in many.

mod exact;
mod float;
mod shortest;

pub(crate) use exact::Lattice;
pub(crate) use float::Reduction;
pub(crate) use shortest::Norm;
