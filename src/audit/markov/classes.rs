//! Communicating classes and their periods, which depend only on which steps are possible.

use std::collections::VecDeque;

use num_integer::Integer;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// States that can all reach each other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateClass {
    /// The states, numbered from 0, in rising order.
    pub states: Vec<usize>,
    /// Whether the chain can never leave the class. If it can, the states are transient.
    pub recurrent: bool,
    /// The greatest common divisor of the lengths of all returns; none for a state that cannot return to itself.
    pub period: Option<usize>,
}

impl StateClass {
    /// Whether the class is one state that is never left.
    pub fn is_absorbing(&self) -> bool {
        self.recurrent && self.states.len() == 1
    }
}

/// The classes, in the order of their first states.
pub(super) fn find(rows: &[Vec<f64>]) -> Vec<StateClass> {
    let steps = (0..rows.len()).flat_map(|from| successors(&rows[from]).map(move |to| (from as u32, to as u32)));
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(steps));
    let mut classes: Vec<_> =
        components.into_iter().map(|nodes| class(rows, nodes.into_iter().map(NodeIndex::index).collect())).collect();
    classes.sort_by_key(|class| class.states[0]);
    classes
}

fn successors(row: &[f64]) -> impl Iterator<Item = usize> {
    (0..row.len()).filter(|&to| row[to] > 0.0)
}

/// In a breadth-first search, the period divides every step's departure from "one level down".
fn class(rows: &[Vec<f64>], mut states: Vec<usize>) -> StateClass {
    states.sort_unstable();
    let mut levels = vec![None; states.len()];
    levels[0] = Some(0usize);
    let mut queue = VecDeque::from([(states[0], 0usize)]);
    let (mut recurrent, mut period) = (true, 0);
    while let Some((from, level)) = queue.pop_front() {
        for to in successors(&rows[from]) {
            match states.binary_search(&to).map(|member| &mut levels[member]) {
                Err(_) => recurrent = false,
                Ok(Some(known)) => period = period.gcd(&(level + 1).abs_diff(*known)),
                Ok(unseen) => {
                    *unseen = Some(level + 1);
                    queue.push_back((to, level + 1));
                }
            }
        }
    }
    StateClass { states, recurrent, period: (period > 0).then_some(period) }
}
