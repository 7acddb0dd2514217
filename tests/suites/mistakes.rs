//! A mistake in a suite is given with its line, before anything runs.

use crate::Place;

/// Three lines.
const WITNESS: &str = "[[subject]]\nkind = 'rng'\ncommand = ['touch', 'ran']\n";

#[test]
fn a_mistake_in_a_subject_is_found_before_anything_runs() {
    let place = Place::new();
    for (keys, line, cause) in [
        ("kind = 'rng'\nsorce = 'randu'", 6, "did you mean 'source'"),
        ("knid = 'rng'", 5, "did you mean 'kind'"),
        ("source = 'randu'", 4, "needs a kind"),
        ("kind = 'sampel'", 5, "did you mean 'sample'"),
        ("kind = 'rng'", 4, "a source or a command"),
        ("kind = 'rng'\nsource = 'rnadu'", 6, "did you mean 'randu'"),
        ("kind = 'sample'\nsource = 'box-muler'", 6, "did you mean 'box-muller'"),
        ("kind = 'lcg'\na = 5\nm = '2^x'", 7, "not a whole number"),
        ("kind = 'rng'\nsource = '-'", 6, "cannot read stdin"),
        ("kind = 'rng'\nsource = 'randu'\nbytes = '4 gigs'", 7, "not a size"),
        ("kind = 'rng'\ncommand = ['touch', 'ran']\nbits = 99", 7, "bits"),
        ("kind = 'rng'\nsource = 'randu'\njson = 'out.json'", 7, "no key 'json'"),
        ("kind = 'rng'\nsource = 'randu'\nalpha = 0.1", 7, "before [[subject]]"),
        ("kind = 'rng'\nsource = 'randu'\nexpect = 'fails'", 7, "did you mean 'fail'"),
        ("kind = 'rng'\nsource = 'randu'\nallow = ['latice']", 7, "did you mean 'lattice'"),
        ("kind = 'rng'\nsource = 'randu'\nbig-endian = 'yes'", 7, "true or false"),
        ("kind = 'rng'\nsource = 'randu'\nseed = 1\nseeds = '1..3'", 8, "not both"),
        ("kind = 'rng'\nsource = 'x.bin'\nseeds = '1..3'", 4, "does not depend on the seed"),
        ("kind = 'rng'\ncommand = 'gen --fast'", 6, "list of words"),
        ("kind = 'rng'\ncommand = ['gen', '{sead}']", 6, "did you mean 'seed'"),
        ("kind = 'rng'\nsource = 'pcg32(stream={strem})'\ngrid.stream = [1]", 6, "did you mean 'stream'"),
        ("kind = 'rng'\nsource = 'randu'\ngrid = { sd = [1, 2] }", 7, "not used"),
        ("kind = 'rng'\nsource = 'randu'\ngrid = { bits = [] }", 7, "from 1 to 10,000 points"),
        ("kind = 'sample'\ncommand = ['touch', 'ran']\ntarget = 'nromal(mean=0,sd=1)'", 7, "did you mean 'normal'"),
        ("kind = 'sample'\nsource = 'x.csv'\ntarget = 'normal(mean=0,sd={sd})'\ngrid.sd = [1, -1]", 7, "sd"),
        ("kind = 'rng'\nsource = randu", 6, "not TOML"),
    ] {
        let run = place.write("s.toml", &format!("{WITNESS}[[subject]]\n{keys}\n")).sh("rngaudit run s.toml");
        run.refuses(cause);
        run.refuses(&format!("s.toml, line {line}:"));
        assert!(!place.path("ran").exists(), "{keys}");
    }
}

#[test]
fn a_mistake_in_the_whole_is_named() {
    let place = Place::new();
    for (text, cause) in [
        ("\nalfa = 1e-3", "line 2: a suite has no key 'alfa'"),
        ("[[subjects]]", "did you mean 'subject'"),
        ("[subject]", "double brackets"),
        ("alpha = 2", "between 0 and 1"),
        ("effort = 'qick'", "did you mean 'quick'"),
        ("future = 1\nschema = 2", "a newer one"),
        ("", "no [[subject]]"),
    ] {
        place.write("s.toml", text).sh("rngaudit run s.toml").refuses(cause);
    }
    place.sh("rngaudit run standrad").refuses("did you mean 'standard'");
    place.sh("rngaudit run /dev/zero").refuses("too long");
}

#[test]
fn each_subject_with_a_mistake_is_named_at_once() {
    let place = Place::new();
    let run = place.write("s.toml", &"[[subject]]\r\nkind = 'rgn'\r\n".repeat(2)).sh("rngaudit run s.toml");
    run.refuses("line 2:");
    run.refuses("line 4:");
}
