//! Pictures as data, so that a saved report can be drawn again. Every number in them must be finite.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub(crate) enum Figure {
    Chart(Chart),
    Cloud(Cloud),
}

/// Layers drawn over two axes, first to last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Chart {
    /// Names the file: `pairs` is written as `pairs.svg`.
    pub name: String,
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axis {
    pub label: String,
    /// The span shown; the span of the data when absent.
    pub range: Option<[f32; 2]>,
    pub log: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layer {
    /// The legend's entry; none when empty.
    pub label: String,
    pub mark: Mark,
    pub x: Vec<f32>,
    pub y: Vec<f32>,
    /// The lower edge of a band.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub y_low: Vec<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Mark {
    Points,
    Line,
    /// A line for what is expected: a density, a threshold, the truth.
    Guide,
    /// Bars centred on `x`, as wide as the least distance between two of them.
    Bars,
    /// The area between `y_low` and `y`.
    Band,
}

/// Points in the unit cube, which the HTML report lets the reader turn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cloud {
    pub name: String,
    pub title: String,
    /// Successive values: point `i` is `values[i..i + 3]`.
    pub values: Vec<f32>,
    /// The normal of the planes on which the points lie, if they do. A still picture shows these edge-on.
    pub normal: Option<[f32; 3]>,
}

impl Chart {
    pub(crate) fn new(name: impl Into<String>, title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { name: name.into(), title: title.into(), x, y, layers: Vec::new() }
    }

    /// Adds a layer, leaving out the points that cannot be drawn.
    pub(crate) fn layer(
        mut self,
        mark: Mark,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let (x, y) = points
            .into_iter()
            .map(|(x, y)| (x as f32, y as f32))
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .unzip();
        self.layers.push(Layer { label: label.into(), mark, x, y, y_low: Vec::new() });
        self
    }

    /// Adds a band from points `(x, low, high)`.
    pub(crate) fn band(mut self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let (x, y_low, y) = points
            .into_iter()
            .map(|(x, low, high)| (x as f32, low as f32, high as f32))
            .filter(|(x, low, high)| x.is_finite() && low.is_finite() && high.is_finite())
            .collect();
        self.layers.push(Layer { label: label.into(), mark: Mark::Band, x, y, y_low });
        self
    }
}

impl Figure {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Chart(chart) => &chart.name,
            Self::Cloud(cloud) => &cloud.name,
        }
    }
}

impl From<Chart> for Figure {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl Axis {
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), range: None, log: false }
    }

    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    pub(crate) fn range(mut self, low: f64, high: f64) -> Self {
        self.range = Some([low as f32, high as f32]).filter(|ends| ends.iter().all(|end| end.is_finite()));
        self
    }
}
