//! The directory in which data is looked for and commands run. Reports are written from where the user stands.

use std::env::{current_dir, set_current_dir};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The way there and the way back, unless it is the current directory.
pub(super) struct Directory(Option<(PathBuf, PathBuf)>);

impl Directory {
    pub(super) fn new(path: Option<&Path>) -> Result<Self> {
        let lost = |error| Error::input(format!("cannot find the current directory: {error}"));
        path.map(|path| Ok((path.to_owned(), current_dir().map_err(lost)?))).transpose().map(Self)
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.0.as_ref().map(|(there, _)| there.as_path())
    }

    /// Does `work` with the whole process in the directory.
    pub(super) fn within<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some((there, back)) = &self.0 else { return work() };
        enter(there)?;
        let outcome = work();
        enter(back)?;
        outcome
    }
}

fn enter(path: &Path) -> Result<()> {
    set_current_dir(path).map_err(|error| Error::input(format!("cannot enter '{}': {error}", path.display())))
}
