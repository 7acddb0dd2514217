use libm::exp;

use crate::report::{Audit, Verdict};
use crate::{Estimate, GateRng, Law, estimator, estimators, log_weights, weights};

fn law(text: &str) -> Law {
    text.parse().unwrap()
}

/// An estimator whose error is drawn directly, so that many replicates cost little.
fn audit_of<E: Into<Estimate>>(replicates: usize, estimate: impl FnMut(&mut GateRng, usize) -> E) -> Audit {
    estimator(estimate).truth(0.0).replicates(replicates).run().unwrap().audits.remove(0)
}

fn failures(audit: &Audit) -> Vec<&str> {
    audit.failures().map(|check| check.name.as_str()).collect()
}

#[test]
fn each_flaw_fails_its_own_check() {
    let (z, cauchy) = (law("normal"), law("cauchy"));
    let flawed = |bias: f64, bar: f64| {
        audit_of(1000, |rng, n| ((z.draw(rng) + bias) / (n as f64).sqrt(), bar / (n as f64).sqrt()))
    };
    assert_eq!(flawed(0.0, 1.0).verdict, Verdict::Pass);
    assert_eq!(failures(&flawed(0.45, 1.0)), ["bias"]);
    assert_eq!(failures(&flawed(0.0, 0.55)), ["error-bar", "coverage"]);
    assert_eq!(failures(&flawed(0.0, 3.0)), ["error-bar"]);
    assert_eq!(failures(&audit_of(1000, |rng, _| z.draw(rng))), ["rate"]);
    let two_modes = |rng: &mut GateRng, n| (z.draw(rng) + 20f64.copysign(z.draw(rng))) / (n as f64).sqrt();
    assert_eq!(failures(&audit_of(1000, two_modes)), ["normality"]);
    assert_eq!(failures(&audit_of(10_000, |rng, _| cauchy.draw(rng))), ["pareto-k", "rate"]);
}

#[test]
fn the_detectable_bias_is_caught_about_nine_times_in_ten() {
    let z = law("normal");
    let run = |seed, bias: f64| {
        estimator(|rng, _| z.draw(rng) + bias).truth(0.0).only("bias").replicates(300).seed(seed).run()
    };
    let detectable = run(0, 0.0).unwrap().audits[0].facts["detectable"].as_f64().unwrap();
    let caught = |bias: f64| (1..=50).filter(|seed| run(*seed, bias).unwrap().verdict == Verdict::Fail).count();
    assert!(caught(detectable) >= 38 && caught(0.5 * detectable) < 10, "{detectable}");
}

/// With this many replicates, exact tests of zero bias, nominal coverage and normality would all fail.
#[test]
fn what_is_only_approximately_right_is_not_failed() {
    let (z, skewed) = (law("normal"), law("exponential"));
    let self_normalised = |rng: &mut GateRng, n| {
        estimators::self_normalised(rng, n, |rng| {
            let x = z.draw(rng);
            (0.7 * x, x - 0.7)
        })
    };
    let small_mean = |rng: &mut GateRng, n| estimators::mean(rng, n, |rng| skewed.draw(rng) - 1.0);
    let rare = |rng: &mut GateRng, n| estimators::mean(rng, n, |rng| f64::from(rng.uniform() < 0.04) - 0.04);
    let gates = [estimator(self_normalised), estimator(small_mean), estimator(rare)];
    for gate in gates {
        gate.truth(0.0).size(30).replicates(30_000).assert_ok();
    }
}

#[test]
fn p_values_of_sound_estimators_are_conservative() {
    let mut p_values = Vec::new();
    for (text, truth) in [("normal", 0.0), ("lognormal(sigma=1)", exp(0.5)), ("bernoulli(0.1)", 0.1), ("t(3)", 0.0)] {
        let law = law(text);
        for seed in 0..12 {
            let gate = estimator(|rng, n| estimators::mean(rng, n, |rng| law.draw(rng)));
            let report = gate.truth(truth).size(64).replicates(120).seed(seed).run().unwrap();
            p_values.extend(report.audits[0].checks.iter().filter_map(|check| check.log10_p));
        }
    }
    let below = |p: f64| p_values.iter().filter(|log10_p| **log10_p < p.log10()).count() as f64 / p_values.len() as f64;
    assert!(p_values.len() > 200 && below(0.1) <= 0.1 && below(1e-3) == 0.0, "{p_values:?}");
}

#[test]
fn counts_that_differ_only_by_rounding_are_ties() {
    let counts = law("poisson(5.5)");
    let audit = audit_of(20_000, |rng, n| (counts.draw(rng) - 5.5 + 1e-14 * rng.uniform()) / (n as f64).sqrt());
    assert!(audit.verdict == Verdict::Pass && audit.check("pareto-k").unwrap().statistic < Some(0.5), "{audit:?}");
}

#[test]
fn the_scale_of_the_estimates_does_not_matter() {
    let z = law("normal");
    let p_values = |scale: f64| {
        let audit = audit_of(200, |rng, n| (scale * (z.draw(rng) + 1.0) / (n as f64).sqrt(), scale / 200.0));
        audit.checks.iter().filter_map(|check| Some((check.log10_p? * 1e3).round())).collect::<Vec<_>>()
    };
    assert_eq!([p_values(1e-250), p_values(1e250)], [p_values(1.0), p_values(1.0)]);
}

#[test]
fn what_is_no_estimate_fails_at_once() {
    assert_eq!(failures(&audit_of(30, |_, _| f64::NAN)), ["finite"]);
    assert_eq!(failures(&audit_of(30, |_, _| (0.0, -1.0))), ["finite"]);
    assert_eq!(failures(&audit_of(30, |_, _| Estimate::between(0.0, 1.0, -1.0))), ["finite"]);
    assert_eq!(failures(&audit_of(30, |_, n| [0.0][n])), ["finite"]);
    assert_eq!(failures(&weights([1.0, -1.0]).run().unwrap().audits[0]), ["finite"]);
}

#[test]
fn too_little_to_judge_is_inconclusive() {
    assert_eq!(audit_of(25, |rng, n| (rng.uniform() + 0.5) / (n as f64).sqrt()).verdict, Verdict::Inconclusive);
    assert_eq!(audit_of(19, |rng, _| rng.uniform()).verdict, Verdict::Inconclusive);
    assert_eq!(estimator(|_, _| (0.0, 0.0)).truth(1e-9).run().unwrap().verdict, Verdict::Inconclusive);
    assert_eq!(audit_of(30, |_, _| (0.0, 0.0)).verdict, Verdict::Pass, "an exact estimator");
    for few in [vec![], vec![1.0; 99], vec![0.0; 1000]] {
        assert_eq!(weights(few).run().unwrap().verdict, Verdict::Inconclusive);
    }
}

#[test]
fn weights_fail_when_the_proposal_is_too_thin() {
    let (z, mut rng) = (law("normal"), GateRng::new(1, 0));
    let mut audit = |sd: f64, truth: f64| {
        let ln_weights = (0..100_000).map(|_| sd.ln() + 0.5 * z.draw(&mut rng).powi(2) * (1.0 - sd * sd));
        log_weights(ln_weights).truth(truth).run().unwrap().audits.remove(0)
    };
    assert!(failures(&audit(0.2, 1.0)).contains(&"pareto-k"));
    assert_eq!(failures(&audit(2.0, 1.05)), ["bias"]);
    assert_eq!([audit(0.9, 1.0).verdict, audit(1.0, 1.0).verdict], [Verdict::Pass; 2]);
    let wide = audit(2.0, 1.0);
    assert!(
        wide.verdict == Verdict::Pass && (wide.facts["ess"].as_f64().unwrap() / 1e5 - 7f64.sqrt() / 4.0).abs() < 0.01
    );
}
