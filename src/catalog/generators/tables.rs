//! Generators that look up a table at places that depend on their state: weakened relatives of RC4 and ISAAC.

use super::word::{Word, blocks, seeds, state, stream};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::plain("rc4-weak", "RC4, looking up its output by one swapped entry instead of their sum", rc4_weak),
    BuiltIn::tuned("rc4-small(bits=4)", "RC4 on a table of 2^bits entries, its outputs joined into bytes", rc4_small),
    BuiltIn::plain("ibaa8", "Jenkins' IBAA on bytes, with a table of 2", |seed| ibaa::<u8>(seed, 5)),
    BuiltIn::plain("ibaa16", "Jenkins' IBAA on 16-bit words, with a table of 2", |seed| ibaa::<u16>(seed, 11)),
    BuiltIn::plain("isaac4", "Jenkins' ISAAC with a table of 4 in place of 256", isaac::<4>),
    BuiltIn::plain("isaac8", "Jenkins' ISAAC with a table of 8", isaac::<8>),
    BuiltIn::plain("genind", "PractRand's genindA: an accumulator that indexes its last 32 values", genind),
];

/// RC4's step on a shuffled table of `size` entries. It returns the entry at `place` of the two that it swapped.
fn rc4(seed: u64, size: usize, place: impl Fn(u8, u8) -> u8) -> impl FnMut() -> u8 {
    let mut table: [u8; 256] = std::array::from_fn(|i| i as u8);
    for (last, word) in (1..size).zip(seeds::<u64>(seed)) {
        table.swap(last, (word % (last as u64 + 1)) as usize);
    }
    let (mut i, mut j, mask) = (0u8, 0u8, (size - 1) as u8);
    move || {
        j = j.plus(table[usize::from(i)]) & mask;
        table.swap(i.into(), j.into());
        let index = place(table[usize::from(i)], table[usize::from(j)]) & mask;
        i = i.plus(1) & mask;
        table[usize::from(index)]
    }
}

fn rc4_weak(seed: u64) -> Stream {
    stream(rc4(seed, 256, |first, _| first))
}

fn rc4_small(request: &Request) -> Result<Stream> {
    let bits = request.integer("bits", 2..=8)? as u32;
    let mut next = rc4(request.seed, 1 << bits, u8::plus);
    let (mut pending, mut held) = (0u32, 0);
    Ok(stream(move || {
        while held < 8 {
            (pending, held) = (pending | u32::from(next()) << held, held + bits);
        }
        let out = pending as u8;
        (pending, held) = (pending >> 8, held - 8);
        out
    }))
}

/// Like the original, IBAA and ISAAC hand out each batch backwards.
fn ibaa<W: Word>(seed: u64, rotation: u32) -> Stream {
    let [mut a, mut b, mut table @ ..] = state::<W, 4>(seed);
    blocks(move |_| {
        let mut out = [a; 2];
        for i in 0..2 {
            let x = table[i];
            a = a.rotl(rotation).plus(table[1 - i]);
            table[i] = table[x.into() as usize % 2].plus(a).plus(b);
            b = table[(table[i].into() >> 1) as usize % 2].plus(x);
            out[1 - i] = b;
        }
        out
    })
}

fn isaac<const SIZE: usize>(seed: u64) -> Stream {
    let words: Vec<u32> = seeds(seed).take(2 + SIZE).collect();
    let (mut a, mut b, mut table) = (words[0], words[1], std::array::from_fn::<u32, SIZE, _>(|i| words[2 + i]));
    blocks(move |count| {
        let mut out = [0; SIZE];
        b = b.plus((count + 1) as u32);
        for i in 0..SIZE {
            let x = table[i];
            a = (a ^ [a << 13, a >> 6, a << 2, a >> 16][i % 4]).plus(table[(i + SIZE / 2) % SIZE]);
            table[i] = table[(x >> 2) as usize % SIZE].plus(a).plus(b);
            b = table[(table[i] >> (2 + SIZE.ilog2())) as usize % SIZE].plus(x);
            out[SIZE - 1 - i] = b;
        }
        out
    })
}

fn genind(seed: u64) -> Stream {
    let [mut sum, mut counter, mut table @ ..] = state::<u16, 34>(seed);
    stream(move || {
        let out = std::mem::replace(&mut table[usize::from(counter % 32)], sum);
        sum = sum.plus(table[usize::from(sum >> 11)]).plus(out).plus(counter);
        counter = counter.plus(1);
        out
    })
}
