//! The states of a user's chain, as numbers.

/// A state of a Markov chain: a number, an array or `Vec` of numbers, or a type of your own.
///
/// An audit sees a state only through its coordinates. For a tree or a permutation, give some statistics of it.
pub trait State: Clone {
    /// The number of coordinates, if the type fixes it.
    const DIMENSION: Option<usize> = None;

    /// Appends the coordinates. Every state of one chain must give the same number of them.
    fn coordinates(&self, out: &mut Vec<f64>);

    /// The state with these coordinates, if there is one. Only a target that is given as a law needs this.
    fn from_coordinates(_coordinates: &[f64]) -> Option<Self> {
        None
    }
}

macro_rules! numbers {
    ($rounds:literal: $($number:ty),*) => {$(
        impl State for $number {
            const DIMENSION: Option<usize> = Some(1);

            #[inline]
            fn coordinates(&self, out: &mut Vec<f64>) {
                out.push(*self as f64);
            }

            #[inline]
            fn from_coordinates(coordinates: &[f64]) -> Option<Self> {
                let &[value] = coordinates else { return None };
                ($rounds || value as Self as f64 == value).then_some(value as Self)
            }
        }
    )*};
}

numbers!(true: f64, f32);
numbers!(false: i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

impl<T: State + Default, const N: usize> State for [T; N] {
    const DIMENSION: Option<usize> = match T::DIMENSION {
        Some(each) => Some(each * N),
        None => None,
    };

    #[inline]
    fn coordinates(&self, out: &mut Vec<f64>) {
        self.iter().for_each(|part| part.coordinates(out));
    }

    fn from_coordinates(coordinates: &[f64]) -> Option<Self> {
        let each = T::DIMENSION.filter(|each| *each > 0 && each * N == coordinates.len())?;
        let mut state: Self = std::array::from_fn(|_| T::default());
        for (part, own) in state.iter_mut().zip(coordinates.chunks(each)) {
            *part = T::from_coordinates(own)?;
        }
        Some(state)
    }
}

impl<T: State> State for Vec<T> {
    fn coordinates(&self, out: &mut Vec<f64>) {
        self.iter().for_each(|part| part.coordinates(out));
    }

    fn from_coordinates(coordinates: &[f64]) -> Option<Self> {
        coordinates.chunks(T::DIMENSION.filter(|each| *each > 0)?).map(T::from_coordinates).collect()
    }
}

impl<A: State, B: State> State for (A, B) {
    const DIMENSION: Option<usize> = match (A::DIMENSION, B::DIMENSION) {
        (Some(first), Some(second)) => Some(first + second),
        _ => None,
    };

    fn coordinates(&self, out: &mut Vec<f64>) {
        self.0.coordinates(out);
        self.1.coordinates(out);
    }

    fn from_coordinates(coordinates: &[f64]) -> Option<Self> {
        let (first, second) = coordinates.split_at_checked(A::DIMENSION?)?;
        A::from_coordinates(first).zip(B::from_coordinates(second))
    }
}
