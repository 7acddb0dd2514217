//! What is kept of the order of the draws. It knows each draw by its cell alone.

use super::checks::{independence::Tuples, serial_correlation::Products};
use super::{Findings, named};

pub(super) struct Order {
    /// Each cell's rank, from 0 to `RANKS - 1`.
    ranks: Vec<u16>,
    scratch: Vec<u16>,
    products: Products,
    tuples: Tuples,
}

pub(super) const RANK_BITS: u32 = 11;
pub(super) const RANKS: u16 = 1 << RANK_BITS;

impl Order {
    /// `ranks` holds the mean of the CDF over each cell, and `length` the size of the sample if it is known.
    pub(super) fn new(ranks: impl Iterator<Item = f64>, length: Option<usize>) -> Self {
        let ranks = ranks.map(|rank| ((rank * f64::from(RANKS)) as u16).min(RANKS - 1)).collect();
        Self { ranks, scratch: Vec::new(), products: Products::default(), tuples: Tuples::new(length) }
    }

    pub(super) fn add(&mut self, cells: &[u16]) {
        self.scratch.clear();
        self.scratch.extend(cells.iter().map(|&cell| self.ranks[cell as usize]));
        self.products.add(&self.scratch);
        self.tuples.add(&self.scratch);
    }

    pub(super) fn findings(&self) -> Findings {
        named([
            ("serial-correlation", self.products.evidence()),
            ("independence/pairs", self.tuples.pairs.evidence()),
            ("independence/triples", self.tuples.triples.evidence()),
        ])
    }
}
