//! The sound subjects on which the checks are calibrated.

mod estimate;
mod kernel;
mod markov;
mod mcmc;
mod rng;
mod sample;
mod vector;

use crate::audit::Settings;
use crate::error::Result;
use crate::report::{Audit, Kind};

/// One correct subject at one size. Between them, the trials of a kind reach each of its checks that gives a p-value,
/// at the smallest size at which it runs and at larger ones.
pub(crate) struct Trial {
    pub kind: Kind,
    /// The subject and the size: `normal, 1,000 draws`.
    pub label: String,
    /// How often it is run, relative to the other trials of its kind: about 100 for one that takes a millisecond, and
    /// 1 for one that takes a tenth of a second.
    pub weight: u32,
    /// Audits fresh data, made from the settings' seed.
    pub run: Box<Run>,
}

type Run = dyn Fn(&Settings) -> Result<Audit> + Send + Sync;

pub(crate) fn all() -> Vec<Trial> {
    [rng::trials, sample::trials, vector::trials, mcmc::trials, kernel::trials, markov::trials, estimate::trials]
        .into_iter()
        .flat_map(|trials| trials())
        .collect()
}
