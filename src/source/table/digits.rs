//! Text that is one unbroken run of digits: NIST's 0s and 1s, or a hex dump.

use super::encoding::SAMPLE;
use super::scanner::Scanner;
use super::{Value, excerpt};
use crate::error::Result;

pub(super) struct Digits {
    pub scanner: Scanner,
    pub big_endian: bool,
    /// 2 or 16.
    pub radix: u32,
}

impl Digits {
    /// Reads one value, and more while they are on the same line and at hand. Returns their number.
    pub(super) fn read_values(&mut self, out: &mut [Value]) -> Result<usize> {
        for (count, out) in out.iter_mut().enumerate() {
            let is_at_hand = |ahead: &[u8; 8]| ahead.iter().all(|byte| char::from(*byte).is_digit(self.radix));
            if count > 0 && !self.scanner.ahead().first_chunk().is_some_and(is_at_hand) {
                return Ok(count);
            }
            let Some(value) = self.next_value()? else { return Ok(count) };
            *out = value;
        }
        Ok(out.len())
    }

    /// The next bit; or in a hex dump the next four bytes, as the word that they would be in a raw file.
    #[inline(always)]
    fn next_value(&mut self) -> Result<Option<Value>> {
        let Some(mut word) = self.next_digit()? else { return Ok(None) };
        if self.radix == 2 {
            return Ok(Some(Value::Unsigned(word.into())));
        }
        for read in 1..8 {
            let truncated =
                |scanner: &Scanner| scanner.error(format!("truncated: the last word has {read} of 8 digits"));
            word = word << 4 | self.next_digit()?.ok_or_else(|| truncated(&self.scanner))?;
        }
        Ok(Some(Value::Hex { value: if self.big_endian { word } else { word.swap_bytes() }.into(), digits: 8 }))
    }

    #[inline]
    fn next_digit(&mut self) -> Result<Option<u32>> {
        while let Some(byte) = self.scanner.peek(0)? {
            if let Some(digit) = char::from(byte).to_digit(self.radix) {
                self.scanner.take();
                return Ok(Some(digit));
            }
            if matches!(byte, b',' | b';') {
                self.scanner.take();
            } else if self.scanner.next_row()? && self.scanner.ahead()[0] == byte {
                let expected = if self.radix == 2 { "0 or 1" } else { "a hex digit" };
                return Err(self.scanner.error(format!("'{}' is not {expected}", excerpt(&[byte]))));
            }
        }
        Ok(None)
    }
}

/// Whether the text ahead is a run of digits, and not words under a header or words of up to 16 hex digits.
pub(super) fn is_run(scanner: &mut Scanner, radix: u32) -> Result<bool> {
    if !scanner.next_row()? {
        return Ok(false);
    }
    scanner.more = false;
    scanner.peek(SAMPLE)?;
    let ahead = &scanner.ahead()[..scanner.ahead().len().min(SAMPLE)];
    let digits = ahead.iter().take_while(|byte| char::from(**byte).is_digit(radix)).count();
    Ok(if radix == 2 { !ahead.windows(5).any(|word| word == b"type:") } else { digits > 16 })
}
