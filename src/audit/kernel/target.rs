//! Where replicas start.

use super::replica::Draw;
use crate::error::Result;
use crate::source::GateRng;
use crate::source::chains::State;
use crate::target::law::Law;

/// What a kernel should leave invariant: a law, as text or as a [`Law`], or an [`exact`] sampler.
///
/// For an array, a law of one number means independent coordinates with that law.
pub struct KernelTarget<'a, S>(pub(super) Result<Start<'a, S>>);

pub(super) struct Start<'a, S> {
    pub draw: Draw<'a, S>,
    /// The law of each coordinate; empty if they are not known.
    pub laws: Vec<Law>,
}

/// A target that is given by a sampler of exact, independent draws.
pub fn exact<'a, S: State>(mut draw: impl FnMut(&mut GateRng) -> S + 'a) -> KernelTarget<'a, S> {
    KernelTarget(Ok(Start { draw: Box::new(move |rng| Some(draw(rng))), laws: Vec::new() }))
}

impl<S: State> From<Law> for KernelTarget<'_, S> {
    fn from(law: Law) -> Self {
        let laws = vec![law.clone(); S::DIMENSION.unwrap_or(1)];
        let mut coordinates = vec![0.0; laws.len()];
        let draw = move |rng: &mut GateRng| {
            coordinates.fill_with(|| law.draw(rng));
            S::from_coordinates(&coordinates)
        };
        Self(Ok(Start { draw: Box::new(draw), laws }))
    }
}

impl<S: State> From<&Law> for KernelTarget<'_, S> {
    fn from(law: &Law) -> Self {
        law.clone().into()
    }
}

impl<S: State> From<&str> for KernelTarget<'_, S> {
    fn from(text: &str) -> Self {
        text.parse::<Law>().map_or_else(|error| Self(Err(error)), Self::from)
    }
}

impl<S: State> From<String> for KernelTarget<'_, S> {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl<S: State> From<&String> for KernelTarget<'_, S> {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}
