//! Standardised vectors in blocks of columns, the layout in which their arithmetic is fast.
//!
//! Every sum is taken in a fixed order, so that any instruction set gives the same result.

use crate::math::simd::vectorised;

pub(super) const ROWS: usize = 256;
const LANES: usize = ROWS / 4;

pub(super) type Column = [f32; ROWS];

/// Up to `ROWS` draws of the subject and as many of the reference. Unused rows are the same in both.
pub(super) struct Block {
    pub rows: usize,
    /// The columns of the subject, and those of the reference.
    pub sides: [Vec<Column>; 2],
}

impl Block {
    /// The block whose coordinates are the products of these with each of `weights`.
    pub(super) fn mapped(&self, weights: &[Vec<f64>]) -> Self {
        let side = |columns: &Vec<Column>| weights.iter().map(|weights| project(columns, weights)).collect();
        Self { rows: self.rows, sides: self.sides.each_ref().map(side) }
    }
}

/// Each row's product with `weights`.
pub(super) fn project(columns: &[Column], weights: &[f64]) -> Column {
    const SPAN: usize = 64;
    let mut products = [0.0; ROWS];
    vectorised!(for (part, out) in products.as_chunks_mut::<SPAN>().0.iter_mut().enumerate() {
        let mut sums = [0.0; SPAN];
        for (column, &weight) in columns.iter().zip(weights) {
            let (values, weight) = (&column.as_chunks::<SPAN>().0[part], weight as f32);
            for i in 0..SPAN {
                sums[i] += weight * values[i];
            }
        }
        *out = sums;
    });
    products
}

/// Each row's squared distance from `centre`, after multiplication by `whiten`.
pub(super) fn squared_distances(columns: &[Column], whiten: &[Vec<f64>], centre: &[f64]) -> Column {
    let mut sums = [0.0; ROWS];
    for weights in whiten {
        let offset = crate::math::linear::dot(weights, centre) as f32;
        let products = project(columns, weights);
        sums.iter_mut().zip(&products).for_each(|(sum, x)| *sum += (x - offset) * (x - offset));
    }
    sums
}

/// The sum of `term` over the rows, and the sum of its square.
#[inline(always)]
pub(super) fn sums(term: impl Fn(usize) -> f32) -> (f64, f64) {
    let (mut plain, mut squared) = ([0.0f32; LANES], [0.0f32; LANES]);
    // A loop over lanes with no running total is the form that compiles to vector instructions.
    for lane in 0..LANES {
        let (a, b, c, d) = (term(lane), term(lane + LANES), term(lane + 2 * LANES), term(lane + 3 * LANES));
        plain[lane] = (a + b) + (c + d);
        squared[lane] = (a * a + b * b) + (c * c + d * d);
    }
    (total(&plain), total(&squared))
}

/// Out of line, or the compiler merges it with the loop above and vectorises neither.
#[inline(never)]
fn total(lanes: &[f32; LANES]) -> f64 {
    const PART: usize = LANES / 4;
    let mut parts = [0.0f32; PART];
    for i in 0..PART {
        parts[i] = (lanes[i] + lanes[i + PART]) + (lanes[i + 2 * PART] + lanes[i + 3 * PART]);
    }
    parts.as_chunks::<4>().0.iter().map(|[a, b, c, d]| f64::from((a + b) + (c + d))).sum()
}

/// The pairs (i, j) with j <= i < size, in the order in which tables of products hold them.
pub(super) fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}
