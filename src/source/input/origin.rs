//! A source as the user names it.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

/// The SOURCE of the command line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// A built-in if the audit's catalog has one of this name, else a path.
    Named(String),
    Stdin,
    /// A program and its arguments, run without a shell.
    Command(Vec<String>),
}

/// How values are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    U8,
    U16,
    U32,
    U64,
    F32,
    F64,
    Text,
    Hex,
    Bits,
    Npy,
}

/// What the user says about the layout of the data. What is left unsaid is detected.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub format: Option<Format>,
    pub big_endian: bool,
    /// Columns by name, or by number from 1.
    pub columns: Vec<String>,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(name) => f.write_str(name),
            Self::Stdin => f.write_str("stdin"),
            Self::Command(words) => f.write_str(&words.join(" ")),
        }
    }
}

impl Origin {
    /// Reads a source's name. `-` and `stdin` are the standard input; PractRand's `stdin8` to `stdin64` also set the
    /// format.
    pub(crate) fn parse(name: &str, layout: &mut Layout) -> Result<Self> {
        let format = match name {
            "" => return Err(Error::usage("the source's name is empty")),
            "-" | "stdin" => return Ok(Self::Stdin),
            "stdin8" => Format::U8,
            "stdin16" => Format::U16,
            "stdin32" => Format::U32,
            "stdin64" => Format::U64,
            _ => return Ok(Self::Named(name.to_owned())),
        };
        match layout.format.replace(format) {
            Some(other) if other != format => {
                Err(Error::usage(format!("{name} means --format {format}, not {other}; write - for plain stdin")))
            }
            _ => Ok(Self::Stdin),
        }
    }

    /// The words that name this source on the command line. They must come last.
    pub(crate) fn arguments(&self) -> Vec<String> {
        match self {
            Self::Named(name) if name.starts_with('-') => vec![format!("./{name}")],
            Self::Named(name) => vec![name.clone()],
            Self::Stdin => vec!["-".to_owned()],
            Self::Command(words) => std::iter::once("--".to_owned()).chain(words.iter().cloned()).collect(),
        }
    }
}

impl Layout {
    /// The flags that ask for this layout.
    pub(crate) fn arguments(&self) -> Vec<String> {
        let format = self.format.into_iter().flat_map(|format| ["--format".to_owned(), format.to_string()]);
        let columns = self.columns.iter().flat_map(|column| match column.starts_with('-') {
            true => vec![format!("--column={column}")],
            false => vec!["--column".to_owned(), column.clone()],
        });
        format.chain(self.big_endian.then(|| "--big-endian".to_owned())).chain(columns).collect()
    }
}

impl Format {
    pub(crate) const ALL: [Self; 10] =
        [Self::U8, Self::U16, Self::U32, Self::U64, Self::F32, Self::F64, Self::Text, Self::Hex, Self::Bits, Self::Npy];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::U8 => "u8",
            Self::U16 => "u16",
            Self::U32 => "u32",
            Self::U64 => "u64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Text => "text",
            Self::Hex => "hex",
            Self::Bits => "bits",
            Self::Npy => "npy",
        }
    }

    /// The bytes in one value, for the raw binary formats.
    pub(crate) fn width(self) -> Option<usize> {
        match self {
            Self::U8 => Some(1),
            Self::U16 => Some(2),
            Self::U32 | Self::F32 => Some(4),
            Self::U64 | Self::F64 => Some(8),
            Self::Text | Self::Hex | Self::Bits | Self::Npy => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = if ["csv", "tsv", "json"].contains(&text) { "text" } else { text };
        Self::ALL.into_iter().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::usage(format!("there is no format '{text}'; choose from {}", Self::ALL.map(Self::name).join(", ")))
        })
    }
}
