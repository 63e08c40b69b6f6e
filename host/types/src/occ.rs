//! The 21-character OCC option symbol.

use std::fmt;

use crate::{Date, Price};

const NANOS_PER_MILL: i64 = 1_000_000;

keywords! {
    /// Call or put.
    Right {
        /// The right to buy.
        Call = "C",
        /// The right to sell.
        Put = "P",
    }
}

/// The parts of a symbol such as `AMZN  240119C00165250`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OccSymbol<'a> {
    /// One to six letters and digits.
    pub root: &'a str,
    /// The expiration date.
    pub expiry: Date,
    /// Call or put.
    pub right: Right,
    /// The strike, to a tenth of a cent.
    pub strike: Price,
}

impl<'a> OccSymbol<'a> {
    /// Reads a symbol, with or without the spaces that pad its root.
    pub fn parse(symbol: &'a str) -> Option<Self> {
        let (root, tail) = symbol.split_at_checked(symbol.len().checked_sub(15)?)?;
        let root = root.trim_end_matches(' ');
        if !(1..=6).contains(&root.len()) || !root.bytes().all(|c| c.is_ascii_alphanumeric()) {
            return None;
        }
        let number = |from: usize, to: usize| -> Option<i64> {
            tail.get(from..to).filter(|part| part.bytes().all(|c| c.is_ascii_digit()))?.parse().ok()
        };
        let (year, month, day) = (number(0, 2)? + 2000, number(2, 4)?, number(4, 6)?);
        Some(OccSymbol {
            root,
            expiry: Date::new(year as i16, month as i8, day as i8).ok()?,
            right: crate::Keyword::parse(tail.get(6..7)?)?,
            strike: Price::from_nanos(number(7, 15)? * NANOS_PER_MILL),
        })
    }
}

impl fmt::Display for OccSymbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let OccSymbol { root, expiry, right, strike } = self;
        let (year, month, day) = (expiry.year() % 100, expiry.month(), expiry.day());
        let mills = strike.nanos() / NANOS_PER_MILL;
        write!(f, "{root:<6}{year:02}{month:02}{day:02}{right}{mills:08}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_reads_with_or_without_padding() {
        let symbol = OccSymbol::parse("AMZN240119C00165250").unwrap();
        assert_eq!(symbol.strike, Price::from_cents(16_525));
        assert_eq!(symbol.to_string(), "AMZN  240119C00165250");
        assert_eq!(OccSymbol::parse("AMZN  240119C00165250"), Some(symbol));
        for name in ["XYZ", "AMZN  241319C00165250", "240119C00165250", "AMZN  240119é0165250"] {
            assert_eq!(OccSymbol::parse(name), None, "{name}");
        }
    }
}
