//! The binary types of numbers.

use super::Value;
use crate::source::input::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub class: Class,
    pub bytes: usize,
    pub big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Unsigned,
    Signed,
    Float,
    Bool,
}

impl Element {
    pub(super) fn raw(format: Format, big_endian: bool) -> Option<Self> {
        let class = if matches!(format, Format::F32 | Format::F64) { Class::Float } else { Class::Unsigned };
        Some(Self { class, bytes: format.width()?, big_endian })
    }

    /// The value with which `bytes` starts.
    #[inline(always)]
    pub(super) fn decode(self, bytes: &[u8]) -> Value {
        let word = match self.bytes {
            8 => u64::from_le_bytes(first(bytes)),
            4 => u32::from_le_bytes(first(bytes)).into(),
            2 => u16::from_le_bytes(first(bytes)).into(),
            1 => bytes[0].into(),
            _ => return Value::double(self.long_double(bytes)),
        };
        let unused = 64 - 8 * self.bytes as u32;
        let word = if self.big_endian { word.swap_bytes() >> unused } else { word };
        match (self.class, self.bytes) {
            (Class::Float, 8) => Value::double(f64::from_bits(word)),
            (Class::Float, 4) => Value::Float { value: f32::from_bits(word as u32).into(), precision: 24 },
            (Class::Float, _) => Value::Float { value: half(word as u16), precision: 11 },
            (Class::Unsigned, _) => Value::Unsigned(word),
            (Class::Signed, _) => Value::signed((word << unused) as i64 >> unused),
            (Class::Bool, _) => Value::Unsigned((word != 0).into()),
        }
    }

    /// x86's 80-bit float, padded to 12 or 16 bytes. Its leading bit is stored, so a value without one is from a
    /// machine with another long double, and is given as NaN, as the processor itself would have it.
    #[cold]
    fn long_double(self, bytes: &[u8]) -> f64 {
        let mut bytes = bytes[..self.bytes].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        let (significand, top) = (u64::from_le_bytes(first(&bytes)), u16::from_le_bytes(first(&bytes[8..])));
        let size = match (i32::from(top & 0x7fff), significand) {
            (0, _) => 0.0,
            (0x7fff, 0x8000_0000_0000_0000) => f64::INFINITY,
            (0x7fff, _) | (_, ..0x8000_0000_0000_0000) => f64::NAN,
            (exponent, _) => libm::ldexp(significand as f64, exponent - 16383 - 63),
        };
        if top >> 15 == 1 { -size } else { size }
    }
}

#[inline]
fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
    *bytes.first_chunk().expect("the caller holds a whole value")
}

fn half(bits: u16) -> f64 {
    let size = match (i32::from(bits >> 10 & 31), f64::from(bits & 1023)) {
        (0, fraction) => libm::ldexp(fraction, -24),
        (31, 0.0) => f64::INFINITY,
        (31, _) => f64::NAN,
        (exponent, fraction) => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
