//! How much data and time it takes to fail each flawed built-in generator, beside PractRand and SmokeRand.
//!
//! `cargo bench --bench detection` writes `results/detection.md`. With names after `--` it measures only the
//! generators whose names contain one of them, and prints the table without saving it.

mod batteries;
mod checks;
#[path = "../common/mod.rs"]
mod common;
mod page;

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};

use batteries::{Row, Stream};
use common::{publish, rngaudit};
use serde_json::Value;

const ROWS_AT_A_TIME: usize = 2;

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
    let rows = measure_all(&streams)?;
    let mut page = page::page(&rows);
    if !unfed.is_empty() {
        page += &format!("\nLeft out, for want of a whole byte in each word: {}.\n", unfed.join(", "));
    }
    if filters.is_empty() {
        return publish("detection", &(page + &checks::section(&rows)?));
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
