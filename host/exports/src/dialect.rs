//! The terms in which `dialects.rs` describes a broker's or a vendor's files.

use crate::columns::{Field, fold};
use crate::passed::Passed;

/// What a table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Quotes,
    Fills,
}

/// How one kind of file differs from a plain one. Headers and words are in lower case, with
/// letters and digits alone, and are parted by spaces.
pub struct Dialect {
    pub holds: Holds,
    /// The headers that show it. A table must have each, or for `a|b` one of the two.
    pub marks: &'static str,
    /// Headers that go before a field's usual ones. With none, no column holds the field.
    pub columns: &'static [(Field, &'static str)],
    pub habits: &'static [Habit],
    pub rules: &'static [Rule],
    /// The names of the venues that it numbers.
    pub venues: &'static [(&'static str, &'static str)],
    /// What the user should know of such a file.
    pub note: &'static str,
}

/// A way of writing that the values themselves do not show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    /// `03/04/26` is in March.
    MonthFirst,
    /// The time is a number of milliseconds since midnight.
    MillisecondsOfDay,
    /// A price of a million or more is in billionths of a dollar.
    PricesInBillionths,
    /// A fill's price is that of a whole contract.
    PricePerContract,
    StrikesInThousandths,
    /// With no side column, a positive quantity is a buy even in a file with no sell.
    SignedQuantities,
    /// A row is an order, and counts for as much as was filled, whatever became of the rest.
    RowsAreOrders,
    /// A row with no time is a later leg of the spread above it.
    LegsHaveNoTime,
    /// A price and a size in it are the market's last trade.
    NeverFills,
}

/// What a row is, if a column with one of these headers has one of these words.
pub struct Rule {
    pub headers: &'static str,
    /// `*` stands for any start or end.
    pub words: &'static str,
    pub meaning: Meaning,
}

/// Where several rules apply to a row, the earliest meaning here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Passed(Passed),
    /// Stock, unless the row names an option, for which `Equity` is the underlying's class.
    Stock,
    /// It takes back an earlier fill.
    Cancellation,
    /// It gives an earlier fill another price or size.
    Correction,
    /// It does not count, nor does an earlier row with the same id and terms.
    Void,
    /// Whatever else it is, it is an order, and counts only in a file with no executions.
    Order,
}

impl Dialect {
    pub const QUOTES: Dialect = Dialect {
        holds: Holds::Quotes,
        marks: "",
        columns: &[],
        habits: &[],
        rules: &[],
        venues: &[],
        note: "",
    };
    pub const FILLS: Dialect = Dialect { holds: Holds::Fills, ..Dialect::QUOTES };

    pub fn is_shown_by(&self, folded_headers: &[String]) -> bool {
        let has = |mark: &str| folded_headers.iter().any(|header| header == mark);
        self.marks.split_whitespace().all(|choices| choices.split('|').any(has))
    }
}

impl Rule {
    /// A cell may list several codes, as in `A;C`.
    pub fn applies_to(&self, cell: &str) -> bool {
        cell.split(';').map(fold).any(|found| {
            self.words.split_whitespace().any(|word| {
                match (word.strip_prefix('*'), word.strip_suffix('*')) {
                    (Some(end), _) => found.ends_with(end),
                    (_, Some(start)) => found.starts_with(start),
                    _ => found == word,
                }
            })
        })
    }
}
