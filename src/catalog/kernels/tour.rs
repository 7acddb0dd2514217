//! A travelling salesman's problem that is small enough to enumerate.

use rand::RngExt;

use crate::source::GateRng;
use crate::source::chains::State;

const CITIES: [[f64; 2]; 7] = [[0.0, 0.0], [4.0, 3.0], [1.0, 5.0], [6.0, 0.0], [2.0, 2.0], [7.0, 4.0], [3.0, -1.0]];

/// The cities in order, starting from city 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tour([u8; CITIES.len()]);

impl State for Tour {
    fn coordinates(&self, out: &mut Vec<f64>) {
        out.extend([self.length(), self.0[1].into(), self.0[3].into()]);
    }
}

impl Tour {
    pub(super) const COORDINATES: [&str; 3] = ["length", "second-city", "fourth-city"];

    pub(super) fn all() -> Vec<Self> {
        let extend = |tours: Vec<Self>, place: usize| {
            let swapped = |mut tour: Self, other: usize| {
                tour.0.swap(place, other);
                tour
            };
            tours.into_iter().flat_map(|tour| (1..=place).map(move |other| swapped(tour, other))).collect()
        };
        (1..CITIES.len()).fold(vec![Self(std::array::from_fn(|city| city as u8))], extend)
    }

    pub(super) fn length(&self) -> f64 {
        let leg = |place: usize| {
            let [[x, y], [u, v]] = [place, (place + 1) % CITIES.len()].map(|at| CITIES[usize::from(self.0[at])]);
            ((x - u) * (x - u) + (y - v) * (y - v)).sqrt()
        };
        (0..CITIES.len()).map(leg).sum()
    }

    /// The 2-opt move, which is its own reverse.
    pub(super) fn reverse_part(&self, rng: &mut GateRng) -> Self {
        let ([a, b], mut tour) = ([(); 2].map(|()| rng.random_range(1..CITIES.len())), *self);
        tour.0[a.min(b)..=a.max(b)].reverse();
        tour
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_tour_is_listed_once() {
        let tours: std::collections::HashSet<_> = Tour::all().into_iter().map(|tour| tour.0).collect();
        assert_eq!((Tour::all().len(), tours.len()), (720, 720));
    }
}
