//! Linear congruential generators: x becomes (a x + c) mod m, and the first x is the seed, reduced mod m.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::word::{shaped, stream};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;
use crate::source::words::Shape;

pub(super) const ALL: &[BuiltIn] = &[
    lcg("lcg(a=,c=0,m=,bits=)", "any LCG with m up to 2^128; bits= keeps only the top bits", "()"),
    lcg("randu", "IBM's RANDU, whose triples lie on 15 planes", "(a=65539,c=0,m=2^31)"),
    lcg("minstd", "Park and Miller's minimal standard, a = 16807", "(a=16807,c=0,m=2^31-1)").alias(&[
        "minstd-16807",
        "minstd_16807",
        "minstd_rand0",
    ]),
    lcg("minstd-48271", "the revised minimal standard, a = 48271", "(a=48271,c=0,m=2^31-1)").alias(&[
        "minstd_48271",
        "minstd48271",
        "minstd_rand",
    ]),
    fixing(BuiltIn::tuned("java", "java.util.Random: the top 32 of 48 bits", java), "(a=0x5DEECE66D,c=11,m=2^48)"),
    lcg("lcg69069", "Marsaglia's 69069 x + 1 mod 2^32, as in VAX/VMS", "(a=69069,c=1,m=2^32)")
        .alias(&["vax_69069", "69069"]),
    lcg("mcg69069", "69069 x mod 2^32", "(a=69069,c=0,m=2^32)").alias(&["mcg_69069"]),
    lcg("glibc", "glibc's random() with 8 bytes of state (TYPE_0)", "(a=1103515245,c=12345,m=2^31)")
        .alias(&["glibc_type0"]),
    fixing(BuiltIn::tuned("msvc", "Microsoft's rand(): 15 of 32 bits", msvc), "(a=214013,c=2531011,m=2^32)"),
    lcg("toy-31", "13 x mod 31, of period 30", "(a=13,c=0,m=31)").alias(&["toy_13_31"]),
    lcg("toy-256", "81 x + 35 mod 256, of period 256", "(a=81,c=35,m=256)").alias(&["toy_81_256"]),
    lcg("zx81", "75 x mod 65537, as in the Sinclair ZX81", "(a=75,c=0,m=65537)").alias(&["zx81_75"]),
    lcg(
        "wichmann-hill",
        "Wichmann and Hill's sum of three LCGs (AS 183), as the one LCG that it equals",
        "(a=16555425264690,c=0,m=27817185604309,bits=32)",
    ),
    lcg(
        "lcg64(c=1442695040888963407)",
        "Knuth's MMIX LCG: the top 32 of 64 bits",
        "(a=6364136223846793005,m=2^64,bits=32)",
    )
    .alias(&["mmix"]),
    lcg("lcg64-prime", "a whole state mod the prime 2^64-59", "(a=13891176665706064842,c=0,m=2^64-59)"),
    lcg("lehmer64", "an MCG with a 64-bit multiplier: the top 64 of 128 bits", "(a=0xDA942042E4DD58B5,c=0,m=2^128)"),
    lcg("mcg128", "an MCG: the top 64 of 128 bits", "(a=0x2360ED051FC65DA44385DF649FCCF645,c=0,m=2^128)")
        .alias(&["pcg128_mcg"]),
    lcg(
        "lcg128(c=0x5851F42D4C957F2D14057B7EF767814F)",
        "the LCG inside pcg64, unscrambled: the top 64 of 128 bits",
        "(a=0x2360ED051FC65DA44385DF649FCCF645,m=2^128)",
    )
    .alias(&["pcg128"]),
    BuiltIn::plain("lcg192", "an LCG: the top 64 of 192 bits", lcg192),
];

const fn lcg(name: &'static str, summary: &'static str, fixed: &'static str) -> BuiltIn {
    fixing(BuiltIn::tuned(name, summary, start), fixed)
}

const fn fixing(mut built_in: BuiltIn, fixed: &'static str) -> BuiltIn {
    built_in.lcg = Some(fixed);
    built_in
}

/// a, c and m, checked.
pub(super) fn parameters(request: &Request) -> Result<(BigUint, BigUint, BigUint)> {
    let (a, c, m) = (request.big("a")?, request.big("c")?, request.big("m")?);
    if m.bits() < 2 || m > BigUint::one() << 128 {
        return Err(request.refusal("m", "must be from 2 to 2^128"));
    }
    if let Some((key, _)) = [("a", &a), ("c", &c)].into_iter().find(|(_, value)| **value >= m) {
        return Err(request.refusal(key, &format!("must be less than m = {m}")));
    }
    Ok((a, c, m))
}

/// The low 128 bits of `x`.
fn low(x: &BigUint) -> u128 {
    (x & BigUint::from(u128::MAX)).to_u128().unwrap_or_default()
}

fn start(request: &Request) -> Result<Stream> {
    let (a, c, m) = parameters(request)?;
    let state_bits = m.bits() - 1;
    let bits = if request.has("bits") {
        Some(request.integer("bits", 1..=state_bits.min(64))? as u32)
    } else {
        (m > BigUint::one() << 64).then_some(64)
    };
    let lcg = Lcg { a: low(&a), c: low(&c), x: low(&(request.seed % &m)) };
    Ok(match (m.count_ones(), m.to_u64()) {
        (1, _) => lcg.binary(state_bits as u32, bits.unwrap_or(state_bits as u32)),
        (_, Some(m)) if m < 1 << 63 => lcg.short(m, bits),
        _ => lcg.long(low(&m), bits),
    })
}

struct Lcg {
    a: u128,
    c: u128,
    x: u128,
}

impl Lcg {
    /// For m = 2^`state_bits`. The state is held at the top of a machine word, where overflow reduces it.
    fn binary(self, state_bits: u32, bits: u32) -> Stream {
        let (c, mut x) = (self.c << (128 - state_bits), self.x << (128 - state_bits));
        if state_bits <= 64 {
            let (a, c, mut x) = (self.a as u64, (c >> 64) as u64, (x >> 64) as u64);
            return shaped(Shape::bits(bits), move || {
                x = x.wrapping_mul(a).wrapping_add(c);
                x >> (64 - bits)
            });
        }
        shaped(Shape::bits(bits), move || {
            x = x.wrapping_mul(self.a).wrapping_add(c);
            (x >> 64) as u64 >> (64 - bits)
        })
    }
}

/// Defines the generator for moduli that fit a `$word`. It multiplies by Shoup's method, which needs no division.
macro_rules! any_modulus {
    ($name:ident, $word:ty) => {
        impl Lcg {
            fn $name(self, m: $word, bits: Option<u32>) -> Stream {
                // The quotient and remainder of factor * x by m, for factor < m.
                let multiplier = |factor: $word| {
                    let ratio = low(&((BigUint::from(factor) << <$word>::BITS) / m)) as $word;
                    move |x: $word| {
                        let quotient = x.carrying_mul(ratio, 0).1;
                        let (product, taken) = (x.carrying_mul(factor, 0), quotient.carrying_mul(m, 0));
                        let (rest, borrow) = product.0.overflowing_sub(taken.0);
                        let beyond_word = m.leading_zeros() == 0 && product.1 - taken.1 > <$word>::from(borrow);
                        if beyond_word || rest >= m { (quotient + 1, rest.wrapping_sub(m)) } else { (quotient, rest) }
                    }
                };
                let (times_a, c, mut x) = (multiplier(self.a as $word), self.c as $word, self.x as $word);
                let mut next = move || {
                    let product = times_a(x).1;
                    x = if product >= m - c { product - (m - c) } else { product + c };
                    x
                };
                let Some(bits) = bits else { return shaped(Shape::range(m as u128), move || next() as u64) };
                let scale = multiplier(1 << bits);
                shaped(Shape::bits(bits), move || scale(next()).0 as u64)
            }
        }
    };
}

any_modulus!(short, u64);
any_modulus!(long, u128);

/// `new Random(seed)`, and then `nextInt()`.
fn java(request: &Request) -> Result<Stream> {
    let (a, c, _) = parameters(request)?;
    Ok(Lcg { a: low(&a), c: low(&c), x: u128::from(request.seed) ^ low(&a) }.binary(48, 32))
}

/// The top bit of the state is dropped, and never reaches the others: the output is that of the same LCG mod 2^31.
fn msvc(request: &Request) -> Result<Stream> {
    let (a, c, _) = parameters(request)?;
    Ok(Lcg { a: low(&a), c: low(&c), x: request.seed.into() }.binary(31, 15))
}

/// The multiplier is the first 192 bits of the fraction of pi, ending in binary 101 for a full period; c is 1.
fn lcg192(seed: u64) -> Stream {
    const A_HIGH: u64 = 0x243F_6A88_85A3_08D3;
    const A_LOW: u128 = 0x1319_8A2E_0370_7344_A409_3822_299F_31D5;
    let (mut high, mut low) = (0u64, u128::from(seed));
    stream(move || {
        let cross = high.wrapping_mul(A_LOW as u64).wrapping_add(A_HIGH.wrapping_mul(low as u64));
        let (product, carry) = low.carrying_mul(A_LOW, 1);
        (high, low) = (cross.wrapping_add(carry as u64), product);
        high
    })
}
