//! Jobs as the words of a command line. A suite's keys are the subcommands' flags, so one parser serves both.

use std::path::Path;

use super::Options;
use super::job::Job;
use crate::catalog::{estimators, generators, kernels, samplers, vectors};
use crate::error::Result;
use crate::notation::Call;
use crate::report::Kind;

/// The kinds that have a subcommand, which has the kind's name.
pub(super) const KINDS: [Kind; 6] = [Kind::Rng, Kind::Lcg, Kind::Sample, Kind::Mcmc, Kind::Markov, Kind::Estimate];

/// The parser of the command line.
pub(crate) trait Grammar {
    /// The flags of this kind's subcommand, without those that every audit takes.
    fn flags(&self, kind: Kind) -> Vec<Flag>;

    /// The job that the words after `rngaudit` ask for.
    fn job(&self, words: &[String]) -> Result<Box<dyn Job>>;
}

pub(crate) struct Flag {
    /// Without the dashes.
    pub name: String,
    pub takes_value: bool,
}

pub(super) fn kind_named(name: &str) -> Option<Kind> {
    KINDS.into_iter().find(|kind| kind.to_string() == name)
}

/// The words before `--`, and those of the command after it.
pub(super) fn split_command(words: &[String]) -> (&[String], &[String]) {
    words.iter().position(|word| word == "--").map_or((words, &[]), |at| (&words[..at], &words[at + 1..]))
}

/// The words of the job with the size that `options` give it, unless it has its own or takes none.
pub(super) fn sized(words: &[String], options: &Options, grammar: &dyn Grammar) -> Option<Vec<String>> {
    let kind = kind_named(words.first()?)?;
    let (name, size) = if kind == Kind::Rng { ("bytes", options.bytes?) } else { ("draws", options.draws?) };
    let mut given = split_command(words).0.iter().filter_map(|word| word.split('=').next());
    if given.any(|flag| flag == "--bytes" || flag == "--draws") {
        return None;
    }
    let takes_size = grammar.flags(kind).iter().any(|flag| flag.name == name);
    takes_size.then(|| [&words[..1], &[format!("--{name}={size}")], &words[1..]].concat())
}

/// Whether a built-in of any kind has this source's name.
pub(super) fn is_built_in(source: &str) -> bool {
    let others = [samplers::listings, vectors::listings, kernels::listings, estimators::listings];
    let others = others.into_iter().flat_map(|listings| listings()).map(|listing| Call::name_of(listing.name));
    generators::names().chain(others).any(|known| known == Call::name_of(source))
}

/// Whether a source's name is meant as a path, whether or not there is such a file.
pub(super) fn is_path(source: &str) -> bool {
    (Call::name_of(source).contains(['/', '.']) || Path::new(source).exists()) && !is_built_in(source)
}

/// Whether the job's data depends on the seed.
pub(super) fn is_seeded(words: &[String]) -> bool {
    match split_command(words) {
        ([kind, ..], _) if kind_named(kind) == Some(Kind::Markov) => false,
        ([.., source], []) => source != "-" && !is_path(source),
        (_, command) => command.iter().any(|word| word.contains("{seed}")),
    }
}
