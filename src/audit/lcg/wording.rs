//! Planes and large integers, written for people.

use std::fmt::{Display, Write};

use num_bigint::BigUint;
use num_traits::{One, Signed};

/// The combination of successive outputs that a vector stands for: `9x - 6y + z`, or `u1 + 2u3 - u4` beyond three.
pub(crate) fn combination<T: Signed + Display>(vector: &[T]) -> String {
    let mut text = String::new();
    for (i, entry) in vector.iter().enumerate().filter(|(_, entry)| !entry.is_zero()) {
        let sign = match (text.is_empty(), entry.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = if entry.abs().is_one() { String::new() } else { entry.abs().to_string() };
        let name = if vector.len() <= 3 { ["x", "y", "z"][i].to_owned() } else { format!("u{}", i + 1) };
        let _ = write!(text, "{sign}{size}{name}");
    }
    text
}

/// `triples lie on 15 planes`.
pub(crate) fn planes_of(dimension: usize, planes: &BigUint) -> String {
    let (tuples, plane) = match dimension {
        2 => ("pairs".to_owned(), "line"),
        3 => ("triples".to_owned(), "plane"),
        _ => (format!("{dimension}-tuples"), "plane"),
    };
    format!("{tuples} lie on {} {plane}{}", grouped(planes), if planes.is_one() { "" } else { "s" })
}

/// `16,807`.
pub(super) fn grouped(value: &BigUint) -> String {
    if value < &BigUint::from(1000u16) {
        return value.to_string();
    }
    format!("{},{:03}", grouped(&(value / 1000u16)), value % 1000u16)
}

/// A large number near a power of two as `2^31-1`, and any other in full. Either form can be given to the command.
pub(crate) fn compact(value: &BigUint) -> String {
    if value.bits() <= 20 {
        return value.to_string();
    }
    let (below, above) = (value.bits() - 1, value.bits());
    let (excess, shortfall) = (value - (BigUint::one() << below), (BigUint::one() << above) - value);
    match (excess.bits(), shortfall.bits()) {
        (0, _) => format!("2^{below}"),
        (..=10, _) if below > 24 => format!("2^{below}+{excess}"),
        (_, ..=10) if below > 24 => format!("2^{above}-{shortfall}"),
        _ => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::notation::parse_integer;

    #[test]
    fn combinations_read_as_algebra() {
        assert_eq!(combination(&[9, -6, 1]), "9x - 6y + z");
        assert_eq!(combination(&[0, -1, 0, 12]), "-u2 + 12u4");
        assert_eq!(planes_of(2, &1_016_007u32.into()), "pairs lie on 1,016,007 lines");
    }

    #[test]
    fn compact_numbers_read_back() {
        for text in ["0", "256", "65537", "2^31-1", "2^32+15", "25214903917", "2^128", "2^128-159"] {
            assert_eq!(compact(&parse_integer(text).unwrap()), text);
        }
    }
}
