//! Calendar dates.

use tickgate_types::Date;

const MALFORMED: &str = "not a date such as 2026-01-16";
const AMBIGUOUS: &str = "either the day or the month could be first, and the file does not show \
                         which; write dates as YYYY-MM-DD";
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Which comes first in a date such as `01/02/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    /// January 2nd.
    MonthFirst,
    /// The 1st of February.
    DayFirst,
}

/// The unread part of a date or time.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let length = self.0.iter().position(|byte| !wanted(byte)).unwrap_or(self.0.len());
        let taken;
        (taken, self.0) = self.0.split_at(length);
        taken
    }

    #[inline]
    pub fn digits(&mut self) -> &'a [u8] {
        self.take_while(u8::is_ascii_digit)
    }

    /// Takes the next byte if it is one of `choices`.
    #[inline]
    pub fn eat(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    /// Skips spaces, the no-break ones that spreadsheets put before `AM` included.
    #[inline]
    pub fn skip_spaces(&mut self) {
        let spaces = [" ", "\u{a0}", "\u{202f}"];
        while let Some(rest) = spaces.iter().find_map(|space| self.0.strip_prefix(space.as_bytes()))
        {
            self.0 = rest;
        }
    }

    /// Takes a name among `names`, or three or more of its first letters. Counts from 1.
    fn name(&mut self, names: &[&str]) -> Option<i64> {
        let mut ahead = *self;
        let word = ahead.take_while(u8::is_ascii_alphabetic);
        let starts = |name: &&str| {
            name.as_bytes().get(..word.len().max(3)).is_some_and(|s| s.eq_ignore_ascii_case(word))
        };
        let index = names.iter().position(starts)?;
        *self = ahead;
        Some(index as i64 + 1)
    }

    fn skip_punctuation(&mut self) {
        self.take_while(|byte| b" -/.,".contains(byte));
    }
}

/// The value of at most 18 digits.
#[inline]
pub(super) fn value(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'))
}

enum Spelled {
    Certain { year: i64, month: i64, day: i64 },
    YearLast { first: i64, second: i64, year: i64 },
}

fn spelled(text: &mut Cursor) -> Option<Spelled> {
    let short = |digits: &[u8]| (1..=2).contains(&digits.len()).then(|| value(digits));
    let year = |digits: &[u8]| match digits.len() {
        2 => Some(2000 + value(digits)),
        4 => Some(value(digits)),
        _ => None,
    };
    if text.0.first()?.is_ascii_alphabetic() {
        text.name(&WEEKDAYS);
        text.skip_punctuation();
        if let Some(month) = text.name(&MONTHS) {
            text.skip_punctuation();
            let day = short(text.digits())?;
            text.skip_punctuation();
            return Some(Spelled::Certain { year: year(text.digits())?, month, day });
        }
    }
    let first = text.digits();
    if first.len() == 8 {
        let (year, month, day) = (value(&first[..4]), value(&first[4..6]), value(&first[6..]));
        return Some(Spelled::Certain { year, month, day });
    }
    let mark = text.eat(b"-/. ");
    let numbered = short(text.digits());
    let second = numbered.or_else(|| text.name(&MONTHS))?;
    text.skip_punctuation();
    let third = text.digits();
    Some(if first.len() == 4 {
        Spelled::Certain { year: value(first), month: second, day: short(third)? }
    } else if numbered.is_none() || (mark == Some(b'.') && third.len() == 4) {
        Spelled::Certain { year: year(third)?, month: second, day: short(first)? }
    } else if third.len() == 4 || mark == Some(b'/') {
        Spelled::YearLast { first: short(first)?, second, year: year(third)? }
    } else {
        // In 26-01-16 even the year could be at either end.
        return None;
    })
}

fn forced_order(first: i64, second: i64) -> Option<DateOrder> {
    match (first > 12, second > 12) {
        (true, false) => Some(DateOrder::DayFirst),
        (false, true) => Some(DateOrder::MonthFirst),
        _ => None,
    }
}

/// Takes the date that `text` starts with. `None` if it starts with none.
pub(super) fn leading(
    text: &mut Cursor,
    order: Option<DateOrder>,
) -> Option<Result<Date, &'static str>> {
    let (year, month, day) = match spelled(text)? {
        Spelled::Certain { year, month, day } => (year, month, day),
        Spelled::YearLast { first, second, year } => match forced_order(first, second).or(order) {
            Some(DateOrder::DayFirst) => (year, second, first),
            None if first != second && first <= 12 => return Some(Err(AMBIGUOUS)),
            _ => (year, first, second),
        },
    };
    Some(Date::new(year as i16, month as i8, day as i8).map_err(|_| "no such day in the calendar"))
}

/// A date alone, or with the midnight that spreadsheets add to one.
pub(super) fn whole(text: &str, order: Option<DateOrder>) -> Result<Date, &'static str> {
    let mut text = Cursor(text.trim().as_bytes());
    let date = leading(&mut text, order).ok_or(MALFORMED)??;
    let midnight = text.0.iter().all(|byte| b"T 0:.Z+".contains(byte)) && text.0.contains(&b':');
    if text.0.is_empty() || midnight { Ok(date) } else { Err(MALFORMED) }
}

/// The order of a cell that starts with a date that has only one reading.
pub(super) fn order_shown(cell: &str) -> Option<DateOrder> {
    match spelled(&mut Cursor(cell.as_bytes()))? {
        Spelled::YearLast { first, second, .. } => forced_order(first, second),
        Spelled::Certain { .. } => None,
    }
}
