//! The subjects that ship with the crate, each correct or flawed on purpose.

pub(crate) mod estimators;
pub(crate) mod generators;
pub(crate) mod kernels;
pub(crate) mod samplers;
pub(crate) mod vectors;

/// A built-in, as `list` shows it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Listing {
    /// With its parameters' defaults, if it has any: `biased-bit(bias=2^-11)`.
    pub name: &'static str,
    pub summary: &'static str,
    pub sound: bool,
}
