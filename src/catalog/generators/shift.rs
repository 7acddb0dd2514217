//! Shift registers: generators that are linear over GF(2), bare or lightly scrambled.

use rand_core::{Rng, SeedableRng};
use rand_mt::Mt;
use rand_xoshiro::Xoroshiro128Plus;

use super::word::{Word, nonzero_state, state, stream};
use super::{BuiltIn, Stream};

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("xorshift32", "Marsaglia's xorshift (13, 17, 5)", xorshift32),
    BuiltIn::plain("xorshift64", "Marsaglia's xorshift (13, 7, 17)", |seed| xorshift64(nonzero_state::<_, 1>(seed)[0])),
    BuiltIn::plain("xorshift64-raw", "xorshift64, poorly seeded: its state is the seed itself", xorshift64),
    BuiltIn::plain("xorshift128", "Marsaglia's xor128, on four 32-bit words", xorshift128),
    BuiltIn::plain("xorshift128+", "Vigna's sum of two xorshift words (23, 18, 5)", xorshift128_plus)
        .alias(&["xorshift128plus", "xorshift128p"]),
    BuiltIn::plain("xoroshiro128+", "Blackman and Vigna's sum of two words (24, 16, 37)", xoroshiro128_plus)
        .alias(&["xoroshiro128plus", "xoroshiro128p"]),
    BuiltIn::plain("xorwow", "Marsaglia's xorshift plus a counter, as in cuRAND", xorwow),
    BuiltIn::plain("xsadd", "Saito and Matsumoto's XORSHIFT-ADD", xsadd),
    BuiltIn::plain("ranq1", "Numerical Recipes' xorshift times a constant", ranq1),
    BuiltIn::plain("lfsr113", "L'Ecuyer's four combined Tausworthe generators", lfsr113),
    BuiltIn::plain("mt19937", "the Mersenne Twister", mt19937),
];

fn xorshift32(seed: u64) -> Stream {
    let [mut x] = nonzero_state::<u32, 1>(seed);
    stream(move || {
        x ^= x << 13;
        x ^= x >> 17;
        x ^= x << 5;
        x
    })
}

fn xorshift64(mut x: u64) -> Stream {
    stream(move || {
        x ^= x << 13;
        x ^= x >> 7;
        x ^= x << 17;
        x
    })
}

fn xorshift128(seed: u64) -> Stream {
    let mut x = nonzero_state::<u32, 4>(seed);
    stream(move || {
        let t = x[0] ^ x[0] << 11;
        x = [x[1], x[2], x[3], x[3] ^ x[3] >> 19 ^ t ^ t >> 8];
        x[3]
    })
}

fn xorshift128_plus(seed: u64) -> Stream {
    let [mut x, mut y] = nonzero_state::<u64, 2>(seed);
    stream(move || {
        let (out, t) = (x.plus(y), x ^ x << 23);
        (x, y) = (y, t ^ t >> 18 ^ y ^ y >> 5);
        out
    })
}

fn xoroshiro128_plus(seed: u64) -> Stream {
    let mut rng = Xoroshiro128Plus::seed_from_u64(seed);
    stream(move || rng.next_u64())
}

fn xorwow(seed: u64) -> Stream {
    let [mut x @ .., mut counter] = state::<u32, 6>(seed);
    stream(move || {
        let t = x[0] ^ x[0] >> 2;
        x = [x[1], x[2], x[3], x[4], x[4] ^ x[4] << 4 ^ t ^ t << 1];
        counter = counter.plus(362_437);
        counter.plus(x[4])
    })
}

fn xsadd(seed: u64) -> Stream {
    let mut x = nonzero_state::<u32, 4>(seed);
    stream(move || {
        let t = x[0] ^ x[0] << 15;
        x = [x[1], x[2], x[3], t ^ t >> 18 ^ x[3] << 11];
        x[2].plus(x[3])
    })
}

fn ranq1(seed: u64) -> Stream {
    let [mut x] = nonzero_state::<u64, 1>(seed);
    stream(move || {
        x ^= x >> 21;
        x ^= x << 35;
        x ^= x >> 4;
        x.times(2_685_821_657_736_338_717)
    })
}

fn lfsr113(seed: u64) -> Stream {
    // One component: the trinomial x^degree + x^tap + 1, advanced by `steps` bits.
    let advance = |z: u32, degree: u32, tap: u32, steps: u32| {
        (z & u32::MAX << (32 - degree)) << steps ^ (z << tap ^ z) >> (degree - steps)
    };
    // A component whose significant bits were all zero would stay so.
    let mut z = state::<u32, 4>(seed).map(|word| word.max(128));
    stream(move || {
        z = [advance(z[0], 31, 6, 18), advance(z[1], 29, 2, 2), advance(z[2], 28, 13, 7), advance(z[3], 25, 3, 13)];
        z[0] ^ z[1] ^ z[2] ^ z[3]
    })
}

/// Seeded by `init_genrand`, or by `init_by_array` if the seed needs two words.
fn mt19937(seed: u64) -> Stream {
    let mut rng = u32::try_from(seed).map_or_else(|_| Mt::new_with_key([seed as u32, (seed >> 32) as u32]), Mt::new);
    stream(move || rng.next_u32())
}
