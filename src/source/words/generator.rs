//! The one interface through which words reach an audit.

use super::Shape;
use crate::error::Result;

/// A stream of words.
pub(crate) trait Generator {
    fn shape(&self) -> Shape;

    /// Writes the next words to `out`, little-endian, in 8 bytes each if the shape [is wide](Shape::is_wide) and in 4
    /// if not. Returns the number of bytes written, which is short of `out.len()` only where the stream ends.
    fn fill(&mut self, out: &mut [u8]) -> Result<usize>;

    /// How the input was understood, where the user should know.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// An endless stream of the words that `next` returns, which must lie in the shape's range.
pub(crate) fn from_fn(shape: Shape, next: impl FnMut() -> u64) -> impl Generator {
    FromFn { shape, next }
}

struct FromFn<F> {
    shape: Shape,
    next: F,
}

impl<F: FnMut() -> u64> Generator for FromFn<F> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn fill(&mut self, out: &mut [u8]) -> Result<usize> {
        if self.shape.is_wide() {
            out.as_chunks_mut().0.iter_mut().for_each(|word| *word = (self.next)().to_le_bytes());
        } else {
            out.as_chunks_mut().0.iter_mut().for_each(|word| *word = ((self.next)() as u32).to_le_bytes());
        }
        Ok(out.len())
    }
}
