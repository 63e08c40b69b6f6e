//! Exact decimal numbers, with no floating point on the way.

use tickgate_types::Price;

const MALFORMED: &str = "not a number";
const AMBIGUOUS: &str = "its mark could set off thousands or decimals, and the file does not show \
                         which; write it without a thousands separator, or with a fourth decimal";
const PRICE_DECIMALS: i64 = 9;
/// Marks that only ever set off thousands.
const GROUPERS: [char; 6] = [' ', '\'', '\u{a0}', '\u{2009}', '\u{2019}', '\u{202f}'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    fn symbol(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }

    fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }
}

/// `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Number {
    negative: bool,
    digits: u64,
    exponent: i64,
    /// A digit other than zero did not fit in `digits`.
    cut: bool,
}

impl Number {
    /// `is_decimal` tells of a point and of a comma whether it is the decimal mark, and is asked
    /// only about values such as `1,234`.
    #[inline]
    pub(super) fn parse(
        text: &str,
        is_decimal: impl FnOnce() -> [Option<bool>; 2],
    ) -> Result<Number, &'static str> {
        if let Some(number) = Number::plain(text.as_bytes()) {
            return Ok(number);
        }
        let (negative, body, exponent) = undress(text).ok_or(MALFORMED)?;
        let mark = match find_mark(body) {
            Found::Decimal(mark) => mark,
            Found::Nothing => Mark::Point,
            Found::Either(mark) => match is_decimal()[mark as usize].ok_or(AMBIGUOUS)? {
                true => mark,
                false => mark.other(),
            },
        };
        Number::from_parts(negative, body, mark, exponent).ok_or(MALFORMED)
    }

    /// A JSON number, whose point is never in doubt.
    pub(crate) fn from_json(text: &str) -> Result<Number, &'static str> {
        Number::parse(text, || [Some(true), None])
    }

    /// The usual case: a few digits, and perhaps a point that cannot be setting off thousands.
    #[inline]
    fn plain(text: &[u8]) -> Option<Number> {
        if !(1..=18).contains(&text.len()) {
            return None;
        }
        let (mut digits, mut decimals) = (0, 0);
        for (at, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
                b'.' if decimals == 0 && at + 1 < text.len() => decimals = text.len() - at - 1,
                _ => return None,
            }
        }
        (decimals != 3).then_some(Number {
            digits,
            exponent: -(decimals as i64),
            ..Number::default()
        })
    }

    fn from_parts(negative: bool, body: &str, mark: Mark, exponent: i64) -> Option<Number> {
        let (whole, fraction) = body.split_once(mark.symbol()).unwrap_or((body, ""));
        let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let mut groups = whole.split(|c| c == mark.other().symbol() || GROUPERS.contains(&c));
        let first = groups.next()?;
        let grouped = first.len() < whole.len();
        let well_formed = all_digits(first)
            && all_digits(fraction)
            && (!grouped || leads_thousands(first))
            && groups.all(|group| group.len() == 3 && all_digits(group))
            && whole.len() + fraction.len() > 0;
        let exponent = exponent - fraction.len() as i64;
        let mut number = Number { negative, exponent, ..Number::default() };
        for digit in body.bytes().filter(u8::is_ascii_digit).map(|byte| u64::from(byte - b'0')) {
            if number.digits < 10u64.pow(18) {
                number.digits = number.digits * 10 + digit;
            } else {
                number.exponent += 1;
                number.cut |= digit != 0;
            }
        }
        well_formed.then_some(number)
    }

    /// The size in units of ten to the minus `decimals`, rounded down and held to `u64::MAX`, and
    /// whether that is exact.
    #[inline]
    fn scaled(self, decimals: i64) -> (u64, bool) {
        let shift = self.exponent + decimals;
        let power = 10u64.checked_pow(shift.unsigned_abs().min(20) as u32);
        match power {
            _ if self.digits == 0 => (0, true),
            Some(power) if shift >= 0 => (self.digits.saturating_mul(power), !self.cut),
            Some(power) => (self.digits / power, self.digits.is_multiple_of(power) && !self.cut),
            None if shift >= 0 => (u64::MAX, true),
            None => (0, false),
        }
    }

    pub(crate) fn price(self) -> Result<Price, &'static str> {
        match self.scaled(PRICE_DECIMALS) {
            (nanos, _) if nanos > i64::MAX as u64 => Err("more than 9 billion dollars"),
            (_, false) => Err("more than nine decimals"),
            _ => Ok(self.order_price()),
        }
    }

    #[inline]
    pub(super) fn nearest_price(self, decimals: u32) -> Result<Price, &'static str> {
        let decimals = PRICE_DECIMALS - i64::from(decimals);
        let (nanos, exact) = self.scaled(decimals);
        let rounds_up = !exact && self.scaled(decimals + 1).0 % 10 >= 5;
        let nanos = i64::try_from(nanos.saturating_add(rounds_up.into()));
        let nanos = nanos.map_err(|_| "more than 9 billion dollars")?;
        Ok(Price::from_nanos(if self.negative { -nanos } else { nanos }))
    }

    /// The price, or if no `Price` holds it, a near one that lies on no tick grid.
    #[inline]
    pub(crate) fn order_price(self) -> Price {
        let (nanos, exact) = self.scaled(PRICE_DECIMALS);
        let nanos = i64::try_from(nanos).unwrap_or(i64::MAX) | i64::from(!exact);
        Price::from_nanos(if self.negative { -nanos } else { nanos })
    }

    /// Whether it is beyond the largest `Price`.
    pub(crate) fn is_huge(self) -> bool {
        !self.negative && self.scaled(PRICE_DECIMALS).0 > i64::MAX as u64
    }

    #[inline]
    pub(crate) fn count(self) -> Result<u64, &'static str> {
        match self.scaled(0) {
            _ if self.negative && self.digits > 0 => Err("less than zero"),
            (u64::MAX, _) => Err("too large"),
            (count, true) => Ok(count),
            (_, false) => Err("not a whole number"),
        }
    }
}

/// Splits off the sign, the currency and the exponent.
fn undress(text: &str) -> Option<(bool, &str, i64)> {
    fn without_currency(text: &str) -> &str {
        let text = text.trim();
        let bare = ["$", "US$", "USD"]
            .iter()
            .find_map(|sign| text.strip_prefix(sign).or_else(|| text.strip_suffix(sign)));
        bare.unwrap_or(text).trim()
    }
    let text = without_currency(text);
    let in_brackets = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let below_zero = in_brackets.or_else(|| text.strip_prefix(['-', '\u{2212}']));
    let text = without_currency(below_zero.or_else(|| text.strip_prefix('+')).unwrap_or(text));
    let Some((body, exponent)) = text.split_once(['e', 'E']) else {
        return Some((below_zero.is_some(), text, 0));
    };
    let size = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    if size.is_empty() || !size.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let size = i64::from(size.parse().unwrap_or(u32::MAX));
    Some((below_zero.is_some(), body, if exponent.starts_with('-') { -size } else { size }))
}

enum Found {
    Nothing,
    Decimal(Mark),
    /// This mark stands once, where it could be either kind.
    Either(Mark),
}

fn find_mark(body: &str) -> Found {
    let Some(at) = body.rfind(['.', ',']) else { return Found::Nothing };
    let last = if body.as_bytes()[at] == b'.' { Mark::Point } else { Mark::Comma };
    let (before, after) = (&body[..at], &body[at + 1..]);
    if before.contains(last.symbol()) {
        Found::Decimal(last.other())
    } else if after.len() == 3 && leads_thousands(before) {
        Found::Either(last)
    } else {
        Found::Decimal(last)
    }
}

fn leads_thousands(group: &str) -> bool {
    (1..=3).contains(&group.len()) && !group.starts_with('0')
}

/// The decimal mark of a cell that is a number with only one reading.
pub(super) fn decimal_mark_shown(cell: &str) -> Option<Mark> {
    let (negative, body, exponent) = undress(cell)?;
    let Found::Decimal(mark) = find_mark(body) else { return None };
    Number::from_parts(negative, body, mark, exponent).map(|_| mark)
}
