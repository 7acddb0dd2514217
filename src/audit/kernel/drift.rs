//! Whether independent, bounded changes have mean 0.

use crate::math::special::ln_add;

/// Stakes fall by this factor, from 0.9 of the most that can be lost to a millionth of it.
const STAKE_RATIO: f64 = 0.6;
const STAKES: i32 = 28;

/// The sums of changes that lie within `bound` of 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drift {
    pub sum: f64,
    pub squares: f64,
    bound: f64,
}

impl Drift {
    pub(super) fn new(bound: f64) -> Self {
        Self { sum: 0.0, squares: 0.0, bound }
    }

    #[inline]
    pub(super) fn add(&mut self, change: f64, times: f64) {
        self.sum += times * change;
        self.squares += times * change * change;
    }

    pub(super) fn z(&self) -> f64 {
        if self.squares > 0.0 { self.sum / self.squares.sqrt() } else { 0.0 }
    }

    /// The logarithm of a bet whose mean is at most 1 if the changes have mean 0, whatever their law.
    ///
    /// For `d >= -1` and `0 <= s < 1`, `exp(s d + (s + ln(1 - s)) d^2) <= 1 + s d` (Fan, Grama and Liu). The bet is
    /// the product of the left side over the changes, averaged over stakes and both signs.
    pub(super) fn ln_bet(&self) -> f64 {
        if self.squares == 0.0 {
            return 0.0;
        }
        let (sum, squares) = (self.sum / self.bound, self.squares / (self.bound * self.bound));
        let bets = (0..STAKES)
            .map(|power| 0.9 * libm::pow(STAKE_RATIO, power.into()))
            .map(|stake| ln_add(stake * sum, -stake * sum) + (stake + libm::log1p(-stake)) * squares);
        bets.fold(f64::NEG_INFINITY, ln_add) - libm::log(f64::from(2 * STAKES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::tail::Binomial;

    #[test]
    fn the_bet_has_mean_at_most_one_even_for_lopsided_changes() {
        for (n, p) in [(400, 0.5), (400, 0.01), (20, 0.1)] {
            let weighted = |k: u64| {
                let mut drift = Drift::new(1.0);
                drift.add(1.0 - p, k as f64);
                drift.add(-p, (n - k) as f64);
                (Binomial { n, p }.ln_mass(k) + drift.ln_bet()).exp()
            };
            let mean: f64 = (0..=n).map(weighted).sum();
            assert!((0.7..=1.0).contains(&mean), "{n} {p}: {mean}");
        }
    }
}
