//! Reading text, against pandas on the same files.

mod common;

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;

use common::{measure, project, publish, python_has, rngaudit};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const ROWS: u64 = 1 << 23;
const RUNS: usize = 7;

struct Case {
    what: &'static str,
    file: &'static str,
    /// What comes before the rows, between them and after them.
    frame: [&'static str; 3],
    row: fn(u64, &mut Pcg64) -> String,
    column: Option<&'static str>,
}

const LINES: [&str; 3] = ["", "\n", "\n"];

const CASES: [Case; 5] = [
    Case { what: "doubles in full", file: "full.txt", frame: LINES, row: |_, rng| double(rng), column: None },
    Case {
        what: "six decimals",
        file: "short.txt",
        frame: LINES,
        row: |_, rng| format!("0.{:06}", rng.random_range(0..1_000_000)),
        column: None,
    },
    Case {
        what: "32-bit integers",
        file: "words.txt",
        frame: LINES,
        row: |_, rng| rng.random::<u32>().to_string(),
        column: None,
    },
    Case {
        what: "one column of a CSV with an index",
        file: "frame.csv",
        frame: [",u,v\r\n", "\r\n", "\r\n"],
        row: |index, rng| format!("{index},{},{}", double(rng), double(rng)),
        column: Some("v"),
    },
    Case { what: "a JSON list", file: "list.json", frame: ["[", ", ", "]"], row: |_, rng| double(rng), column: None },
];

fn double(rng: &mut Pcg64) -> String {
    rng.random::<f64>().to_string()
}

fn main() -> io::Result<()> {
    if !python_has("pandas") {
        return Err(io::Error::other("this benchmark needs a python3 with pandas"));
    }
    let directory = tempfile::tempdir()?;
    let mut page = format!(
        "# Reading text\n\nEach file has {ROWS} rows. rngaudit's time is the whole process, with the `moments` check; \
         pandas' is its reading call alone. Each is the best of {RUNS} runs, taken in turn, in CPU seconds.\n\n\
         | file | MB | rngaudit s | pandas s | times as fast | rngaudit peak MiB | pandas peak MiB |\n\
         |---|--:|--:|--:|--:|--:|--:|\n"
    );
    for case in &CASES {
        let path = directory.path().join(case.file);
        write_file(case, &path)?;
        let megabytes = path.metadata()?.len() / 1_000_000;
        let [(ours, our_peak), (theirs, their_peak)] = best(case, &path)?;
        let (what, ratio) = (case.what, theirs / ours);
        writeln!(
            page,
            "| {what} | {megabytes} | {ours:.2} | {theirs:.2} | {ratio:.1} | {our_peak:.0} | {their_peak:.0} |"
        )
        .map_err(io::Error::other)?;
        std::fs::remove_file(path)?;
    }
    publish("parsing", &page)
}

fn write_file(case: &Case, path: &Path) -> io::Result<()> {
    let (mut file, mut rng) = (BufWriter::new(File::create(path)?), Pcg64::seed_from_u64(1));
    let [before, between, after] = case.frame;
    for index in 0..ROWS {
        write!(file, "{}{}", if index == 0 { before } else { between }, (case.row)(index, &mut rng))?;
    }
    write!(file, "{after}")?;
    file.flush()
}

/// The CPU seconds and peak MiB of our fastest run, and of pandas'. They take turns, since a machine's speed drifts.
fn best(case: &Case, path: &Path) -> io::Result<[(f64, f64); 2]> {
    let mut best = [(f64::INFINITY, 0.0); 2];
    for _ in 0..RUNS {
        for (best, cost) in best.iter_mut().zip([ours(case, path)?, pandas(case, path)?]) {
            *best = if cost.0 < best.0 { cost } else { *best };
        }
    }
    Ok(best)
}

fn ours(case: &Case, path: &Path) -> io::Result<(f64, f64)> {
    let mut command = rngaudit(&["rng", "--only", "moments", "--threads", "1"]);
    let cost = measure(command.arg(path).args(case.column.iter().flat_map(|column| ["--column", column])))?;
    // A pass means that the file was read to its end.
    if cost.status != Some(0) {
        return Err(io::Error::other(format!("{} did not pass:\n{}", case.file, cost.stdout)));
    }
    Ok((cost.cpu_seconds, cost.peak_mib))
}

fn pandas(case: &Case, path: &Path) -> io::Result<(f64, f64)> {
    let cost =
        measure(Command::new("python3").arg(project("benches/peers/pandas_read.py")).arg(path).args(case.column))?;
    let seconds = cost.stdout.trim().strip_suffix(&format!(" {ROWS}")).and_then(|seconds| seconds.parse().ok());
    let seconds = seconds.ok_or_else(|| io::Error::other(format!("pandas did not read {}", case.file)))?;
    Ok((seconds, cost.peak_mib))
}
