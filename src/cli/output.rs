//! Where reports go.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use crate::error::{Error, Result};
use crate::report::{Report, Verdict};

#[derive(clap::Args)]
#[command(next_help_heading = "Reports")]
pub(super) struct OutputArgs {
    /// Write the report as JSON; `-` is stdout
    #[arg(long, value_name = "PATH")]
    json: Option<PathBuf>,
}

impl OutputArgs {
    /// Writes every view that was asked for, and gives the verdict's exit status.
    pub(super) fn write(&self, report: &Report) -> Result<ExitCode> {
        let json = || serde_json::to_string(report).map_err(|error| Error::output(error.to_string()));
        match &self.json {
            Some(path) if path.as_os_str() == "-" => print(&json()?)?,
            Some(path) => {
                std::fs::write(path, json()?).map_err(|error| Error::output(error.to_string()).at(path.display()))?;
                print(&report.to_string())?;
            }
            None => print(&report.to_string())?,
        }
        Ok(ExitCode::from(match report.verdict {
            Verdict::Pass => 0,
            Verdict::Fail => 1,
            Verdict::Inconclusive => 3,
        }))
    }
}

/// Writes to stdout. Unlike `print!`, it does not panic when stdout is closed.
pub(super) fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    let written = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    written.map_err(|error| Error::output(format!("cannot write to stdout: {error}")))
}
