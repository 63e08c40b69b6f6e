//! An export's rows, read by field.

use std::cell::RefCell;
use std::fmt::Display;
use std::time::Duration;

use tickgate_formats::value::{DateOrder, Notation};
use tickgate_formats::{MAX_NAME_BYTES, Table, excerpt};
use tickgate_types::{Date, Price, SourceError, Time};

use crate::clock::Clock;
use crate::columns::{Field, fold};
use crate::dialect::{Habit, Holds, Meaning};
use crate::dialects::BLANKS;
use crate::options::ExportOptions;
use crate::passed::Passed;
use crate::prices::Units;
use crate::sections::Sections;
use crate::shape::Shape;
use crate::spelling;

const TOTALS: [&str; 3] = ["total", "subtotal", "grandtotal"];
const NO_PRICE: Price = Price::from_cents(-100);

pub type Read<T> = Result<Option<T>, SourceError>;

pub struct Sheet {
    pub sections: Sections,
    /// What the dialects' rules make of the latest row, if it is not a plain one.
    pub meaning: Option<Meaning>,
    /// Whether they make it an order, which may have its executions beside it.
    pub is_order: bool,
    pub units: Units,
    /// Whether the times' zone is known, and not just taken to be US Eastern.
    pub knows_zone: bool,
    notation: Notation,
    clock: RefCell<Clock>,
    /// A time on the date of a row that has none.
    previous: Time,
    /// The latest `date` cell, which `previous` is on.
    date: String,
    /// The `time` and `date` cells of the latest row that had a time, for a spread's later legs.
    first_leg: [String; 2],
    /// Whether the table is on a row that has not been given out yet.
    held: bool,
}

fn is_blank(text: &str) -> bool {
    text.is_empty() || BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(text))
}

impl Sheet {
    pub fn new(sections: Sections, options: &ExportOptions) -> Sheet {
        let Sections { table, shape, .. } = &sections;
        let notation = match options.date_order {
            Some(order) => table.notation().with_date_order(order),
            None if shape.has(Habit::MonthFirst) => {
                table.notation().or_date_order(DateOrder::MonthFirst)
            }
            None => table.notation(),
        };
        let clock = Clock::new(table.name(), shape, options);
        Sheet {
            meaning: None,
            is_order: false,
            units: Units::new(table.name(), shape, options),
            knows_zone: clock.is_stated,
            notation,
            clock: clock.into(),
            previous: Time::START,
            date: String::new(),
            first_leg: Default::default(),
            held: false,
            sections,
        }
    }

    #[inline]
    pub fn table(&self) -> &Table {
        &self.sections.table
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.sections.shape
    }

    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.shape().columns.has(field)
    }

    /// Looks at the first row, and gives its time if that has a date.
    pub fn first_time(&mut self) -> Read<Time> {
        self.held = self.next_row()?;
        while self.held && self.meaning == Some(Meaning::Void) && self.time().is_err() {
            self.sections.passed.add(Passed::Unfilled, 1);
            self.held = false;
            self.held = self.next_row()?;
        }
        if !self.held {
            return Ok(None);
        }
        self.need_time_of_day()?;
        let time = self.time().or_else(|error| self.time_on_a_weekday().ok_or(error))?;
        let text = self.cell(Field::Time);
        self.knows_zone |= self.clock.borrow().is_absolute(text, &self.notation, time);
        self.previous = time + Duration::from_hours(48);
        self.date.clear();
        Ok((self.time()? == time).then_some(time))
    }

    pub fn need_time_of_day(&self) -> Result<(), SourceError> {
        let text = self.cell(Field::Time);
        let is_date = !text.contains(':') && self.notation.date(text).is_ok();
        match is_date && !self.shape().has(Habit::MillisecondsOfDay) {
            true => Err(self.fault(Field::Time, "a date with no time of day")),
            false => Ok(()),
        }
    }

    /// Options do not trade at weekends, which may leave `01/02/2026` only one reading.
    fn time_on_a_weekday(&mut self) -> Option<Time> {
        let unsettled = self.notation;
        let readings = [DateOrder::MonthFirst, DateOrder::DayFirst].map(|order| {
            self.notation = unsettled.with_date_order(order);
            self.date.clear();
            let is_weekday = |time: &Time| time.eastern().weekday().to_monday_one_offset() <= 5;
            Some((self.notation, self.time().ok().filter(is_weekday)?))
        });
        let ([Some((notation, time)), None] | [None, Some((notation, time))]) = readings else {
            return None;
        };
        self.notation = notation;
        Some(time)
    }

    /// Whether there is a first row, once [`Sheet::first_time`] has looked.
    pub fn has_rows(&self) -> bool {
        self.held
    }

    /// Puts the times that have no date on `day`.
    pub fn start_on(&mut self, day: Date) {
        self.previous = self.clock.borrow_mut().noon(day).unwrap_or(Time::START);
    }

    /// Moves to the next row that could be an option's fill or quote, and counts the others.
    #[inline]
    pub fn next_row(&mut self) -> Result<bool, SourceError> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        while self.sections.next_row()? {
            if self.shape().has(Habit::LegsHaveNoTime)
                && !self.sections.cell(Field::Time).is_empty()
            {
                let cell = |field| self.sections.cell(field).to_owned();
                self.first_leg = [Field::Time, Field::Date].map(cell);
            }
            match self.judge_row() {
                Some(Meaning::Passed(kind)) => self.sections.passed.add(kind, 1),
                meaning => {
                    self.meaning = meaning;
                    let is_order = self.meanings().any(|it| it == Meaning::Order);
                    self.is_order = is_order;
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    #[inline]
    fn judge_row(&self) -> Option<Meaning> {
        let passed = |kind| Some(Meaning::Passed(kind));
        if self.is_total() {
            return passed(Passed::Summary);
        }
        let applies = |meaning: &Meaning| match meaning {
            Meaning::Stock => !self.names_option(),
            Meaning::Void => !self.shape().has(Habit::RowsAreOrders),
            Meaning::Order => false,
            _ => true,
        };
        let meaning = self.meanings().filter(applies).min();
        match meaning {
            Some(Meaning::Stock) => passed(Passed::OtherAsset),
            Some(Meaning::Passed(_) | Meaning::Cancellation | Meaning::Correction) => meaning,
            _ if self.shape().holds == Holds::Fills && self.is_unfilled() => {
                let names_any = [Field::Series, Field::Root, Field::Underlying]
                    .into_iter()
                    .any(|field| !is_blank(self.cell(field)));
                passed(if names_any { Passed::Unfilled } else { Passed::Cash })
            }
            _ if self.lacks_terms() => passed(Passed::OtherAsset),
            _ => meaning,
        }
    }

    /// Those of the rules whose words the row has.
    #[inline]
    fn meanings(&self) -> impl Iterator<Item = Meaning> {
        let rules = self.shape().rules.iter();
        rules.filter(|(at, rule)| rule.applies_to(self.table().cell(*at))).map(|it| it.1.meaning)
    }

    /// Whether the row is one of the sums that brokers put among fills.
    #[inline]
    fn is_total(&self) -> bool {
        let time = self.sections.cell(Field::Time);
        if time.starts_with(|c: char| c.is_ascii_digit()) {
            return false;
        }
        let label = self.table().cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let says_total = |word: &str| TOTALS.contains(&fold(word).trim_end_matches('s'));
        ["", label].contains(&time) && label.split([' ', '-']).any(says_total)
    }

    fn is_unfilled(&self) -> bool {
        let qty = self.cell(Field::Qty);
        let has_no_price = is_blank(self.cell(Field::Price));
        self.notation.count(qty) == Ok(0) || (is_blank(qty) && has_no_price)
    }

    /// Whether a table that names options by their terms has none in this row, as for a stock.
    #[inline]
    fn lacks_terms(&self) -> bool {
        [Field::Expiry, Field::Right].iter().all(|&it| self.has(it) && is_blank(self.cell(it)))
            && !self.names_option()
            && self.has(Field::Strike)
    }

    /// Whether the row has a strike, or a symbol that spells an option.
    pub fn names_option(&self) -> bool {
        self.strike().is_ok_and(|strike| strike.is_some())
            || spelling::option(self.cell(Field::Series)).is_some()
    }

    /// Empty where the file has no such column.
    #[inline]
    pub fn cell(&self, field: Field) -> &str {
        match (field, self.sections.cell(field)) {
            (Field::Time, "") => &self.first_leg[0],
            (Field::Date, "") if self.sections.cell(Field::Time).is_empty() => &self.first_leg[1],
            (_, text) => text,
        }
    }

    /// An error that names the cell.
    pub fn fault(&self, field: Field, cause: impl Display) -> SourceError {
        let column = self.shape().columns.get(field);
        let header = column.map_or(field.name(), |at| &self.table().header()[at]);
        let (header, cause) = (excerpt(header), cause.to_string());
        let hint = if cause.contains("could be first") { ", or give --date-order" } else { "" };
        match self.cell(field) {
            "" => self.table().error(format!("{header} is empty")),
            text => self.table().error(format!("{header} is {}: {cause}{hint}", excerpt(text))),
        }
    }

    #[inline]
    pub fn parsed<T, E: Display>(
        &self,
        field: Field,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Read<T> {
        match self.cell(field) {
            "" => Ok(None),
            text => match parse(text) {
                Ok(value) => Ok(Some(value)),
                Err(_) if is_blank(text) => Ok(None),
                Err(cause) => Err(self.fault(field, cause)),
            },
        }
    }

    pub fn need<T>(&self, field: Field, value: Option<T>) -> Result<T, SourceError> {
        value.ok_or_else(|| self.fault(field, "a value is needed"))
    }

    pub fn name(&self, field: Field) -> Read<&str> {
        match self.cell(field) {
            "" => Ok(None),
            text if text.len() <= MAX_NAME_BYTES => Ok(Some(text)),
            _ => Err(self.fault(field, format!("longer than {MAX_NAME_BYTES} bytes"))),
        }
    }

    /// Zero is no price, and so are -1 and the vendors' other markers.
    #[inline]
    pub fn price(&self, field: Field) -> Read<Price> {
        let price = self.parsed(field, |text| match self.units.price(text, &self.notation)? {
            price if price >= Price::ZERO => Ok(price),
            _ if self.notation.price(text) == Ok(NO_PRICE) => Ok(Price::ZERO),
            _ => Err("below zero"),
        });
        Ok(price?.filter(|&price| price > Price::ZERO))
    }

    /// A price whose sign says only which way the money went.
    pub fn unsigned_price(&self, field: Field) -> Read<Price> {
        let price = self.parsed(field, |text| self.units.price(text, &self.notation))?;
        Ok(price.map(|price| Price::from_nanos(price.nanos().saturating_abs())))
    }

    pub fn strike(&self) -> Read<Price> {
        let strike = self.parsed(Field::Strike, |text| self.units.strike(text, &self.notation));
        Ok(strike?.filter(|&strike| strike > Price::ZERO))
    }

    #[inline]
    pub fn count(&self, field: Field) -> Read<u64> {
        self.parsed(field, |text| self.notation.count(text))
    }

    /// A count, and whether it is written as negative.
    pub fn signed_count(&self, field: Field) -> Read<(u64, bool)> {
        self.parsed(field, |text| {
            let in_brackets = || text.strip_prefix('(')?.strip_suffix(')');
            let negated = text.strip_prefix(['-', '\u{2212}']).or_else(in_brackets);
            self.notation.count(negated.unwrap_or(text)).map(|count| (count, negated.is_some()))
        })
    }

    pub fn date(&self, field: Field) -> Read<Date> {
        // An expiry may say which cycle it is in, as in `23 JAN 26 (Weeklys)`.
        self.parsed(field, |text| self.notation.date(text.split('(').next().unwrap_or(text)))
    }

    /// The row's time, on the row's date or else the previous row's.
    #[inline]
    pub fn time(&mut self) -> Result<Time, SourceError> {
        if self.cell(Field::Date) != self.date {
            let day = self.need(Field::Date, self.date(Field::Date)?)?;
            let noon = self.clock.borrow_mut().noon(day);
            self.previous = noon.map_err(|cause| self.fault(Field::Date, cause))?;
            self.date = self.cell(Field::Date).to_owned();
        }
        let time = self.time_in(Field::Time)?;
        self.previous = self.need(Field::Time, time)?;
        Ok(self.previous)
    }

    #[inline]
    pub fn time_in(&self, field: Field) -> Read<Time> {
        self.parsed(field, |text| {
            self.clock.borrow_mut().parse(text, &self.notation, self.previous)
        })
    }
}
