//! Drives the built command.

#![allow(dead_code, reason = "each test crate uses its own part")]

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_rngaudit");

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `rngaudit` with nothing on stdin.
pub fn rngaudit(args: &[&str]) -> Run {
    piped(args, b"")
}

/// Runs `rngaudit` with `input` on stdin.
pub fn piped(args: &[&str], input: &[u8]) -> Run {
    let mut command = Command::new(BINARY);
    let mut child =
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command may reach its verdict before it has read everything.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code().expect("no signal"), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts status 2 and a message that names the cause.
    #[track_caller]
    pub fn refuses(&self, cause: &str) {
        assert!(self.exits(2).stderr.contains(cause), "no {cause:?} in:\n{}", self.stderr);
    }

    /// The report that `--json -` wrote.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}{}", self.stdout, self.stderr))
    }

    /// The report's first audit.
    #[track_caller]
    pub fn audit(&self) -> Value {
        self.json()["audits"][0].take()
    }
}
