//! The quick way through a row that holds only plain numbers. Any other row is left to the scanner.

use super::Value;
use super::number::decimal_prefix;
use super::scanner::starts_number;

/// What becomes of the cell at one position in a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    /// It goes to this position of the row that the caller gets.
    Take(usize),
    Skip,
    /// It is padding, and must be empty.
    Empty,
}

/// Reads a line end and the row after it, and returns their length. The row's own line end must be in `bytes` too.
#[inline(always)]
pub(super) fn row(bytes: &[u8], delimiter: u8, slots: &[Slot], out: &mut [Value]) -> Option<usize> {
    let mut at = match bytes {
        [b'\n', ..] => 1,
        [b'\r', b'\n', ..] => 2,
        _ => return None,
    };
    for (index, slot) in slots.iter().enumerate() {
        if index > 0 {
            at += (*bytes.get(at)? == delimiter).then_some(1)?;
        }
        at += match *slot {
            Slot::Take(position) => decimal_prefix(&bytes[at..], &mut out[position])?,
            Slot::Skip => bare_length(&bytes[at..], delimiter)?,
            Slot::Empty => return None,
        };
    }
    matches!(bytes.get(at)?, b'\n' | b'\r').then_some(at)
}

/// How far a cell that starts like a number goes, up to a delimiter or any byte that could end it or start a comment.
#[inline(always)]
fn bare_length(bytes: &[u8], delimiter: u8) -> Option<usize> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    // Marks the top bit of the first byte that is below `limit`, and perhaps of later ones.
    let below = |chunk: u64, limit: u8| chunk.wrapping_sub(u64::from(limit) * ONES) & !chunk & (0x80 * ONES);
    let chunks = bytes.first().filter(|first| starts_number(**first)).map(|_| bytes.as_chunks().0)?;
    chunks.iter().take(8).enumerate().find_map(|(index, chunk)| {
        let chunk = u64::from_le_bytes(*chunk);
        let ends = below(chunk, b'#' + 1) | below(chunk ^ (u64::from(delimiter) * ONES), 1);
        (ends != 0).then(|| 8 * index + ends.trailing_zeros() as usize / 8)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn only_a_whole_plain_row_is_taken() {
        let read = |text: &str| {
            let mut out = [Value::Unsigned(0)];
            row(text.as_bytes(), b',', &[Slot::Skip, Slot::Take(0)], &mut out).map(|length| (length, out[0].real()))
        };
        assert_eq!(read("\r\n1e+05,-2.5\r\n"), Some((12, -2.5)));
        for odd in ["\n1234567,2.5", "\n1234567,2.5,3\n", "\n12345678\n1,2\n", "\nTotal,2.5\n", "\n12 # 34,2.5\n"] {
            assert_eq!(read(odd), None, "{odd:?}");
        }
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn a_skipped_cell_ends_where_a_plain_search_says(rest in prop::array::uniform31(any::<u8>())) {
            let bytes = [&b"1"[..], &rest].concat();
            prop_assert_eq!(bare_length(&bytes, b';'), bytes.iter().position(|&byte| byte <= b'#' || byte == b';'));
        }
    }
}
