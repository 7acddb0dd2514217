use std::f64::consts::LN_10;

use libm::exp;
use proptest::prelude::*;

use super::kolmogorov::{ln_stays_by_matrix, ln_stays_by_modes};
use super::*;
use crate::math::special::ln_add;
use crate::testing::{assert_close, reference_rows, seeded};

#[test]
fn every_row_of_the_reference_table_is_met() {
    for row in reference_rows("tails.csv") {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let p: Vec<f64> = row["params"].split(';').filter_map(|pair| pair.split_once('=')?.1.parse().ok()).collect();
        let x = number("x");
        let (tails, tolerance) = match row["law"].as_str() {
            "norm" => (normal(x), 1e-12),
            "chi2" => (chi2(p[0], x), 1e-11),
            "poisson" => (poisson(p[0], x as u64), 1e-11),
            "binom" => (binomial(p[0] as u64, p[1], x as u64), 1e-11),
            "kstwo" => (kolmogorov(p[0] as u64, x), 1e-8),
            "ad_limit" => (anderson_darling(x), 1e-10),
            other => panic!("no law {other}"),
        };
        for (ln_p, column) in [(tails.ln_le, "log10_p_le"), (tails.ln_ge, "log10_p_ge")] {
            let expected = number(column) * LN_10;
            let close = (ln_p - expected).abs() <= tolerance * expected.abs().min(1.0) + 1e-305;
            assert!(close, "{} {} at {x}: {column} {ln_p:e}, not {expected:e}", row["law"], row["params"]);
        }
    }
}

/// The expected values are integrals of the densities by mpmath, at 60 digits.
#[test]
fn extreme_sizes_keep_their_precision() {
    let cases = [
        (binomial(1 << 63, 0.3, 2767011620056432641).ln_ge, -23.717857730429696),
        (poisson(1e16, 10_000_000_600_000_001).ln_ge, -20.73676862152231),
        (chi2(999_999_999.5, 1.01e9).ln_ge, -24840.90475146616),
        (gamma(1e-12, 0.5).ln_ge, -28.21124398797281),
        (gamma(100.0, 129.0).ln_ge, -5.639978743477699),
        (gamma(100.0, 71.0).ln_le, -7.30325926239774),
        (beta(150.0, 900.0, 0.11).ln_le, -7.453465982813611),
        (beta(3.0, 1e15, 9e-15).ln_ge, -5.078026663718725),
        (beta(1e-9, 4.0, 0.1).ln_ge, -21.004853063247587),
        (student(1e12, 7.0).ln_ge, -27.38430749818654),
        (student(1.0, 1e200).ln_ge, -461.6617484846585),
        (normal(200.0).ln_ge, -20006.21728089819),
    ];
    for (case, (ln_p, expected)) in cases.into_iter().enumerate() {
        assert_close(ln_p, expected, 1e-12, case);
    }
}

#[test]
fn neighbouring_counts_differ_by_their_mass_beyond_2_to_the_53() {
    let (law, k) = (Binomial { n: 1 << 62, p: 0.5 }, (1 << 61) + 1);
    assert_close(exp(law.split(k).ln_le) - exp(law.split(k - 1).ln_le), exp(law.ln_mass(k)), 1e-5, "binomial");
    let (law, k) = (Poisson { mu: 1e16 }, 10_000_000_000_000_001);
    assert_close(exp(law.split(k).ln_le) - exp(law.split(k - 1).ln_le), exp(law.ln_mass(k)), 1e-6, "Poisson");
}

#[test]
fn hypergeometric_tails_are_the_sums_of_their_masses() {
    assert_close(exp(hypergeometric(8, 4, 4, 3).ln_ge), 17.0 / 70.0, 1e-14, "the lady tasting tea");
    let law = Hypergeometric { total: 1_000_000, marked: 300_000, draws: 100_000 };
    for k in [30_001, 30_100, 30_350, 30_400, 33_000] {
        let sum = (k..k + 2000).map(|k| law.ln_mass(k)).fold(f64::NEG_INFINITY, ln_add);
        assert_close(hypergeometric(law.total, law.marked, law.draws, k).ln_ge, sum, 1e-11, k);
    }
    let few_of_many = hypergeometric(1 << 63, 1 << 61, 1 << 20, 260_000).ln_le;
    assert_close(few_of_many, binomial(1 << 20, 0.25, 260_000).ln_le, 1e-10, "as if with replacement");
}

#[test]
fn the_two_ways_to_stay_in_a_band_agree() {
    for (n, band) in [(64, 10.0), (64, 14.9), (100, 10.3), (1000, 10.0), (1000, 40.5), (1_000_000, 12.25)] {
        let (modes, matrix) = (ln_stays_by_modes(n as f64, band), ln_stays_by_matrix(n, band));
        assert!((modes - matrix).abs() < 1e-8, "n = {n}, band = {band}: {modes} against {matrix}");
    }
}

#[test]
fn the_body_of_the_kolmogorov_law_meets_its_upper_tail() {
    for n in [20, 63, 64, 230, 300, 5000, 1_000_000, 1_000_000_000_000] {
        let d = (3.5 / n as f64).sqrt();
        assert_close(kolmogorov(n, d * (1.0 - 1e-13)).ln_ge, kolmogorov(n, d * (1.0 + 1e-13)).ln_ge, 1e-8, n);
    }
    assert_close(kolmogorov(1_000_000_000_000, 1e-4).ln_ge, LN_2 - 2e4, 1e-8, "the limit law");
}

#[test]
fn degenerate_laws_are_certain() {
    let certain = Tails { ln_le: 0.0, ln_ge: 0.0 };
    for tails in [poisson(0.0, 0), binomial(0, 0.5, 0), binomial(9, 0.0, 0), binomial(9, 1.0, 9), chi2(0.0, 0.0)] {
        assert_eq!(tails, certain);
    }
    assert_eq!([poisson(0.0, 1), binomial(9, 0.5, 10), student(3.0, f64::INFINITY)], [Tails::ABOVE; 3]);
    assert!([normal(f64::NAN), chi2(3.0, f64::NAN), student(3.0, f64::NAN)].iter().all(|t| t.two_sided().is_nan()));
}

fn magnitude(least: f64, most: f64) -> impl Strategy<Value = f64> {
    (least..most).prop_map(libm::exp10)
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn tails_are_probabilities_and_monotone(
        a in magnitude(-8.0, 19.0),
        b in magnitude(-8.0, 19.0),
        x in prop_oneof![magnitude(-300.0, 300.0), magnitude(-8.0, 19.0), magnitude(-2.0, 0.0)],
    ) {
        let unit = |x: f64| 1.0 / (1.0 + 1.0 / x);
        let laws: [&dyn Fn(f64) -> Tails; 9] = [
            &|x| gamma(a, x),
            &|x| gamma(a, a * (0.5 + x)),
            &|x| beta(a, b, unit(x)),
            &|x| student(a, x),
            &|x| poisson(a, x as u64),
            &|x| binomial(a as u64, unit(b), x as u64),
            &|x| hypergeometric(a.max(b) as u64, a.min(b) as u64, (a.max(b) / 3.0) as u64, x as u64),
            &|x| kolmogorov(1 + a as u64, unit(x)),
            &anderson_darling,
        ];
        for (i, law) in laws.iter().enumerate() {
            let (here, beyond) = (law(x), law(x * 1.01));
            prop_assert!(here.ln_le <= 0.0 && here.ln_ge <= 0.0, "law {i}: {here:?}");
            prop_assert!(ln_add(here.ln_le, here.ln_ge) > -1e-12, "law {i}: {here:?}");
            prop_assert!(beyond.ln_le >= here.ln_le * (1.0 + 1e-9) - 1e-300, "law {i}: {here:?} {beyond:?}");
            prop_assert!(here.ln_ge >= beyond.ln_ge * (1.0 + 1e-9) - 1e-300, "law {i}: {here:?} {beyond:?}");
        }
    }
}
