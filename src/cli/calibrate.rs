//! `rngaudit calibrate`.

use std::process::ExitCode;

use crate::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<ExitCode> {
    Err(Error::usage("`calibrate` is not built yet"))
}
