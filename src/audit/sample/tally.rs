//! All that is kept of a stream of draws.

use super::cells::{Cells, Fineness};
use super::checks::{atoms::Repeats, residues::Residues, support::Strays};
use super::order::Order;
use super::target::Target;
use crate::source::draws::Batch;

/// Draws are taken through the tallies this many at a time, to stay in the first-level cache. Pairs and triples divide it.
const CHUNK: usize = 1536;

pub(super) struct Tally {
    pub target: Target,
    pub cells: Cells,
    /// Draws seen, with the impossible ones, which no other tally takes.
    pub draws: u64,
    pub strays: Strays,
    pub counts: Vec<u64>,
    pub least: f64,
    pub greatest: f64,
    pub repeats: Option<Repeats>,
    pub residues: Option<Residues>,
    /// Absent where the order of the draws is not to be judged.
    pub order: Option<Order>,
    /// Every possible draw, where the whole sample is in hand.
    pub whole: Option<Vec<f64>>,
}

impl Tally {
    /// `length` is the size of the sample if it is small enough to keep.
    pub(super) fn new(target: Target, length: Option<usize>, ordered: bool) -> Self {
        let cells = Cells::new(&target, length.map_or(Fineness::STREAM, Fineness::for_draws));
        Self {
            draws: 0,
            strays: Strays::default(),
            counts: vec![0; cells.len()],
            least: f64::INFINITY,
            greatest: f64::NEG_INFINITY,
            repeats: (!target.is_integer()).then(|| Repeats::new(length)),
            residues: Residues::new(&target, &cells),
            order: ordered.then(|| Order::new(cells.ranks(), length)),
            whole: length.map(Vec::with_capacity),
            target,
            cells,
        }
    }

    pub(super) fn add(&mut self, batch: &Batch) {
        let (mut values, mut found) = (Vec::with_capacity(CHUNK), [0; CHUNK]);
        for start in (0..batch.len()).step_by(CHUNK) {
            let range = start..batch.len().min(start + CHUNK);
            self.target.place(batch, range, &mut values, |index| self.strays.add(self.draws, batch, index));
            self.cells.finder.find(&values, &mut found);
            let (counts, mut least, mut greatest) = (self.counts.as_mut_slice(), self.least, self.greatest);
            for (index, &x) in values.iter().enumerate() {
                counts[found[index] as usize] += 1;
                if x < least || x > greatest {
                    (least, greatest) = (least.min(x), greatest.max(x));
                }
            }
            (self.least, self.greatest) = (least, greatest);
            if let Some(order) = &mut self.order {
                order.add(&found[..values.len()]);
            }
            if let Some(repeats) = &mut self.repeats {
                repeats.add(&values);
            }
            if let Some(whole) = &mut self.whole {
                whole.extend_from_slice(&values);
            }
        }
        if let Some(residues) = &mut self.residues {
            residues.add(batch);
        }
        self.draws += batch.len() as u64;
    }
}
