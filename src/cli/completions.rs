//! `rngaudit completions`.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use super::output::print;
use crate::error::Result;

/// Print a script that completes subcommands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  rngaudit completions bash > ~/.local/share/bash-completion/completions/rngaudit
  rngaudit completions fish > ~/.config/fish/completions/rngaudit.fish")]
pub(super) struct Args {
    shell: Shell,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "rngaudit", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
}
