//! The tail and the period of an orbit, by number theory.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::Parameters;
use crate::math::number::{Factors, order};

/// What is known of the multiplicative group modulo `m`.
pub(super) struct Group {
    pub factors: Factors,
    /// Carmichael's function: the greatest order that a multiplier can have. Unknown if `m` resisted factoring.
    pub exponent: Option<BigUint>,
    /// The primes of `m` and of the exponent.
    pub primes: Vec<u128>,
    /// A composite factor of `m`, or of one less than a prime of `m`, that could not be split.
    pub resisted: Option<u128>,
}

impl Group {
    pub(super) fn new(m: &BigUint) -> Self {
        let factors = Factors::of(m);
        let (mut exponent, mut primes, mut resisted) = (BigUint::one(), Vec::new(), factors.resisted);
        for (&prime, &power) in &factors.primes {
            let lost = if prime == 2 && power >= 3 { 2 } else { 1 };
            exponent = exponent.lcm(&(BigUint::from(prime).pow(power - lost) * (prime - 1)));
            let below = Factors::of(&(prime - 1).into());
            primes.extend(below.primes.into_keys().chain([prime]));
            resisted = resisted.or(below.resisted);
        }
        primes.sort_unstable();
        primes.dedup();
        Self { exponent: factors.resisted.is_none().then_some(exponent), factors, primes, resisted }
    }

    /// The order of `a` modulo `modulus`, which must divide `multiple`, a product of this group's primes.
    pub(super) fn order(&self, a: &BigUint, modulus: &BigUint, multiple: &BigUint) -> Period {
        let found = order(a, modulus, multiple, self.primes.iter().copied().chain(self.resisted));
        if self.resisted.is_some_and(|composite| (&found % composite).is_zero()) {
            return Period::Divides(found);
        }
        Period::Exactly(found)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Period {
    Exactly(BigUint),
    /// It is this, unless it lacks one of the large primes of a number that resisted factoring.
    Divides(BigUint),
    Unknown,
}

impl Period {
    pub(super) fn exact(&self) -> Option<&BigUint> {
        if let Self::Exactly(period) = self { Some(period) } else { None }
    }
}

/// The largest divisor of `m` that is coprime to `n`.
pub(super) fn coprime_part(m: &BigUint, n: &BigUint) -> BigUint {
    m / n.modpow(&m.bits().into(), m).gcd(m)
}

/// The index of the first state that lies on the cycle.
///
/// Modulo the part of `m` that is coprime to `a` the map is a bijection. Modulo the rest, it falls into a fixed point
/// within as many steps as `m` has bits.
pub(super) fn tail(lcg: &Parameters) -> usize {
    let falling = lcg.modulo(&lcg.m / coprime_part(&lcg.m, &lcg.a));
    let moves = |state: &BigUint| Some(falling.next(state)).filter(|next| next != state);
    std::iter::successors(Some(falling.seed.clone()), moves).count() - 1
}

/// The length of the cycle.
///
/// After `n` steps the state has moved by `1 + a + ... + a^(n-1)` times the first step. That sum vanishes modulo `M`
/// exactly when `a^n = 1` modulo `M (a - 1)`, which holds for `n = m` times the group's exponent.
pub(super) fn period(lcg: &Parameters, group: &Group) -> Period {
    let cyclic = coprime_part(&lcg.m, &lcg.a);
    let step = lcg.next(&lcg.seed) + &lcg.m - &lcg.seed;
    let modulus = &cyclic / cyclic.gcd(&step);
    if modulus.is_one() || lcg.a.is_one() {
        return Period::Exactly(modulus);
    }
    let less = &lcg.a - 1u8;
    let lifted = &modulus * &less;
    if coprime_part(&modulus, &less).is_one() {
        // Every prime of the modulus divides a - 1. Only the prime 2 can then shorten the period.
        return Period::Exactly(order(&lcg.a, &lifted, &modulus, [2]));
    }
    group.exponent.as_ref().map_or(Period::Unknown, |exponent| group.order(&lcg.a, &lifted, &(exponent * &lcg.m)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    #[test]
    fn an_order_is_exact_only_if_it_is_free_of_what_resisted() {
        let m = BigUint::from(43u8);
        let group = Group { primes: vec![2, 43], resisted: Some(21), ..Group::new(&m) };
        let order = |a: u8| group.order(&a.into(), &m, &42u8.into());
        // 3 is a primitive root, and 6 has order 3.
        assert_eq!([order(3), order(6)], [Period::Divides(42u8.into()), Period::Divides(21u8.into())]);
        assert_eq!(order(42), Period::Exactly(2u8.into()));
    }

    proptest! {
        #![proptest_config(seeded(1024))]

        #[test]
        fn number_theory_agrees_with_walking(m in prop_oneof![2..2000u32, (1..12u32).prop_map(|e| 1 << e)], draws: [u32; 3]) {
            let [a, c, seed] = draws.map(|draw| draw % m);
            let (mut seen, mut state, mut steps) = (vec![None; m as usize], seed, 0);
            while seen[state as usize].is_none() {
                seen[state as usize] = Some(steps);
                (state, steps) = ((a * state + c) % m, steps + 1);
            }
            let first: usize = seen[state as usize].unwrap();
            let lcg = Parameters::new(a.into(), c.into(), m.into(), &seed.into()).unwrap();
            prop_assert_eq!((tail(&lcg), period(&lcg, &Group::new(&lcg.m))), (first, Period::Exactly((steps - first).into())));
        }
    }
}
