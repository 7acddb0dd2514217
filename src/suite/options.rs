//! Settings as far as a command line, a suite or one of its subjects states them.

use std::time::Duration;

use super::Seeds;
use crate::audit::{Effort, Settings};
use crate::error::{Error, Result};
use crate::notation::did_you_mean;

const EFFORTS: [(&str, Effort); 3] = [("quick", Effort::Quick), ("standard", Effort::Standard), ("deep", Effort::Deep)];

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub alpha: Option<f64>,
    pub seed: Option<u64>,
    pub seeds: Option<Seeds>,
    pub effort: Option<Effort>,
    pub only: Vec<String>,
    pub allow: Vec<String>,
    pub timeout: Option<Duration>,
    pub keep_going: bool,
    /// The size of every generator that does not state its own.
    pub bytes: Option<u64>,
    /// The size of every other subject that does not.
    pub draws: Option<u64>,
}

impl Options {
    /// These options, with their gaps filled from `under`. Allowed checks add up.
    pub(crate) fn over(&self, under: &Self) -> Self {
        let seeding = if self.seed.is_some() || self.seeds.is_some() { self } else { under };
        Self {
            alpha: self.alpha.or(under.alpha),
            seed: seeding.seed,
            seeds: seeding.seeds,
            effort: self.effort.or(under.effort),
            only: if self.only.is_empty() { &under.only } else { &self.only }.clone(),
            allow: under.allow.iter().chain(&self.allow).cloned().collect(),
            timeout: self.timeout.or(under.timeout),
            keep_going: self.keep_going || under.keep_going,
            bytes: self.bytes.or(under.bytes),
            draws: self.draws.or(under.draws),
        }
    }

    /// The settings that these options ask for, with the defaults in their gaps.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let default = Settings::default();
        let settings = Settings {
            alpha: self.alpha.unwrap_or(default.alpha),
            seed: self.seed.unwrap_or(default.seed),
            effort: self.effort.unwrap_or(default.effort),
            only: self.only.clone(),
            allow: self.allow.clone(),
            timeout: self.timeout.unwrap_or(default.timeout),
            keep_going: self.keep_going,
            ..default
        };
        settings.validate().map(|()| settings)
    }
}

pub(crate) fn parse_effort(text: &str) -> Result<Effort> {
    EFFORTS.iter().find(|(name, _)| *name == text).map(|(_, effort)| *effort).ok_or_else(|| {
        let hint = did_you_mean(text, EFFORTS.map(|(name, _)| name));
        Error::usage(format!("'{text}' is not quick, standard or deep{hint}"))
    })
}

pub(crate) fn parse_timeout(text: &str) -> Result<Duration> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| Error::usage("expected a positive number of seconds"))
}
