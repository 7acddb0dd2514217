//! Numbers as programs and spreadsheets print them.

use super::Value;

/// How the digits of a cell are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Point,
    /// Decimal, with a comma before the fraction.
    Comma,
    Radix(u32),
}

const MISSING: [&str; 12] = ["", "na", "n/a", "<na>", "null", "none", "nil", "missing", "undefined", "-", ".", "?"];
const SPREADSHEET_ERRORS: [&str; 7] = ["#N/A", "#NV", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?"];

/// The plain decimal number with which `bytes` starts, and its length. This is the path that nearly all cells take.
#[inline]
pub(super) fn decimal_prefix(bytes: &[u8]) -> Option<(Value, usize)> {
    let sign = usize::from(matches!(bytes.first()?, b'-' | b'+'));
    let point = digits_end(bytes, sign);
    let has_point = bytes.get(point) == Some(&b'.');
    let mantissa = if has_point { digits_end(bytes, point + 1) } else { point };
    let printed = mantissa - sign - usize::from(has_point);
    if printed == 0 {
        return None;
    }
    let (exponent, end) = exponent(bytes, mantissa);
    if end == point
        && let Some(integer) = integer(&bytes[sign..end], bytes[0] == b'-')
    {
        return Some((integer, end));
    }
    let zeros = bytes[sign..mantissa].iter().take_while(|byte| matches!(byte, b'0' | b'.')).count();
    let digits = printed - (zeros - usize::from(has_point && sign + zeros > point));
    let decimals = (printed - (point - sign)) as i64 - exponent;
    let value = Value::Decimal {
        value: fast_float2::parse(&bytes[..end]).ok()?,
        decimals: decimals.clamp(-999, 999) as i16,
        digits: digits.min(255) as u8,
    };
    Some((value, end))
}

/// Where the run of digits from `start` ends. Looks at eight bytes at a time.
#[inline]
fn digits_end(bytes: &[u8], mut start: usize) -> usize {
    const ONES: u64 = 0x0101_0101_0101_0101;
    while let Some(chunk) = bytes[start..].first_chunk() {
        let offsets = u64::from_le_bytes(*chunk) ^ (0x30 * ONES);
        let others = (offsets | ((offsets & (0x7f * ONES)) + 0x76 * ONES)) & (0x80 * ONES);
        if others != 0 {
            return start + others.trailing_zeros() as usize / 8;
        }
        start += 8;
    }
    start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The exponent at `start` and its end; zero and `start` if there is none.
#[inline]
fn exponent(bytes: &[u8], start: usize) -> (i64, usize) {
    if !matches!(bytes.get(start), Some(b'e' | b'E')) {
        return (0, start);
    }
    let first = start + 1 + usize::from(matches!(bytes.get(start + 1), Some(b'-' | b'+')));
    let end = digits_end(bytes, first);
    if end == first {
        return (0, start);
    }
    let size = bytes[first..end].iter().fold(0, |size, digit| (size * 10 + i64::from(digit - b'0')).min(99_999));
    (if bytes[start + 1] == b'-' { -size } else { size }, end)
}

#[inline]
fn integer(digits: &[u8], negative: bool) -> Option<Value> {
    let size = digits.iter().try_fold(0u64, |size, digit| size.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    if negative { 0i64.checked_sub_unsigned(size).map(Value::signed) } else { Some(Value::Unsigned(size)) }
}

/// The number in a whole cell, in any spelling that we know.
pub(super) fn parse(cell: &[u8], notation: Notation) -> Option<Value> {
    let text = std::str::from_utf8(cell).ok()?.trim_matches(is_padding);
    let hex = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    match (notation, hex) {
        (_, Some(digits)) => in_radix(digits, 16),
        (Notation::Radix(radix), _) => in_radix(text, radix),
        (Notation::Comma, _) if text.contains('.') => None,
        (Notation::Comma, _) => decimal(&text.replace(',', ".")),
        (Notation::Point, _) => decimal(text),
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}')
}

fn in_radix(digits: &str, radix: u32) -> Option<Value> {
    let value = u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    Some(if radix == 16 { Value::Hex { value, digits: digits.len().min(16) as u8 } } else { Value::Unsigned(value) })
}

fn decimal(text: &str) -> Option<Value> {
    let whole = |text: &str| decimal_prefix(text.as_bytes()).filter(|(_, end)| *end == text.len()).map(|found| found.0);
    whole(text).or_else(|| {
        // NumPy 2 prints its scalars as `np.float64(0.5)`.
        let wrapped = text.strip_prefix("np.").and_then(|rest| rest.strip_suffix(')')?.split_once('('));
        let text = wrapped.map_or(text, |(_, inner)| inner).replace('\u{2212}', "-").to_ascii_lowercase();
        word(&text).or_else(|| whole(&from_fortran(&text)))
    })
}

fn word(text: &str) -> Option<Value> {
    let infinity = if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY };
    match (text, text.strip_prefix(['-', '+']).unwrap_or(text)) {
        ("true", _) => Some(Value::Unsigned(1)),
        ("false", _) => Some(Value::Unsigned(0)),
        (_, "inf" | "infinity" | "∞" | "1.#inf") => Some(Value::double(infinity)),
        (_, "nan" | "nan(ind)" | "1.#ind" | "1.#qnan") => Some(Value::double(f64::NAN)),
        _ => None,
    }
}

/// Fortran writes `D` before an exponent, and no letter at all before one of three digits.
fn from_fortran(text: &str) -> String {
    match text.as_bytes() {
        [.., b'0'..=b'9', b'+' | b'-', _, _, _] if text.is_ascii() && text.contains('.') => {
            format!("{}e{}", &text[..text.len() - 4], &text[text.len() - 4..])
        }
        _ => text.replace('d', "e"),
    }
}

/// Whether a cell says that its value is missing.
pub(super) fn is_missing(cell: &[u8]) -> bool {
    MISSING.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell)) || starts_with_spreadsheet_error(cell)
}

/// These start with `#`, yet are not comments.
pub(super) fn starts_with_spreadsheet_error(bytes: &[u8]) -> bool {
    SPREADSHEET_ERRORS.iter().any(|error| bytes.starts_with(error.as_bytes()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn read(text: &str) -> Option<Value> {
        parse(text.as_bytes(), Notation::Point)
    }

    #[test]
    fn a_decimal_tells_how_it_was_rounded() {
        for (text, value, decimals, digits) in [
            ("0.00120", 0.0012, 5, 3),
            ("-12.5", -12.5, 1, 3),
            (".5", 0.5, 1, 1),
            ("10.", 10.0, 0, 2),
            ("0.000", 0.0, 3, 0),
            ("1.25e-3", 1.25e-3, 5, 3),
            ("1e+05", 1e5, -5, 1),
            ("0.25D+01", 2.5, 1, 2),
            ("0.25-100", 0.25e-100, 102, 2),
            ("\u{2212}0.5", -0.5, 1, 1),
            ("np.float64(0.5)", 0.5, 1, 1),
            ("18446744073709551616", 18446744073709551616.0, 0, 20),
        ] {
            assert_eq!(read(text), Some(Value::Decimal { value, decimals, digits }), "{text}");
        }
    }

    #[test]
    fn near_misses_are_not_numbers() {
        for text in ["", "-", ".", "e5", "1e", "1.2.3", "1,5", "5%", "1-100", "0x", "0x+1", "--1", "1 2", "NA", "d"] {
            assert_eq!(read(text), None, "{text}");
        }
        assert_eq!(parse(b"1.234,5", Notation::Comma), None);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn integers_and_floats_read_back_exactly(unsigned: u64, signed: i64, real: f64) {
            prop_assert_eq!(read(&unsigned.to_string()), Some(Value::Unsigned(unsigned)));
            prop_assert_eq!(read(&signed.to_string()).and_then(Value::integer), Some(signed.into()));
            prop_assert_eq!(read(&format!("{unsigned:#018x}")), Some(Value::Hex { value: unsigned, digits: 16 }));
            prop_assert_eq!(read(&format!("{real:e}")).map(Value::real), Some(real));
        }

        #[test]
        fn it_agrees_with_the_standard_library(text in "[-+]?[0-9]{0,22}[.]?[0-9]{0,22}([eE][-+]?[0-9]{0,4})?") {
            prop_assert_eq!(read(&text).map(Value::real), text.parse::<f64>().ok());
        }

        #[test]
        fn a_run_of_digits_ends_at_any_other_byte(run in "[0-9]{0,20}", rest: Vec<u8>) {
            let bytes = [run.as_bytes(), &rest].concat();
            prop_assert_eq!(digits_end(&bytes, 0), bytes.iter().take_while(|byte| byte.is_ascii_digit()).count());
        }
    }
}
