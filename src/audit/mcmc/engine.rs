//! The audit of chains: diagnostics first, and the target only where they allow it.

use rayon::prelude::*;

use super::cells::{Cells, significant_digits};
use super::comparison::Comparison;
use super::mixing::{self, DIVERGENCES, LOOSE, MIXING, STRICT};
use super::targets::{Target, assign};
use super::{facts, figures, moments, quantiles, support};
use crate::audit::{CheckInfo, Settings};
use crate::error::Result;
use crate::math::series::{Summariser, Summary};
use crate::notation::significant;
use crate::report::{Audit, CheckVerdict, Evidence, Kind};
use crate::source::chains::{Chains, Variable};
use crate::target::law::Law;

type Findings = Vec<(String, Evidence)>;
type Check = fn(&Comparison) -> Evidence;

const COMPARISONS: [(&CheckInfo, Check); 4] = [
    (&moments::MEAN, moments::mean),
    (&moments::VARIANCE, moments::variance),
    (&quantiles::QUANTILES, quantiles::quantiles),
    (&quantiles::TAILS, quantiles::tails),
];

/// One variable with all that is known about it before it is judged.
struct Study<'a> {
    variable: &'a Variable,
    summary: Summary,
    target: Option<(&'a Law, Cells, Option<usize>)>,
    /// Why it has not mixed, if it has not.
    shortfall: Option<String>,
}

impl<'a> Study<'a> {
    fn new(variable: &'a Variable, summary: Summary, length: usize, law: Option<&'a Law>, is_judged: bool) -> Self {
        let target = law.map(|law| {
            let digits = significant_digits(&variable.values).filter(|_| law.is_continuous());
            (law, Cells::of_law(law, digits), digits)
        });
        let shortfall = mixing::shortfall(&summary, if is_judged { STRICT } else { LOOSE })
            .or_else(|| mixing::unexplored(&variable.values, length, &target.as_ref()?.1))
            .map(|reason| format!("{} {reason}", variable.name));
        Self { variable, summary, target, shortfall }
    }

    /// Its support, and then its comparisons with the target unless `obstacle` or its own shortfall forbids them.
    fn findings(&self, length: usize, obstacle: Option<&String>) -> Option<(Findings, Findings)> {
        let ((law, cells, digits), Variable { name, values }) = (self.target.as_ref()?, self.variable);
        let label = |check: &CheckInfo| format!("{}/{name}", check.name);
        let draws = match (self.shortfall.as_ref().or(obstacle), self.summary.rhat) {
            (Some(reason), _) => Err(format!("not mixed: {reason}")),
            (_, Err(reason)) => Err(reason.to_string()),
            _ => Ok(Comparison::new(name, values, length, law, cells.clone(), &self.summary)),
        };
        let compare = |(info, check): (_, Check)| (label(info), draws.as_ref().map_or_else(Evidence::skipped, check));
        let support = (label(&support::SUPPORT), support::support(self.variable, length, law, *digits));
        Some((vec![support], COMPARISONS.map(compare).into()))
    }
}

pub(crate) fn audit(name: &str, chains: &Chains, targets: &[Target], settings: &Settings) -> Result<Audit> {
    let (laws, pool, length) = (assign(&chains.variables, targets)?, settings.pool()?, chains.length);
    let summariser = Summariser::new(chains.count, length);
    let study = |(variable, law): (_, &Option<_>)| {
        let Variable { values, .. } = variable;
        let is_judged = law.is_some() || targets.is_empty();
        (!settings.cancel.is_raised()).then(|| Study::new(variable, summariser.summary(values), length, *law, is_judged))
    };
    let studies: Option<Vec<Study>> = pool.install(|| chains.variables.par_iter().zip(&laws).map(study).collect());
    let Some(studies) = studies else { return Ok(interrupted(name)) };
    let obstacle = obstacle(chains, &studies);
    let compare = |study: &Study| (!settings.cancel.is_raised()).then(|| study.findings(length, obstacle.as_ref()));
    let findings: Option<Vec<_>> = pool.install(|| studies.par_iter().map(compare).collect());
    let Some(findings) = findings else { return Ok(interrupted(name)) };
    let (supports, tests): (Vec<_>, Vec<_>) = findings.into_iter().flatten().unzip();

    let unmixed = unmixed(&studies, obstacle);
    let conditions = support::finite(chains).into_iter().chain(supports.concat()).chain(states(chains, &unmixed, settings));
    let mut checks = settings.judge(settings.budget(), tests.concat());
    checks.extend(settings.judge(settings.budget(), conditions));
    checks.sort_by_key(|check| check.verdict != CheckVerdict::Fail);
    let mut audit = Audit::new(name, Kind::Mcmc, checks);
    audit.notes.extend(reach(&audit, &studies, targets).filter(|_| unmixed.is_none()));
    withhold(&mut audit, chains, unmixed, settings);
    audit.draws = Some((chains.count * length) as u64);
    let summaries: Vec<Summary> = studies.into_iter().map(|study| study.summary).collect();
    facts::add(&mut audit, chains, &summaries, &laws);
    figures::add(&mut audit, chains, &summaries, &laws);
    Ok(audit)
}

pub(crate) fn interrupted(name: &str) -> Audit {
    let mut audit = Audit::new(name, Kind::Mcmc, Vec::new());
    audit.withhold_pass("The run was interrupted.");
    audit
}

/// What keeps every variable from being judged.
fn obstacle(chains: &Chains, studies: &[Study]) -> Option<String> {
    let far_off = |study: &Study| Some(format!("{} {}", study.variable.name, mixing::shortfall(&study.summary, LOOSE)?));
    let is_still = studies.iter().all(|study| study.summary.rhat.is_err());
    let still = || is_still.then(|| "no variable both moves and stays finite".to_owned());
    studies.iter().find_map(far_off).or_else(still).or_else(|| mixing::duplicates(chains))
}

fn unmixed(studies: &[Study], obstacle: Option<String>) -> Option<String> {
    let reasons: Vec<&str> = studies.iter().filter_map(|study| study.shortfall.as_deref()).collect();
    match reasons.len() {
        0 => obstacle,
        1..=3 => Some(reasons.join("; ")),
        all => Some(format!("{}; and {} more variables", reasons[..2].join("; "), all - 2)),
    }
}

/// The lines for the checks that cannot fail a run.
fn states(chains: &Chains, unmixed: &Option<String>, settings: &Settings) -> Findings {
    let mixed = unmixed.as_ref().map_or_else(|| Evidence::held("the chains agree, and are long enough"), Evidence::skipped);
    let diverged = match mixing::divergences(chains) {
        Some(note) if settings.allows(DIVERGENCES.name) => Evidence::violated(note),
        Some(note) => Evidence::skipped(note),
        None => Evidence::held("no transition diverged"),
    };
    let diverged = (!chains.health.is_empty()).then(|| (DIVERGENCES.name.to_owned(), diverged));
    [(MIXING.name.to_owned(), mixed)].into_iter().chain(diverged).collect()
}

fn withhold(audit: &mut Audit, chains: &Chains, unmixed: Option<String>, settings: &Settings) {
    if let Some(note) = mixing::divergences(chains).filter(|_| !settings.allows(DIVERGENCES.name)) {
        let note = format!("{note}, so part of the target may be missing: take smaller steps, or reparameterise.");
        if audit.failures().next().is_some() { audit.notes.push(note) } else { audit.withhold_pass(note) }
    }
    if let Some(reason) = unmixed {
        audit.withhold_pass(format!(
            "The chains have not mixed: {reason}. Run them longer, or drop a warm-up with --warmup N."
        ));
    }
    audit.notes.extend(chains.notes.iter().cloned());
}

/// What a pass says, and what it could have missed.
fn reach(audit: &Audit, studies: &[Study], targets: &[Target]) -> Option<String> {
    if targets.is_empty() {
        return Some("No target was given. Chains that agree can share an error: --target LAW tests for one.".into());
    }
    let judged = studies.iter().filter(|study| study.target.is_some());
    let size = judged.flat_map(|study| [study.summary.ess_bulk, study.summary.ess_tail]).flatten().reduce(f64::min)?;
    let threshold = audit.checks.iter().find_map(|check| check.log10_threshold)?;
    // The deviation that passes the threshold nine times in ten.
    let z = 1.28 - crate::math::special::normal_quantile(libm::exp10(threshold.max(-300.0)) / 2.0);
    let [shift, spread] = [z / size.sqrt(), 100.0 * z * (2.0 / size).sqrt()].map(|error| significant(error, 2));
    (audit.failures().count() == 0)
        .then(|| format!("A mean off by less than about {shift} sd, or a variance off by less than {spread}%, could have passed."))
}
