//! `rngaudit lcg`.

use std::process::ExitCode;

use super::common::CommonArgs;
use crate::error::Result;
use crate::suite::job::lcg::LcgJob;

/// Work out the exact period and lattice of x -> (a x + c) mod m, or search for good multipliers
#[derive(clap::Args)]
#[command(after_help = "Numbers may be written 2^31-1, 0x5DEECE66D, 1e6 or 1_000. --seed is the first state.

Examples:
  rngaudit lcg randu
  rngaudit lcg --a 48271 --m 2^31-1
  rngaudit lcg --search --m 2^64")]
pub(super) struct Args {
    /// A built-in LCG, such as randu
    #[arg(value_name = "NAME")]
    source: Option<String>,
    /// The multiplier
    #[arg(long, short, allow_negative_numbers = true)]
    a: Option<String>,
    /// The increment [default: 0; in a search, 1 unless m is prime]
    #[arg(long, short, allow_negative_numbers = true)]
    c: Option<String>,
    /// The modulus, from 2 to 2^128
    #[arg(long, short, allow_negative_numbers = true)]
    m: Option<String>,
    /// Propose multipliers for --m that have the longest period and the best merit
    #[arg(long)]
    search: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn job(args: Args) -> Result<(LcgJob, CommonArgs)> {
    let Args { source, a, c, m, search, mut common } = args;
    let seed = common.take_seed().map(|seed| seed.to_string());
    Ok((LcgJob { source, a, c, m, seed, search }, common))
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let (job, common) = job(args)?;
    common.run(&job)
}
