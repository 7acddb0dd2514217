//! Checks that recover a generator's algebraic structure from the first of its output.

mod confirm;
mod lagged_recurrence;
mod lattice;
mod lcg_recovery;
mod linear_complexity;
mod search;
#[cfg(test)]
mod subjects;
mod view;

pub(super) use search::{Entry, Finding, Head, Search};

/// The most telling first: findings are shown in this order.
pub(super) static REGISTRY: &[Entry] =
    &[lattice::ENTRY, lcg_recovery::ENTRY, lagged_recurrence::ENTRY, linear_complexity::ENTRY];

#[cfg(test)]
mod tests {
    use super::subjects::*;
    use super::*;
    use crate::audit::Effort;
    use crate::source::words::Shape;

    #[test]
    fn p_values_of_sound_words_are_conservative_whatever_their_shape() {
        const SEEDS: u64 = 12;
        for entry in REGISTRY {
            let mut p_values = Vec::new();
            for seed in 0..SEEDS {
                let ranges = [2, 3, 6, 256, 1000, 1 << 15, (1 << 31) - 1, 1 << 32, 1 << 64];
                let mut streams = ranges.map(|range| (sound(seed, range, 600), Shape::range(range))).to_vec();
                streams.push(six_decimals(&sound(seed, 1 << 15, 600), 1 << 15));
                streams.push(doubles(&sound(seed, 1 << 24, 600), 24));
                streams.push((sound(seed, 1 << 15, 600), Shape::bits(32)));
                let p_value =
                    |(words, shape): &(Vec<u64>, Shape)| ln_p(&look(entry, words, *shape, Effort::Quick, true));
                p_values.extend(streams.iter().map(p_value).map(f64::exp));
            }
            let below = |level: f64| p_values.iter().filter(|&&p| p <= level).count();
            // Of 144 uniform p-values, more than 29 fall below 0.1 once in 10,000 times.
            assert!(below(0.1) <= 29 && below(1e-6) == 0, "{}: {p_values:?}", entry.info.name);
        }
    }

    #[test]
    fn degenerate_streams_are_survived() {
        for shape in [Shape::bits(1), Shape::range(6), Shape::bits(32), Shape::bits(64)] {
            let top = (shape.range - 1) as u64;
            let patterns: [&dyn Fn(u64) -> u64; 6] =
                [&|_| 0, &|_| top, &|i| i % 2 * top, &|i| i % 7 * (top / 7), &|i| i & top, &|i| u64::from(i == 900)];
            for (pattern, count) in patterns.iter().flat_map(|pattern| [0, 1, 61, 1001, 20_000].map(|n| (pattern, n))) {
                let words: Vec<u64> = (0..count).map(pattern).collect();
                for entry in REGISTRY {
                    let finding = look(entry, &words, shape, Effort::Quick, true);
                    assert!(ln_p(&finding) <= 0.0 && !finding.evidence.note.is_empty());
                    assert!(!rejects(&finding) || !finding.structure.is_empty(), "{:?}", finding.evidence);
                }
            }
        }
    }
}
