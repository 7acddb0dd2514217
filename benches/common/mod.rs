//! Measures whole processes, ours and the peers', and writes the figures to `results/`.

#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub const RNGAUDIT: &str = env!("CARGO_BIN_EXE_rngaudit");

/// What one process cost, and what it printed.
pub struct Cost {
    pub cpu_seconds: f64,
    pub wall_seconds: f64,
    pub peak_mib: f64,
    pub status: Option<i32>,
    pub stdout: String,
}

/// Runs `command` to its end.
pub fn measure(command: &mut Command) -> io::Result<Cost> {
    measure_by(command, read_all)
}

/// A way to collect what a process prints.
pub type Collect = fn(&mut Child) -> io::Result<Vec<u8>>;

pub fn read_all(child: &mut Child) -> io::Result<Vec<u8>> {
    let mut stdout = Vec::new();
    child.stdout.take().expect("stdout is piped").read_to_end(&mut stdout).map(|_| stdout)
}

fn measure_by(command: &mut Command, collect: Collect) -> io::Result<Cost> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let stdout = collect(&mut child)?;
    let used = child.wait4()?;
    Ok(Cost {
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        wall_seconds: start.elapsed().as_secs_f64(),
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
        status: used.status.code(),
        stdout: String::from_utf8_lossy(&stdout).into_owned(),
    })
}

/// Runs `command` on the output of `producer`, whose own cost is left out.
pub fn measure_fed(producer: &mut Command, command: &mut Command) -> io::Result<Cost> {
    measure_fed_by(producer, command, read_all)
}

pub fn measure_fed_by(producer: &mut Command, command: &mut Command, collect: Collect) -> io::Result<Cost> {
    let mut producer = producer.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let cost = measure_by(command.stdin(producer.stdout.take().expect("stdout is piped")), collect);
    producer.kill()?;
    producer.wait()?;
    cost
}

/// The built command with these arguments.
pub fn rngaudit(args: &[&str]) -> Command {
    let mut command = Command::new(RNGAUDIT);
    command.args(args);
    command
}

pub fn on_path(program: &str) -> bool {
    std::env::var_os("PATH").is_some_and(|path| std::env::split_paths(&path).any(|dir| dir.join(program).is_file()))
}

/// Whether the `python3` on PATH can import `module`.
pub fn python_has(module: &str) -> bool {
    let probe = Command::new("python3").args(["-c", &format!("import {module}")]).stderr(Stdio::null()).status();
    probe.is_ok_and(|status| status.success())
}

/// A path inside the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Prints `markdown` and saves it as `results/NAME.md`, with the command and the hardware.
pub fn publish(name: &str, markdown: &str) -> io::Result<()> {
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let cpu = model.map_or(std::env::consts::ARCH, |(_, model)| model.trim());
    let cores = std::thread::available_parallelism()?;
    let bench = env!("CARGO_CRATE_NAME");
    let page = format!("{}\n\nMade by `cargo bench --bench {bench}` on {cores} cores ({cpu}).\n", markdown.trim_end());
    print!("{page}");
    std::fs::create_dir_all(project("results"))?;
    std::fs::write(project(&format!("results/{name}.md")), page)
}
