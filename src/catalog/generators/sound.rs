//! Generators with no known flaw within reach of an audit.

use rand::rngs::{ChaCha8Rng, ChaCha20Rng};
use rand_core::{Rng, SeedableRng};
use rand_pcg::{Pcg32, Pcg64};
use rand_xoshiro::{SplitMix64, Xoshiro256StarStar};

use super::word::stream;
use super::{BuiltIn, Request, Stream};
use crate::error::Result;
use crate::source::words::{Generator, Shape};

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::tuned("chacha8(stream=0)", "the ChaCha stream cipher with 8 rounds", chacha8).sound(),
    BuiltIn::tuned("chacha20(stream=0)", "the ChaCha stream cipher with 20 rounds", chacha20).sound(),
    BuiltIn::tuned("pcg32(stream=54)", "O'Neill's PCG XSH RR 64/32", pcg32).sound(),
    BuiltIn::tuned("pcg64(stream=54)", "O'Neill's PCG XSL RR 128/64", pcg64).sound(),
    BuiltIn::plain("xoshiro256**", "Blackman and Vigna's scrambled 256-bit shift register", xoshiro256)
        .alias(&["xoshiro256starstar", "xoshiro256ss"])
        .sound(),
    BuiltIn::plain("splitmix64", "a 64-bit counter through a strong mixer", splitmix64).sound(),
    BuiltIn::plain("sfc64", "Doty-Humphrey's small fast chaotic generator", sfc64).sound(),
];

/// 32-bit words from a generator that makes its bytes in bulk.
struct Bulk<R>(R);

impl<R: Rng> Generator for Bulk<R> {
    fn shape(&self) -> Shape {
        Shape::bits(32)
    }

    fn fill(&mut self, out: &mut [u8]) -> Result<usize> {
        self.0.fill_bytes(out);
        Ok(out.len())
    }
}

/// The seed, little-endian, and then zeros.
fn key(seed: u64) -> [u8; 32] {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key
}

fn chacha8(request: &Request) -> Result<Stream> {
    let mut rng = ChaCha8Rng::from_seed(key(request.seed));
    rng.set_stream(request.integer("stream", 0..=u64::MAX)?);
    Ok(Box::new(Bulk(rng)))
}

fn chacha20(request: &Request) -> Result<Stream> {
    let mut rng = ChaCha20Rng::from_seed(key(request.seed));
    rng.set_stream(request.integer("stream", 0..=u64::MAX)?);
    Ok(Box::new(Bulk(rng)))
}

fn pcg32(request: &Request) -> Result<Stream> {
    let mut rng = Pcg32::new(request.seed, request.integer("stream", 0..=u64::MAX >> 1)?);
    Ok(stream(move || rng.next_u32()))
}

fn pcg64(request: &Request) -> Result<Stream> {
    let mut rng = Pcg64::new(request.seed.into(), request.integer("stream", 0..=u64::MAX)?.into());
    Ok(stream(move || rng.next_u64()))
}

fn xoshiro256(seed: u64) -> Stream {
    let mut rng = Xoshiro256StarStar::seed_from_u64(seed);
    stream(move || rng.next_u64())
}

fn splitmix64(seed: u64) -> Stream {
    let mut rng = SplitMix64::seed_from_u64(seed);
    stream(move || rng.next_u64())
}

fn sfc64(seed: u64) -> Stream {
    let (mut a, mut b, mut c, mut counter) = (seed, seed, seed, 1u64);
    let mut next = move || {
        let out = a.wrapping_add(b).wrapping_add(counter);
        (a, b, c) = (b ^ b >> 11, c.wrapping_mul(9), c.rotate_left(24).wrapping_add(out));
        counter = counter.wrapping_add(1);
        out
    };
    for _ in 0..12 {
        next();
    }
    stream(next)
}
