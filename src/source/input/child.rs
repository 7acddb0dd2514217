//! A command whose output is the data.

use std::io::ErrorKind;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::channel::TICK;
use crate::cancel::Cancel;
use crate::error::{Error, Result};

/// A running command. Dropping it kills and reaps it.
pub(super) struct Producer(Child);

impl Producer {
    pub(super) fn start(words: &[String]) -> Result<(Self, ChildStdout)> {
        let (program, arguments) = words.split_first().ok_or_else(|| Error::usage("the command is empty"))?;
        let started = Command::new(program).args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        let mut child = started.map_err(|error| {
            let cause = match error.kind() {
                ErrorKind::NotFound if program.contains(' ') => {
                    "there is no such program (no shell is used, so give each argument as a word of its own)".to_owned()
                }
                ErrorKind::NotFound => "there is no such program".to_owned(),
                _ => error.to_string(),
            };
            Error::input(format!("cannot start '{program}': {cause}"))
        })?;
        let stdout = child.stdout.take().expect("stdout is piped");
        Ok((Self(child), stdout))
    }

    /// Waits for a command whose output has ended, and objects unless it succeeded.
    pub(super) fn finish(mut self, timeout: Duration, cancel: &Cancel) -> Result<()> {
        let start = Instant::now();
        let status = loop {
            match self.0.try_wait() {
                Ok(Some(status)) => break status,
                Ok(None) if cancel.is_raised() => return Ok(()),
                Ok(None) if start.elapsed() < timeout => sleep((start.elapsed() / 4).min(TICK)),
                Ok(None) => {
                    let seconds = timeout.as_secs_f64();
                    return Err(Error::input(format!(
                        "the command closed its output but had not exited {seconds} s later (see --timeout)"
                    )));
                }
                Err(error) => return Err(Error::input(format!("cannot wait for the command: {error}"))),
            }
        };
        if status.success() {
            return Ok(());
        }
        // Ctrl-C reaches the command too, and may end it before our own handler has run.
        sleep(TICK);
        match status.code() {
            _ if cancel.is_raised() => Ok(()),
            Some(code) => Err(Error::input(format!("the command exited with status {code}"))),
            None => Err(Error::input(format!("the command was killed by {}", status.to_string().replace(':', "")))),
        }
    }
}

impl Drop for Producer {
    fn drop(&mut self) {
        // Both fail only for a command that is already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
