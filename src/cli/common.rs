//! The flags that every audit takes.

use std::process::ExitCode;
use std::time::Duration;

use num_bigint::BigUint;

use super::output::OutputArgs;
use crate::audit::{DEFAULT_ALPHA, DEFAULT_SEED, DEFAULT_TIMEOUT, Effort, Settings};
use crate::error::{Error, Result};
use crate::notation::parse_integer;
use crate::report::Report;
use crate::suite::job::{self, Job};

#[derive(clap::Args)]
#[command(next_help_heading = "Audit")]
pub(super) struct CommonArgs {
    /// How much to examine: quick, standard or deep [default: standard]
    #[arg(long)]
    suite: Option<String>,
    /// The seed of built-in subjects and of the audit's own randomness [default: 1]
    #[arg(long, value_parser = parse_integer)]
    seed: Option<BigUint>,
    /// The most that the chance of failing a correct subject may be [default: 1e-6]
    #[arg(long)]
    alpha: Option<f64>,
    /// Threads to use; the report does not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Go on to the end of the data after a failure
    #[arg(long)]
    keep_going: bool,
    /// Run this check alone (repeatable)
    #[arg(long, value_name = "CHECK", value_delimiter = ',')]
    only: Vec<String>,
    /// Report a failure of this check without failing the run (repeatable)
    #[arg(long, value_name = "CHECK", value_delimiter = ',')]
    allow: Vec<String>,
    /// Give up on a source that stays silent for this long [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_timeout)]
    timeout: Option<Duration>,
    #[command(flatten)]
    pub output: OutputArgs,
}

impl CommonArgs {
    /// Removes `--seed`, for a subject whose seed may pass 64 bits.
    pub(super) fn take_seed(&mut self) -> Option<BigUint> {
        self.seed.take()
    }

    /// The settings that the flags ask for, with Ctrl-C wired to their `cancel`.
    pub(super) fn settings(&self) -> Result<Settings> {
        let effort = match self.suite.as_deref() {
            Some("quick") => Effort::Quick,
            Some("standard") | None => Effort::Standard,
            Some("deep") => Effort::Deep,
            Some(other) => return Err(Error::usage(format!("there is no suite '{other}'"))),
        };
        let seed = self.seed.as_ref().map(u64::try_from).transpose();
        let seed = seed.map_err(|_| Error::usage("--seed is too large: the most is 2^64-1"))?;
        let settings = Settings {
            alpha: self.alpha.unwrap_or(DEFAULT_ALPHA),
            seed: seed.unwrap_or(DEFAULT_SEED),
            effort,
            threads: self.threads,
            keep_going: self.keep_going,
            only: self.only.clone(),
            allow: self.allow.clone(),
            timeout: self.timeout.unwrap_or(DEFAULT_TIMEOUT),
            ..Settings::default()
        };
        settings.validate()?;
        for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
            let registered = signal_hook::flag::register_conditional_default(signal, settings.cancel.flag())
                .and_then(|_| signal_hook::flag::register(signal, settings.cancel.flag()));
            registered.map_err(|error| Error::usage(format!("cannot handle signals: {error}")))?;
        }
        Ok(settings)
    }

    /// Runs one job, writes its reports and gives the exit status.
    pub(super) fn run(&self, job: &dyn Job) -> Result<ExitCode> {
        let settings = self.settings()?;
        self.output.write(&Report::new(settings.alpha, vec![job::audit(job, &settings)?]))
    }
}

fn parse_timeout(text: &str) -> Result<Duration> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| Error::usage("expected a positive number of seconds"))
}
