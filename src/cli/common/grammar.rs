//! The audit subcommands, as a parser for suites.

use clap::{Args, Command, CommandFactory, Parser};

use super::CommonArgs;
use crate::cli::{estimate, lcg, markov, mcmc, rng, sample};
use crate::error::{Error, Result};
use crate::report::Kind;
use crate::suite::job::Job;
use crate::suite::{Flag, Grammar};

pub(super) struct Subcommands;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
enum Line {
    Rng(rng::Args),
    Lcg(lcg::Args),
    Sample(sample::Args),
    Mcmc(mcmc::Args),
    Markov(markov::Args),
    Estimate(estimate::Args),
}

impl Grammar for Subcommands {
    fn flags(&self, kind: Kind) -> Vec<Flag> {
        let (line, common) = (Line::command(), CommonArgs::augment_args(Command::new("")));
        let all = line.find_subcommand(kind.to_string()).into_iter().flat_map(Command::get_arguments);
        let own = all.filter(|flag| common.get_arguments().all(|other| other.get_id() != flag.get_id()));
        own.filter_map(|it| Some(Flag { name: it.get_long()?.to_owned(), takes_value: it.get_action().takes_values() }))
            .collect()
    }

    fn job(&self, words: &[String]) -> Result<Box<dyn Job>> {
        match Line::try_parse_from(words).map_err(|error| Error::usage(gist(&error)))? {
            Line::Rng(args) => boxed(rng::job(args)),
            Line::Lcg(args) => boxed(lcg::job(args)),
            Line::Sample(args) => boxed(sample::job(args)),
            Line::Mcmc(args) => boxed(mcmc::job(args)),
            Line::Markov(args) => boxed(markov::job(args)),
            Line::Estimate(args) => boxed(estimate::job(args)),
        }
    }
}

fn boxed(parsed: Result<(impl Job + 'static, CommonArgs)>) -> Result<Box<dyn Job>> {
    Ok(Box::new(parsed?.0))
}

/// The first paragraph of clap's message. The rest is about the command line.
fn gist(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}
