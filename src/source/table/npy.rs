//! The header of NumPy's .npy format, versions 1 to 3.

use super::element::{Class, Element};
use super::encoding;
use crate::error::{Error, Result};
use crate::notation::format_size;
use crate::source::input::Input;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const MAX_HEADER: usize = 1 << 20;
/// An array in Fortran order must be held whole to be read by rows.
const MAX_TRANSPOSED: u64 = 1 << 30;

#[derive(Debug, PartialEq)]
pub(super) struct Header {
    pub shape: Vec<u64>,
    /// The parts of one item: one number, the two of a complex number, or the fields of a record.
    pub fields: Vec<Element>,
    pub names: Option<Vec<String>>,
    pub is_fortran: bool,
    pub items: u64,
}

impl Header {
    pub(super) fn read(input: &mut Input) -> Result<Self> {
        let name = input.name().to_owned();
        let mut take = |count: usize| {
            let mut bytes = vec![0; count];
            let is_whole = input.fill(&mut bytes)? == count;
            is_whole.then_some(bytes).ok_or_else(|| Error::input("the .npy header is truncated").at(&name))
        };
        let size = match take(MAGIC.len() + 2)?[MAGIC.len()] {
            1 => take(2)?,
            2 | 3 => take(4)?,
            version => return Err(Error::input(format!(".npy version {version} is not known")).at(name)),
        };
        let size = size.iter().rev().fold(0, |size, byte| size << 8 | usize::from(*byte));
        if size > MAX_HEADER {
            return Err(Error::input("the .npy header is longer than 1 MiB").at(name));
        }
        Self::parse(&encoding::text(&take(size)?)).map_err(|error| error.at(name))
    }

    /// Reads `{'descr': '<f8', 'fortran_order': False, 'shape': (4, 1000), }`.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let malformed = || Error::input("the .npy header is malformed");
        let text = text.replace('"', "'");
        let value = |key: &str| {
            let mut rests = text.match_indices(key).map(|(at, _)| &text[at + key.len()..]);
            rests.find_map(|rest| Some(rest.strip_prefix('\'')?.trim_start().strip_prefix(':')?.trim_start()))
        };
        let shape = value("shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')')).ok_or_else(malformed)?.0;
        let lengths =
            shape.split(',').map(|length| length.trim().trim_end_matches('L')).filter(|text| !text.is_empty());
        let shape: Vec<u64> = lengths.map(str::parse).collect::<Result<_, _>>().map_err(|_| malformed())?;
        let order = value("fortran_order").filter(|rest| rest.starts_with("True") || rest.starts_with("False"));
        let is_fortran = order.ok_or_else(malformed)?.starts_with("True");
        let (fields, names) = fields(value("descr").ok_or_else(malformed)?).ok_or_else(malformed)??;
        let items = shape.iter().try_fold(1u64, |items, length| items.checked_mul(*length));
        let items = items.filter(|items| *items < 1 << 40 && shape.len() <= 64).ok_or_else(malformed)?;
        if items == 0 {
            return Err(Error::input("there is no data: the array is empty"));
        }
        Ok(Self { shape, fields, names, is_fortran, items })
    }

    /// The header does not tell x86's long double from IEEE's quadruple precision, half of whose values would be NaN.
    pub(super) fn check_long_doubles(&self, input: &mut Input) -> Result<()> {
        let Some(field) = self.fields.first().filter(|field| field.bytes > 8) else { return Ok(()) };
        let values = input.peek(64 * field.bytes)?.chunks_exact(field.bytes);
        let is_foreign = |bytes: &&[u8]| {
            let value = field.decode(bytes).real();
            // A short one, such as 1.5, is all in what x86 takes for padding.
            value.is_nan() || value == 0.0 && matches!(bytes[field.bytes - 1] & 0x7f, 0x3f | 0x40)
        };
        if values.filter(is_foreign).count() < 8 {
            return Ok(());
        }
        Err(Error::input("these long doubles are NaN or not those of x86: save a.astype(float)").at(input.name()))
    }

    /// The rest of `input` with the last axis running fastest.
    pub(super) fn in_row_order(&self, mut input: Input) -> Result<Input> {
        if !self.is_fortran || self.shape.iter().filter(|length| **length > 1).count() < 2 {
            return Ok(input);
        }
        let item: usize = self.fields.iter().map(|field| field.bytes).sum();
        if self.items * item as u64 > MAX_TRANSPOSED {
            let most = format_size(MAX_TRANSPOSED);
            let message = format!("an array in Fortran order may be {most} at most: save numpy.ascontiguousarray(a)");
            return Err(Error::input(message).at(input.name()));
        }
        let size = self.items as usize * item;
        let mut stored = vec![0; size + 1];
        match input.fill(&mut stored)? {
            read if read < size => return Err(Error::input("the array is truncated").at(input.name())),
            read => stored.truncate(read),
        }
        let mut ordered = Vec::with_capacity(stored.len());
        for position in 0..self.items {
            // The digits of the position, from the last axis, are those of the stored position from the other end.
            let fold = |(rest, at): (u64, u64), length: &u64| (rest / length, at * length + rest % length);
            let at = self.shape.iter().rev().fold((position, 0), fold).1 as usize * item;
            ordered.extend_from_slice(&stored[at..at + item]);
        }
        ordered.extend_from_slice(&stored[size..]);
        Ok(Input::over(input.name().to_owned(), std::io::Cursor::new(ordered), input.cancel()))
    }
}

type Fields = (Vec<Element>, Option<Vec<String>>);

/// Reads `'<f8'` or `[('a', '<f8'), ('b', '<i4')]`. None if it is neither.
fn fields(text: &str) -> Option<Result<Fields>> {
    if let Some(rest) = text.strip_prefix('\'') {
        let parts = ["real", "imaginary"].map(String::from).into();
        return Some(elements(rest.split_once('\'')?.0).map(|fields| {
            let names = (fields.len() == 2).then_some(parts);
            (fields, names)
        }));
    }
    let pieces: Vec<&str> = text.strip_prefix('[')?.split_once(")]")?.0.split('\'').collect();
    let (mut fields, mut names) = (Vec::new(), Vec::new());
    for field in pieces[1..].chunks(4) {
        match (field, field.get(2).map(|code| elements(code))) {
            (_, Some(Err(error))) => return Some(Err(error)),
            ([name, ", ", _, "), (" | ""], Some(Ok(element))) if element.len() == 1 => {
                fields.extend(element);
                names.push((*name).to_owned());
            }
            _ => return Some(Err(Error::input("each field of a record array must be one real number"))),
        }
    }
    (!fields.is_empty()).then_some(Ok((fields, Some(names))))
}

fn elements(code: &str) -> Result<Vec<Element>> {
    let bare = code.trim_start_matches(['<', '>', '|', '=']);
    let (class, bytes, parts) = match (bare.chars().next(), bare.get(1..).and_then(|size| size.parse().ok())) {
        (Some('b'), Some(1)) => (Class::Bool, 1, 1),
        (Some('u'), Some(bytes @ (1 | 2 | 4 | 8))) => (Class::Unsigned, bytes, 1),
        (Some('i'), Some(bytes @ (1 | 2 | 4 | 8))) => (Class::Signed, bytes, 1),
        (Some('f'), Some(bytes @ (2 | 4 | 8 | 12 | 16))) => (Class::Float, bytes, 1),
        (Some('c'), Some(bytes @ (8 | 16 | 24 | 32))) => (Class::Float, bytes / 2, 2),
        (Some('O'), _) => return Err(Error::input("an object array holds pickled code: save a.astype(float) instead")),
        _ => {
            return Err(Error::input(format!("the array's type '{}' is not numeric", super::excerpt(code.as_bytes()))));
        }
    };
    Ok(vec![Element { class, bytes, big_endian: code.starts_with('>') }; parts])
}
