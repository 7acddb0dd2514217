//! A generator's words in each format.

use std::io::Write;

use super::{Encoder, Format};
use crate::error::{Error, Result};
use crate::source::words::{Generator, Shape};

pub(super) struct Words {
    generator: Box<dyn Generator + Send>,
    /// The words as they are written: after `--top`.
    shape: Shape,
    style: Style,
    raw: Vec<u8>,
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Style {
    /// Each word fills `word` bytes, and the stream of those bytes is cut into values of `value` bytes.
    Integer {
        word: usize,
        value: usize,
    },
    F32,
    F64,
    Decimal,
    Hex,
    Bits,
}

impl Words {
    pub(super) fn new(generator: Box<dyn Generator + Send>, top: Option<u32>, format: Option<Format>) -> Result<Self> {
        let whole = generator.shape();
        let shape = top.map_or(whole, Shape::bits);
        if shape.range > whole.range {
            return Err(Error::usage(format!("--top can be at most {} for this generator", whole.range.ilog2())));
        }
        let style = match format {
            None | Some(Format::Npy) => integers(shape, shape.word_bytes as usize)?,
            Some(Format::U8) => integers(shape, 1)?,
            Some(Format::U16) => integers(shape, 2)?,
            Some(Format::U32) => integers(shape, 4)?,
            Some(Format::U64) => integers(shape, 8)?,
            Some(Format::F32) => Style::F32,
            Some(Format::F64) => Style::F64,
            Some(Format::Text) => Style::Decimal,
            Some(Format::Hex) => Style::Hex,
            Some(Format::Bits) if shape.range.is_power_of_two() => Style::Bits,
            Some(Format::Bits) => {
                let range = shape.range;
                return Err(Error::usage(format!("integers below {range} are not whole bits: add --top N")));
            }
        };
        Ok(Self { generator, shape, style, raw: Vec::new(), words: Vec::new() })
    }

    /// Puts the next `count` words in `self.words`.
    fn fetch(&mut self, count: usize) -> Result<()> {
        let whole = self.generator.shape();
        self.raw.resize(count * travelling_bytes(whole), 0);
        self.generator.fill(&mut self.raw)?;
        self.words.clear();
        if whole.is_wide() {
            self.words.extend(self.raw.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)));
        } else {
            self.words.extend(self.raw.as_chunks().0.iter().map(|word| u64::from(u32::from_le_bytes(*word))));
        }
        if self.shape != whole {
            let bits = self.shape.width();
            self.words.iter_mut().for_each(|word| *word = top_bits(*word, whole, bits));
        }
        Ok(())
    }

    fn write_integers(&mut self, count: usize, size: usize, out: &mut Vec<u8>) -> Result<()> {
        let start = out.len();
        out.resize(start + count * size, 0);
        let out = &mut out[start..];
        if self.shape == self.generator.shape() && size == travelling_bytes(self.shape) {
            return self.generator.fill(out).map(drop);
        }
        self.fetch(count)?;
        match size {
            1 => narrow::<1>(&self.words, out),
            2 => narrow::<2>(&self.words, out),
            4 => narrow::<4>(&self.words, out),
            _ => narrow::<8>(&self.words, out),
        }
        Ok(())
    }
}

impl Encoder for Words {
    fn value_bytes(&self) -> Option<usize> {
        match self.style {
            Style::Integer { value, .. } => Some(value),
            Style::F32 => Some(4),
            Style::F64 => Some(8),
            Style::Decimal | Style::Hex | Style::Bits => None,
        }
    }

    fn numpy_type(&self) -> (String, Option<usize>) {
        (format!("u{}", self.shape.word_bytes), None)
    }

    fn encode(&mut self, count: usize, out: &mut Vec<u8>) -> Result<()> {
        if let Style::Integer { word, value } = self.style {
            let end = out.len() + count * value;
            self.write_integers((count * value).div_ceil(word), word, out)?;
            out.truncate(end);
            return Ok(());
        }
        self.fetch(count)?;
        let (shape, width) = (self.shape, self.shape.width() as usize);
        // Floats are rounded down, so that they stay below 1.
        let uniform = |word, bits| top_bits(word, shape, bits) as f64 / (1u64 << bits) as f64;
        let written = self.words.iter().try_for_each(|&word| match self.style {
            Style::F32 => out.write_all(&(uniform(word, 24) as f32).to_le_bytes()),
            Style::F64 if width > 53 => out.write_all(&uniform(word, 53).to_le_bytes()),
            Style::F64 => out.write_all(&(word as f64 / shape.range as u64 as f64).to_le_bytes()),
            Style::Hex => writeln!(out, "{word:0digits$x}", digits = 2 * shape.word_bytes as usize),
            Style::Bits => writeln!(out, "{word:0width$b}"),
            Style::Decimal | Style::Integer { .. } => writeln!(out, "{word}"),
        });
        written.map_err(|error| Error::output(error.to_string()))
    }
}

/// Words that fill their bytes are regrouped into values of any size. Others are padded with zeros, and must fit.
fn integers(shape: Shape, value: usize) -> Result<Style> {
    let word = shape.word_bytes as usize;
    if shape == Shape::bits(8 * word as u32) {
        return Ok(Style::Integer { word, value });
    }
    if word > value {
        let (width, bits) = (shape.width(), 8 * value);
        return Err(Error::usage(format!("{width}-bit words do not fit in u{bits}: add --top {bits}")));
    }
    Ok(Style::Integer { word: value, value })
}

fn travelling_bytes(shape: Shape) -> usize {
    if shape.is_wide() { 8 } else { 4 }
}

/// The first `bits` binary digits of `word / range`.
#[inline]
fn top_bits(word: u64, shape: Shape, bits: u32) -> u64 {
    match shape.width() {
        width if shape.range.is_power_of_two() => word << (64 - width) >> (64 - bits),
        width if width + bits <= 64 => (word << bits) / shape.range as u64,
        _ => ((u128::from(word) << bits) / shape.range) as u64,
    }
}

fn narrow<const SIZE: usize>(words: &[u64], out: &mut [u8]) {
    for (word, bytes) in words.iter().zip(out.as_chunks_mut::<SIZE>().0) {
        bytes.copy_from_slice(&word.to_le_bytes()[..SIZE]);
    }
}
