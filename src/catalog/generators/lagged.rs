//! Generators whose next word combines earlier words at fixed lags.

use super::word::{Word, blocks, seeds, state, stream};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::tuned("lfib(short=24,long=55)", "additive lagged Fibonacci mod 2^32", |r| two_lags(r, u32::wrapping_add)),
    BuiltIn::tuned("r250(short=103,long=250)", "Kirkpatrick and Stoll's lagged xor", |r| two_lags(r, |x, y| x ^ y)),
    BuiltIn::tuned("swb(short=24,long=37)", "Marsaglia and Zaman's subtract with borrow mod 2^32", swb),
    BuiltIn::plain("ranrot7", "Fog's RANROT: a sum of rotated words at lags 3 and 7", ranrot::<3, 7>),
    BuiltIn::plain("ranrot17", "Fog's RANROT at lags 9 and 17", ranrot::<9, 17>),
    BuiltIn::plain("ranrot-3tap", "RANROT at lags 1, 3 and 7", ranrot_3tap),
    BuiltIn::plain("cbuf-accum", "a rotating accumulator fed from a ring of 32 words", cbuf_accum),
    BuiltIn::plain("dual-cbuf-small", "two rings of 3 and 5 words that feed each other", dual_cbuf::<3, 5>),
    BuiltIn::plain("dual-cbuf", "two rings of 13 and 19 words that feed each other", dual_cbuf::<13, 19>),
    BuiltIn::plain("zibri128", "the rotated sum of the last two words", zibri::<2, 56>),
    BuiltIn::plain("zibri192", "the rotated sum of the last three words", zibri::<3, 48>),
];

/// The place after `index` in a ring of `length`.
fn after(index: usize, length: usize) -> usize {
    if index + 1 == length { 0 } else { index + 1 }
}

/// x[n] = combine(x[n - short], x[n - long]).
fn two_lags(request: &Request, mut combine: impl FnMut(u32, u32) -> u32 + Send + 'static) -> Result<Stream> {
    let long = request.integer("long", 2..=1 << 24)? as usize;
    let short = request.integer("short", 1..=long as u64 - 1)? as usize;
    let mut ring: Vec<u32> = seeds(request.seed).take(long).collect();
    let (mut far, mut near) = (0, long - short);
    Ok(stream(move || {
        let out = combine(ring[near], ring[far]);
        ring[far] = out;
        (far, near) = (after(far, long), after(near, long));
        out
    }))
}

fn swb(request: &Request) -> Result<Stream> {
    let mut borrow = false;
    two_lags(request, move |near, far| {
        let out;
        (out, borrow) = near.borrowing_sub(far, borrow);
        out
    })
}

/// Like PractRand's and SmokeRand's, this RANROT hands out each refill of its ring backwards.
fn backwards<const LONG: usize>(seed: u64, next: impl Fn(&[u32; LONG], usize) -> u32 + Send + 'static) -> Stream {
    let mut ring = state::<u32, LONG>(seed);
    blocks(move |_| {
        for i in 0..LONG {
            ring[i] = next(&ring, i);
        }
        let mut out = ring;
        out.reverse();
        out
    })
}

fn ranrot<const SHORT: usize, const LONG: usize>(seed: u64) -> Stream {
    backwards::<LONG>(seed, |x, i| x[i].rotl(9).plus(x[(i + LONG - SHORT) % LONG].rotl(13)))
}

fn ranrot_3tap(seed: u64) -> Stream {
    backwards::<7>(seed, |x, i| x[i].rotl(3).plus(x[(i + 4) % 7].rotl(17)).plus(x[(i + 6) % 7].rotl(9)))
}

fn cbuf_accum(seed: u64) -> Stream {
    let [mut sum, mut ring @ ..] = state::<u32, 33>(seed);
    let mut i = 0;
    stream(move || {
        i = (i + 31) % 32;
        sum = sum.rotl(11).plus(!ring[i]);
        ring[i] = sum;
        sum
    })
}

fn dual_cbuf<const FIRST: usize, const SECOND: usize>(seed: u64) -> Stream {
    let words: Vec<u32> = seeds(seed).take(FIRST + SECOND).collect();
    let mut first: [u32; FIRST] = std::array::from_fn(|i| words[FIRST - 1 - i]);
    let mut second: [u32; SECOND] = std::array::from_fn(|j| words[FIRST + SECOND - 1 - j]);
    let (mut i, mut j) = (0, 0);
    stream(move || {
        let (x, y) = (first[i], second[j]);
        (first[i], second[j]) = (x.plus(y), x.rotl(11) ^ y);
        (i, j) = (after(i, FIRST), after(j, SECOND));
        x.plus(y)
    })
}

fn zibri<const WORDS: usize, const ROTATION: u32>(seed: u64) -> Stream {
    let mut x = state::<u64, WORDS>(seed);
    stream(move || {
        let out = x.into_iter().fold(0, u64::plus).rotl(ROTATION);
        x = std::array::from_fn(|i| if i == 0 { out } else { x[i - 1] });
        out
    })
}
