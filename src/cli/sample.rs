//! `rngaudit sample`.

use std::process::ExitCode;

use super::common::CommonArgs;
use super::source::SourceArgs;
use crate::error::Result;
use crate::notation::{parse_size, parse_u64};
use crate::source::input::Origin;
use crate::suite::job::sample::SampleJob;

/// Audit draws against a law, or against a second sample
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit sample box-muller
  rngaudit sample draws.txt --target 'gamma(shape=2,rate=3)'
  rngaudit sample new.npy --against old.npy
  rngaudit sample --target 'poisson(mu=4)' -- ./my-sampler {seed} {count}")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// The law that the draws should have [default: a built-in's own]
    #[arg(long, value_name = "LAW", help_heading = "Draws")]
    target: Option<String>,
    /// A second sample with the law that the draws should have: a file, a built-in, or `-`
    #[arg(long, value_name = "FILE", help_heading = "Draws")]
    against: Option<String>,
    /// Examine at most this many draws [default: all of a file, 2^22 of a built-in, 2^27 of a pipe]
    #[arg(long, value_name = "N", value_parser = parse_u64, help_heading = "Draws")]
    draws: Option<u64>,
    /// Examine at most this much; a draw that is not binary counts as 8 bytes
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Draws")]
    bytes: Option<u64>,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn job(args: Args) -> Result<(SampleJob, CommonArgs)> {
    let Args { source, target, against, draws, bytes, common } = args;
    let (source, mut layout) = source.resolve()?;
    let against = against.map(|name| Origin::parse(&name, &mut layout)).transpose()?;
    Ok((SampleJob { source, layout, target, against, draws, bytes }, common))
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (job, common) = job(args)?;
    common.run(&job)
}
