//! The fills of one export, read whole.

use std::collections::HashMap;
use std::rc::Rc;

use tickgate_types::{Capacity, Names, Side, SourceError};

use super::amend::Amendment;
use super::row::{CONTRA, Fill, Reading};
use crate::columns::Field;
use crate::dialect::Habit;
use crate::passed::{Passed, Tally};
use crate::sheet::Sheet;
use crate::spelling::is_ticker;

/// Fills are held in memory.
const MAX_ROWS: usize = 10_000_000;

pub struct List {
    pub name: String,
    pub knows_zone: bool,
    /// In the order of their lines.
    pub fills: Vec<Fill>,
    pub amendments: Vec<Amendment>,
    pub passed: Tally,
    pub warnings: Vec<String>,
}

/// The rows of one level of detail: orders, or executions. A row that cannot be read is an error
/// only if the rest of the file does not rule it out.
#[derive(Default)]
struct Level {
    fills: Vec<Result<Fill, SourceError>>,
    /// The fills whose symbol could be a stock's.
    tickers: Vec<Result<Fill, SourceError>>,
    amendments: Vec<Result<Amendment, SourceError>>,
}

impl Level {
    fn rows(&self) -> usize {
        self.fills.len() + self.tickers.len() + self.amendments.len()
    }
}

impl List {
    pub fn read(
        mut sheet: Sheet,
        reading: &Reading,
        names: &mut Names,
    ) -> Result<List, SourceError> {
        let (mut executions, mut orders) = (Level::default(), Level::default());
        let mut names_options = false;
        while sheet.next_row()? {
            if executions.rows() + orders.rows() == MAX_ROWS {
                return Err(sheet.table().error("more than 10 million fills; split the file"));
            }
            let names_option = sheet.names_option();
            names_options |= names_option;
            let fill = reading.fill(&mut sheet, names);
            let level = if sheet.is_order { &mut orders } else { &mut executions };
            match sheet.meaning {
                Some(meaning) => level.amendments.push(Amendment::read(&sheet, meaning, fill)),
                None if !names_option && is_ticker(sheet.cell(Field::Series)) => {
                    level.tickers.push(fill);
                }
                None if sheet.is_order => level.fills.push(fill),
                None => level.fills.push(Ok(fill?)),
            }
        }
        let mut passed = std::mem::take(&mut sheet.sections.passed);
        // A series may have any name, so a ticker is a stock's only beside options' symbols.
        for level in [&mut executions, &mut orders].into_iter().filter(|_| names_options) {
            passed.add(Passed::OtherAsset, std::mem::take(&mut level.tickers).len());
        }
        let (level, left) =
            if executions.rows() > 0 { (executions, orders) } else { (orders, executions) };
        passed.add(Passed::Order, left.rows());
        let mut fills =
            level.fills.into_iter().chain(level.tickers).collect::<Result<Vec<_>, _>>()?;
        let amendments = level.amendments.into_iter().collect::<Result<_, _>>()?;
        fills.sort_by_key(|fill| fill.line);
        if !sheet.has(Field::Side) {
            settle_sides(&mut fills, &sheet, reading.capacity)?;
        }
        Ok(List {
            name: sheet.table().name().to_owned(),
            knows_zone: sheet.knows_zone,
            fills,
            amendments,
            passed,
            warnings: sheet.sections.warnings(),
        })
    }
}

/// In a file with no side column, negative quantities are a firm's sells. With none of them, the
/// fills are nobody's in particular.
fn settle_sides(fills: &mut [Fill], sheet: &Sheet, capacity: Capacity) -> Result<(), SourceError> {
    let is_signed = sheet.shape().has(Habit::SignedQuantities)
        || fills.iter().any(|fill| fill.print.side == Some(Side::Sell));
    let mut one_sided = [Field::Capacity, Field::Limit].into_iter().chain(CONTRA);
    if let Some(field) = one_sided.find(|&field| !is_signed && sheet.has(field)) {
        let name = field.name();
        let cause = format!(
            "no column says which side `{name}` is for; give --map side=HEADER, or --map {name}="
        );
        return Err(SourceError { place: sheet.table().name().to_owned(), cause });
    }
    let has_capacity = [Field::Capacity, Field::BuyCapacity, Field::SellCapacity];
    let has_capacity = has_capacity.into_iter().any(|field| sheet.has(field));
    for Fill { print, .. } in fills {
        match print.side.filter(|_| is_signed) {
            Some(own) if !has_capacity => print.parties[own].capacity = capacity,
            Some(_) => {}
            None if sheet.has(Field::BuyMember) => print.side = None,
            None => (print.side, print.parties.bid.member) = (None, None),
        }
    }
    Ok(())
}

/// Rule 521(b) goes back to an order's receipt only if the order traded at several prices. One that
/// rested for hours is measured against the market just prior to its trade.
pub fn keep_order_times_of_sweeps(fills: &mut [Fill]) {
    let order = |Fill { contract, print, .. }: &Fill| {
        let member = print.side.and_then(|side| print.parties[side].member);
        Some((print.order_time?, Rc::as_ptr(contract), print.side, member))
    };
    // The one price of each order, or `None` once it has a second.
    let mut prices = HashMap::new();
    for (order, price) in fills.iter().filter_map(|fill| Some((order(fill)?, fill.print.price))) {
        prices.entry(order).or_insert(Some(price)).take_if(|first| *first != price);
    }
    for fill in fills {
        if order(fill).is_some_and(|order| prices[&order].is_some()) {
            fill.print.order_time = None;
        }
    }
}
