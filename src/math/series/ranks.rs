//! Values in order, and their ranks.

/// A value and the place that it came from.
pub(super) type Placed = (f64, u32);

/// Finite values in rising order.
pub(super) fn order(values: &[f64]) -> Vec<Placed> {
    // Integers sort twice as fast as floats. Flipping all but the sign bit of a negative float keeps the order, and
    // is its own inverse.
    let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
    let mut keyed: Vec<(i64, u32)> = values.iter().zip(0..).map(|(x, i)| (flip(x.to_bits() as i64), i)).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.into_iter().map(|(key, place)| (f64::from_bits(flip(key) as u64), place)).collect()
}

/// The distances from `centre` in rising order. Each side is in order already, so merging them is enough.
pub(super) fn fold(ordered: &[Placed], centre: f64) -> Vec<Placed> {
    let mut folded = vec![(0.0, 0); ordered.len()];
    let (mut low, mut high) = (0, ordered.len());
    for slot in folded.iter_mut().rev() {
        let from_below = (ordered[low].0 - centre).abs() > (ordered[high - 1].0 - centre).abs();
        let (value, place) = ordered[if from_below { low } else { high - 1 }];
        *slot = ((value - centre).abs(), place);
        low += usize::from(from_below);
        high -= usize::from(!from_below);
    }
    folded
}

/// Gives each place the `score` of twice its rank from 0, which is whole even when ties share their average rank.
pub(super) fn score_ranks(ordered: &[Placed], score: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut scores = vec![0.0; ordered.len()];
    let mut before = 0;
    for ties in ordered.chunk_by(|a, b| a.0 == b.0) {
        let shared = score(2 * before + ties.len() - 1);
        ties.iter().for_each(|&(_, place)| scores[place as usize] = shared);
        before += ties.len();
    }
    scores
}

/// Ranks from 0. Ties share their average.
pub(crate) fn average_ranks(values: &[f64]) -> Vec<f64> {
    score_ranks(&order(values), |twice| twice as f64 / 2.0)
}

/// The quantile of type 7, which interpolates between order statistics.
pub(super) fn quantile(ordered: &[Placed], probability: f64) -> f64 {
    let position = 1.0 + (ordered.len() - 1) as f64 * probability;
    let (low, high) = (ordered[position.floor() as usize - 1].0, ordered[position.ceil() as usize - 1].0);
    if low == high { low } else { (1.0 - position.fract()) * low + position.fract() * high }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    #[test]
    fn ties_share_their_average_rank_and_zeros_of_both_signs_tie() {
        assert_eq!(average_ranks(&[3.0, -0.0, -1.0, 0.0, -7.5]), [4.0, 2.5, 1.0, 2.5, 0.0]);
    }

    proptest! {
        #![proptest_config(seeded(128))]

        #[test]
        fn folding_is_sorting_the_distances(values in prop::collection::vec(-9..9i8, 1..40), centre in -12..12i8) {
            let values: Vec<f64> = values.into_iter().map(f64::from).collect();
            let distances: Vec<f64> = values.iter().map(|x| (x - f64::from(centre)).abs()).collect();
            let folded = fold(&order(&values), centre.into());
            prop_assert_eq!(score_ranks(&folded, |twice| twice as f64 / 2.0), average_ranks(&distances));
        }
    }
}
