//! What the exact analysis of an LCG costs, what the structure checks cost on a sound generator, and how little
//! output they need to name a linear one.

mod common;

use std::fmt::Write;
use std::io;

use common::{Cost, measure, publish, rngaudit};
use serde_json::Value;

const CHECKS: &str = "lattice,lcg-recovery,lagged-recurrence,linear-complexity";
const REPEATS: usize = 3;

/// A name, a, c, m, and the most milliseconds that the analysis may take.
const PARAMETERS: [(&str, &str, &str, &str, f64); 6] = [
    ("MMIX", "6364136223846793005", "1442695040888963407", "2^64", 50.0),
    ("a 64-bit prime", "13891176665706064842", "0", "2^64-59", 50.0),
    ("two 32-bit primes", "13891176665706064842", "0", "18446743979220271189", 50.0),
    ("PCG64's", "0x2360ED051FC65DA44385DF649FCCF645", "1", "2^128", 1000.0),
    ("a 128-bit prime", "0x2360ED051FC65DA44385DF649FCCF645", "0", "2^128-159", 1000.0),
    ("two 64-bit primes", "0x2360ED051FC65DA44385DF649FCCF645", "0", "340282366920938460843936948965011886881", 1000.0),
];

/// Generators whose planes must be named within 64 KiB.
const LATTICES: [&str; 15] = [
    "randu",
    "minstd",
    "lcg69069",
    "msvc",
    "java",
    "lcg64",
    "lcg64-prime",
    "mcg128",
    "lcg192",
    "wichmann-hill",
    "mrg",
    "mrg32k3a",
    "mwc1616",
    "mwc64",
    "mwc128",
];

/// Generators whose recurrence must be named within 1 MiB.
const RECURRENCES: [&str; 12] = [
    "xorshift32",
    "xorshift64",
    "xorshift128",
    "xorshift128+",
    "xoroshiro128+",
    "xorwow",
    "lfsr113",
    "mt19937",
    "lfib",
    "lfib(short=21034,long=44497)",
    "r250",
    "swb",
];

fn main() -> io::Result<()> {
    publish("structure", &format!("# Naming the flaw\n\n{}\n{}\n{}", named()?, overhead()?, analysis()?))
}

/// The run that took the median CPU time, and its audit.
fn median(args: &[&str]) -> io::Result<(Cost, Value)> {
    let runs = (0..REPEATS).map(|_| measure(rngaudit(args).args(["--json", "-"])));
    let mut runs = runs.collect::<io::Result<Vec<Cost>>>()?;
    runs.sort_by(|left, right| left.cpu_seconds.total_cmp(&right.cpu_seconds));
    let cost = runs.swap_remove(REPEATS / 2);
    let audit = serde_json::from_str::<Value>(&cost.stdout)?["audits"][0].take();
    Ok((cost, audit))
}

fn met(condition: bool) -> &'static str {
    if condition { "yes" } else { "**no**" }
}

fn named() -> io::Result<String> {
    let mut page = String::from(
        "## Output needed to name a linear generator\n\n`rngaudit rng NAME`, with every check running. The aim is 64 \
         KiB for a lattice and 1 MiB for a recurrence.\n\n| generator | named as | KiB | CPU ms | aim met |\n\
         |---|---|--:|--:|---|\n",
    );
    let lattices = LATTICES.map(|name| (name, "lattice", 64));
    for (name, kind, aim) in lattices.into_iter().chain(RECURRENCES.map(|name| (name, "recurrence", 1024))) {
        let (cost, audit) = median(&["rng", name])?;
        let fact = audit["facts"]["structure"].as_array().into_iter().flatten().find(|fact| fact["kind"] == kind);
        let (finding, check) = fact.map_or(("nothing".to_owned(), ""), summary);
        let line = audit["checks"].as_array().into_iter().flatten().find(|line| line["name"] == check);
        let kib = line.and_then(|line| line["examined"].as_u64()).or(audit["bytes"].as_u64()).unwrap_or(0) >> 10;
        let (ms, met) = (cost.cpu_seconds * 1e3, met(fact.is_some() && kib <= aim));
        let _ = writeln!(page, "| `{name}` | {finding} | {kib} | {ms:.0} | {met} |");
    }
    Ok(page)
}

/// A structure in a few words, and the check that finds it.
fn summary(fact: &Value) -> (String, &'static str) {
    let text = |key: &str| fact[key].as_str().unwrap_or_default();
    match text("type") {
        "gf2" => (format!("degree {} over GF(2)", fact["degree"]), "linear-complexity"),
        "lagged" => (format!("`{}`", text("formula")), "lagged-recurrence"),
        "lcg" => (format!("an LCG with a = {}", text("a")), "lcg-recovery"),
        _ => (format!("{} planes in {} dimensions", text("planes"), fact["t"]), "lattice"),
    }
}

fn overhead() -> io::Result<String> {
    let mut page = format!(
        "## Cost on a sound generator\n\n`rngaudit rng NAME --bytes 4MiB --only {CHECKS}`. These checks read no \
         further, however long the run. The aim is under 500 ms in `standard`.\n\n\
         | generator | suite | CPU ms | verdict |\n|---|---|--:|---|\n"
    );
    for (name, suite) in
        ["quick", "standard", "deep"].into_iter().flat_map(|suite| [("pcg32", suite), ("sfc64", suite)])
    {
        let (cost, audit) = median(&["rng", name, "--suite", suite, "--bytes", "4MiB", "--only", CHECKS])?;
        let verdict = audit["verdict"].as_str().unwrap_or_default();
        let _ = writeln!(page, "| `{name}` | {suite} | {:.0} | {verdict} |", cost.cpu_seconds * 1e3);
    }
    Ok(page)
}

fn analysis() -> io::Result<String> {
    let mut page = String::from(
        "## Exact analysis of parameters\n\n`rngaudit lcg --a A --c C --m M`, the whole process. The aim is 50 ms for \
         64 bits and 1 s for 128.\n\n| modulus | m | period proved | CPU ms | aim met |\n|---|---|---|--:|---|\n",
    );
    for (name, a, c, m, aim) in PARAMETERS {
        let (cost, audit) = median(&["lcg", "--a", a, "--c", c, "--m", m])?;
        let (ms, proved) = (cost.cpu_seconds * 1e3, if audit["facts"]["period"].is_string() { "yes" } else { "no" });
        let _ = writeln!(page, "| {name} | {m} | {proved} | {ms:.1} | {} |", met(ms <= aim));
    }
    Ok(page)
}
