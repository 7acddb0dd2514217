//! Judges a rule for predicting words on words that had no part in finding it.
//!
//! Independent words of one law, whatever that law, are equally likely to come in any order. So given which words
//! are still to come, the next is a uniform draw from among them, and the chance `q` that it obeys the rule is a plain
//! count. Staking [`STAKE`] of one's wealth on the rule at the fair odds `1 / q` is then a martingale of mean 1, and
//! by Markov's inequality one over the final wealth is a p-value.
//!
//! Nothing is assumed about range, rounding or uniformity: a rule that a die obeys for being a die has `q = 1`.

/// The most words on which a rule is judged. The work is quadratic in it.
pub(super) const FRESH: usize = 256;
/// The fewest that can give a p-value below 1e-13.
pub(super) const MIN_FRESH: usize = 24;
const STAKE: f64 = 0.9;

pub(super) const NULL_LAW: &str = "The rule is found on some words and judged on up to 256 later ones. Independent \
    words are equally likely in any order, so the chance that the next word obeys the rule is the share of the \
    remaining words that would. The p-value is one over the winnings of a fair bet on each, times the most rules that \
    could have been tried.";
pub(super) const FAR_TAIL: &str = "The winnings have mean 1, so Markov's inequality bounds the p-value at every level, \
    for any range, rounding or bias of the words. A test sums the winnings over every order of a short sequence.";

#[derive(Clone, Copy, Debug)]
pub(super) struct Confirmation {
    /// Not yet adjusted for other rules, and above 0 if the bets were lost.
    pub ln_p: f64,
    pub obeyed: usize,
    pub tried: usize,
}

impl Confirmation {
    /// Pays for `rules` rules that might have been judged.
    pub(super) fn among(self, rules: usize) -> Self {
        Self { ln_p: self.ln_p + libm::log(rules as f64), ..self }
    }
}

/// Judges a rule on `words[start..]`. `rule(i)` tells which words may stand at `i`, from the words before `i` alone.
pub(super) fn confirm<F: Fn(u64) -> bool>(words: &[u64], start: usize, rule: impl Fn(usize) -> F) -> Confirmation {
    let end = words.len().min(start + FRESH);
    let mut result = Confirmation { ln_p: 0.0, obeyed: 0, tried: end - start };
    for i in start..end {
        let allows = rule(i);
        let chance = words[i..end].iter().filter(|&&word| allows(word)).count() as f64 / (end - i) as f64;
        let obeyed = allows(words[i]);
        result.obeyed += usize::from(obeyed);
        if chance > 0.0 && chance < STAKE {
            result.ln_p -= libm::log(if obeyed { STAKE / chance } else { (1.0 - STAKE) / (1.0 - chance) });
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn orders(words: &mut [u64], fixed: usize, visit: &mut impl FnMut(&[u64])) {
        if fixed == words.len() {
            visit(words);
        }
        for i in fixed..words.len() {
            words.swap(fixed, i);
            orders(words, fixed + 1, visit);
            words.swap(fixed, i);
        }
    }

    #[test]
    fn the_winnings_average_one_over_all_orders() {
        let mut total = 0.0;
        orders(&mut [0, 1, 1, 2, 3, 5, 5, 4], 1, &mut |words| {
            total += (-confirm(words, 1, |i| move |word| (word + 6 - words[i - 1]) % 6 <= 1).ln_p).exp();
        });
        assert_close(total / 5040.0, 1.0, 1e-12, "mean winnings");
    }

    #[test]
    fn a_rule_that_fixes_the_order_wins_nearly_the_number_of_orders() {
        let words: Vec<u64> = (0..=10).collect();
        let result = confirm(&words, 1, |i| move |word| word == i as u64);
        assert_eq!((result.obeyed, result.tried), (10, 10));
        assert_close((-result.ln_p).exp(), 3_628_800.0 * 0.9f64.powi(9), 1e-12, "winnings");
    }

    #[test]
    fn a_rule_that_every_word_obeys_wins_nothing() {
        assert_eq!(confirm(&[3; 100], 1, |_| |word| word == 3).ln_p, 0.0);
    }
}
