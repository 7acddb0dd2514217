//! All that can be proved about an LCG from its parameters, as facts, tables and a picture.

use num_bigint::{BigInt, BigUint};
use num_traits::One;
use serde_json::{Map, Value, json};

use super::Parameters;
use super::cycle::{self, Group, Period};
use super::period::{self, Condition, State};
use super::spectral::{self, Dimension, MIN_MERIT};
use super::wording::{compact, grouped};
use crate::math::number::FACTORING_BOUND;
use crate::notation::significant;
use crate::report::{Axis, Chart, Figure, Mark, Table};

/// Published multipliers that a merit is drawn beside: name, multiplier and modulus.
const YARDSTICKS: [(&str, u64, u128); 2] =
    [("MMIX", 6_364_136_223_846_793_005, 1 << 64), ("MINSTD 48271", 48271, (1 << 31) - 1)];

pub(crate) struct Analysis {
    pub(super) lcg: Parameters,
    pub(super) group: Group,
    pub(super) tail: usize,
    pub(super) period: Period,
    pub(super) conditions: Vec<Condition>,
    pub(super) dimensions: Vec<Dimension>,
    /// For a power-of-two modulus, some numbers of low bits and the period of each.
    low_bits: Vec<(u64, BigUint)>,
}

impl Analysis {
    pub(crate) fn new(lcg: Parameters) -> Self {
        let group = Group::new(&lcg.m);
        let low_period = |bits: u64| cycle::period(&lcg.modulo(BigUint::one() << bits), &group).exact().cloned();
        let low = [1, 2, 3, 4, 8, 16, 32].into_iter().filter(|&bits| lcg.binary().is_some_and(|all| bits < all));
        Self {
            tail: cycle::tail(&lcg),
            period: cycle::period(&lcg, &group),
            conditions: period::conditions(&lcg, &group),
            dimensions: spectral::dimensions(&lcg.a, &spectral::modulus(&lcg)),
            low_bits: low.filter_map(|bits| Some((bits, low_period(bits)?))).collect(),
            lcg,
            group,
        }
    }

    /// The tail and the period, as a clause.
    pub(crate) fn period_text(&self) -> String {
        let period = match &self.period {
            Period::Exactly(period) if period.is_one() => {
                let fixed = (0..self.tail).fold(self.lcg.seed.clone(), |state, _| self.lcg.next(&state));
                format!("the period is 1 ({fixed} is a fixed point)")
            }
            Period::Exactly(period) => match compact(period) {
                short if short.contains('^') => format!("the period is {period} ({short})"),
                plain => format!("the period is {plain}"),
            },
            Period::Divides(multiple) => format!("the period divides {}", compact(multiple)),
            Period::Unknown => "the period is unknown".to_owned(),
        };
        if self.tail == 0 { period } else { format!("{period} after a tail of {}", self.tail) }
    }

    /// Why the period is not known, if it is not.
    pub(super) fn obstacle(&self) -> Option<String> {
        let composite = self.group.resisted.filter(|_| self.period.exact().is_none())?;
        let of = match (self.group.factors.resisted, self.group.factors.is_prime()) {
            (Some(_), _) => "m",
            (None, true) => "m - 1",
            (None, false) => "p - 1 for a prime p of m",
        };
        Some(format!(
            "The period cannot be proved: {composite}, a composite factor of {of}, resisted factoring by \
             {FACTORING_BOUND}. The tail and the spectral test are exact."
        ))
    }

    pub(super) fn low_bits_note(&self) -> Option<String> {
        let (bits, period) = self.low_bits.iter().rfind(|(bits, period)| (2..=8).contains(bits) && !period.is_one())?;
        Some(format!(
            "The modulus is a power of two, so low bits have short periods: the lowest {bits} repeat every {period} \
             steps. Use the high bits alone, and never `x % n`."
        ))
    }

    pub(crate) fn facts(&self) -> Map<String, Value> {
        let Parameters { a, c, m, .. } = &self.lcg;
        let strings = |vector: &[BigInt]| vector.iter().map(BigInt::to_string).collect::<Vec<_>>();
        let dimension = |row: &Dimension| {
            json!({
                "t": row.t, "nu2": row.nu2.to_string(), "vector": strings(&row.vector), "merit": row.merit,
                "planes": row.planes.to_string(), "planes_vector": strings(&row.sparsest), "spacing": row.spacing(),
            })
        };
        let condition = |condition: &Condition| {
            let holds = (condition.state != State::Unknown).then(|| condition.state == State::Holds);
            json!({ "condition": condition.demand, "holds": holds })
        };
        let low_bits = |(bits, period): &(u64, BigUint)| json!({ "bits": bits, "period": period.to_string() });
        let hull_dobell = self.period.exact() == Some(m);
        let full_period = if self.group.factors.is_prime() { self.has_longest_period() } else { Some(hull_dobell) };
        let facts = [
            ("a", json!(a.to_string())),
            ("c", json!(c.to_string())),
            ("m", json!(m.to_string())),
            ("tail", json!(self.tail.to_string())),
            ("period", json!(self.period.exact().map(BigUint::to_string))),
            ("full_period", json!(full_period)),
            ("hull_dobell", json!(hull_dobell)),
            ("longest_period", json!(self.has_longest_period())),
            ("conditions", self.conditions.iter().map(condition).collect()),
            ("low_bits", self.low_bits.iter().map(low_bits).collect()),
            ("lattice_modulus", json!(spectral::modulus(&self.lcg).to_string())),
            ("lattice", self.dimensions.iter().map(dimension).collect()),
        ];
        facts.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }

    pub(crate) fn spectral_table(&self) -> Table {
        let row = |row: &Dimension| {
            let vector: Vec<String> = row.vector.iter().map(BigInt::to_string).collect();
            let (merit, spacing) = (format!("{:.4}", row.merit), significant(row.spacing(), 3));
            [row.t.to_string(), merit, grouped(&row.planes), spacing, row.nu2.to_string(), vector.join(" ")]
        };
        let title = format!("Spectral test, modulo {}", compact(&spectral::modulus(&self.lcg)));
        table(title, ["t", "merit", "planes", "spacing", "nu^2", "shortest vector"], self.dimensions.iter().map(row))
    }

    pub(super) fn tables(&self) -> Vec<Table> {
        let condition = |condition: &Condition| {
            let state = match &condition.state {
                State::Holds => "yes".to_owned(),
                State::Fails(instead) => format!("no: {instead}"),
                State::Unknown => "unknown".to_owned(),
            };
            [condition.demand.to_owned(), state]
        };
        let conditions = self.conditions.iter().map(condition);
        let low_bits = self.low_bits.iter().map(|(bits, period)| [bits.to_string(), grouped(period)]);
        let tables = [
            table("Conditions for the longest period".into(), ["condition", "holds"], conditions),
            self.spectral_table(),
            table("Periods of the low bits".into(), ["lowest bits", "period"], low_bits),
        ];
        tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
    }

    /// Merit against dimension, beside good multipliers.
    pub(crate) fn figure(&self) -> Figure {
        let by_dimension = |merits: Vec<f64>| (2..).map(f64::from).zip(merits);
        let (x, y) = (Axis::linear("dimensions"), Axis::linear("figure of merit").range(0.0, 1.0));
        let own = self.dimensions.iter().map(|row| row.merit).collect();
        let mut chart = Chart::new("merit", "Spectral test: higher is better", x, y);
        chart = chart.layer(Mark::Line, format!("a = {}", self.lcg.a), by_dimension(own));
        for (name, a, m) in YARDSTICKS {
            chart = chart.layer(Mark::Line, name, by_dimension(spectral::merits(&a.into(), &m.into()).collect()));
        }
        chart.layer(Mark::Guide, "least that passes", [(2.0, MIN_MERIT), (8.0, MIN_MERIT)]).into()
    }
}

pub(super) fn table<const N: usize>(
    title: String,
    header: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Table {
    Table { title, header: header.map(String::from).into(), rows: rows.map(Vec::from).collect() }
}
