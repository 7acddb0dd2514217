//! Non-linear generators that square or multiply their state.

use super::word::{GOLDEN, Word, state, stream};
use super::{BuiltIn, Stream};

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain(
        "middle-square",
        "von Neumann's middle of a square, on 64 bits: it falls into a cycle",
        middle_square,
    ),
    BuiltIn::plain("msws16", "Widynski's middle square with a counter, scaled down to 32 bits", msws16),
    BuiltIn::plain("coveyou64", "Coveyou's x (x + 1): the top 32 of 64 bits", coveyou64),
    BuiltIn::plain("klimov-shamir", "Klimov and Shamir's x + (x^2 or C): the top 32 of 64 bits", klimov_shamir),
    BuiltIn::plain("a5rand32", "Vaneev's a5rand, scaled down to 32-bit words", a5rand32),
    BuiltIn::plain("komirand16", "Vaneev's komirand with a counter, scaled down to 16-bit words", komirand16),
    BuiltIn::plain("mtc8", "a multiplication, a rotation and a counter, on bytes", mtc8),
    BuiltIn::plain("garthy16", "a 16-bit value times a changing odd scale", garthy16),
    BuiltIn::plain("binarymult16", "the product of two 16-bit words of state", |seed| binarymult::<u16>(seed, 7)),
    BuiltIn::plain("binarymult32", "the product of two 32-bit words of state", |seed| binarymult::<u32>(seed, 13)),
    BuiltIn::plain("multish16", "a 16-bit multiplication and rotation, with a 32-bit counter", multish16),
    BuiltIn::plain("cmfr", "Overton's multiply, complement and rotate, on one word", cmfr),
];

fn middle_square(seed: u64) -> Stream {
    let [mut x] = state::<u64, 1>(seed);
    stream(move || {
        x = ((u128::from(x) * u128::from(x)) >> 32) as u64;
        x
    })
}

fn msws16(seed: u64) -> Stream {
    let [mut x, mut counter] = state::<u32, 2>(seed);
    stream(move || {
        counter = counter.plus((GOLDEN >> 32) as u32);
        x = x.times(x).plus(counter).rotl(16);
        x as u16
    })
}

fn coveyou64(seed: u64) -> Stream {
    let mut x = state::<u64, 1>(seed)[0] << 2 | 2;
    stream(move || {
        x = x.times(x + 1);
        (x >> 32) as u32
    })
}

fn klimov_shamir(seed: u64) -> Stream {
    let [mut x] = state::<u64, 1>(seed);
    stream(move || {
        x = x.plus(x.times(x) | 0x4000_0005);
        (x >> 32) as u32
    })
}

fn a5rand32(seed: u64) -> Stream {
    let [mut low, mut high] = state::<u32, 2>(seed);
    stream(move || {
        (low, high) = low.plus(0x5555_5555).carrying_mul(high.plus(0xAAAA_AAAA), 0);
        low ^ high
    })
}

fn komirand16(seed: u64) -> Stream {
    let [mut a, mut b, mut counter] = state::<u16, 3>(seed);
    stream(move || {
        let (low, high) = a.carrying_mul(b, 0);
        counter = counter.plus(0x9E37);
        b = b.plus(high).plus(counter);
        a = low ^ b;
        a
    })
}

fn mtc8(seed: u64) -> Stream {
    let [mut a, mut b, mut counter] = state::<u8, 3>(seed);
    stream(move || {
        counter = counter.plus(1);
        (a, b) = (b.times(123) ^ counter, a.plus(b).rotl(3));
        a
    })
}

fn garthy16(seed: u64) -> Stream {
    let [mut x, mut counter, mut scale] = state::<u16, 3>(seed);
    scale |= 1;
    stream(move || {
        scale = scale.plus(if counter == 0 { 4 } else { 2 });
        x = x.plus(x.times(scale).rotl(7) ^ counter);
        counter = counter.plus(1);
        x
    })
}

fn binarymult<W: Word>(seed: u64, shift: u32) -> Stream {
    let [mut a, mut b, mut c, mut counter] = state::<W, 4>(seed).map(Into::<u64>::into);
    stream(move || {
        let product = W::low(b.times(c | 1));
        (a, b, c) = (product.into(), c ^ a >> shift, c ^ a.plus(counter));
        counter = counter.plus(1);
        product
    })
}

fn multish16(seed: u64) -> Stream {
    let [mut a, mut b, mut low, mut high] = state::<u16, 4>(seed);
    stream(move || {
        let out = a;
        (low, high) = (low.plus(1), high.plus((low == 0).into()));
        (a, b) = ((b ^ high).times(0x96B9).plus(low), b.rotl(5) ^ out);
        out
    })
}

fn cmfr(seed: u64) -> Stream {
    let [mut x] = state::<u32, 1>(seed);
    stream(move || {
        x = (!x.times(2_911_329_625)).rotl(17);
        x
    })
}
