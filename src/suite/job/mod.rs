//! One subject with all that is needed to audit it. The command line and suite files both build these.

pub(crate) mod estimate;
pub(crate) mod lcg;
pub(crate) mod markov;
pub(crate) mod mcmc;
pub(crate) mod rng;
pub(crate) mod sample;
mod vector;

use crate::audit::{DEFAULT_ALPHA, DEFAULT_SEED, DEFAULT_TIMEOUT, Effort, Settings};
use crate::error::Result;
use crate::report::{Audit, Verdict};
use crate::source::input::Origin;

pub(crate) trait Job {
    /// Finds the subject among the built-ins or opens it, and audits it.
    fn run(&self, settings: &Settings) -> Result<Audit>;

    /// The words after `rngaudit` that ask for this job: the subcommand, its own flags, and last the source.
    fn arguments(&self) -> Vec<String>;
}

impl<T: Job + ?Sized> Job for &T {
    fn run(&self, settings: &Settings) -> Result<Audit> {
        (**self).run(settings)
    }

    fn arguments(&self) -> Vec<String> {
        (**self).arguments()
    }
}

/// The source to open: in a command's arguments, `{seed}` and `{count}` are replaced by the seed and by the number of
/// draws (for a generator, of bytes) that the audit will ask for.
pub(crate) fn fill(origin: &Origin, seed: u64, count: u64) -> Origin {
    let Origin::Command(words) = origin else { return origin.clone() };
    let (seed, count) = (seed.to_string(), count.to_string());
    Origin::Command(words.iter().map(|word| word.replace("{seed}", &seed).replace("{count}", &count)).collect())
}

/// Runs a job, and unless it passes, records the command that repeats it.
pub(crate) fn audit(job: &dyn Job, settings: &Settings) -> Result<Audit> {
    let mut audit = settings.audit(|settings| job.run(settings))?;
    if audit.verdict == Verdict::Pass && settings.cancel.is_raised() {
        audit.withhold_pass("interrupted");
    }
    if audit.verdict != Verdict::Pass && audit.reproduce.is_none() {
        audit.reproduce = command(job, settings);
    }
    Ok(audit)
}

/// The job as a line for a POSIX shell. There is none if an argument holds a NUL.
pub(crate) fn command(job: &dyn Job, settings: &Settings) -> Option<String> {
    let mut words = job.arguments();
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    // A job's own seed goes before that of the settings.
    let seed = if words[..end].iter().any(|word| word == "--seed") { DEFAULT_SEED } else { settings.seed };
    words.splice(end..end, flags(&Settings { seed, ..settings.clone() }));
    Some(format!("rngaudit {}", shlex::try_join(words.iter().map(String::as_str)).ok()?))
}

/// The flags for the settings that are not at their defaults and can change the report.
fn flags(settings: &Settings) -> Vec<String> {
    let suite = match settings.effort {
        Effort::Quick => Some("quick"),
        Effort::Standard => None,
        Effort::Deep => Some("deep"),
    };
    let valued = [
        ("--suite", suite.map(str::to_owned)),
        ("--seed", (settings.seed != DEFAULT_SEED).then(|| settings.seed.to_string())),
        ("--alpha", (settings.alpha != DEFAULT_ALPHA).then(|| format!("{:e}", settings.alpha))),
        ("--timeout", (settings.timeout != DEFAULT_TIMEOUT).then(|| settings.timeout.as_secs_f64().to_string())),
    ];
    let only = settings.only.iter().map(|check| ("--only", Some(check.clone())));
    let allow = settings.allow.iter().map(|check| ("--allow", Some(check.clone())));
    let pairs = valued.into_iter().chain(only).chain(allow).filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
    pairs.flatten().chain(settings.keep_going.then(|| "--keep-going".to_owned())).collect()
}
