//! The shortest linear recurrence of a sequence of bits, by a word-parallel Berlekamp-Massey.
//!
//! The usual form keeps two polynomials and takes an inner product for each discrepancy. This one keeps their
//! products with the sequence instead, each cut off at its first discrepancy. A step is then one xor and one shift of
//! whatever is left of the sequence, and a run of zero discrepancies costs nothing.

use std::f64::consts::LN_2;

/// The shortest linear feedback shift register that makes a sequence.
pub(crate) struct Register {
    /// The linear complexity.
    pub degree: usize,
    /// The corrections that were made, from which the polynomial can be rebuilt.
    steps: Vec<Step>,
}

struct Step {
    shift: u32,
    lengthens: bool,
}

impl Register {
    /// Bit `i` of the sequence is bit `i % 64` of `words[i / 64]`, for `i` below `len`.
    pub(crate) fn shortest(words: &[u64], len: usize) -> Self {
        berlekamp_massey(&words[..len.div_ceil(64)], len)
    }

    /// The lags `k` for which each bit is the xor of the bits `k` places before it.
    pub(crate) fn lags(&self) -> Vec<usize> {
        let (mut current, mut saved) = (vec![1u64], vec![1u64]);
        for step in &self.steps {
            let before = step.lengthens.then(|| current.clone());
            let (words, bits) = (step.shift as usize / 64, step.shift % 64);
            current.resize(current.len().max(saved.len() + words + 1), 0);
            for (i, &word) in saved.iter().enumerate() {
                current[i + words] ^= word << bits;
                current[i + words + 1] ^= word >> 1 >> (63 - bits);
            }
            current.truncate(current.iter().rposition(|&word| word != 0).map_or(1, |last| last + 1));
            saved = before.unwrap_or(saved);
        }
        (1..64 * current.len()).filter(|lag| current[lag / 64] >> (lag % 64) & 1 == 1).collect()
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn berlekamp_massey(words: &[u64], len: usize) -> Register {
    // The sequence is preceded by a 1, which stands for the discrepancy that the algorithm starts from.
    let mut saved = vec![0; words.len() + 2];
    saved[0] = 1;
    for (i, &word) in words.iter().enumerate() {
        (saved[i], saved[i + 1]) = (saved[i] | word << 1, word >> 63);
    }
    let (mut current, mut spare) = (vec![0; saved.len()], vec![0; saved.len()]);
    let mut register = Register { degree: 0, steps: Vec::with_capacity(len / 2) };
    spare[0] = 1;
    let Some(zeros) = xor_and_skip(&saved, &spare, &mut current, len + 1) else { return register };
    let (mut place, mut gap) = (zeros - 1, zeros);
    loop {
        let lengthens = 2 * register.degree <= place;
        register.steps.push(Step { shift: gap as u32, lengthens });
        let zeros = xor_and_skip(&current, &saved, &mut spare, len - place);
        if lengthens {
            (register.degree, gap) = (place + 1 - register.degree, 0);
            std::mem::swap(&mut saved, &mut current);
        }
        let Some(zeros) = zeros else { return register };
        std::mem::swap(&mut current, &mut spare);
        (place, gap) = (place + zeros, gap + zeros);
    }
}

/// Writes the xor of two sequences of `len` bits from its first 1 on, and returns the place of that 1.
#[inline(always)]
fn xor_and_skip(left: &[u64], right: &[u64], out: &mut [u64], len: usize) -> Option<usize> {
    let words = len.div_ceil(64);
    let first = (0..words).find(|&i| left[i] != right[i])?;
    let bits = (left[first] ^ right[first]).trailing_zeros();
    let (left, right, up) = (&left[first..=words], &right[first..=words], 63 - bits);
    let pairs = left.iter().zip(right).zip(left[1..].iter().zip(&right[1..]));
    for (out, ((low, other_low), (high, other_high))) in out.iter_mut().zip(pairs) {
        *out = (low ^ other_low).wrapping_shr(bits) | ((high ^ other_high) << 1).wrapping_shl(up);
    }
    Some(64 * first + bits as usize).filter(|&zeros| zeros < len)
}

/// The natural logarithm of the share of the sequences of `len` bits whose linear complexity is at most `degree`.
///
/// There are `(2^(2 degree + 1) + 1) / 3` of them up to half the length, and all but `(4^(len - degree) - 1) / 3`
/// beyond (Gustavson, 1976).
pub(crate) fn ln_share_up_to(degree: usize, len: usize) -> f64 {
    let power = |exponent: f64| libm::exp2(exponent);
    let (degree, len) = (degree as f64, len as f64);
    if 2.0 * degree <= len {
        (2.0 * degree - len) * LN_2 + libm::log((2.0 + power(-2.0 * degree)) / 3.0)
    } else {
        libm::log1p((power(-len) - power(len - 2.0 * degree)) / 3.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, seeded};
    use proptest::prelude::*;

    /// Massey's algorithm as it is printed, one bit at a time.
    fn textbook(bits: &[bool]) -> usize {
        let mut current = vec![false; bits.len() + 2];
        current[0] = true;
        let (mut saved, mut degree, mut gap) = (current.clone(), 0, 1);
        for place in 0..bits.len() {
            if (0..=degree).fold(false, |sum, lag| sum ^ (current[lag] && bits[place - lag])) {
                let before = current.clone();
                (gap..current.len()).for_each(|i| current[i] ^= saved[i - gap]);
                if 2 * degree <= place {
                    (saved, degree, gap) = (before, place + 1 - degree, 0);
                }
            }
            gap += 1;
        }
        degree
    }

    #[test]
    fn the_law_is_that_of_all_short_sequences() {
        for len in [11, 12] {
            let degrees: Vec<usize> = (0..1 << len).map(|word| Register::shortest(&[word], len).degree).collect();
            for degree in 0..=len {
                let share = degrees.iter().filter(|&&found| found <= degree).count() as f64 / degrees.len() as f64;
                assert_close(ln_share_up_to(degree, len).exp(), share, 1e-12, degree);
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn the_register_is_as_short_as_the_textbook_s_and_makes_the_sequence(
            words in prop::collection::vec(prop_oneof![any::<u64>(), Just(0), Just(u64::MAX), Just(1 << 63)], 8),
            len in 0..=512usize,
        ) {
            let bits: Vec<bool> = (0..len).map(|i| words[i / 64] >> (i % 64) & 1 == 1).collect();
            let register = Register::shortest(&words, len);
            prop_assert_eq!(register.degree, textbook(&bits));
            let lags = register.lags();
            for place in register.degree..len {
                prop_assert_eq!(lags.iter().fold(false, |sum, lag| sum ^ bits[place - lag]), bits[place]);
            }
        }
    }
}
