//! Draws that no correct chain gives, mixed or not.

use crate::audit::CheckInfo;
use crate::notation::count;
use crate::report::{Evidence, Kind};
use crate::source::chains::{Chains, Variable};
use crate::target::law::Law;

pub(super) const FINITE: CheckInfo = CheckInfo {
    name: "finite",
    kind: Kind::Mcmc,
    measures: "Whether any draw is NaN or infinite.",
    null_law: "None: a correct chain has no such draw.",
    far_tail: "No chance is involved.",
    catches: "Overflow, and a proposal that was accepted although its density was NaN.",
    meaning: "Every average over this variable is lost. `--allow finite/NAME` sets the variable aside.",
};

pub(super) const SUPPORT: CheckInfo = CheckInfo {
    name: "support",
    kind: Kind::Mcmc,
    measures: "Whether any draw lies where the target has no probability, by more than the file's rounding.",
    null_law: "None: a correct chain has no such draw, even before it has mixed.",
    far_tail: "No chance is involved.",
    catches: "A missing bound, and draws saved on the unconstrained scale.",
    meaning: "The chain does not respect the target's constraints.",
};

/// One finding for each variable at fault, or else one for all.
pub(super) fn finite(chains: &Chains) -> Vec<(String, Evidence)> {
    let fault = |variable: &Variable| {
        let note = offence(variable, chains.length, |value| !value.is_finite())?;
        let advice = format!("If that is meant, `--allow finite/{}` sets the variable aside.", variable.name);
        Some((format!("{}/{}", FINITE.name, variable.name), Evidence::violated(note).advice(advice)))
    };
    let faults: Vec<_> = chains.variables.iter().filter_map(fault).collect();
    if faults.is_empty() { vec![(FINITE.name.into(), Evidence::held("no draw is NaN or infinite"))] } else { faults }
}

pub(super) fn support(variable: &Variable, length: usize, law: &Law, digits: Option<usize>) -> Evidence {
    let slack = digits.map_or(0.0, |digits| libm::exp10(1.0 - digits as f64));
    let is_near = |value: f64| [1.0, 1.0 - slack, 1.0 + slack].into_iter().any(|factor| law.contains(value * factor));
    match offence(variable, length, |value| value.is_finite() && !is_near(value)) {
        Some(note) => Evidence::violated(format!("{note}, which {law} cannot give"))
            .advice("Look for a missing bound, or for draws that were saved on the unconstrained scale."),
        None => Evidence::held(format!("every draw is a value of {law}")),
    }
}

fn offence(variable: &Variable, length: usize, offends: impl Fn(f64) -> bool) -> Option<String> {
    let mut offenders = variable.values.iter().enumerate().filter(|(_, value)| offends(**value));
    let (index, value) = offenders.next()?;
    let (draw, chain, total) = (count((index % length + 1) as u64), index / length + 1, offenders.count() as u64 + 1);
    Some(format!("draw {draw} of chain {chain} (the first of {}) is {value:?}", count(total)))
}
