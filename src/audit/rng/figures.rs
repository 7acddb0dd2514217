//! The pictures that every audit of a generator has.

use std::f64::consts::LN_10;

use crate::report::{Axis, Budget, Chart, Cloud, Figure, Mark};
use crate::source::words::Shape;

/// The words shown in the pictures of pairs and triples.
pub(super) const WORDS: usize = 4096;

/// How things stood at one look.
pub(super) struct Look {
    pub bytes: u64,
    /// The smallest p-value of any check.
    pub log10_p: f64,
    pub share: Budget,
}

/// The figures that checks `found`, and the plain ones whose place they do not take.
pub(super) fn all(found: Vec<Figure>, head: &[u64], shape: Shape, looks: &[Look]) -> Vec<Figure> {
    if looks.is_empty() {
        return Vec::new();
    }
    // Four decimals are finer than any screen, and keep the JSON short.
    let unit = |&word: &u64| (word as f64 / shape.range as f64 * 1e4).round() / 1e4;
    let values: Vec<f64> = head.iter().take(WORDS).map(unit).collect();
    let mut figures: Vec<Figure> = Vec::new();
    for figure in found.into_iter().chain([triples(&values), pairs(&values), evidence(looks)]) {
        if figures.iter().all(|earlier| earlier.name() != figure.name()) {
            figures.push(figure);
        }
    }
    figures
}

fn pairs(values: &[f64]) -> Figure {
    let axis = |label| Axis::linear(label).range(0.0, 1.0);
    let chart = Chart::new("pairs", "Successive pairs", axis("value"), axis("next value"));
    chart.layer(Mark::Points, "", values.windows(2).map(|pair| (pair[0], pair[1]))).into()
}

fn triples(values: &[f64]) -> Figure {
    let values = values.iter().map(|&value| value as f32).collect();
    Figure::Cloud(Cloud { name: "triples".into(), title: "Successive triples".into(), values, normal: None })
}

fn evidence(looks: &[Look]) -> Figure {
    let strongest = looks.iter().map(|look| (look.bytes as f64, (-look.log10_p).max(0.1)));
    let threshold = looks.iter().map(|look| (look.bytes as f64, -look.share.ln_alpha() / LN_10));
    Chart::new("evidence", "Evidence against bytes read", Axis::log("bytes"), Axis::log("-log10 p"))
        .layer(Mark::Guide, "fails above this", threshold)
        .layer(Mark::Line, "strongest check", strongest.clone())
        .layer(Mark::Points, "", strongest)
        .into()
}
