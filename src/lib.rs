//! Tells whether your randomness is what it claims to be.

// The readers and the catalog's names serve the command alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod audit;
mod cancel;
mod catalog;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
mod math;
mod notation;
mod render;
mod report;
mod source;
#[cfg(feature = "cli")]
mod suite;
mod target;
#[cfg(test)]
mod testing;

pub use audit::Effort;
pub use audit::estimate::public::*;
pub use audit::kernel::public::*;
pub use audit::lcg::public::*;
pub use audit::markov::public::*;
pub use audit::mcmc::public::*;
pub use audit::rng::public::*;
pub use audit::sample::public::*;
pub use audit::vector::public::*;
pub use catalog::estimators::public::*;
pub use catalog::kernels::public::*;
pub use catalog::samplers::public::*;
pub use error::{Error, ErrorKind};
pub use report::{Audit, CheckResult, CheckVerdict, Kind, Report, Verdict};
pub use source::GateRng;
pub use target::joint::public::*;
pub use target::law::public::*;
