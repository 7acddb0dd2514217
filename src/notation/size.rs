//! Sizes as `4GiB`, `512MB` or any integer.

use super::{parse_u64, significant};
use crate::error::{Error, Result};

const BINARY_UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// Reads a number of bytes. `KiB` and a bare `K` are 1,024; `KB` is 1,000.
pub(crate) fn parse_size(text: &str) -> Result<u64> {
    let malformed = || Error::usage(format!("'{text}' is not a size below 16 EiB (write 4GiB, 512MB or 2^20)"));
    let lower = text.trim().to_ascii_lowercase();
    if lower.starts_with("0x") {
        return parse_u64(text).map_err(|_| malformed());
    }
    let number = lower.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = unit(&lower[number.len()..]).ok_or_else(malformed)?;
    match (parse_u64(number), number.trim().parse::<f64>()) {
        (Ok(whole), _) => whole.checked_mul(unit).ok_or_else(malformed),
        (_, Ok(real)) if unit > 1 && (0.0..u64::MAX as f64).contains(&(real * unit as f64)) => {
            Ok((real * unit as f64).round() as u64)
        }
        _ => Err(malformed()),
    }
}

fn unit(suffix: &str) -> Option<u64> {
    if matches!(suffix, "" | "b") {
        return Some(1);
    }
    let power = "kmgtp".find(&suffix[..1])? as u32 + 1;
    match &suffix[1..] {
        "" | "ib" => Some(1024u64.pow(power)),
        "b" => Some(1000u64.pow(power)),
        _ => None,
    }
}

/// Writes a size for people to read: `512 B`, `4 GiB`, `1.5 MiB`.
pub(crate) fn format_size(bytes: u64) -> String {
    let power = bytes.max(1).ilog2() / 10;
    format!("{} {}", significant(bytes as f64 / (1u64 << (10 * power)) as f64, 3), BINARY_UNITS[power as usize])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    #[test]
    fn binary_and_decimal_units_differ() {
        for (text, bytes) in
            [("4GiB", 4 << 30), ("512MB", 512_000_000), ("1.5 KiB", 1536), ("2^20", 1 << 20), ("64k", 65536)]
        {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn what_is_not_a_size_is_refused() {
        for text in ["", "GiB", "-1KiB", "1.5", "4 gigs", "99999999PiB", "nan", "1é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn a_written_size_reads_back_to_three_digits(bytes in 1u64..1 << 60) {
            let read = parse_size(&format_size(bytes)).unwrap();
            prop_assert!((read as f64 / bytes as f64 - 1.0).abs() < 0.006);
        }
    }
}
