//! An axis: its span, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::notation::significant;
use crate::report::Axis;

const TICKS: f64 = 6.0;

/// A linear or logarithmic axis that copes with no data, one value, and values that differ only in their last digits.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The ends, as logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    is_log: bool,
    /// Whether every value is whole, so that a tick between two would mean nothing.
    is_whole: bool,
}

impl Scale {
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let mut scale = Self { low: f64::INFINITY, high: f64::NEG_INFINITY, is_log: axis.log, is_whole: false };
        for value in values {
            let position = scale.position(value);
            if position.is_finite() {
                (scale.low, scale.high) = (scale.low.min(position), scale.high.max(position));
            }
        }
        let asked = axis.range.map(|ends| ends.map(|end| scale.position(end.into())));
        let margin = 0.03 * (scale.high - scale.low);
        (scale.low, scale.high) = match asked {
            Some([low, high]) if low < high && (high - low).is_finite() => (low, high),
            _ if scale.low > scale.high => (0.0, 1.0),
            _ if margin == 0.0 => {
                (scale.low - scale.low.abs().max(2.0) / 2.0, scale.low + scale.low.abs().max(2.0) / 2.0)
            }
            _ if scale.low == 0.0 && !scale.is_log => (0.0, scale.high + margin),
            _ => (scale.low - margin, scale.high + margin),
        };
        scale
    }

    pub(super) fn whole_if<'a>(self, mut values: impl Iterator<Item = &'a f32>) -> Self {
        Self { is_whole: values.all(|value| value.fract() == 0.0), ..self }
    }

    fn position(self, value: f64) -> f64 {
        if self.is_log { libm::log10(value) } else { value }
    }

    fn value(self, position: f64) -> f64 {
        if self.is_log { libm::exp10(position) } else { position }
    }

    /// Where a value lies, from 0 to 1 if it is on the axis.
    fn fraction(self, value: f64) -> f64 {
        (self.position(value) - self.low) / (self.high - self.low)
    }

    pub(super) fn contains(self, value: f64) -> bool {
        (-1e-6..=1.0 + 1e-6).contains(&self.fraction(value))
    }

    /// From where to where, as fractions of the way from `from` to `to`, a segment is on the axis.
    pub(super) fn visible_span(self, from: f64, to: f64) -> Option<(f64, f64)> {
        if self.contains(from) && self.contains(to) {
            return Some((0.0, 1.0));
        }
        let (from, to) = (self.fraction(from), self.fraction(to));
        let (at_low, at_high) = (from / (from - to), (from - 1.0) / (from - to));
        (at_low.is_finite() && at_high.is_finite())
            .then(|| (at_low.min(at_high).max(0.0), at_low.max(at_high).min(1.0)))
    }

    pub(super) fn between(self, from: f64, to: f64, along: f64) -> f64 {
        self.value(self.position(from) * (1.0 - along) + self.position(to) * along)
    }

    pub(super) fn ticks(self) -> Vec<f64> {
        let Range { start, end } = self.range();
        if !self.is_log || self.high - self.low < 0.7 {
            return multiples(start, end, self.is_whole && end - start >= 2.0);
        }
        if self.high - self.low >= 2.2 {
            return multiples(self.low, self.high, true).into_iter().map(libm::exp10).collect();
        }
        let decades = (self.low.floor() as i32..=self.high as i32).map(|power| libm::exp10(power.into()));
        decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]).filter(|tick| self.contains(*tick)).collect()
    }

    /// A tick with just the digits that tell it from its neighbours.
    pub(super) fn label(self, tick: f64) -> String {
        let Range { start, end } = self.range();
        let digits = (libm::log10(tick.abs() / (end - start)).ceil() + 2.0).clamp(2.0, 9.0) as usize;
        let text = significant(tick, digits);
        let short = format!("{:e}", text.parse().unwrap_or(tick));
        if tick.abs() >= 1e5 && short.len() < text.len() { short } else { text }
    }
}

/// The multiples of 1, 2 or 5 times a power of ten, of which a handful lie between `low` and `high`.
fn multiples(low: f64, high: f64, is_whole: bool) -> Vec<f64> {
    let rough = (high - low) / TICKS;
    let decade = libm::exp10(libm::log10(rough).floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough).unwrap_or(10.0) * decade;
    let step = if is_whole { step.max(1.0) } else { step };
    let first = (low / step - 1e-6).ceil();
    (0..=TICKS as u8)
        .map(|index| (first + f64::from(index)) * step)
        .take_while(|tick| *tick <= high + 1e-6 * step)
        .collect()
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        // What has no logarithm is NaN here, and is cast to the start of the axis.
        from + (self.fraction(*value).clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.value(self.low)..self.value(self.high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        let scale = Scale::new(&axis, values.iter().copied()).whole_if([values[0] as f32].iter());
        scale.ticks().iter().map(|tick| scale.label(*tick)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(Axis::linear("").range(0.0, 1.0), &[0.5]), "0 0.2 0.4 0.6 0.8 1");
        assert_eq!(labels(Axis::linear(""), &[2.0, 4.0]), "2 3 4");
        assert_eq!(labels(Axis::linear(""), &[1000.001, 1000.004]), "1000.001 1000.002 1000.003 1000.004");
        assert_eq!(labels(Axis::log(""), &[0.0, 1000.0, 1e6]), "1000 10000 1e5 1e6");
        assert_eq!(labels(Axis::log(""), &[0.1, 2.0]), "0.1 0.2 0.5 1 2");
    }
}
