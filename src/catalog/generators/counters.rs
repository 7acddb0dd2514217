//! Counters through mixers that are too weak or too narrow.

use super::word::{GOLDEN, Word, state, stream};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("splitmix32", "a 32-bit counter through MurmurHash3's finaliser", splitmix32),
    BuiltIn::plain("mulberry32", "Ettinger's Mulberry32, common in JavaScript", mulberry32),
    BuiltIn::tuned("splitmix-gamma(gamma=1)", "SplitMix64 with a poor increment", splitmix_gamma),
    BuiltIn::tuned("murmur-counter(step=1)", "a 64-bit counter through MurmurHash3's finaliser", murmur_counter),
    BuiltIn::plain("half-splitmix", "SplitMix64 without its second multiplication", half_splitmix),
    BuiltIn::plain("fold-counter", "a counter times a constant, the product's halves xored", fold_counter),
];

/// `mix` of the counter's successive values.
fn counter<W: Word>(seed: u64, step: W, mix: impl Fn(W) -> W + Send + 'static) -> Stream {
    let [mut count] = state::<W, 1>(seed);
    stream(move || {
        count = count.plus(step);
        mix(count)
    })
}

/// The mixer of SplitMix64: Stafford's variant 13.
pub(super) fn mix64(x: u64) -> u64 {
    let x = (x ^ x >> 30).times(0xBF58_476D_1CE4_E5B9);
    let x = (x ^ x >> 27).times(0x94D0_49BB_1331_11EB);
    x ^ x >> 31
}

fn splitmix32(seed: u64) -> Stream {
    counter(seed, 0x9E37_79B9u32, |x| {
        let x = (x ^ x >> 16).times(0x85EB_CA6B);
        let x = (x ^ x >> 13).times(0xC2B2_AE35);
        x ^ x >> 16
    })
}

fn mulberry32(seed: u64) -> Stream {
    counter(seed, 0x6D2B_79F5u32, |x| {
        let x = (x ^ x >> 15).times(x | 1);
        let x = x ^ x.plus((x ^ x >> 7).times(x | 61));
        x ^ x >> 14
    })
}

fn splitmix_gamma(request: &Request) -> Result<Stream> {
    Ok(counter(request.seed, request.integer("gamma", 1..=u64::MAX)?, mix64))
}

fn murmur_counter(request: &Request) -> Result<Stream> {
    Ok(counter(request.seed, request.integer("step", 1..=u64::MAX)?, |x| {
        let x = (x ^ x >> 33).times(0xFF51_AFD7_ED55_8CCD);
        let x = (x ^ x >> 33).times(0xC4CE_B9FE_1A85_EC53);
        x ^ x >> 33
    }))
}

fn half_splitmix(seed: u64) -> Stream {
    counter(seed, GOLDEN, |x| {
        let x = (x ^ x >> 30).times(0xBF58_476D_1CE4_E5B9);
        x ^ x >> 27
    })
}

fn fold_counter(seed: u64) -> Stream {
    counter(seed, GOLDEN, |x| {
        let (low, high) = x.carrying_mul(0xBF58_476D_1CE4_E5B9, 0);
        low ^ high
    })
}
