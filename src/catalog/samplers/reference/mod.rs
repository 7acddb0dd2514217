//! Textbook samplers, generic over the generator. Each passes the [`sampler`](crate::sampler) gate.
//!
//! They are written to be read, and to serve as references; `rand_distr` is faster.

mod composition;
mod inversion;
mod rejection;
mod transform;

pub use composition::{composition, fisher_yates, mixture};
pub use inversion::{cauchy, discrete, exponential, inversion, open_uniform};
pub use rejection::{Accepted, Rejection, uniform_in_region};
pub use transform::{beta_from_gammas, binomial_from_bernoullis, box_muller, gamma_from_exponentials, polar};
