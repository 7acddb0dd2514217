//! Ranges of seeds, their shards, and merging.

use serde_json::Value;

use crate::{FIXTURES, Place, each, timeless};

/// A generator that is flawed under some seeds.
const MIXED: &str = "case $1 in 2|5|6|7|9) name=xorshift32;; *) name=sfc64;; esac
                     exec rngaudit emit $name --seed $1 --bytes $2";

const SWEEP: &str = "rngaudit rng chacha8 --bytes 2048 --only ks --seeds 0..7";

#[test]
fn a_sweep_names_its_bad_seeds_and_its_shards_merge_to_the_same_report() {
    let place = Place::new();
    let sweep = |flags: &str| {
        place.sh(&format!(
            "rngaudit rng --seeds 1..=10 --bytes 8192 --suite quick {flags} -- sh g.sh {{seed}} {{count}}"
        ))
    };
    place.write("g.sh", MIXED);
    sweep("--json whole.json").exits(1).says("seeds 1 to 10, 5 failed (seeds 2, 5 to 7, 9), 5 passed");
    let whole = place.json("whole.json");
    let drawn = whole["audits"].as_array().unwrap().iter().filter(|audit| audit.get("figures").is_some());
    assert_eq!(drawn.map(|audit| &audit["seed"]).collect::<Vec<_>>(), ["2", "5", "6"]);
    for index in 1..=3 {
        sweep(&format!("--shard {index}/3 --json {index}.json --threads {index}")).exits(1);
    }
    assert_eq!(timeless(place.sh("rngaudit merge 3.json 1.json 2.json --json -").exits(1).json()), timeless(whole));
    place.sh("rngaudit merge 1.json").exits(1).says("hards 2, 3 of 3 are missing");
}

#[test]
fn a_suite_merges_to_the_same_report_even_with_an_empty_shard() {
    let place = Place::new();
    let run = format!("rngaudit run '{FIXTURES}/schema-1.toml'");
    place.sh(&format!("for i in $(seq 12); do {run} --shard $i/12 --json shard-$i.json || exit; done")).exits(0);
    let merged = place.sh("rngaudit merge shard-*.json --json -").exits(0).json();
    assert_eq!(timeless(merged), timeless(place.sh(&format!("{run} --json -")).json()));
}

#[test]
fn a_long_sweep_has_a_small_report_however_it_is_sharded() {
    let place = Place::new();
    let sweep = "rngaudit rng sfc64 --bytes 1024 --only ks,chi-square,moments --seeds 0..200 --threads 1";
    place
        .sh(&format!(
            "{sweep} --json whole.json && {sweep} --shard 1/2 --json 1.json && {sweep} --shard 2/2 --json 2.json"
        ))
        .exits(0);
    assert!(place.read("whole.json").len() < 200 * 1000);
    let merged = place.sh("rngaudit merge 1.json 2.json --json -").exits(0).json();
    assert_eq!(timeless(merged), timeless(place.json("whole.json")));
}

#[test]
fn a_shard_is_not_the_whole() {
    let report = Place::new().sh(&format!("{SWEEP} --shard 2/3 --json -")).exits(0).json();
    assert_eq!((report["verdict"].as_str(), each(&report, "seed")), (Some("inconclusive"), vec!["1", "4"]));
    assert!(report["notes"][0].as_str().unwrap().contains("only shard 2/3"));
}

#[test]
fn no_faulty_set_of_shards_passes() {
    let place = Place::new();
    place.sh(&format!("for i in 1 2 3; do {SWEEP} --shard $i/3 --json $i.json; done; head -c 900 3.json > cut.json"));
    place.sh(&format!("{SWEEP} --shard 3/3 --alpha 1e-3 --json foreign.json; {SWEEP} --shard 3/4 --json fourth.json"));
    place.sh(&format!("{SWEEP} --json whole.json; cp 3.json copy.json")).exits(0);
    let edited = |name: &str, edit: fn(&mut Value)| {
        let mut report = place.json("3.json");
        edit(&mut report);
        place.write(name, &report.to_string());
    };
    edited("short.json", |report| _ = report["audits"].as_array_mut().unwrap().pop());
    edited("early.json", |report| _ = report["shard"]["finished"].as_array_mut().unwrap().pop());
    edited("older.json", |report| report["shard"]["version"] = "0.0.1".into());
    edited("moved.json", |report| report["shard"]["index"] = 0.into());
    for (more, status, cause) in [
        ("", 3, "shard 3/3 is missing"),
        ("early.json", 3, "shard 3/3 (early.json) was interrupted"),
        ("3.json copy.json", 2, "shard 3/3 is repeated: in 3.json and in copy.json"),
        ("cut.json", 2, "cut.json: the report is empty or truncated"),
        ("short.json", 2, "short.json (shard 3/3) is truncated"),
        ("moved.json", 2, "moved.json is damaged"),
        ("foreign.json", 2, "foreign.json is not of the same run"),
        ("3.json foreign.json", 2, "foreign.json is not of the same run"),
        ("fourth.json", 2, "one of 4 shards"),
        ("older.json", 2, "rngaudit 0.0.1"),
        ("whole.json", 2, "whole.json is not the report of a shard"),
        ("gone.json", 2, "gone.json"),
    ] {
        let report = place.sh(&format!("rngaudit merge {more} 1.json 2.json --json -")).exits(status).json();
        assert!(
            report["verdict"] == "inconclusive" && report["notes"].to_string().contains(cause),
            "{}",
            report["notes"]
        );
    }
    place.sh("rngaudit merge 1.json 2.json 3.json").exits(0);
}

#[test]
fn shards_of_the_first_format_still_merge() {
    let line = format!("rngaudit merge '{FIXTURES}/shard-2.json' '{FIXTURES}/shard-1.json' --json -");
    let report = Place::new().sh(&line).exits(0).json();
    assert_eq!(each(&report, "subject"), ["chacha8, seed 0", "chacha8, seed 1", "chacha8, seed 2"]);
}

#[test]
fn a_sweep_that_can_mean_nothing_is_refused() {
    let place = Place::new();
    place.sh("rngaudit rng - --seeds 0..3").refuses("does not depend on the seed");
    place.sh("rngaudit rng --seeds 0..3 -- cat /dev/urandom").refuses("{seed}");
    place.sh("rngaudit rng chacah8 --seeds 0..100000").refuses("did you mean 'chacha8'");
    place.sh("rngaudit rng chacha8 --shard 1/2").refuses("--seeds");
    place.sh("rngaudit rng chacha8 --seeds 0..4 --shard 0/2").refuses("from 1");
    place.sh("rngaudit rng chacha8 --seeds 0..4 --resume --json -").refuses("name a file");
}
