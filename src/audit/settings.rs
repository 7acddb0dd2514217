//! The settings that every kind of audit shares.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::registry;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::notation::did_you_mean;
use crate::report::{Audit, Budget, CheckResult, Evidence, Kind, Report};

pub(crate) const DEFAULT_ALPHA: f64 = 1e-6;

/// The checks that fail on a value that the subject cannot have, such as NaN.
const OF_POSSIBLE_VALUES: [&str; 3] = ["support", "finite", "invariants"];
pub(crate) const DEFAULT_SEED: u64 = 1;
pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_THREADS: usize = 1024;

/// How much data an audit examines, and how far its searches go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// About a second in an optimised build.
    Quick,
    /// Seconds.
    #[default]
    Standard,
    /// Up to a minute; for a generator, 1 TiB.
    Deep,
}

/// Is told how an audit is going.
pub(crate) trait Observer: Send + Sync {
    /// `done` of at most `total` bytes (for a generator) or draws have been examined.
    fn progress(&self, _kind: Kind, _done: u64, _total: u64) {}

    /// The audit as it stands after a look at part of the data. It is inconclusive unless it has already failed.
    fn look(&self, _audit: &Audit) {}
}

impl Observer for () {}

#[derive(Clone)]
pub(crate) struct Settings {
    /// This audit's part of the run's false-alarm budget.
    pub alpha: f64,
    pub seed: u64,
    pub effort: Effort,
    /// Whether a gate's user chose the effort. A gate may otherwise examine less, to suit an unoptimised test.
    pub effort_chosen: bool,
    /// All cores when absent.
    pub threads: Option<usize>,
    pub keep_going: bool,
    pub only: Vec<String>,
    pub allow: Vec<String>,
    /// How long a source may stay silent, or a user's closure take over one call.
    pub timeout: Duration,
    /// Raised by Ctrl-C: the audit reports what it has seen, and does not pass.
    pub cancel: Cancel,
    pub observer: Arc<dyn Observer>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            alpha: DEFAULT_ALPHA,
            seed: DEFAULT_SEED,
            effort: Effort::default(),
            effort_chosen: false,
            threads: None,
            keep_going: false,
            only: Vec::new(),
            allow: Vec::new(),
            timeout: DEFAULT_TIMEOUT,
            cancel: Cancel::default(),
            observer: Arc::new(()),
        }
    }
}

impl Settings {
    /// Refuses values out of range, and names of checks that do not exist.
    pub(crate) fn validate(&self) -> Result<()> {
        if !(self.alpha > 0.0 && self.alpha < 1.0) {
            return Err(Error::usage(format!("alpha must lie strictly between 0 and 1, not {}", self.alpha)));
        }
        if self.threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&threads)) {
            return Err(Error::usage(format!("the number of threads must be from 1 to {MAX_THREADS}")));
        }
        for name in self.only.iter().chain(&self.allow) {
            let family = registry::family(name);
            if !registry::all().any(|check| check.name == family) {
                let hint = did_you_mean(family, registry::all().map(|check| check.name));
                return Err(Error::usage(format!("there is no check '{name}' (`rngaudit list` shows them){hint}")));
            }
        }
        Ok(())
    }

    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.alpha)
    }

    /// Whether the check is to be run. A name stands for its variants too: `chi-square` for `chi-square/low8`.
    pub(crate) fn selects(&self, check: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| covers(name, check))
    }

    pub(crate) fn allows(&self, check: &str) -> bool {
        self.allow.iter().any(|name| covers(name, check))
    }

    /// Judges the selected checks, each on an equal share of `budget`. An impossible value counts whatever was selected.
    pub(crate) fn judge(
        &self,
        budget: Budget,
        findings: impl IntoIterator<Item = (String, Evidence)>,
    ) -> Vec<CheckResult> {
        let counts = |(name, evidence): &(String, Evidence)| {
            self.selects(name) || OF_POSSIBLE_VALUES.contains(&registry::family(name)) && evidence.rejects(budget)
        };
        let selected: Vec<_> = findings.into_iter().filter(counts).collect();
        let share = budget.split(selected.len());
        selected.into_iter().map(|(name, evidence)| evidence.judge(&name, share, self.allows(&name))).collect()
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// The threads on which an audit does its parallel work.
    pub(crate) fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.thread_count()).build();
        pool.map_err(|error| Error::usage(format!("cannot start {} threads: {error}", self.thread_count())))
    }

    /// Runs one audit under these settings, and stamps it with its seed and duration.
    pub(crate) fn audit(&self, run: impl FnOnce(&Self) -> Result<Audit>) -> Result<Audit> {
        self.validate()?;
        let start = Instant::now();
        let mut audit = run(self)?;
        if audit.checks.is_empty() && !self.only.is_empty() && !self.cancel.is_raised() {
            return Err(Error::usage(format!(
                "none of the chosen checks ({}) applies to {}",
                self.only.join(", "),
                audit.subject
            )));
        }
        audit.seed.get_or_insert_with(|| self.seed.to_string());
        audit.seconds = start.elapsed().as_secs_f64();
        Ok(audit)
    }

    /// A run of one audit.
    pub(crate) fn report(&self, run: impl FnOnce(&Self) -> Result<Audit>) -> Result<Report> {
        Ok(Report::new(self.alpha, vec![self.audit(run)?]))
    }
}

fn covers(name: &str, check: &str) -> bool {
    check.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The methods that every gate has. The gate needs a field `settings` and a method `run(self) -> Result<Report>`.
macro_rules! gate_methods {
    () => {
        /// The most that the chance of failing a correct subject may be. The default is 1e-6.
        pub fn alpha(mut self, alpha: f64) -> Self {
            self.settings.alpha = alpha;
            self
        }

        /// The seed of everything random that the audit itself supplies. The default is 1.
        pub fn seed(mut self, seed: u64) -> Self {
            self.settings.seed = seed;
            self
        }

        /// How much to examine, as `--suite` does on the command line.
        pub fn effort(mut self, effort: $crate::Effort) -> Self {
            (self.settings.effort, self.settings.effort_chosen) = (effort, true);
            self
        }

        /// How many threads to use. The default is one for each core, and the report does not depend on it.
        pub fn threads(mut self, threads: usize) -> Self {
            self.settings.threads = Some(threads);
            self
        }

        /// Goes on to the end of the data after a failure.
        pub fn keep_going(mut self) -> Self {
            self.settings.keep_going = true;
            self
        }

        /// Runs this check and its variants alone. Call it again to add another.
        pub fn only(mut self, check: &str) -> Self {
            self.settings.only.push(check.to_owned());
            self
        }

        /// Reports a failure of this check or its variants without failing the run.
        pub fn allow(mut self, check: &str) -> Self {
            self.settings.allow.push(check.to_owned());
            self
        }

        /// Runs the audit as a test.
        ///
        /// # Panics
        /// With the explanation that the command would print, unless the verdict is a pass.
        #[track_caller]
        pub fn assert_ok(self) {
            match self.run() {
                Ok(report) => report.assert_ok(),
                Err(error) => panic!("rngaudit could not run: {error}"),
            }
        }
    };
}
pub(crate) use gate_methods;
