//! What a table of counts can show: many small errors, one large one, or a lopsided parity.

use crate::audit::rng::strongest::{Strongest, searched};
use crate::math::martingale;
use crate::math::simd::vectorised;
use crate::math::transform::walsh;
use crate::notation::significant;

/// Counts with one row for each context, of symbols that are independent of all that came before them.
pub(super) struct Table<'a> {
    pub counts: &'a [u32],
    /// The probability of each symbol.
    pub symbols: &'a [f64],
    /// The total that the counts should have on average, known without looking at them.
    pub expected: f64,
    /// What is counted, in the plural.
    pub what: &'a dyn Fn() -> String,
}

impl Table<'_> {
    /// Offers the evidence of errors spread over the table, and of an error in one cell.
    pub(super) fn offer_counts(&self, strongest: &mut Strongest) {
        let (mut pearson, mut df) = (0.0, 0.0);
        let (mut score, mut worst) = (-1.0, (0, 0.0));
        let weights: Vec<f64> = self.symbols.iter().map(|p| 1.0 / p).collect();
        for (index, row) in self.counts.chunks_exact(self.symbols.len()).enumerate() {
            let visits = row.iter().map(|&count| u64::from(count)).sum::<u64>() as f64;
            if visits == 0.0 {
                continue;
            }
            df += (row.len() - 1) as f64;
            let per_visit = 1.0 / visits;
            for (symbol, ((&count, p), weight)) in row.iter().zip(self.symbols).zip(&weights).enumerate() {
                let mean = visits * p;
                let square = (f64::from(count) - mean).powi(2) * weight * per_visit;
                pearson += square;
                // A rare symbol's single occurrence has a large square but means little.
                if square > score && (count > 1 || mean > 1.0) {
                    (score, worst) = (square, (index * row.len() + symbol, mean));
                }
            }
        }
        let z = (pearson - df) / (2.0 * df).sqrt().max(1.0);
        strongest.offer(z, -martingale::table(self.counts, self.symbols, self.expected), || {
            format!("the counts of {} scatter {z:+.1} standard deviations more than they should", (self.what)())
        });
        let (cell, mean) = worst;
        let (count, cells) = (f64::from(self.counts[cell]), self.counts.len());
        let ln_ratio = if score < 0.0 { 0.0 } else { martingale::count(count, mean, self.expected / cells as f64) };
        strongest.offer(count, searched(cells) - ln_ratio, || {
            format!(
                "of {}, pattern {cell:#x} occurs {count} times where {} are expected",
                (self.what)(),
                significant(mean, 3)
            )
        });
    }

    /// For a table indexed by bits, with equally likely symbols: also offers the evidence of every parity.
    pub(super) fn offer_all(&self, strongest: &mut Strongest) {
        self.offer_counts(strongest);
        let sums = vectorised!(walsh(self.counts));
        let fresh = sums.iter().enumerate().filter(|(mask, _)| mask & (self.symbols.len() - 1) != 0);
        let Some((mask, &sum)) = fresh.max_by_key(|(_, sum)| sum.unsigned_abs()) else { return };
        let (sum, total) = (sum as f64, (sums[0] as f64).max(1.0));
        strongest.offer(
            sum / total.sqrt(),
            searched(sums.len()) - martingale::sum(sum * sum, total, self.expected, 1.0),
            || {
                format!(
                    "in {}, the bits under mask {mask:#x} have even parity {} of the time",
                    (self.what)(),
                    near_half(0.5 + sum / total / 2.0)
                )
            },
        );
    }
}

/// The probabilities of `symbols` equally likely symbols.
pub(super) fn even(symbols: usize) -> Vec<f64> {
    vec![1.0 / symbols as f64; symbols]
}

/// A proportion as a percentage, with enough digits to show how far it is from a half.
pub(super) fn near_half(proportion: f64) -> String {
    let decimals = (1.0 - (100.0 * (proportion - 0.5).abs()).max(1e-7).log10().floor()).max(0.0) as usize;
    format!("{:.decimals$}%", 100.0 * proportion)
}

/// The table of the low `cells` part of each index: the same counts, with the rest of the index forgotten.
pub(super) fn fold(counts: &[u32], cells: usize) -> Vec<u32> {
    let mut folded = vec![0u32; cells];
    for part in counts.chunks_exact(cells) {
        folded.iter_mut().zip(part).for_each(|(sum, &count)| *sum = sum.saturating_add(count));
    }
    folded
}
