//! The arguments that name a source and its layout.

use crate::error::{Error, Result};
use crate::source::input::{Format, Layout, Origin};

#[derive(clap::Args)]
pub(super) struct SourceArgs {
    /// A built-in (see `rngaudit list`), a file, or `-` for stdin
    #[arg(value_name = "SOURCE")]
    source: Option<String>,
    /// A program whose output is the data, with its arguments; no shell is used
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<String>,
    #[command(flatten)]
    layout: LayoutArgs,
}

#[derive(clap::Args)]
pub(super) struct LayoutArgs {
    /// How values are written: u8, u16, u32, u64, f32, f64, text, hex, bits or npy [default: detected; raw bytes are u32]
    #[arg(long, help_heading = "Input")]
    format: Option<Format>,
    /// Binary values have their most significant byte first
    #[arg(long, help_heading = "Input")]
    big_endian: bool,
    /// The column to read, by name or by number from 1 (repeatable)
    #[arg(long = "column", value_name = "COLUMN", help_heading = "Input")]
    columns: Vec<String>,
}

impl SourceArgs {
    pub(super) fn resolve(&self) -> Result<(Origin, Layout)> {
        let mut layout = self.layout.layout();
        let origin = match (&self.source, self.command.is_empty()) {
            (Some(name), true) => Origin::parse(name, &mut layout)?,
            (None, false) => Origin::Command(self.command.clone()),
            (Some(name), false) => {
                return Err(Error::usage(format!("give either a source ('{name}') or `-- COMMAND`, not both")));
            }
            (None, true) => {
                return Err(Error::usage(
                    "name a source: a built-in (see `rngaudit list`), a file, - for stdin, or `-- COMMAND ARGS...`",
                ));
            }
        };
        Ok((origin, layout))
    }
}

impl LayoutArgs {
    pub(super) fn layout(&self) -> Layout {
        Layout { format: self.format, big_endian: self.big_endian, columns: self.columns.clone() }
    }
}
