//! The sound generator that a gate hands to the code it tests.

use std::convert::Infallible;

use rand::rngs::ChaCha8Rng;
use rand_core::{Rng, SeedableRng, TryRng};

/// The generator that samplers, kernels and estimators are given by their gates: ChaCha8 under the audit's seed.
///
/// It implements `rand_core` 0.10. Code written for another version of `rand` can wrap [`GateRng::next_u64`].
#[derive(Debug)]
pub struct GateRng {
    inner: ChaCha8Rng,
}

impl GateRng {
    /// Different streams of one seed are independent.
    pub(crate) fn new(seed: u64, stream: u64) -> Self {
        // The tag keeps these streams apart from a subject that is itself ChaCha8 under the same seed.
        let mut key = *b"................rngaudit GateRng";
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..16].copy_from_slice(&stream.to_le_bytes());
        Self { inner: ChaCha8Rng::from_seed(key) }
    }

    /// The next 32 bits.
    #[inline]
    pub fn next_u32(&mut self) -> u32 {
        self.inner.next_u32()
    }

    /// The next 64 bits.
    #[inline]
    pub fn next_u64(&mut self) -> u64 {
        self.inner.next_u64()
    }

    /// A uniform number in [0, 1), from the top 53 bits of one word.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }
}

impl TryRng for GateRng {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.next_u32())
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.next_u64())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.inner.try_fill_bytes(bytes)
    }
}
