//! Small generators that add, rotate and xor: weak designs, and good ones scaled down to narrow words.

use super::word::{Word, nonzero_state, state, stream};
use super::{BuiltIn, Stream};

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("sfc8", "sfc64, scaled down to bytes", sfc8),
    BuiltIn::plain("sfc16-v2", "an early design of sfc, on 16-bit words", sfc16_v2),
    BuiltIn::plain("gjrand8", "gjrand, scaled down to bytes", gjrand8),
    BuiltIn::plain("biski8", "biski64, scaled down to bytes", biski8),
    BuiltIn::plain("arxfw8", "a Feistel-like round on two bytes and a counter", arxfw8),
    BuiltIn::plain("xabc8", "the X ABC generator for 8-bit processors", xabc8),
    BuiltIn::plain("ranrot8", "RANROT on three bytes and a counter", ranrot8),
    BuiltIn::plain("flea", "Jenkins' FLEA with a table of one word", flea),
    BuiltIn::plain("sapparot", "Levin's Sapparot", sapparot),
    BuiltIn::plain("sapparot48", "Sapparot with a third word, on 16-bit words", sapparot48),
    BuiltIn::plain("sapparot96", "Sapparot with a third word", sapparot96),
    BuiltIn::plain("ara16", "add, rotate and add on three 16-bit words", |seed| ara::<u16>(seed, [3, 5, 7])),
    BuiltIn::plain("ara32", "add, rotate and add on three 32-bit words", |seed| ara::<u32>(seed, [7, 11, 15])),
    BuiltIn::plain("simple-a", "PractRand's simpleA: three 32-bit words, one rotation", simple_a),
    BuiltIn::plain("simple-b", "PractRand's simpleB: three 16-bit words, two rotations", simple_b),
    BuiltIn::plain("rers", "Overton's difference of two rotations: the low 32 of 64 bits", rers),
];

fn sfc8(seed: u64) -> Stream {
    let [mut a, mut b, mut c, mut counter] = state::<u8, 4>(seed);
    stream(move || {
        let out = a.plus(b).plus(counter);
        (a, b, c, counter) = (b ^ b >> 2, c.times(3), c.rotl(3).plus(out), counter.plus(1));
        out
    })
}

fn sfc16_v2(seed: u64) -> Stream {
    let [mut a, mut b, mut counter] = state::<u16, 3>(seed);
    stream(move || {
        let out = a ^ b;
        (a, b, counter) = (b.times(5), b.rotl(5).plus(out).plus(counter), counter.plus(1));
        out
    })
}

fn gjrand8(seed: u64) -> Stream {
    let [mut a, mut b, mut c, mut counter] = state::<u8, 4>(seed);
    stream(move || {
        counter = counter.plus(0x35);
        b = b.plus(c);
        (a, c) = (a.rotl(4).plus(b), (c ^ b).rotl(2));
        (a, b) = (a.plus(c), (b ^ a).rotl(5).plus(counter));
        c = c.plus(a);
        a
    })
}

fn biski8(seed: u64) -> Stream {
    let [mut a, mut b, mut counter] = state::<u8, 3>(seed);
    stream(move || {
        let out = a.plus(b);
        (a, b, counter) = (counter ^ b, b.rotl(2).plus(a.rotl(5)), counter.plus(0x99));
        out
    })
}

fn arxfw8(seed: u64) -> Stream {
    let [mut a, mut b, mut counter] = state::<u8, 3>(seed);
    stream(move || {
        let x = b.plus(counter);
        b = a.plus(x ^ x.rotl(1) ^ x.rotl(4));
        a = x ^ b.plus(b.rotl(4)).plus(b.rotl(7));
        counter = counter.plus(0x9D);
        a ^ b
    })
}

fn xabc8(seed: u64) -> Stream {
    let [mut counter, mut a, mut b, mut c] = state::<u8, 4>(seed);
    stream(move || {
        counter = counter.plus(151);
        a ^= c ^ counter;
        b = b.plus(a);
        c = c.plus(b.rotl(7)) ^ a;
        b ^ c
    })
}

fn ranrot8(seed: u64) -> Stream {
    let [mut a, mut b, mut c, mut counter] = state::<u8, 4>(seed);
    stream(move || {
        counter = counter.plus(151);
        (a, b, c) = (a.rotl(5).plus(c.rotl(3)).plus((counter ^ counter >> 4).rotl(b.into())), a, b);
        a
    })
}

fn flea(seed: u64) -> Stream {
    let [mut a, mut b, mut c, mut d] = nonzero_state::<u32, 4>(seed);
    stream(move || {
        let old = a;
        (a, b) = (b.rotl(15), c.plus(d.rotl(27)));
        c = d.plus(a);
        d = old.plus(c);
        c
    })
}

fn sapparot(seed: u64) -> Stream {
    let [mut a, mut b] = state::<u32, 2>(seed);
    stream(move || {
        let t = a.plus(0x9E37_79B9).rotl(7);
        (a, b) = ((b ^ !t ^ t << 3).rotl(7), t);
        a ^ b
    })
}

/// Sapparot with a third word, which feeds back into the first.
fn sapparot3<W: Word>(seed: u64, rotation: u32) -> Stream {
    let [mut a, mut b, mut c] = state::<W, 3>(seed);
    stream(move || {
        let t: u64 = a.plus(W::low(0x9E37_79B9)).plus(c).rotl(rotation).into();
        (a, b) = (W::low(b.into() ^ !t ^ t << 3).rotl(rotation), W::low(t));
        c = W::low(c.plus(a).into() ^ t);
        b
    })
}

fn sapparot48(seed: u64) -> Stream {
    sapparot3::<u16>(seed, 5)
}

fn sapparot96(seed: u64) -> Stream {
    sapparot3::<u32>(seed, 7)
}

fn ara<W: Word>(seed: u64, rotations: [u32; 3]) -> Stream {
    let [mut a, mut b, mut c] = nonzero_state::<W, 3>(seed);
    stream(move || {
        a = a.plus(b.plus(c).rotl(rotations[0]));
        b = b.plus(c.plus(a).rotl(rotations[1]));
        c = c.plus(a.plus(b).rotl(rotations[2]));
        a
    })
}

fn simple_a(seed: u64) -> Stream {
    let [mut a, mut b, mut c] = state::<u32, 3>(seed);
    stream(move || {
        (a, b, c) = (c.plus(!b), c, c.plus(b ^ a.rotl(19)));
        b
    })
}

fn simple_b(seed: u64) -> Stream {
    let [mut a, mut b, mut c] = state::<u16, 3>(seed);
    stream(move || {
        let out = a.rotl(3) ^ !b;
        (a, b, c) = (b.plus(c), c, out.plus(c.rotl(5)));
        out
    })
}

fn rers(seed: u64) -> Stream {
    let [mut x] = nonzero_state::<u64, 1>(seed);
    stream(move || {
        x = x.rotl(8).wrapping_sub(x.rotl(29));
        x as u32
    })
}
