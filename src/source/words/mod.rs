//! A generator's output as a stream of integers.

mod generator;
mod shape;

pub(crate) use generator::{Generator, from_fn};
pub(crate) use shape::Shape;
