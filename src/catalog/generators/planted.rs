//! Sound 32-bit words with one planted defect, whose size is a parameter.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256StarStar;

use super::counters::mix64;
use super::word::{GOLDEN, Word, stream};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::tuned("biased-bit(bias=2^-11,bit=13)", "one bit is 1 with probability 1/2 + bias", biased_bit),
    BuiltIn::tuned("rare-copy(rate=2^-20,lag=1,bits=32)", "a word rarely copies the low bits of its neighbour", copy),
    BuiltIn::tuned("long-repeat(rate=2^-8,lag=1000003,bits=32)", "a word sometimes repeats one from long ago", copy),
    BuiltIn::tuned(
        "correlated-bits(correlation=2^-9,bit=5,other=22,lag=1)",
        "one bit is correlated with another, lag words earlier",
        correlated_bits,
    ),
    BuiltIn::tuned("short-cycle(period=1000003,tail=5000)", "after a tail, the words repeat for ever", short_cycle),
    BuiltIn::tuned("too-even(bits=8,block=2^16)", "the top bits take each value equally often in each block", too_even),
];

/// The most words that a defect may remember.
const MEMORY: u64 = 1 << 26;

/// Pairs of a sound word and an independent one, with which to toss a coin.
fn words_and_coins(seed: u64) -> impl FnMut() -> (u32, u32) {
    let mut rng = Xoshiro256StarStar::seed_from_u64(seed);
    move || {
        let both = rng.next_u64();
        ((both >> 32) as u32, both as u32)
    }
}

/// Whether a coin shows an event of this probability, which is rounded to a multiple of 2^-32.
fn chance(probability: f64) -> impl Fn(u32) -> bool {
    let threshold = (probability * 2f64.powi(32)).round() as u64;
    move |coin| u64::from(coin) < threshold
}

fn with_bit(word: u32, bit: u64, value: bool) -> u32 {
    word & !(1 << bit) | u32::from(value) << bit
}

/// Each word is `defect` of a sound word, a coin, and the word `lag` places back (for 0, the sound word itself).
fn remembering(seed: u64, lag: u64, defect: impl Fn(u32, u32, u32) -> u32 + Send + 'static) -> Stream {
    let mut next = words_and_coins(seed);
    let mut past: Vec<u32> = (0..lag).map(|_| next().0).collect();
    let mut oldest = 0;
    stream(move || {
        let (word, coin) = next();
        let Some(earlier) = past.get_mut(oldest) else { return defect(word, coin, word) };
        let out = defect(word, coin, *earlier);
        *earlier = out;
        oldest = if oldest + 1 == past.len() { 0 } else { oldest + 1 };
        out
    })
}

fn biased_bit(request: &Request) -> Result<Stream> {
    let (one, bit) = (chance(0.5 + request.real("bias", -0.5..=0.5)?), request.integer("bit", 0..=31)?);
    Ok(remembering(request.seed, 0, move |word, coin, _| with_bit(word, bit, one(coin))))
}

fn copy(request: &Request) -> Result<Stream> {
    let (copies, lag) = (chance(request.real("rate", 0.0..=1.0)?), request.integer("lag", 1..=MEMORY)?);
    let mask = u32::MAX >> (32 - request.integer("bits", 1..=32)?);
    let defect = move |word, coin, earlier| if copies(coin) { word & !mask | earlier & mask } else { word };
    Ok(remembering(request.seed, lag, defect))
}

fn correlated_bits(request: &Request) -> Result<Stream> {
    let agree = chance((1.0 + request.real("correlation", -1.0..=1.0)?) / 2.0);
    let (bit, other) = (request.integer("bit", 0..=31)?, request.integer("other", 0..=31)?);
    let lag = request.integer("lag", 0..=MEMORY)?;
    if lag == 0 && bit == other {
        return Err(request.refusal("other", "must differ from bit when lag is 0"));
    }
    let defect = move |word, coin, earlier: u32| with_bit(word, bit, (earlier >> other & 1 == 1) == agree(coin));
    Ok(remembering(request.seed, lag, defect))
}

fn short_cycle(request: &Request) -> Result<Stream> {
    let (period, tail) = (request.integer("period", 1..=1 << 62)?, request.integer("tail", 0..=1 << 62)?);
    let (start, mut index) = (mix64(request.seed), 0);
    Ok(stream(move || {
        let out = (mix64(start.plus(GOLDEN.times(index + 1))) >> 32) as u32;
        index = if index + 1 == tail + period { tail } else { index + 1 };
        out
    }))
}

/// The top bits are dealt from a deck of `block` cards, which is shuffled as it is dealt.
fn too_even(request: &Request) -> Result<Stream> {
    let bits = request.integer("bits", 1..=24)?;
    let block = request.integer("block", 1 << bits..=MEMORY)?;
    if block % (1 << bits) != 0 {
        return Err(request.refusal("block", "must be a multiple of 2^bits"));
    }
    let mut deck: Vec<u32> = (0..block as u32).map(|card| card << (32 - bits)).collect();
    let (mut rng, mut left) = (Xoshiro256StarStar::seed_from_u64(request.seed), 0);
    Ok(stream(move || {
        left = if left == 0 { block - 1 } else { left - 1 };
        deck.swap(left as usize, rng.next_u64().carrying_mul(left + 1, 0).1 as usize);
        deck[left as usize] | rng.next_u32() >> bits
    }))
}
