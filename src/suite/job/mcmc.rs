//! Chains in files, or a built-in kernel.

use super::{Job, fill};
use crate::audit::mcmc::{self, Target};
use crate::audit::{Effort, Settings};
use crate::catalog::kernels::{self, BuiltIn};
use crate::error::{Error, Result};
use crate::notation::{Call, did_you_mean};
use crate::report::Audit;
use crate::source::chains;
use crate::source::input::{Layout, Origin};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct McmcJob {
    pub sources: Vec<Origin>,
    pub layout: Layout,
    /// Each is `[NAME=]LAW`.
    pub targets: Vec<String>,
    pub warmup: u64,
    /// The most draws of each chain to examine; for a built-in, its replicas.
    pub draws: Option<u64>,
}

impl McmcJob {
    fn name(&self) -> String {
        match &self.sources[..] {
            [first, _, _, _, ..] => format!("{first} and {} more", self.sources.len() - 1),
            few => few.iter().map(Origin::to_string).collect::<Vec<_>>().join(", "),
        }
    }

    fn run_built_in(&self, mut built_in: BuiltIn, settings: &Settings) -> Result<Audit> {
        if self.sources.len() > 1 || !self.targets.is_empty() || self.warmup > 0 || self.layout != Layout::default() {
            return Err(Error::usage(
                "a built-in kernel is audited alone and has its own target: --target, --warmup and input flags are for files",
            ));
        }
        if let Some(replicas) = self.draws {
            built_in.gate = built_in.gate.replicas(replicas);
        }
        built_in.audit(&self.name(), settings)
    }

    /// What a command's `{count}` stands for: the draws of one chain, with its warm-up.
    fn count(&self, effort: Effort) -> u64 {
        self.warmup.saturating_add(self.draws.unwrap_or(match effort {
            Effort::Quick => 10_000,
            Effort::Standard => 100_000,
            Effort::Deep => 1_000_000,
        }))
    }
}

impl Job for McmcJob {
    fn run(&self, settings: &Settings) -> Result<Audit> {
        let names = || {
            self.sources.iter().filter_map(|source| if let Origin::Named(name) = source { Some(name) } else { None })
        };
        if let Some(built_in) = names().find_map(|name| kernels::open(name)) {
            return self.run_built_in(built_in?, settings);
        }
        let targets = self.targets.iter().map(|text| Target::parse(text)).collect::<Result<Vec<_>>>()?;
        if let Some(missing) = names().find(|name| std::path::Path::new(name).try_exists().is_ok_and(|exists| !exists))
        {
            let hint =
                did_you_mean(Call::name_of(missing), kernels::listings().iter().map(|own| Call::name_of(own.name)));
            return Err(Error::input(format!("{missing}: no such file, and no built-in kernel of that name{hint}")));
        }
        let count = self.count(settings.effort);
        let sources: Vec<_> = self.sources.iter().map(|source| fill(source, settings.seed, count)).collect();
        let span =
            chains::Span { warmup: self.warmup as usize, most: self.draws.map_or(usize::MAX, |draws| draws as usize) };
        match chains::read(&sources, &self.layout, span, settings.timeout, &settings.cancel) {
            Err(_) if settings.cancel.is_raised() => Ok(mcmc::interrupted(&self.name())),
            chains => mcmc::audit(&self.name(), &chains?, &targets, settings),
        }
    }

    fn arguments(&self) -> Vec<String> {
        let targets = self.targets.iter().map(|target| ("--target", target.clone()));
        let numbers = [("--warmup", Some(self.warmup).filter(|warmup| *warmup > 0)), ("--draws", self.draws)];
        let numbers = numbers.into_iter().filter_map(|(flag, number)| Some((flag, number?.to_string())));
        let flags = targets.chain(numbers).flat_map(|(flag, value)| [flag.to_owned(), value]);
        let sources = self.sources.iter().flat_map(Origin::arguments);
        ["mcmc".to_owned()].into_iter().chain(flags).chain(self.layout.arguments()).chain(sources).collect()
    }
}
