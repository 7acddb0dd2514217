//! What a suite file means.

use std::collections::HashSet;

use crate::{FIXTURES, Place, each};

const SOUND: &str = "[[subject]]\nkind = 'rng'\nsource = 'chacha8'\nbytes = 4096\n";

#[test]
fn the_first_format_still_opens_and_gives_the_same_subjects_and_seeds() {
    let report = Place::new().sh(&format!("rngaudit run '{FIXTURES}/schema-1.toml' --json -")).exits(0).json();
    let pairs = each(&report, "subject").into_iter().zip(each(&report, "seed"));
    let listed: String = pairs.map(|(subject, seed)| format!("{seed} {subject}\n")).collect();
    assert_eq!(listed, std::fs::read_to_string(format!("{FIXTURES}/schema-1.txt")).unwrap().replace('\r', ""));
    let bytes: Vec<_> = (1..7).map(|at| report["audits"][at]["bytes"].as_u64().unwrap()).collect();
    assert_eq!(bytes, [2048, 4096, 2048, 4096, 16384, 16384]);
    assert_eq!((report["alpha"].as_f64(), report["notes"][0].as_str()), (Some(1e-7), Some("The first format")));
}

#[test]
fn alpha_is_split_over_subjects_grid_points_and_seeds() {
    let place = Place::new();
    place.write("s.toml", &format!("{SOUND}{SOUND}seeds = '0..5'\n{SOUND}grid = {{ bits = [8, 9, 10, 11] }}"));
    let threshold = |line: &str| {
        let audit = place.sh(&format!("rngaudit {line} --only ks --json -")).exits(0).audit();
        audit["checks"][0]["log10_threshold"].as_f64().unwrap()
    };
    assert!((threshold("rng chacha8 --bytes 4096") - threshold("run s.toml") - 1.0).abs() < 1e-12);
}

#[test]
fn subjects_have_seeds_of_their_own_which_outlast_an_edit() {
    let place = Place::new();
    let seeds = |text: &str, flags: &str| -> Vec<String> {
        let report = place.write("s.toml", text).sh(&format!("rngaudit run s.toml --json - {flags}")).exits(0).json();
        each(&report, "seed").into_iter().map(str::to_owned).collect()
    };
    let twins = SOUND.repeat(2);
    let (before, reseeded) = (seeds(&twins, ""), seeds(&twins, "--seed 2"));
    assert_eq!(before.iter().chain(&reseeded).collect::<HashSet<_>>().len(), 4);
    let after = seeds(&format!("{SOUND}name = 'new'\nseed = 7\n{twins}"), "");
    assert_eq!((after[0].as_str(), &after[1..]), ("7", &before[..]));
}

#[test]
fn every_failure_is_reproduced_by_its_command_from_where_run_was_called() {
    let place = Place::new();
    place.write("my suite/draw.sh", "exec rngaudit emit \"$1\" --seed \"$2\" --bytes \"$3\"");
    place.write(
        "my suite/s.toml",
        r#"effort = "quick"
           bytes = "64KiB"
           allow = ["ks"]
           [[subject]]
           kind = "rng"
           command = ["sh", "draw.sh", "{name}", "{seed}", "{count}"]
           grid = { name = ["xorshift32", "randu"] }
           [[subject]]
           kind = "rng"
           source = "saved.bin"
           [[subject]]
           kind = "rng"
           source = "minstd"
           seeds = "5..7"
           [[subject]]
           kind = "lcg"
           source = "randu"
           [[subject]]
           kind = "sample"
           source = "box-muller"
           target = "normal(mean=-1,sd=1)"
           draws = 1000
           [[subject]]
           kind = "rng"
           source = "chacha8"
           expect = "fail""#,
    );
    place.sh("rngaudit emit xorshift32 --bytes 65536 > 'my suite/saved.bin'").exits(0);
    let run = place.sh("rngaudit run 'my suite/s.toml' --json out.json");
    run.exits(1);
    let audits = place.json("out.json")["audits"].as_array().unwrap().clone();
    assert_eq!(audits.len(), 8);
    for audit in audits {
        let command = audit["reproduce"].as_str().unwrap();
        run.says(command);
        let (subcommand, rest) = command.strip_prefix("rngaudit ").unwrap().split_once(' ').unwrap();
        let again = place.sh(&format!("rngaudit {subcommand} --json - {rest}")).audit();
        assert_eq!((&again["checks"], &again["verdict"]), (&audit["checks"], &audit["verdict"]), "{command}");
    }
}

#[test]
fn a_broken_subject_loses_no_other_and_never_passes() {
    let place = Place::new();
    let missing = "[[subject]]\nkind = 'rng'\nsource = 'gone.bin'\nexpect = 'fail'\n";
    let dying = "[[subject]]\nkind = 'rng'\ncommand = ['sh', '-c', 'exit 7']\nexpect = 'inconclusive'\n";
    let run = place.write("s.toml", &[missing, SOUND, dying].concat()).sh("rngaudit run s.toml --json -");
    run.refuses("gone.bin");
    let report = run.json();
    assert_eq!(report["verdict"], "inconclusive");
    assert_eq!(each(&report, "verdict"), ["inconclusive", "pass", "inconclusive"]);
    assert!(report["audits"][2]["facts"]["error"].as_str().unwrap().contains("status 7"));
    place.write("s.toml", &format!("{missing}[[subject]]\nkind = 'rng'\nsource = 'randu'"));
    place.sh("rngaudit run s.toml").exits(1).says("gone.bin");
}

#[test]
fn an_audit_takes_its_settings_from_a_suite_file_and_flags_go_first() {
    let place = Place::new();
    place.write("s.toml", "bytes = '8KiB'\nonly = ['lattice']\nallow = ['lattice']\ndraws = 300");
    let audit = place.sh("rngaudit rng randu --suite s.toml --json -").exits(0).audit();
    assert_eq!((audit["bytes"].as_u64(), audit["checks"][0]["verdict"].as_str()), (Some(8192), Some("allowed")));
    let audit = place.sh("rngaudit rng sfc64 --suite s.toml --bytes 2048 --only ks --json -").exits(0).audit();
    assert_eq!((audit["bytes"].as_u64(), audit["checks"][0]["name"].as_str()), (Some(2048), Some("ks")));
    place.sh("rngaudit rng randu --suite qiuck").refuses("did you mean 'quick'");
    place.sh("rngaudit rng randu --suite s.toml --json s.toml").refuses("overwrite");
}

#[test]
fn the_suites_of_efforts_audit_every_sound_generator() {
    let place = Place::new();
    let listed = place.sh("rngaudit list generators --json").json();
    let sound = listed["generators"].as_array().unwrap().iter().filter(|row| row["sound"] == true);
    let sound: Vec<_> = sound.map(|row| row["name"].as_str().unwrap().split('(').next().unwrap()).collect();
    for suite in ["quick", "standard", "deep"] {
        let report = place.sh(&format!("rngaudit run {suite} --bytes 2048 --only ks --json -")).exits(0).json();
        assert_eq!(each(&report, "subject"), sound);
    }
}

#[test]
fn every_built_in_suite_is_free_of_mistakes() {
    let place = Place::new();
    for suite in place.sh("rngaudit list suites --json").json()["suites"].as_array().unwrap() {
        // This shard is empty, so the suite is only planned.
        place.sh(&format!("rngaudit run {} --shard 9999/9999", suite["name"])).exits(0);
    }
}
