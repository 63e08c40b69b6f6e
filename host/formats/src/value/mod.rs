//! Prices, counts, dates, times and words as people and spreadsheets spell them.
//!
//! Every error is a cause that completes "`FIELD` is `TEXT`: ".

mod clock;
mod date;
mod number;
mod word;

pub use clock::TimeParser;
pub use date::DateOrder;
pub(crate) use number::Number;
pub use word::{flag, keyword, nearest, same_words};

use number::Mark;
use tickgate_types::{Date, Price};

/// How one file spells numbers and dates. It settles values such as `1,234` and `01/02/2026`,
/// which are errors where nothing in the file shows which reading is meant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    separator: Option<u8>,
    decimal_mark: Evidence<Mark>,
    date_order: Evidence<DateOrder>,
}

impl Notation {
    /// The notation of a table with this separator, judged by a sample of its cells.
    pub(crate) fn of_table<'a>(separator: u8, cells: impl Iterator<Item = &'a str>) -> Notation {
        let mut notation = Notation { separator: Some(separator), ..Notation::default() };
        for cell in cells {
            notation.decimal_mark.note(number::decimal_mark_shown(cell));
            notation.date_order.note(date::order_shown(cell));
        }
        notation
    }

    /// The same, with the order of day and month that the user has stated.
    pub fn with_date_order(self, order: DateOrder) -> Notation {
        Notation { date_order: Evidence::Only(order), ..self }
    }

    /// The same, with this order of day and month if the file shows none.
    pub fn or_date_order(self, order: DateOrder) -> Notation {
        match self.date_order {
            Evidence::None => self.with_date_order(order),
            _ => self,
        }
    }

    /// The price nearest to a number of units, each worth ten to the minus `decimals` dollars.
    #[inline]
    pub fn nearest_price(&self, text: &str, decimals: u32) -> Result<Price, &'static str> {
        self.dollars(text)?.nearest_price(decimals)
    }

    /// Dollars, exactly: `1.25`, `$1,250.00`, `1,25`, `125e-2`. May be negative.
    pub fn price(&self, text: &str) -> Result<Price, &'static str> {
        self.dollars(text)?.price()
    }

    /// A whole number of zero or more: `10`, `10.0`, `1,000`, `1e3`.
    pub fn count(&self, text: &str) -> Result<u64, &'static str> {
        self.amount(text)?.count()
    }

    /// A date: `2026-01-16`, `20260116`, `1/16/2026`, `16.01.2026`, `16-Jan-26`, `Jan 16, 2026`.
    pub fn date(&self, text: &str) -> Result<Date, &'static str> {
        date::whole(text, self.date_order.settled())
    }

    pub(crate) fn dollars(&self, text: &str) -> Result<Number, &'static str> {
        Number::parse(text, || self.decimal_mark(false))
    }

    pub(crate) fn amount(&self, text: &str) -> Result<Number, &'static str> {
        Number::parse(text, || self.decimal_mark(true))
    }

    /// Whether a point, and whether a comma, is a decimal mark before exactly three digits.
    fn decimal_mark(&self, whole: bool) -> [Option<bool>; 2] {
        match (self.decimal_mark, self.separator) {
            (Evidence::Only(mark), _) => [Some(mark == Mark::Point), Some(mark == Mark::Comma)],
            (Evidence::Mixed, _) | (_, Some(b';')) => [None, None],
            (_, None | Some(b',')) if whole => [Some(true), Some(false)],
            _ => [Some(true), None],
        }
    }
}

/// What the values that can be read only one way show of a file's habit.
#[derive(Clone, Copy, Debug, Default)]
enum Evidence<T> {
    #[default]
    None,
    Only(T),
    Mixed,
}

impl<T: Copy + PartialEq> Evidence<T> {
    fn note(&mut self, seen: Option<T>) {
        *self = match (*self, seen) {
            (Evidence::None, Some(seen)) => Evidence::Only(seen),
            (Evidence::Only(habit), Some(seen)) if habit != seen => Evidence::Mixed,
            (unchanged, _) => unchanged,
        };
    }

    fn settled(self) -> Option<T> {
        if let Evidence::Only(habit) = self { Some(habit) } else { None }
    }
}
