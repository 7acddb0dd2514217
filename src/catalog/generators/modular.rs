//! Multiple-recursive and multiply-with-carry generators, which are LCGs of a larger modulus in disguise.

use super::word::{shaped, state, stream};
use super::{BuiltIn, Stream};
use crate::source::words::Shape;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("mrg", "L'Ecuyer, Blouin and Couture's recurrence of order 5 mod 2^31-1", mrg),
    BuiltIn::plain("mrg32k3a", "L'Ecuyer's difference of two recurrences of order 3", mrg32k3a),
    BuiltIn::plain("mwc1616", "Marsaglia's pair of 16-bit multiply-with-carry generators", mwc1616),
    BuiltIn::plain("mwc64", "multiply with carry on 32-bit words", mwc64),
    BuiltIn::plain("mwc128", "multiply with carry on 64-bit words", mwc128),
];

/// A state word that is neither 0 nor a multiple of `m`.
fn unit(word: u64, m: u64) -> u64 {
    1 + word % (m - 1)
}

fn mrg(seed: u64) -> Stream {
    const M: u64 = (1 << 31) - 1;
    let mut x = state::<u64, 5>(seed).map(|word| unit(word, M));
    shaped(Shape::range(M.into()), move || {
        x = [x[1], x[2], x[3], x[4], (107_374_182 * x[4] + 104_480 * x[0]) % M];
        x[4]
    })
}

/// The published generator writes the difference 0 as `M1`. Here it stays 0, so that words lie in `0..M1`.
fn mrg32k3a(seed: u64) -> Stream {
    const M1: u64 = 4_294_967_087;
    const M2: u64 = 4_294_944_443;
    let [x0, x1, x2, y0, y1, y2] = state::<u64, 6>(seed);
    let (mut x, mut y) = ([x0, x1, x2].map(|word| unit(word, M1)), [y0, y1, y2].map(|word| unit(word, M2)));
    shaped(Shape::range(M1.into()), move || {
        x = [x[1], x[2], (1_403_580 * x[1] + 810_728 * (M1 - x[0])) % M1];
        y = [y[1], y[2], (527_612 * y[2] + 1_370_589 * (M2 - y[0])) % M2];
        (x[2] + M1 - y[2]) % M1
    })
}

fn mwc1616(seed: u64) -> Stream {
    let [mut z, mut w] = state::<u16, 2>(seed).map(|word| u32::from(word) | 1 << 16);
    stream(move || {
        z = 36_969 * (z & 0xFFFF) + (z >> 16);
        w = 18_000 * (w & 0xFFFF) + (w >> 16);
        (z << 16).wrapping_add(w)
    })
}

fn mwc64(seed: u64) -> Stream {
    let ([mut x], mut carry) = (state::<u32, 1>(seed), 1);
    stream(move || {
        let out = x;
        (x, carry) = x.carrying_mul(0xFF67_6488, carry);
        out
    })
}

fn mwc128(seed: u64) -> Stream {
    let ([mut x], mut carry) = (state::<u64, 1>(seed), 1);
    stream(move || {
        (x, carry) = x.carrying_mul(0xFFEB_B71D_94FC_DAF9, carry);
        x
    })
}
