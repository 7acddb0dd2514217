//! Long-run laws by removing one state after another (Grassmann, Taksar and Heyman).
//!
//! Nothing is ever subtracted, so even the smallest probability keeps its relative accuracy. The same code runs on
//! floats and on exact fractions.

use num_traits::Num;

use super::classes::StateClass;

pub(super) trait Number: Num + Clone {}

impl<T: Num + Clone> Number for T {}

/// Where a chain ends up from one transient state.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fate<T> {
    pub state: usize,
    /// Of entering each recurrent class, in the order of the classes.
    pub chances: Vec<T>,
    /// The mean number of steps until it enters one.
    pub steps: T,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct LongRun<T> {
    /// Each state's probability under the stationary law of its own class; 0 for a transient state.
    pub shares: Vec<T>,
    pub fates: Vec<Fate<T>>,
}

pub(super) fn long_run<T: Number>(rows: &[Vec<T>], classes: &[StateClass]) -> LongRun<T> {
    let mut shares = vec![T::zero(); rows.len()];
    for class in classes.iter().filter(|class| class.recurrent) {
        let within = class.states.iter().map(|&from| pick(&rows[from], &class.states)).collect();
        class.states.iter().zip(stationary(within)).for_each(|(&state, share)| shares[state] = share);
    }
    LongRun { shares, fates: fates(rows, classes) }
}

/// The stationary law of an irreducible chain.
fn stationary<T: Number>(mut rows: Vec<Vec<T>>) -> Vec<T> {
    let mut exits = vec![T::one(); rows.len()];
    for removed in (1..rows.len()).rev() {
        let (kept, rest) = rows.split_at_mut(removed);
        let onward = &mut rest[0][..removed];
        exits[removed] = total(onward);
        divide(onward, &exits[removed]);
        for row in kept {
            let via = row[removed].clone();
            add_multiple(row, &via, onward);
        }
    }
    // The law is kept normalised as states are put back, since ratios between its entries can overflow.
    let mut law = vec![T::one()];
    for (state, exit) in exits.iter().enumerate().skip(1) {
        let inflow = law.iter().zip(&rows).fold(T::zero(), |sum, (p, row)| sum + p.clone() * row[state].clone());
        let whole = inflow.clone() + exit.clone();
        law.iter_mut().for_each(|p| *p = p.clone() * exit.clone());
        law.push(inflow);
        divide(&mut law, &whole);
    }
    law
}

fn fates<T: Number>(rows: &[Vec<T>], classes: &[StateClass]) -> Vec<Fate<T>> {
    let (closed, open): (Vec<_>, Vec<_>) = classes.iter().partition(|class| class.recurrent);
    let mut transient: Vec<usize> = open.iter().flat_map(|class| class.states.iter().copied()).collect();
    transient.sort_unstable();
    // Columns: the transient states, the recurrent classes, and the time that the step takes.
    let widen = |row: &[T]| {
        let entries = closed.iter().map(|class| total(&pick(row, &class.states)));
        pick(row, &transient).into_iter().chain(entries).chain([T::one()]).collect::<Vec<T>>()
    };
    let mut table: Vec<Vec<T>> = transient.iter().map(|&state| widen(&rows[state])).collect();
    let time = transient.len() + closed.len();
    for removed in 0..table.len() {
        let mut onward = std::mem::take(&mut table[removed]);
        onward[removed] = T::zero();
        let exit = total(&onward[..time]);
        divide(&mut onward, &exit);
        for row in table.iter_mut().filter(|row| !row.is_empty()) {
            let via = std::mem::replace(&mut row[removed], T::zero());
            add_multiple(&mut row[removed..], &via, &onward[removed..]);
        }
        table[removed] = onward;
    }
    let fate = |(&state, row): (&usize, Vec<T>)| Fate {
        state,
        chances: row[transient.len()..time].to_vec(),
        steps: row[time].clone(),
    };
    transient.iter().zip(table).map(fate).collect()
}

fn pick<T: Number>(row: &[T], states: &[usize]) -> Vec<T> {
    states.iter().map(|&state| row[state].clone()).collect()
}

fn total<T: Number>(values: &[T]) -> T {
    values.iter().cloned().fold(T::zero(), T::add)
}

/// A divisor can be zero only by underflow.
fn divide<T: Number>(values: &mut [T], divisor: &T) {
    if !divisor.is_zero() {
        values.iter_mut().for_each(|value| *value = value.clone() / divisor.clone());
    }
}

pub(super) fn add_multiple<T: Number>(sums: &mut [T], factor: &T, values: &[T]) {
    if !factor.is_zero() {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum = sum.clone() + factor.clone() * value.clone());
    }
}
