use std::collections::HashSet;

use num_traits::ToPrimitive;
use proptest::prelude::*;

use super::*;
use crate::testing::{reference_rows, seeded};

fn take(generator: &mut Stream, count: usize) -> Vec<u64> {
    let width = if generator.shape().is_wide() { 8 } else { 4 };
    let mut bytes = vec![0; count * width];
    assert_eq!(generator.fill(&mut bytes), Ok(bytes.len()));
    bytes.chunks(width).map(|word| word.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))).collect()
}

fn words(name: &str, seed: u64, count: usize) -> Vec<u64> {
    take(&mut open(name, seed).unwrap_or_else(|| panic!("no {name}")).unwrap(), count)
}

/// Every built-in that needs no parameter.
fn ready() -> impl Iterator<Item = &'static str> {
    all().map(|built_in| Call::name_of(built_in.listing.name)).filter(|name| *name != "lcg")
}

/// The `oracle` column says where each row's values come from.
#[test]
fn outputs_match_published_answers_and_independent_implementations() {
    let rows = reference_rows("generators.csv");
    for row in &rows {
        let (name, oracle) = (row["name"].replace(';', ","), &row["oracle"]);
        let expected: Vec<u64> = row["words"].split(' ').map(|word| word.parse().unwrap()).collect();
        let skip: usize = row["skip"].parse().unwrap();
        let actual = words(&name, row["seed"].parse().unwrap(), skip + expected.len());
        assert_eq!(actual[skip..], expected, "{name} against {oracle}");
    }
    let held: HashSet<&str> = rows.iter().map(|row| Call::name_of(&row["name"])).collect();
    let planted = |name: &str| planted::ALL.iter().any(|built_in| built_in.names().any(|known| known == name));
    let loose: Vec<&str> = ready().filter(|name| !held.contains(name) && !planted(name)).collect();
    assert!(loose.is_empty(), "no known answers for {loose:?}");
}

#[test]
fn names_are_unique_and_listings_open_as_written() {
    assert_eq!(names().collect::<HashSet<_>>().len(), names().count());
    for listing in listings().iter().filter(|listing| Call::name_of(listing.name) != "lcg") {
        assert_eq!(words(listing.name, 3, 9), words(Call::name_of(listing.name), 3, 9));
    }
    assert!(open("no-such-generator", 1).is_none());
}

#[test]
fn words_stay_in_range_follow_the_seed_and_ignore_how_they_are_fetched() {
    for name in ready() {
        for seed in [0, 1, u64::MAX] {
            let mut generator = open(name, seed).unwrap().unwrap();
            let pieces = [1, 0, 17, 64, 918].map(|count| take(&mut generator, count)).concat();
            assert_eq!(pieces, words(name, seed, 1000), "{name}");
            assert!(pieces.iter().all(|&word| u128::from(word) < generator.shape().range), "{name}");
        }
        assert_ne!(words(name, 1, 20), words(name, 2, 20), "{name}");
    }
}

#[test]
fn streams_differ_and_full_round_chacha_is_the_sound_one() {
    for name in ["chacha8(stream=7)", "chacha20(stream=7)", "pcg32(stream=7)", "pcg64(stream=7)", "lcg64(c=7)"] {
        assert_ne!(words(name, 1, 8), words(Call::name_of(name), 1, 8), "{name}");
    }
    assert_eq!(words("chacha(rounds=8,stream=2^40+7)", 1 << 50, 99), words("chacha8(stream=2^40+7)", 1 << 50, 99));
}

#[test]
fn named_lcgs_have_the_parameters_of_the_lattice_table() {
    for row in reference_rows("lattice.csv") {
        let [a, c, m] = ["a", "c", "m"].map(|key| row[key].parse::<BigUint>().unwrap());
        assert_eq!(lcg_parameters(&row["name"]), Some(Ok((a, c, m))), "{}", row["name"]);
    }
    assert!(lcg_parameters("pcg32").unwrap().unwrap_err().to_string().contains("not an LCG"));
    assert!(lcg_parameters("no-such-generator").is_none());
}

#[test]
fn bad_parameters_are_refused_by_name() {
    for (text, cause) in [
        ("lcg(m=7)", "a of lcg is required"),
        ("lcg(a=3)", "m of lcg is required"),
        ("lcg(a=0,m=1)", "m of lcg must be from 2"),
        ("lcg(a=3,m=2^128+1)", "m of lcg must be from 2"),
        ("lcg(a=7,m=7)", "a of lcg must be less than m"),
        ("lcg(a=3,c=9,m=7)", "c of lcg must be less than m"),
        ("lcg(a=-3,m=7)", "parameter a of lcg"),
        ("lcg(a=3,m=7,bits=3)", "bits of lcg must be from 1 to 2"),
        ("lcg(a=3,m=7,bits=)", "parameter bits of lcg"),
        ("randu(a=3)", "takes no parameters"),
        ("chacha(rounds=0)", "rounds of chacha must be from 1"),
        ("lfib(short=55)", "short of lfib must be from 1 to 54"),
        ("biased-bit(bias=0.6)", "bias of biased-bit must be from -0.5 to 0.5"),
        ("correlated-bits(bit=1,other=1,lag=0)", "must differ"),
        ("too-even(bits=4,block=24)", "multiple of 2^bits"),
    ] {
        let error = open(text, 1).unwrap().err().unwrap_or_else(|| panic!("{text} opens")).to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

/// Asserts that the share of `events` is within five standard errors of `probability`.
#[track_caller]
fn assert_share(events: impl ExactSizeIterator<Item = bool>, probability: f64) {
    let count = events.len() as f64;
    let share = events.filter(|&event| event).count() as f64 / count;
    assert!((share - probability).abs() < 5.0 * (probability * (1.0 - probability) / count).sqrt(), "{share}");
}

#[test]
fn planted_defects_have_the_stated_size() {
    let x = words("biased-bit(bias=2^-5,bit=7)", 1, 200_000);
    assert_share(x.iter().map(|word| word >> 7 & 1 == 1), 0.5 + 1.0 / 32.0);
    assert_share(x.iter().map(|word| word >> 8 & 1 == 1), 0.5);

    let x = words("rare-copy(rate=0.01,bits=24)", 1, 200_000);
    assert_share(x.windows(2).map(|pair| (pair[0] ^ pair[1]) << 40 == 0), 0.01);
    assert_share(x.windows(2).map(|pair| pair[0] == pair[1]), 0.01 / 256.0);

    let x = words("long-repeat(rate=0.01,lag=5000)", 1, 200_000);
    assert_share(x.windows(5001).map(|span| span[0] == span[5000]), 0.01);

    for lag in [0, 3] {
        let x = words(&format!("correlated-bits(correlation=-0.1,bit=2,other=30,lag={lag})"), 1, 200_000);
        assert_share(x.windows(lag + 1).map(|span| span[0] >> 30 & 1 == span[lag] >> 2 & 1), 0.45);
    }
}

#[test]
fn the_short_cycle_has_its_tail_and_period() {
    let x = words("short-cycle(period=100,tail=7)", 1, 307);
    assert_eq!(x[7..207], x[107..]);
    assert_eq!(x.iter().collect::<HashSet<_>>().len(), 107);
}

#[test]
fn every_block_of_too_even_is_balanced() {
    for block in words("too-even(bits=3,block=40)", 1, 400).chunks(40) {
        assert!((0..8).all(|value| block.iter().filter(|&word| word >> 29 == value).count() == 5));
    }
}

fn moduli() -> impl Strategy<Value = BigUint> {
    prop_oneof![
        (1..=128u32).prop_map(|bits| BigUint::from(1u8) << bits),
        (any::<u128>(), 0..127u32).prop_map(|(m, shift)| BigUint::from((m >> shift).max(2))),
        (prop::sample::select(vec![32u32, 63, 64, 128]), 1..99u32)
            .prop_map(|(bits, less)| (BigUint::from(1u8) << bits) - less),
    ]
}

proptest! {
    #![proptest_config(seeded(512))]

    #[test]
    fn any_lcg_agrees_with_big_integers(m in moduli(), a: u128, c: u128, seed: u64, top in prop::option::of(1..=64u64)) {
        let (a, c, top) = (a % &m, c % &m, top.map(|bits| bits.min(m.bits() - 1)));
        let name = format!("lcg(a={a},c={c},m={m}{})", top.map_or(String::new(), |bits| format!(",bits={bits}")));
        let range = (BigUint::from(1u8) << top.unwrap_or(64)).min(m.clone());
        let mut generator = open(&name, seed).unwrap().unwrap();
        prop_assert_eq!(Some(generator.shape().range), range.to_u128());
        let mut x = BigUint::from(seed);
        for word in take(&mut generator, 50) {
            x = (&a * x + &c) % &m;
            prop_assert_eq!(Some(word), (&x * &range / &m).to_u64());
        }
    }
}
