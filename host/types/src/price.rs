//! Exact prices: [`Price`] as people and feeds state them, [`Cents`] as the card and book hold them.

use std::fmt;
use std::num::NonZeroU32;
use std::ops::{Add, Sub};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const DECIMALS: usize = 9;
const NANOS_PER_DOLLAR: i64 = 1_000_000_000;
pub(crate) const NANOS_PER_CENT: i64 = NANOS_PER_DOLLAR / 100;

/// Dollars, exact to nine decimals. Sums and differences saturate.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Price(i64);

impl Price {
    /// No dollars.
    pub const ZERO: Price = Price(0);

    /// From billionths of a dollar.
    #[inline]
    pub const fn from_nanos(nanos: i64) -> Price {
        Price(nanos)
    }

    /// From whole cents.
    #[inline]
    pub const fn from_cents(cents: i64) -> Price {
        Price(cents.saturating_mul(NANOS_PER_CENT))
    }

    /// Billionths of a dollar.
    #[inline]
    pub const fn nanos(self) -> i64 {
        self.0
    }
}

impl Add for Price {
    type Output = Price;

    fn add(self, other: Price) -> Price {
        Price(self.0.saturating_add(other.0))
    }
}

impl Sub for Price {
    type Output = Price;

    fn sub(self, other: Price) -> Price {
        Price(self.0.saturating_sub(other.0))
    }
}

/// Two decimals, or more where the price needs them.
impl fmt::Display for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut digits, mut decimals) = (self.0.unsigned_abs(), DECIMALS);
        while decimals > 2 && digits % 10 == 0 {
            digits /= 10;
            decimals -= 1;
        }
        let mut text = [b'.'; 21];
        let point = text.len() - 1 - decimals;
        let mut start = text.len();
        while digits > 0 || start >= point {
            start -= 1;
            if start != point {
                text[start] = b'0' + (digits % 10) as u8;
                digits /= 10;
            }
        }
        f.pad_integral(self.0 >= 0, "", str::from_utf8(&text[start..]).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Price {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why text is not a [`Price`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParsePriceError {
    /// Not digits with at most one decimal point.
    #[error("not a decimal number")]
    Malformed,
    /// A digit other than zero after the ninth decimal.
    #[error("more than nine decimals")]
    TooPrecise,
    /// Beyond what 64 bits hold.
    #[error("more than 9 billion dollars")]
    TooLarge,
}

/// Plain decimals such as `1.25`, `.5` and `-3`.
impl FromStr for Price {
    type Err = ParsePriceError;

    fn from_str(text: &str) -> Result<Price, ParsePriceError> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(fraction.bytes());
        if digits().next().is_none() || !digits().all(|digit| digit.is_ascii_digit()) {
            return Err(ParsePriceError::Malformed);
        }
        if fraction.bytes().skip(DECIMALS).any(|digit| digit != b'0') {
            return Err(ParsePriceError::TooPrecise);
        }
        let decimals = fraction.len().min(DECIMALS);
        let nanos = digits()
            .take(whole.len() + decimals)
            .try_fold(0i64, |sum, digit| sum.checked_mul(10)?.checked_add(i64::from(digit - b'0')))
            .and_then(|sum| sum.checked_mul(10i64.pow((DECIMALS - decimals) as u32)))
            .ok_or(ParsePriceError::TooLarge)?;
        Ok(Price(if text.starts_with('-') { -nanos } else { nanos }))
    }
}

/// A price that can trade: $0.01 to $1,999.99, which fits 18 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Cents(NonZeroU32);

impl Cents {
    /// $0.01.
    pub const MIN: Cents = Cents(NonZeroU32::MIN);
    /// $1,999.99.
    pub const MAX: Cents = Cents(NonZeroU32::new(199_999).unwrap());

    /// `None` for zero, which stands for "no price" on the card, and above [`Cents::MAX`].
    #[inline]
    pub fn new(cents: u32) -> Option<Cents> {
        NonZeroU32::new(cents).map(Cents).filter(|&cents| cents <= Cents::MAX)
    }

    /// The nearest value that is in range.
    #[inline]
    pub fn saturating(cents: u32) -> Cents {
        Cents::new(cents.min(Cents::MAX.get())).unwrap_or(Cents::MIN)
    }

    /// The number of cents.
    #[inline]
    pub const fn get(self) -> u32 {
        self.0.get()
    }
}

impl From<Cents> for Price {
    #[inline]
    fn from(cents: Cents) -> Price {
        Price(i64::from(cents.get()) * NANOS_PER_CENT)
    }
}

/// A price with the size quoted at it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    /// Dollars.
    pub price: Price,
    /// Contracts.
    pub size: u64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_and_written_exactly() {
        for (text, shown) in [
            ("1.1", "1.10"),
            (".375", "0.375"),
            ("0", "0.00"),
            ("-3.", "-3.00"),
            ("0.000000001000", "0.000000001"),
            ("9223372036.854775807", "9223372036.854775807"),
        ] {
            assert_eq!(text.parse::<Price>().unwrap().to_string(), shown);
        }
        assert_eq!(Price::from_nanos(i64::MIN).to_string(), "-9223372036.854775808");
        assert_eq!(format!("{:>6}", Price::from_cents(5)), "  0.05");
    }

    #[test]
    fn bad_text_names_its_fault() {
        for text in ["", ".", "-", "1.2.3", "1e3", "--1", "١"] {
            assert_eq!(text.parse::<Price>(), Err(ParsePriceError::Malformed), "{text}");
        }
        assert_eq!("0.0000000001".parse::<Price>(), Err(ParsePriceError::TooPrecise));
        assert_eq!("9223372037".parse::<Price>(), Err(ParsePriceError::TooLarge));
    }
}
