//! A source as the user names it.

use std::fmt;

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
