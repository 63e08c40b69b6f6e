//! An export of quotes, as inputs in time order.

mod rows;
mod sorted;

use tickgate_types::{Away, Event, Input, Names, SeriesId, Source, SourceError, Time};

pub use rows::levels;

use crate::sheet::{Read, Sheet};
use crate::symbols::Symbols;
use rows::{Row, Rows};
use sorted::Sorted;

enum Order {
    /// With a second reader of the file, unless it is a pipe.
    Unknown(Option<Box<Sheet>>),
    AsWritten,
    Sorted(Sorted),
}

pub struct Quotes {
    rows: Rows,
    order: Order,
    /// By the rows' numbers for their contracts.
    series: Vec<Option<SeriesId>>,
    /// Whether a new series waits for the other files to define what they define by its time.
    gives_way: bool,
    /// A row that has not been given out yet, and whether its time has.
    waiting: Option<(Row, bool)>,
    line: u64,
    warnings: Vec<String>,
}

/// A row that cannot be read ends the look: the second reading will report it.
fn is_in_time_order(mut sheet: Sheet) -> bool {
    let mut latest = Time::MIN;
    while let Ok(true) = sheet.next_row()
        && let Ok(time) = sheet.time()
    {
        if time < latest {
            return false;
        }
        latest = time;
    }
    true
}

impl Quotes {
    /// `again` is a second reader of the same file, which shows whether it needs sorting.
    pub fn new(sheet: Sheet, again: Option<Sheet>, symbols: Symbols, gives_way: bool) -> Quotes {
        Quotes {
            rows: Rows::new(sheet, symbols),
            order: Order::Unknown(again.map(Box::new)),
            series: Vec::new(),
            gives_way,
            waiting: None,
            line: 0,
            warnings: Vec::new(),
        }
    }

    fn next_row(&mut self, names: &mut Names) -> Read<Row> {
        if let Order::Unknown(again) = &mut self.order {
            self.order = match again.take().is_some_and(|sheet| is_in_time_order(*sheet)) {
                true => Order::AsWritten,
                false => Order::Sorted(Sorted::read(&mut self.rows, names, &mut self.warnings)?),
            };
        }
        match &mut self.order {
            Order::Sorted(sorted) => sorted.next().map_err(|error| self.rows.disk_error(&error)),
            _ => self.rows.next(names),
        }
    }

    fn end(&mut self) {
        let sections = &mut self.rows.sheet.sections;
        let empty = self.series.is_empty().then(|| "the file holds no quotes".to_owned());
        for note in sections.passed.take_note().into_iter().chain(empty) {
            self.warnings.push(format!("{}: {note}", sections.table.name()));
        }
    }
}

impl Source for Quotes {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        let (row, is_announced) = match self.waiting.take() {
            Some(waiting) => waiting,
            None => match self.next_row(names)? {
                Some(row) => (row, !self.gives_way),
                None => {
                    self.end();
                    return Ok(None);
                }
            },
        };
        self.line = row.line;
        self.series.resize(self.rows.contracts.len(), None);
        let event = match self.series[row.contract] {
            Some(series) => {
                Event::Away(Away::new(series, row.venue, row.levels.bid, row.levels.ask))
            }
            None if is_announced => {
                let series = self.rows.symbols.series(&self.rows.contracts[row.contract], names);
                self.series[row.contract] = Some(series.id);
                self.waiting = Some((row, true));
                Event::Series(series.into())
            }
            None => {
                self.waiting = Some((row, true));
                Event::Time
            }
        };
        Ok(Some(Input { time: row.time, event }))
    }

    fn place(&self) -> String {
        format!("{}:{}", self.rows.sheet.table().name(), self.line)
    }

    fn warnings(&mut self) -> Vec<String> {
        let mut warnings = self.rows.sheet.sections.warnings();
        warnings.append(&mut self.warnings);
        warnings
    }
}
