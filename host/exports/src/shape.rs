//! What a header says of the rows below it.

use tickgate_formats::excerpt;

use crate::columns::{Columns, Field, fold};
use crate::dialect::{Dialect, Habit, Holds, Rule};
use crate::dialects::DIALECTS;
use crate::options::Mapping;
use crate::symbols::{NAMING, PARTS};

const QUOTE_FIELDS: [Field; 8] = [
    Field::Time,
    Field::Date,
    Field::Multiplier,
    Field::Venue,
    Field::Bid,
    Field::Ask,
    Field::BidSize,
    Field::AskSize,
];

pub struct Shape {
    pub holds: Holds,
    pub columns: Columns,
    pub dialects: Vec<&'static Dialect>,
    /// The dialects' rules for which it has a column, with that column.
    pub rules: Vec<(usize, &'static Rule)>,
    habits: Vec<Habit>,
    folded: Vec<String>,
}

impl Shape {
    /// An error unless the header has all that such a table needs.
    pub fn of(headers: &[String], mappings: &[Mapping], holds: Holds) -> Result<Shape, String> {
        let folded: Vec<_> = headers.iter().map(|header| fold(header)).collect();
        let applies = |dialect: &&Dialect| dialect.holds == holds && dialect.is_shown_by(&folded);
        let dialects: Vec<_> = DIALECTS.iter().filter(applies).collect();
        let is_read = |field: &Field| {
            holds == Holds::Fills || QUOTE_FIELDS.contains(field) || NAMING.contains(field)
        };
        let columns = Columns::find(Field::all().filter(is_read), headers, mappings, &dialects)?;
        let mut rules = Vec::new();
        for rule in dialects.iter().flat_map(|dialect| dialect.rules) {
            let is_ruled = |at: &usize| rule.headers.split_whitespace().any(|it| it == folded[*at]);
            rules.extend((0..folded.len()).filter(is_ruled).map(|at| (at, rule)));
        }
        let habits = dialects.iter().flat_map(|dialect| dialect.habits).copied().collect();
        let shape = Shape { holds, columns, dialects, rules, habits, folded };
        let Some(name) = shape.missing().map(Field::name) else { return Ok(shape) };
        let headers: Vec<_> = headers.iter().take(40).map(|it| excerpt(it)).collect();
        Err(format!(
            "no column for `{name}` among {}; name one with --map {name}=HEADER (quotes need time, \
             series, bid and ask, and fills time, series, price and qty)",
            headers.join(", ")
        ))
    }

    /// The shape of a table of either kind. `wants_quotes` says that no other file has any.
    pub fn judge(
        headers: &[String],
        mappings: &[Mapping],
        wants_quotes: bool,
    ) -> Result<Shape, String> {
        let [quotes, fills] =
            [Holds::Quotes, Holds::Fills].map(|it| Shape::of(headers, mappings, it));
        match (quotes, fills) {
            (Ok(quotes), Ok(fills)) => {
                let is_mapped = mappings.iter().any(|mapping| {
                    [Field::Price, Field::Qty].contains(&mapping.field)
                        && headers.iter().any(|header| mapping.matches(header))
                });
                let is_last_trade =
                    quotes.has(Habit::NeverFills) || fills.could_be_last_trade(wants_quotes);
                Ok(if is_last_trade && !is_mapped { quotes } else { fills })
            }
            (Ok(shape), _) | (_, Ok(shape)) => Ok(shape),
            (Err(of_quotes), Err(of_fills)) => {
                let has = |fields: &[Field]| Shape::has_any(fields, headers, mappings);
                let is_quotes =
                    has(&[Field::Bid, Field::Ask]) && !(has(&[Field::Price]) && has(&[Field::Qty]));
                Err(if is_quotes { of_quotes } else { of_fills })
            }
        }
    }

    /// Whether a header has a column for one of these fields.
    pub fn has_any(fields: &[Field], headers: &[String], mappings: &[Mapping]) -> bool {
        let found = Columns::find(fields.iter().copied(), headers, mappings, &[]);
        found.map_or(true, |columns| fields.iter().any(|&field| columns.has(field)))
    }

    /// Whether the price and quantity beside a bid and an offer look like the market's last trade.
    fn could_be_last_trade(&self, wants_quotes: bool) -> bool {
        let has = |field| self.columns.has(field);
        let says_fill =
            |field| ["fill", "exec"].iter().any(|it| self.header(field).starts_with(it));
        if [Field::Time, Field::Price, Field::Qty, Field::Trade].into_iter().any(says_fill)
            || [Field::Capacity, Field::Limit, Field::Member].into_iter().any(has)
        {
            return false;
        }
        let is_size = self.header(Field::Qty).ends_with("size");
        let quote_leads = self.columns.get(Field::Bid) < self.columns.get(Field::Price);
        (is_size && quote_leads) || (wants_quotes && (is_size || !has(Field::Side)))
    }

    /// The fields, besides the series, that every row needs.
    pub fn needed(&self) -> [Field; 3] {
        match self.holds {
            Holds::Quotes => [Field::Time, Field::Bid, Field::Ask],
            Holds::Fills => [Field::Time, Field::Price, Field::Qty],
        }
    }

    fn missing(&self) -> Option<Field> {
        let has = |field| self.columns.has(field);
        let has_parts = PARTS.into_iter().all(has) && (has(Field::Root) || has(Field::Underlying));
        let [time, first, second] = self.needed();
        let is_missing = |&field: &Field| !(has(field) || (field == Field::Series && has_parts));
        [time, Field::Series, first, second].into_iter().find(is_missing)
    }

    /// A field's header, folded; empty if it has no column.
    pub fn header(&self, field: Field) -> &str {
        self.columns.get(field).map_or("", |at| &self.folded[at])
    }

    #[inline]
    pub fn has(&self, habit: Habit) -> bool {
        self.habits.contains(&habit)
    }
}
