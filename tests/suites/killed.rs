//! Runs that are interrupted, killed or out of disk space.

use std::process::{Child, Stdio};

use crate::{Place, each, timeless, wait_until};

/// Notes each seed that it is started with, and at seed 3 stalls after 4 KiB for as long as the file `hold` exists.
const GENERATOR: &str = "echo $1 >> started
    if [ $1 = 3 ] && [ -e hold ]; then
        rngaudit emit sfc64 --seed $1 --bytes 4096
        while [ -e hold ]; do sleep 0.05; done
    else
        exec rngaudit emit sfc64 --seed $1 --bytes 8192
    fi";

const SUITE: &str = "only = ['ks', 'chi-square']
    [[subject]]
    kind = 'rng'
    command = ['sh', 'g.sh', '{seed}']
    format = 'u64'
    seeds = '1..=4'";

const RUN: &str = "exec rngaudit run s.toml --json out.json";

fn place() -> Place {
    let place = Place::new();
    place.write("g.sh", GENERATOR).write("s.toml", SUITE);
    place
}

/// Starts a run, and waits until the report on disk shows the look at which its source has stalled.
fn stalled(place: &Place, line: &str) -> Child {
    let child = place.write("hold", "").command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the latest look is on disk", || place.read("out.json").contains("\"bytes\": 4096"));
    child
}

fn kill(place: &Place, mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
    place.sh("rm hold started").exits(0);
}

#[test]
fn a_killed_suite_resumes_without_redoing_finished_subjects() {
    let place = place();
    let child = stalled(&place, RUN);
    place.sh(RUN).refuses("another run is writing");
    kill(&place, child);
    let left = place.json("out.json");
    assert_eq!(left["verdict"], "inconclusive");
    assert_eq!(each(&left, "verdict"), ["pass", "pass", "inconclusive"]);

    place.sh(&format!("{RUN} --resume --alpha 1e-3")).refuses("another run");
    place.sh("printf '{\"position\":2,\"inp' >> out.json.journal");
    place.sh(&format!("{RUN} --resume")).exits(0);
    assert_eq!(place.read("started"), "3\n4\n");
    assert!(!place.path("out.json.journal").exists());
    assert_eq!(timeless(place.json("out.json")), timeless(place.sh("rngaudit run s.toml --json -").json()));
}

#[test]
fn saved_audits_are_not_used_unasked_nor_once_a_file_has_changed() {
    for (change, flag) in [("", ""), ("\n# mended", "--resume")] {
        let place = place();
        kill(&place, stalled(&place, RUN));
        if !change.is_empty() {
            place.write("g.sh", &[GENERATOR, change].concat());
        }
        place.sh(&format!("{RUN} {flag}")).exits(0);
        assert_eq!(place.read("started"), "1\n2\n3\n4\n");
    }
}

#[test]
fn a_killed_audit_leaves_its_latest_look_in_place_of_an_old_pass() {
    let place = place();
    let audit = "exec rngaudit rng --json out.json --seed 3 --format u64 -- sh g.sh {seed}";
    place.sh(audit).exits(0);
    kill(&place, stalled(&place, audit));
    place.sh("rngaudit report out.json").says("INCONCLUSIVE").says("4 KiB");
}

#[test]
fn an_interrupted_shard_reports_what_it_has_seen_and_merges_to_no_pass() {
    for signal in ["INT", "TERM"] {
        let place = place();
        let mut child = stalled(&place, &format!("{RUN} --shard 1/2"));
        place.sh(&format!("kill -{signal} {}", child.id())).exits(0);
        assert_eq!(child.wait().unwrap().code(), Some(3));
        assert!(place.json("out.json")["audits"][1]["notes"].to_string().contains("interrupted"));
        place.sh("rngaudit run s.toml --shard 2/2 --json 2.json").exits(0);
        place.sh("rngaudit merge out.json 2.json").exits(3).says("interrupted");
    }
}

/// Runs a sweep whose report cannot fit after `squeeze`, and resumes it after `relief`.
fn survives_a_full_disk(place: &Place, shell: &str, squeeze: &str, relief: &str) {
    let sweep = "rngaudit rng sfc64 --seeds 0..90 --bytes 1024 --only ks,chi-square,moments";
    let script = format!(
        "({squeeze}; {sweep} --json disk/out.json; echo status $?) 2>&1 | cat > first.log
         cp disk/out.json left.json; cp disk/out.json.journal journal
         {relief}; {sweep} --json disk/out.json --resume && cp disk/out.json resumed.json"
    );
    let resumed = place.write("script.sh", &script).write("disk/.keep", "").sh(&format!("{shell} script.sh"));
    let log = place.read("first.log");
    assert!(log.contains("status 2") && log.contains("--resume") && log.contains("incomplete"), "{log}");
    assert!(!place.path("left.json").exists() || place.json("left.json")["verdict"] == "inconclusive");
    let saved = place.read("journal").matches('\n').count() - 1;
    assert!(saved > 0 && resumed.exits(0).stderr.contains(&format!("{saved} of 90")), "{}", resumed.stderr);
    assert_eq!(timeless(place.json("resumed.json")), timeless(place.sh(&format!("{sweep} --json -")).json()));
}

#[test]
fn a_limit_on_file_size_corrupts_nothing_and_loses_nothing_saved() {
    survives_a_full_disk(&Place::new(), "sh", "ulimit -f 64", ":");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "mounts a tmpfs, which needs root"]
fn a_full_disk_corrupts_nothing_and_loses_nothing_saved() {
    let (squeeze, relief) = ("mount -t tmpfs -o size=64k tmpfs disk", "mount -o remount,size=8m disk");
    survives_a_full_disk(&Place::new(), "unshare --mount sh", squeeze, relief);
}
