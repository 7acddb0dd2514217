//! `rngaudit mcmc`.

use std::process::ExitCode;

use super::common::CommonArgs;
use super::source::LayoutArgs;
use crate::error::{Error, Result};
use crate::notation::parse_u64;
use crate::source::input::Origin;
use crate::suite::job::mcmc::McmcJob;

/// Audit MCMC chains, or a built-in kernel
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit mcmc output_1.csv output_2.csv output_3.csv output_4.csv
  rngaudit mcmc draws.npy --warmup 1000 --target 'normal(mean=0,sd=1)'
  rngaudit mcmc draws.csv --target 'tau=gamma(shape=2,rate=3)' --html report.html
  rngaudit mcmc 'gibbs(rho=0.99)'")]
pub(super) struct Args {
    /// Files of chains (CmdStan or plain CSV, CODA, .npy), `-` for stdin, or a built-in kernel (see `rngaudit list`)
    #[arg(value_name = "SOURCE")]
    sources: Vec<String>,
    /// A program whose output is the chains, with its arguments; no shell is used
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<String>,
    /// The law of the variable NAME, or with no NAME of every variable (repeatable)
    #[arg(long = "target", value_name = "[NAME=]LAW")]
    targets: Vec<String>,
    /// Drop the first N draws of each chain; a warm-up that CmdStan saved is dropped anyway
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    warmup: Option<u64>,
    /// Examine at most N draws of each chain; for a built-in kernel, run N replicas
    #[arg(long, value_name = "N", value_parser = parse_u64)]
    draws: Option<u64>,
    #[command(flatten)]
    layout: LayoutArgs,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn job(args: Args) -> Result<(McmcJob, CommonArgs)> {
    let mut layout = args.layout.layout();
    let sources = match (args.sources.is_empty(), args.command.is_empty()) {
        (false, true) => args.sources.iter().map(|name| Origin::parse(name, &mut layout)).collect::<Result<_>>()?,
        (true, false) => vec![Origin::Command(args.command)],
        (false, false) => return Err(Error::usage("give either sources or `-- COMMAND`, not both")),
        (true, true) => {
            return Err(Error::usage("name files of chains, - for stdin, a built-in kernel, or `-- COMMAND`"));
        }
    };
    if args.draws == Some(0) {
        return Err(Error::usage("--draws must be at least 1"));
    }
    let job = McmcJob { sources, layout, targets: args.targets, warmup: args.warmup.unwrap_or(0), draws: args.draws };
    Ok((job, args.common))
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (job, common) = job(args)?;
    common.run(&job)
}
