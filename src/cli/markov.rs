//! `rngaudit markov`.

use std::process::ExitCode;

use super::common::CommonArgs;
use crate::error::{Error, Result};
use crate::notation::parse_u64;
use crate::source::input::{Layout, Origin};
use crate::suite::job::markov::MarkovJob;

/// Analyse a transition matrix or a link list, and audit a path against it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit markov '[[1/2,1/2,0],[1/2,1/4,1/4],[0,1/3,2/3]]' --steps 10
  rngaudit markov weather.csv --path days.txt
  rngaudit markov web.txt --links --json ranks.json")]
pub(super) struct Args {
    /// A matrix in decimals or fractions, with a row for the steps from each state; `-` for stdin, or `[[...],[...]]`
    #[arg(value_name = "FILE")]
    source: String,
    /// An observed path to audit: one row or one column of states
    #[arg(long, value_name = "FILE")]
    path: Option<String>,
    /// FILE is a list of links, `from to [weight]`: compute its PageRank
    #[arg(long)]
    links: bool,
    /// The probability that the surfer follows a link [default: 0.85]
    #[arg(long, value_name = "D", requires = "links", allow_negative_numbers = true)]
    damping: Option<f64>,
    /// Also give the law after N steps
    #[arg(long, value_name = "N", value_parser = parse_u64, conflicts_with = "links")]
    steps: Option<u64>,
    /// The state from which --steps starts [default: each in turn]
    #[arg(long, value_name = "STATE", requires = "steps")]
    start: Option<String>,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn job(args: Args) -> Result<(MarkovJob, CommonArgs)> {
    let origin = |name: &String| Origin::parse(name, &mut Layout::default());
    let (source, path) = (origin(&args.source)?, args.path.as_ref().map(origin).transpose()?);
    if source == Origin::Stdin && path == Some(Origin::Stdin) {
        return Err(Error::usage("the chain and its path cannot both come from stdin"));
    }
    let Args { links, damping, steps, start, common, .. } = args;
    Ok((MarkovJob { source, path, links, damping, steps, start }, common))
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (job, common) = job(args)?;
    common.run(&job)
}
