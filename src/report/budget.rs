//! One false-alarm probability, divided by a union bound.

/// The chance of a false alarm that one part of a run may spend. The parts of a budget never sum to more than it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    ln_alpha: f64,
}

impl Budget {
    pub(crate) fn new(alpha: f64) -> Self {
        Self { ln_alpha: libm::log(alpha) }
    }

    /// One of `parts` equal shares. `parts` must not depend on what the data showed.
    pub(crate) fn split(self, parts: usize) -> Self {
        self.fraction(1.0 / parts.max(1) as f64)
    }

    pub(crate) fn fraction(self, fraction: f64) -> Self {
        Self { ln_alpha: self.ln_alpha + libm::log(fraction) }
    }

    /// The share of look number `index` (from 0) when the number of looks is not known in advance.
    ///
    /// The shares `16 / ((16 + i)(17 + i))` sum to 1. They do not depend on the planned length, so a run capped at
    /// the length where another failed fails too.
    pub(crate) fn look(self, index: usize) -> Self {
        let i = index as f64;
        self.fraction(16.0 / ((16.0 + i) * (17.0 + i)))
    }

    pub(crate) fn ln_alpha(self) -> f64 {
        self.ln_alpha
    }

    #[cfg(test)]
    pub(crate) fn alpha(self) -> f64 {
        libm::exp(self.ln_alpha)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looks_and_splits_spend_the_whole_budget_and_no_more() {
        let budget = Budget::new(1e-6);
        let spent: f64 = (0..100_000).map(|look| 7.0 * budget.look(look).split(7).alpha()).sum();
        assert!((0.999e-6..=1e-6).contains(&spent), "{spent}");
    }
}
