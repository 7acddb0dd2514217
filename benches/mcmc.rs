//! Chain diagnostics against ArviZ, PageRank on ten million links, and a kernel whose variance is 0.4% high.

mod common;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use common::{Cost, measure, project, publish, python_has, rngaudit};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;
use serde_json::Value;

const CHAINS: usize = 4;
const DRAWS: usize = 10_000;
const VARIABLES: usize = 100;
const PAGES: f64 = 1e6;
const LINKS: usize = 10_000_000;

/// Writes the same AR(1) chains, with correlations from 0 to 0.9, as .npy and as CSV.
fn write_chains(npy: &Path, csv: &Path) -> io::Result<()> {
    let (mut npy, mut csv) = (BufWriter::new(File::create(npy)?), BufWriter::new(File::create(csv)?));
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({CHAINS}, {DRAWS}, {VARIABLES})}}");
    npy.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(npy, "{header:117}")?;
    writeln!(csv, "chain{}", (1..=VARIABLES).map(|number| format!(",x{number}")).collect::<String>())?;
    let mut rng = Pcg64::seed_from_u64(1);
    let mut state: [f64; VARIABLES] = std::array::from_fn(|_| rng.sample(StandardNormal));
    for draw in 0..CHAINS * DRAWS {
        write!(csv, "{}", draw / DRAWS + 1)?;
        for (index, x) in state.iter_mut().enumerate() {
            let rho = 0.9 * index as f64 / (VARIABLES - 1) as f64;
            *x = rho * *x + (1.0 - rho * rho).sqrt() * rng.sample::<f64, _>(StandardNormal);
            npy.write_all(&x.to_le_bytes())?;
            write!(csv, ",{x:.6}")?;
        }
        writeln!(csv)?;
    }
    npy.flush().and(csv.flush())
}

fn audit(cost: &Cost) -> io::Result<Value> {
    Ok(serde_json::from_str::<Value>(&cost.stdout)?["audits"][0].take())
}

fn diagnostics(folder: &Path) -> io::Result<String> {
    let (npy, csv) = (folder.join("chains.npy"), folder.join("chains.csv"));
    write_chains(&npy, &csv)?;
    let run =
        |file: &Path, more: &[&str]| measure(rngaudit(&["mcmc", "--json", "-", "--threads", "1"]).arg(file).args(more));
    let ours = run(&npy, &[])?;
    let row = |name: &str, cost: &Cost| format!("| {name} | {:.2} | {:.0} |\n", cost.cpu_seconds, cost.peak_mib);
    let mut page = format!(
        "## Diagnostics\n\nR-hat, bulk and tail ESS and MCSE of {CHAINS} chains x {DRAWS} draws x {VARIABLES} variables \
         (AR(1), correlations 0 to 0.9).\n\n| whole process | CPU s | peak MiB |\n|---|---|---|\n"
    );
    page += &row("rngaudit, .npy", &ours);
    page += &row("rngaudit, CSV", &run(&csv, &[])?);
    page += &row("rngaudit, .npy, with a target for every variable", &run(&npy, &["--target", "normal(mean=0,sd=1)"])?);
    if !python_has("arviz") {
        return Ok(page + "\nArviZ is not installed, so there is no comparison.\n");
    }
    let script = project("benches/peers/arviz_diagnostics.py");
    let peer = measure(Command::new("python3").arg(script).arg(&npy).stderr(Stdio::null()))?;
    let (theirs, facts): (Value, _) = (serde_json::from_str(&peer.stdout)?, audit(&ours)?["facts"].take());
    let number = |value: &Value| value.as_f64().expect("a number");
    let gap = |key: &str, at: usize| (number(&facts["variables"][at][key]) / number(&theirs[key][at]) - 1.0).abs();
    let keys = ["rhat", "ess_bulk", "ess_tail", "mcse_mean"];
    let largest = keys.into_iter().flat_map(|key| (0..VARIABLES).map(move |at| gap(key, at))).fold(0.0, f64::max);
    page += &row(&format!("ArviZ {}, .npy", theirs["version"].as_str().unwrap_or_default()), &peer);
    let seconds = number(&theirs["seconds"]);
    Ok(page
        + &format!(
            "\nArviZ's diagnostics alone, without its imports and reading, take {seconds:.2} s: **{:.1} times** the whole \
             of rngaudit's run. The largest relative difference between their results is {largest:.0e}.\n",
            seconds / ours.cpu_seconds
        ))
}

fn pagerank(folder: &Path) -> io::Result<String> {
    let (path, mut rng) = (folder.join("links.txt"), Pcg64::seed_from_u64(2));
    let mut file = BufWriter::new(File::create(&path)?);
    // A tenth of the pages have no links, and a few pages receive many.
    for _ in 0..LINKS {
        let (from, to) = (0.9 * rng.random::<f64>(), rng.random::<f64>().powi(3));
        writeln!(file, "{} {}", (from * PAGES) as u32, (to * PAGES) as u32)?;
    }
    file.flush()?;
    let cost = measure(rngaudit(&["markov", "--links", "--json", "-"]).arg(path))?;
    let audit = audit(&cost)?;
    let total: f64 = audit["facts"]["pagerank"].as_object().into_iter().flatten().filter_map(|(_, p)| p.as_f64()).sum();
    Ok(format!(
        "## PageRank\n\nFrom a text file of links in random order to a JSON report, with the surfers' check.\n\n\
         | links | pages | CPU s | peak MiB | sum of ranks | verdict |\n|---|---|---|---|---|---|\n\
         | {LINKS} | {} | {:.1} | {:.0} | {total:.10} | {} |\n",
        audit["facts"]["pages"],
        cost.cpu_seconds,
        cost.peak_mib,
        audit["verdict"].as_str().unwrap_or_default()
    ))
}

fn slight_flaw() -> io::Result<String> {
    let mut page = "## A kernel whose variance is 0.4% high\n\nRandom-walk Metropolis at `--suite deep`, and the same \
        kernel without the flaw.\n\n| kernel | verdict | replicas | wall s | CPU s |\n|---|---|---|---|---|\n"
        .to_owned();
    for name in ["wide-variance(excess=0.004)", "wide-variance(excess=0)"] {
        let cost = measure(&mut rngaudit(&["mcmc", name, "--suite", "deep", "--json", "-"]))?;
        let audit = audit(&cost)?;
        let (verdict, replicas) = (audit["verdict"].as_str().unwrap_or_default(), &audit["draws"]);
        page +=
            &format!("| `{name}` | {verdict} | {replicas} | {:.1} | {:.1} |\n", cost.wall_seconds, cost.cpu_seconds);
    }
    Ok(page)
}

fn main() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    // A child's peak memory starts from its parent's, so the part that reads a large report comes last.
    let (diagnostics, flaw) = (diagnostics(folder.path())?, slight_flaw()?);
    publish("mcmc", &format!("# MCMC and Markov chains\n\n{diagnostics}\n{flaw}\n{}", pagerank(folder.path())?))
}
