//! `rngaudit rng`.

use std::process::ExitCode;

use super::common::CommonArgs;
use super::source::SourceArgs;
use crate::error::{Error, Result};
use crate::notation::{parse_integer, parse_size, parse_u64};
use crate::suite::job::rng::RngJob;

/// Audit a generator: a built-in, a file, stdin or a command
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit rng randu
  rngaudit rng 'lcg(a=81,c=35,m=256)'
  rngaudit rng /dev/urandom --suite quick
  rngaudit rng --bits 31 -- ./my-generator
  rngaudit rng chacha8 --streams 16 --vary stream")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,
    /// Only the low N bits of each word are output
    #[arg(long, value_name = "N", help_heading = "Words")]
    bits: Option<u32>,
    /// The words are integers from 0 to N-1
    #[arg(long, value_name = "N", value_parser = parse_range, help_heading = "Words")]
    range: Option<u128>,
    /// Examine at most this much [default: 256MiB, 4GiB or 1TiB, by --suite]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Words")]
    bytes: Option<u64>,
    /// Examine at most this many words
    #[arg(long, value_name = "N", value_parser = parse_u64, help_heading = "Words")]
    draws: Option<u64>,
    /// Interleave N streams of a built-in, or of a command with {seed} in its arguments
    #[arg(long, value_name = "N", value_parser = parse_u64, help_heading = "Families of streams")]
    streams: Option<u64>,
    /// Audit the first output of each of many streams of a built-in
    #[arg(long, help_heading = "Families of streams")]
    first_outputs: bool,
    /// What differs between streams: seed (consecutive), seed-bit (one bit apart) or a parameter [default: seed]
    #[arg(long, value_name = "WHAT", help_heading = "Families of streams")]
    vary: Option<String>,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (job, common) = job(args)?;
    common.run(&job)
}

pub(super) fn job(args: Args) -> Result<(RngJob, CommonArgs)> {
    let Args { source, bits, range, bytes, draws, streams, first_outputs, vary, common } = args;
    let (source, layout) = source.resolve()?;
    Ok((RngJob { source, layout, bits, range, bytes, draws, streams, vary, first_outputs }, common))
}

fn parse_range(text: &str) -> Result<u128> {
    u128::try_from(parse_integer(text)?).map_err(|_| Error::usage("the most is 2^64"))
}
