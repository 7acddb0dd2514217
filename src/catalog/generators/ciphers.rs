//! Ciphers in counter mode, with too few rounds by default. The key is the seed, followed by zeros.

use super::word::{Word, blocks};
use super::{BuiltIn, Request, Stream};
use crate::error::Result;

pub(super) const ALL: &[BuiltIn] = &[
    BuiltIn::tuned("chacha(rounds=3,stream=0)", "Bernstein's ChaCha, cut from 20 rounds", chacha),
    BuiltIn::tuned("salsa(rounds=4)", "Bernstein's Salsa20, cut from 20 rounds", salsa),
    BuiltIn::tuned("speck(rounds=7)", "Speck128/128, cut from 32 rounds", speck),
    BuiltIn::tuned("philox(rounds=5)", "Philox4x32, cut from 10 rounds", philox),
    BuiltIn::tuned("threefry(rounds=9)", "Threefry2x64, cut from 20 rounds", threefry),
];

/// "expand 32-byte k".
const SIGMA: [u32; 4] = [0x6170_7865, 0x3320_646E, 0x7962_2D32, 0x6B20_6574];

fn rounds(request: &Request) -> Result<usize> {
    Ok(request.integer("rounds", 1..=64)? as usize)
}

fn halves(x: u64) -> [u32; 2] {
    [x as u32, (x >> 32) as u32]
}

/// The frame that ChaCha and Salsa20 share: rounds on two groupings of the words in turn, then the input is added.
#[inline(always)]
fn scramble(
    input: [u32; 16],
    rounds: usize,
    groupings: [[[usize; 4]; 4]; 2],
    quarter: impl Fn([u32; 4]) -> [u32; 4],
) -> [u32; 16] {
    let mut x = input;
    for round in (0..rounds).step_by(2) {
        for [a, b, c, d] in groupings[0] {
            [x[a], x[b], x[c], x[d]] = quarter([x[a], x[b], x[c], x[d]]);
        }
        if round + 1 < rounds {
            for [a, b, c, d] in groupings[1] {
                [x[a], x[b], x[c], x[d]] = quarter([x[a], x[b], x[c], x[d]]);
            }
        }
    }
    std::array::from_fn(|i| x[i].plus(input[i]))
}

fn chacha(request: &Request) -> Result<Stream> {
    const COLUMNS: [[usize; 4]; 4] = [[0, 4, 8, 12], [1, 5, 9, 13], [2, 6, 10, 14], [3, 7, 11, 15]];
    const DIAGONALS: [[usize; 4]; 4] = [[0, 5, 10, 15], [1, 6, 11, 12], [2, 7, 8, 13], [3, 4, 9, 14]];
    let (rounds, [k0, k1]) = (rounds(request)?, halves(request.seed));
    let [s0, s1] = halves(request.integer("stream", 0..=u64::MAX)?);
    Ok(blocks(move |count| {
        let [n0, n1] = halves(count);
        let input = [SIGMA[0], SIGMA[1], SIGMA[2], SIGMA[3], k0, k1, 0, 0, 0, 0, 0, 0, n0, n1, s0, s1];
        scramble(input, rounds, [COLUMNS, DIAGONALS], |[mut a, mut b, mut c, mut d]| {
            for (first, second) in [(16, 12), (8, 7)] {
                a = a.plus(b);
                d = (d ^ a).rotl(first);
                c = c.plus(d);
                b = (b ^ c).rotl(second);
            }
            [a, b, c, d]
        })
    }))
}

fn salsa(request: &Request) -> Result<Stream> {
    const COLUMNS: [[usize; 4]; 4] = [[0, 4, 8, 12], [5, 9, 13, 1], [10, 14, 2, 6], [15, 3, 7, 11]];
    const ROWS: [[usize; 4]; 4] = [[0, 1, 2, 3], [5, 6, 7, 4], [10, 11, 8, 9], [15, 12, 13, 14]];
    let (rounds, [k0, k1]) = (rounds(request)?, halves(request.seed));
    Ok(blocks(move |count| {
        let [n0, n1] = halves(count);
        let input = [SIGMA[0], k0, k1, 0, 0, SIGMA[1], 0, 0, n0, n1, SIGMA[2], 0, 0, 0, 0, SIGMA[3]];
        scramble(input, rounds, [COLUMNS, ROWS], |[mut a, mut b, mut c, mut d]| {
            b ^= a.plus(d).rotl(7);
            c ^= b.plus(a).rotl(9);
            d ^= c.plus(b).rotl(13);
            a ^= d.plus(c).rotl(18);
            [a, b, c, d]
        })
    }))
}

fn speck_round([y, x]: [u64; 2], key: u64) -> [u64; 2] {
    let x = x.rotate_right(8).plus(y) ^ key;
    [y.rotl(3) ^ x, x]
}

/// Encryption under `key`. Keys and blocks have their low word first.
fn speck_cipher(key: [u64; 2], rounds: usize) -> impl Fn([u64; 2]) -> [u64; 2] {
    let round_keys: Vec<u64> =
        (0..rounds as u64).scan(key, |key, round| Some(std::mem::replace(key, speck_round(*key, round))[0])).collect();
    move |block| round_keys.iter().copied().fold(block, speck_round)
}

fn speck(request: &Request) -> Result<Stream> {
    let encrypt = speck_cipher([request.seed, 0], rounds(request)?);
    Ok(blocks(move |count| encrypt([count, 0])))
}

fn philox(request: &Request) -> Result<Stream> {
    let (rounds, key) = (rounds(request)?, halves(request.seed));
    Ok(blocks(move |count| {
        let ([n0, n1], [mut k0, mut k1]) = (halves(count), key);
        let mut x = [n0, n1, 0, 0];
        for _ in 0..rounds {
            let ((low0, high0), (low2, high2)) = (x[0].carrying_mul(0xD251_1F53, 0), x[2].carrying_mul(0xCD9E_8D57, 0));
            x = [high2 ^ x[1] ^ k0, low2, high0 ^ x[3] ^ k1, low0];
            (k0, k1) = (k0.plus(0x9E37_79B9), k1.plus(0xBB67_AE85));
        }
        x
    }))
}

fn threefry(request: &Request) -> Result<Stream> {
    const ROTATIONS: [u32; 8] = [16, 42, 12, 31, 16, 32, 24, 21];
    let (rounds, key) = (rounds(request)?, [request.seed, 0, request.seed ^ 0x1BD1_1BDA_A9FC_1A22]);
    Ok(blocks(move |count| {
        let (mut x, mut y) = (count.plus(key[0]), key[1]);
        for round in 0..rounds {
            x = x.plus(y);
            y = y.rotl(ROTATIONS[round % 8]) ^ x;
            if round % 4 == 3 {
                let injection = round / 4 + 1;
                (x, y) = (x.plus(key[injection % 3]), y.plus(key[(injection + 1) % 3]).plus(injection as u64));
            }
        }
        [x, y]
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speck_gives_the_vector_of_its_designers() {
        let encrypt = speck_cipher([0x0706_0504_0302_0100, 0x0F0E_0D0C_0B0A_0908], 32);
        let plain = [0x7469_2065_6461_6D20, 0x6C61_7669_7571_6520];
        assert_eq!(encrypt(plain), [0x7860_FEDF_5C57_0D18, 0xA65D_9851_7978_3265]);
    }
}
