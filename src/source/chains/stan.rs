//! What CmdStan adds to a CSV file: its settings in comments, and columns that end in `__`.

use super::Chain;
use crate::error::{Error, Result};
use crate::math::series::variance;
use crate::notation::count;

/// The comment between the warm-up and the draws.
pub(super) const END_OF_WARMUP: &str = "Adaptation terminated";

/// Whether a column describes the sampler. The log density counts as a variable, since it too must mix.
pub(super) fn is_bookkeeping(name: &str) -> bool {
    name.ends_with("__") && name != "lp__"
}

/// What a Hamiltonian sampler recorded about one chain after its warm-up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Health {
    pub divergences: usize,
    pub deepest_tree: Option<f64>,
    /// The energy's Bayesian fraction of missing information.
    pub ebfmi: Option<f64>,
}

impl Health {
    pub(super) fn of(chain: &Chain) -> Option<Self> {
        let divergent = chain.column("divergent__").or(chain.column("n_divergent__"))?;
        let ebfmi = |energy: &[f64]| {
            let jumps: f64 = energy.array_windows().map(|[before, after]| (after - before) * (after - before)).sum();
            jumps / (variance(energy) * (energy.len() - 1) as f64)
        };
        Some(Self {
            divergences: divergent.iter().filter(|flag| **flag != 0.0).count(),
            deepest_tree: chain.column("treedepth__").and_then(|depths| depths.iter().copied().reduce(f64::max)),
            ebfmi: chain.column("energy__").map(ebfmi).filter(|ebfmi| ebfmi.is_finite()),
        })
    }
}

/// The settings at the top of a file. A file from another program has none.
pub(super) struct Header<'a>(pub &'a [String]);

impl Header<'_> {
    fn setting(&self, key: &str) -> Option<&str> {
        let mut pairs = self.0.iter().filter_map(|comment| comment.split_once('='));
        pairs.find(|(name, _)| name.trim() == key)?.1.split_whitespace().next()
    }

    /// The rows that so many iterations leave after thinning.
    fn rows(&self, key: &str) -> Option<usize> {
        let thin = self.setting("thin").and_then(|thin| thin.parse().ok()).unwrap_or(1).max(1);
        Some(self.setting(key)?.parse::<usize>().ok()?.div_ceil(thin))
    }

    /// Marks the chain's saved warm-up, which ends at the row `marker` if a comment said so. Gives a remark if draws are
    /// missing.
    pub(super) fn apply(&self, chain: &mut Chain, marker: Option<usize>) -> Result<Option<String>> {
        let is_stan = self.setting("stan_version_major").is_some();
        if let Some(method) = self.setting("method").filter(|method| is_stan && !method.starts_with("sampl")) {
            return Err(Error::input(format!("Stan's method '{method}' does not give a Markov chain")).at(&chain.label));
        }
        let is_saved = matches!(self.setting("save_warmup"), Some("1" | "true"))
            && self.setting("algorithm").is_none_or(|algorithm| !algorithm.eq_ignore_ascii_case("fixed_param"));
        let declared = self.rows("num_warmup").or(self.rows("warmup")).filter(|_| is_saved);
        chain.saved_warmup = marker.or(declared).unwrap_or(0);
        let draws = chain.len().saturating_sub(chain.saved_warmup);
        Ok(self.rows("num_samples").filter(|planned| draws < *planned).map(|planned| {
            let [draws, planned] = [draws, planned].map(|rows| count(rows as u64));
            format!("{} has {draws} of the {planned} draws that its header promises.", chain.label)
        }))
    }
}
