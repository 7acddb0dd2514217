//! Linear generators behind a scrambler or in combination, where the disguise is thin or the state is small.

use super::word::{Word, nonzero_state, state, stream};
use super::{BuiltIn, Stream};

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("pcg16", "PCG XSH RR, scaled down to 32 bits of state", pcg16),
    BuiltIn::plain("pcg32-norot", "pcg32 without its final rotation", pcg32_norot),
    BuiltIn::plain("lcg32-scrambled", "a 32-bit LCG through a multiplying scrambler", lcg32_scrambled),
    BuiltIn::plain("xlcg40", "an LCG with xor in place of addition: the top 16 of 40 bits", xlcg40),
    BuiltIn::plain("mwc32x", "16-bit multiply with carry, the word xored with the carry", mwc32x),
    BuiltIn::plain("xoroshiro32++", "xoroshiro++ on 16-bit words", xoroshiro32).alias(&["xoroshiro32plusplus"]),
    BuiltIn::plain("dandelion32", "a 32-bit shift register through a squaring scrambler", dandelion32),
    BuiltIn::plain("xsalta", "a 48-bit shift register, its three words summed", xsalta),
    BuiltIn::plain("xsaltb", "a 48-bit shift register through a majority function", xsaltb),
    BuiltIn::plain("super-duper", "Marsaglia's 1973 xor of an MCG and a shift register", super_duper),
    BuiltIn::plain("ranq2", "Numerical Recipes' xor of a xorshift and a multiply with carry", ranq2),
];

/// `output` of each state of x -> a x + c, starting with the first.
fn scrambled<S: Word, W: Word>(seed: u64, a: S, c: S, output: impl Fn(S) -> W + Send + 'static) -> Stream {
    let [mut x] = state::<S, 1>(seed);
    stream(move || {
        let out = output(x);
        x = x.times(a).plus(c);
        out
    })
}

fn pcg16(seed: u64) -> Stream {
    scrambled(seed, 747_796_405u32, 2_891_336_453, |x| (((x >> 10 ^ x) >> 12) as u16).rotate_right(x >> 28))
}

fn pcg32_norot(seed: u64) -> Stream {
    scrambled(seed, 6_364_136_223_846_793_005u64, 0xDA3E_39CB_94B9_5BDB, |x| ((x >> 18 ^ x) >> 27) as u32)
}

fn lcg32_scrambled(seed: u64) -> Stream {
    scrambled(seed, 69_069u32, 12_345, |x| {
        let x = (x ^ x >> 16).times(69_069);
        x ^ x.rotl(7) ^ x.rotl(23)
    })
}

fn xlcg40(seed: u64) -> Stream {
    let [mut x] = state::<u64, 1>(seed);
    stream(move || {
        x = (x ^ 0xC74E_AD55).times(0x947E_3DB3);
        (x >> 24) as u16
    })
}

fn mwc32x(seed: u64) -> Stream {
    let ([mut x], mut carry) = (state::<u16, 1>(seed), 1);
    stream(move || {
        let out = x ^ carry;
        (x, carry) = x.carrying_mul(63_885, carry);
        out
    })
}

fn xoroshiro32(seed: u64) -> Stream {
    let [mut x, mut y] = nonzero_state::<u16, 2>(seed);
    stream(move || {
        let (out, t) = (x.plus(y).rotl(9).plus(x), x ^ y);
        (x, y) = (x.rotl(13) ^ t ^ t << 5, t.rotl(10));
        out
    })
}

fn dandelion32(seed: u64) -> Stream {
    let [mut x, mut y] = nonzero_state::<u16, 2>(seed);
    stream(move || {
        let (low, high) = x.carrying_mul(x, 0);
        let out = low.plus(y) ^ high;
        (x, y) = (y ^ x << 5, x ^ (y.cast_signed() >> 3).cast_unsigned());
        out
    })
}

/// `output` of the states before and after each step of a 48-bit shift register.
fn xsalt(seed: u64, output: impl Fn([u16; 3], [u16; 3]) -> u16 + Send + 'static) -> Stream {
    let mut x = nonzero_state::<u16, 3>(seed);
    stream(move || {
        let [a, b, c] = x;
        x = [b ^ b >> 3, c ^ c << 7, c ^ c >> 8 ^ a];
        output([a, b, c], x)
    })
}

fn xsalta(seed: u64) -> Stream {
    xsalt(seed, |[a, b, c], _| a.plus(c).plus(b.rotl(5)))
}

fn xsaltb(seed: u64) -> Stream {
    xsalt(seed, |[a, b, c], after| after[2].plus((a & b | b & c | c & a).rotl(5)))
}

fn super_duper(seed: u64) -> Stream {
    let [mut x, mut y] = state::<u32, 2>(seed).map(|word| word | 1);
    stream(move || {
        x = x.times(69_069);
        y ^= y >> 15;
        y ^= y << 17;
        x ^ y
    })
}

fn ranq2(seed: u64) -> Stream {
    let [mut x, mut y] = state::<u64, 2>(seed).map(|word| word | 1);
    stream(move || {
        x ^= x >> 17;
        x ^= x << 31;
        x ^= x >> 8;
        y = 4_294_957_665 * (y & 0xFFFF_FFFF) + (y >> 32);
        x ^ y
    })
}
