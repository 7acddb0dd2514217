//! How much data and time it takes to fail each flawed built-in generator, beside PractRand and SmokeRand.
//!
//! `cargo bench --bench detection` writes `results/detection.md`. With names after `--` it measures only the
//! generators whose names contain one of them, and prints the table without saving it.

mod common;

use std::fmt::Write;
use std::io;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use common::{measure_fed, on_path, publish, rngaudit};
use serde_json::Value;

/// The most bytes that a battery is given: 4 GiB, or the MiB in the environment variable `DETECTION_MIB`.
static LIMIT: LazyLock<u64> = LazyLock::new(|| {
    std::env::var("DETECTION_MIB").map_or(4096, |mib| mib.parse().expect("DETECTION_MIB is a whole number")) << 20
});

const ROWS_AT_A_TIME: usize = 2;
const PRACTRAND: &str = "RNG_test";
const SMOKERAND: &str = "smokerand";

/// One generator, as the same bytes for every battery.
struct Stream {
    name: String,
    /// The bits of each word. A generator whose words do not fill 8, 16, 32 or 64 gives its top bits.
    bits: u32,
    is_cut: bool,
}

/// What one battery made of a stream.
struct Outcome {
    /// The bytes read and the first test that failed, if one did.
    failure: Option<(u64, String)>,
    cpu_seconds: f64,
}

struct Row {
    stream: Stream,
    ours: Outcome,
    practrand: Option<Outcome>,
    smokerand: Option<Outcome>,
}

fn main() -> io::Result<()> {
    let filters: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let mut names = flawed_generators()?;
    names.retain(|name| filters.is_empty() || filters.iter().any(|filter| name.contains(filter)));
    if names.is_empty() {
        return Err(io::Error::other(format!("no flawed generator has {} in its name", filters.join(" or "))));
    }
    let (mut streams, mut unfed) = (Vec::new(), Vec::new());
    for name in names {
        match Stream::of(&name)? {
            Some(stream) => streams.push(stream),
            None => unfed.push(format!("`{name}`")),
        }
    }
    let mut page = page(&measure_all(&streams)?);
    if !unfed.is_empty() {
        page += &format!("\nLeft out, for want of a whole byte in each word: {}.\n", unfed.join(", "));
    }
    if filters.is_empty() {
        return publish("detection", &page);
    }
    print!("{page}");
    Ok(())
}

/// Those that need no parameter, without the defaults of the others.
fn flawed_generators() -> io::Result<Vec<String>> {
    let listed: Value = serde_json::from_slice(&rngaudit(&["list", "generators", "--json"]).output()?.stdout)?;
    let flawed = listed["generators"].as_array().into_iter().flatten().filter(|listing| listing["sound"] == false);
    let names = flawed.filter_map(|listing| listing["name"].as_str()).filter(|name| !name.contains("=,"));
    Ok(names.filter_map(|name| name.split('(').next()).map(String::from).collect())
}

impl Stream {
    fn of(name: &str) -> io::Result<Option<Self>> {
        let whole = 8 * rngaudit(&["emit", name, "--draws", "1"]).output()?.stdout.len() as u32;
        for bits in [64, 32, 16, 8] {
            if rngaudit(&["emit", name, "--draws", "1", "--top", &bits.to_string()]).output()?.status.success() {
                return Ok(Some(Self { name: name.into(), bits, is_cut: bits != whole }));
            }
        }
        Ok(None)
    }

    /// What `battery` prints about this stream, and its CPU seconds.
    fn feed(&self, battery: &mut Command) -> io::Result<(String, f64)> {
        let mut emit = rngaudit(&["emit", &self.name, "--top", &self.bits.to_string()]);
        let cost = measure_fed(&mut emit, battery.stderr(Stdio::null()))?;
        Ok((cost.stdout, cost.cpu_seconds))
    }

    fn unreadable(&self, battery: &str, output: &str) -> io::Error {
        io::Error::other(format!("{battery} gave no verdict on {}:\n{output}", self.name))
    }

    fn ours(&self) -> io::Result<Outcome> {
        let (format, limit) = (format!("u{}", self.bits), LIMIT.to_string());
        let (output, cpu_seconds) =
            self.feed(&mut rngaudit(&["rng", "-", "--format", &format, "--bytes", &limit, "--json", "-"]))?;
        let report: Value = serde_json::from_str(&output).unwrap_or_default();
        let audit = &report["audits"][0];
        let failed = audit["checks"].as_array().into_iter().flatten().find(|check| check["verdict"] == "fail");
        let failure = audit["bytes"].as_u64().zip(failed.and_then(|check| check["name"].as_str()).map(String::from));
        if failure.is_none() && audit["verdict"] != "pass" {
            return Err(self.unreadable("rngaudit", &output));
        }
        Ok(Outcome { failure, cpu_seconds })
    }

    fn practrand(&self) -> io::Result<Outcome> {
        let (input, limit) = (format!("stdin{}", self.bits), format!("{}KB", *LIMIT >> 10));
        let (output, cpu_seconds) =
            self.feed(Command::new(PRACTRAND).args([&input, "-tlmin", "1KB", "-tlmax", &limit, "-tlfail"]))?;
        // Each report starts like "length= 4 kilobytes (2^12 bytes)", and the last is the first with a failure.
        let last = output.rsplit_once("(2^").and_then(|(_, last)| last.split_once(' '));
        let (bytes, report) = last
            .and_then(|(power, report)| Some((1u64 << power.parse::<u32>().ok()?, report)))
            .ok_or_else(|| self.unreadable(PRACTRAND, &output))?;
        let failed =
            report.lines().find(|line| line.contains("FAIL")).and_then(|line| line.trim().split([' ', '(']).next());
        if failed.is_none() && bytes < *LIMIT {
            return Err(self.unreadable(PRACTRAND, &output));
        }
        Ok(Outcome { failure: failed.map(|test| (bytes, test.into())), cpu_seconds })
    }

    /// SmokeRand reads words of 32 or 64 bits, so narrower ones reach it joined.
    fn smokerand(&self) -> io::Result<Outcome> {
        let input = format!("stdin{}", self.bits.max(32));
        let (output, cpu_seconds) = self.feed(Command::new(SMOKERAND).args(["express", &input]))?;
        let read =
            output.split_once("Bytes processed:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
        let bytes = read.ok_or_else(|| self.unreadable(SMOKERAND, &output))?;
        let failed =
            output.lines().find(|line| line.contains(" FAIL ")).and_then(|line| line.split_whitespace().nth(1));
        Ok(Outcome { failure: failed.map(|test| (bytes, test.into())), cpu_seconds })
    }

    fn measure(&self) -> io::Result<Row> {
        let row = Row {
            ours: self.ours()?,
            practrand: on_path(PRACTRAND).then(|| self.practrand()).transpose()?,
            smokerand: on_path(SMOKERAND).then(|| self.smokerand()).transpose()?,
            stream: Self { name: self.name.clone(), ..*self },
        };
        eprint!("{}", row.line());
        Ok(row)
    }
}

fn measure_all(streams: &[Stream]) -> io::Result<Vec<Row>> {
    let next = AtomicUsize::new(0);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.map_while(|index| Some((index, streams.get(index)?.measure()))).collect::<Vec<_>>()
    };
    let mut rows: Vec<_> = std::thread::scope(|scope| {
        let workers = [(); ROWS_AT_A_TIME].map(|()| scope.spawn(work));
        workers.into_iter().flat_map(|worker| worker.join().expect("a worker panicked")).collect()
    });
    rows.sort_by_key(|(index, _)| *index);
    rows.into_iter().map(|(_, row)| row).collect()
}

impl Outcome {
    fn bytes(&self) -> Option<f64> {
        self.failure.as_ref().map(|(bytes, _)| *bytes as f64)
    }

    fn cells(&self) -> String {
        let (bytes, test) = self.failure.as_ref().map_or(("pass".into(), ""), |(bytes, test)| (size(*bytes), test));
        format!("{bytes} | {:.2} | {test}", self.cpu_seconds)
    }
}

impl Row {
    /// PractRand's bytes over ours, where both fail the generator.
    fn ratio(&self) -> Option<f64> {
        Some(self.practrand.as_ref()?.bytes()? / self.ours.bytes()?)
    }

    /// How a peer that fails the generator does better.
    fn loss(&self) -> Option<&'static str> {
        let failed = |outcome: &&Outcome| outcome.failure.is_some();
        let (practrand, smokerand) = (self.practrand.as_ref().filter(failed), self.smokerand.as_ref().filter(failed));
        match self.ratio() {
            None if self.ours.failure.is_none() && practrand.or(smokerand).is_some() => Some("missed"),
            Some(..0.5) => Some("over twice the data"),
            _ if practrand.is_some_and(|peer| peer.cpu_seconds < self.ours.cpu_seconds) => Some("more CPU"),
            _ => None,
        }
    }

    fn line(&self) -> String {
        let Stream { name, bits, is_cut } = &self.stream;
        let [practrand, smokerand] =
            [&self.practrand, &self.smokerand].map(|peer| peer.as_ref().map_or("not run | |".into(), Outcome::cells));
        let ratio = self.ratio().map_or_else(String::new, times);
        let loss = self.loss().map_or_else(String::new, |loss| format!("**{loss}**"));
        let top = if *is_cut { "top " } else { "" };
        format!("| `{name}` | {top}{bits} | {} | {practrand} | {smokerand} | {ratio} | {loss} |\n", self.ours.cells())
    }
}

fn page(rows: &[Row]) -> String {
    let count = |holds: &dyn Fn(&Row) -> bool| rows.iter().filter(|row| holds(row)).count();
    let fails = |peer: &Option<Outcome>| peer.as_ref().is_some_and(|outcome| outcome.failure.is_some());
    let mut page = format!(
        "# Detection\n\n\
         The bytes and CPU seconds that each battery needs to fail a flawed built-in generator, on the same bytes from a \
         pipe (seed 1, at most {}). The generator's own time is left out. rngaudit runs `standard`, PractRand runs \
         `RNG_test` from 1 KiB to its first FAIL, and SmokeRand runs `express`, which always reads the same amount.\n\n\
         - rngaudit fails {} of {} generators.\n",
        size(*LIMIT),
        count(&|row| row.ours.failure.is_some()),
        rows.len()
    );
    let practrand: fn(&Row) -> &Option<Outcome> = |row| &row.practrand;
    let smokerand: fn(&Row) -> &Option<Outcome> = |row| &row.smokerand;
    let peers = [("PractRand", PRACTRAND, practrand), ("SmokeRand", SMOKERAND, smokerand)];
    for (peer, program, outcome) in peers {
        let failed = |row: &Row| fails(outcome(row));
        let (all, missed) = (count(&failed), count(&|row| failed(row) && row.ours.failure.is_none()));
        let _ = match on_path(program) {
            true => writeln!(page, "- {peer} fails {all}, of which rngaudit misses {missed}."),
            false => writeln!(page, "- {peer} was not run: `{program}` is not on PATH."),
        };
    }
    let ratios: Vec<f64> = rows.iter().filter_map(Row::ratio).collect();
    if !ratios.is_empty() {
        // Where only PractRand passes, it would need the next doubling at least.
        let only_ours = rows.iter().filter(|row| !fails(&row.practrand)).filter_map(|row| row.ours.bytes());
        let bounded: Vec<f64> =
            only_ours.map(|bytes| 2.0 * *LIMIT as f64 / bytes).chain(ratios.iter().copied()).collect();
        let _ = writeln!(
            page,
            "- On the {} that both fail, PractRand needs {} times the data (geometric mean). With the {} that it passes \
             and rngaudit fails counted at {}, it needs at least {} times.\n\
             - Losses: {} (a miss, over twice PractRand's data, or more than its CPU time).",
            ratios.len(),
            times(geometric_mean(&ratios)),
            bounded.len() - ratios.len(),
            size(2 * *LIMIT),
            times(geometric_mean(&bounded)),
            count(&|row| row.loss().is_some())
        );
    }
    page += "\n| generator | bits | rngaudit | CPU s | check | PractRand | CPU s | test | SmokeRand | CPU s | test | \
             data ratio | loss |\n|---|--:|--:|--:|---|--:|--:|---|--:|--:|---|--:|---|\n";
    page + &rows.iter().map(Row::line).collect::<String>()
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|x| x.ln()).sum::<f64>() / values.len() as f64).exp()
}

fn times(ratio: f64) -> String {
    format!("{ratio:.*}", (1.0 - ratio.log10().floor()).max(0.0) as usize)
}

fn size(bytes: u64) -> String {
    let power = bytes.max(1).ilog2() / 10;
    format!("{:.0} {}", bytes as f64 / (1u64 << (10 * power)) as f64, ["B", "KiB", "MiB", "GiB"][power as usize])
}
