//! A file of events, and its clock.

use std::io::{Cursor, Read};

use tickgate_types::review::ReviewEvent;
use tickgate_types::{Event, Input, Names, Source, SourceError, Time};

use super::csv::Rows;
use super::record::Record;
use super::{events, json};
use crate::document::{Content, Document};
use crate::field::Field;
use crate::text::Lines;

/// The events of one JSON Lines or CSV file.
pub struct Scenario {
    format: Format,
    record: Record,
    /// The previous event's time.
    previous: Time,
    /// The latest time of any event, and of any that must be in order.
    latest: Option<Time>,
    floor: Option<Time>,
    is_timed: bool,
    warning: Option<String>,
    pub(super) prints_in_any_order: bool,
}

enum Format {
    Json(Lines),
    Csv(Box<Rows>),
}

impl Scenario {
    /// Reads from `reader`, which errors call `name`. The clock starts at [`Time::START`].
    pub fn new(name: &str, reader: impl Read + 'static) -> Result<Scenario, SourceError> {
        Scenario::starting_at(Time::START, Document::new(name, reader)?)
    }

    pub(crate) fn starting_at(start: Time, document: Document) -> Result<Scenario, SourceError> {
        let mut record = Record::default();
        let format = match document.content {
            Content::Json(lines) => Format::Json(lines),
            Content::Table(lines) => {
                let rows = Rows::new(lines)?;
                record.notation = rows.table.notation();
                Format::Csv(Box::new(rows))
            }
            Content::Capture(_) => {
                let cause = "a capture, not JSON Lines or CSV".into();
                return Err(SourceError { place: document.name, cause });
            }
        };
        Ok(Scenario {
            format,
            record,
            previous: start,
            latest: None,
            floor: None,
            is_timed: false,
            warning: None,
            prints_in_any_order: false,
        })
    }

    pub(super) fn name(&self) -> &str {
        match &self.format {
            Format::Json(lines) => lines.name(),
            Format::Csv(rows) => rows.table.name(),
        }
    }

    /// The line of the latest event.
    pub(super) fn line(&self) -> u64 {
        match &self.format {
            Format::Json(lines) => lines.number(),
            Format::Csv(rows) => rows.table.line(),
        }
    }

    fn fill_record(&mut self) -> Result<bool, SourceError> {
        let lines = match &mut self.format {
            Format::Json(lines) => lines,
            Format::Csv(rows) => return rows.fill(&mut self.record),
        };
        if !lines.advance_to_content()? {
            return Ok(false);
        }
        let filled = match str::from_utf8(lines.line()) {
            Ok(line) => json::fill(&mut self.record, line),
            Err(error) => Err(format!(
                "byte {} of the line is not UTF-8; save the file as UTF-8",
                error.valid_up_to() + 1
            )),
        };
        filled.map(|()| true).map_err(|cause| lines.error_at(lines.number(), cause))
    }

    fn timed_input(&mut self, names: &mut Names) -> Result<Input, String> {
        let mut input = events::input(&mut self.record, self.previous, names)?;
        let has_time = self.record.has(Field::Time);
        if !(self.prints_in_any_order && is_print(&input)) {
            if !has_time {
                input.time = self.latest.unwrap_or(input.time);
            }
            if let Some(floor) = self.floor.replace(input.time).filter(|&floor| input.time < floor)
            {
                let advice = match self.is_timed {
                    true => "sort the file by time",
                    false => "to start earlier, give the file's first event a time",
                };
                return Err(format!(
                    "time goes backwards, from {floor} to {}; {advice}",
                    input.time
                ));
            }
        }
        self.is_timed |= has_time;
        self.previous = input.time;
        self.latest = self.latest.max(Some(input.time));
        Ok(input)
    }
}

pub(super) fn is_print(input: &Input) -> bool {
    matches!(&input.event, Event::Review(event) if matches!(**event, ReviewEvent::Print(_)))
}

impl Source for Scenario {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        if !self.fill_record()? {
            if self.latest.is_none() {
                self.latest = Some(self.previous);
                self.warning = Some(format!("{}: the file holds no events", self.name()));
            }
            return Ok(None);
        }
        self.timed_input(names)
            .map(Some)
            .map_err(|cause| SourceError { place: self.place(), cause })
    }

    fn place(&self) -> String {
        format!("{}:{}", self.name(), self.line())
    }

    fn warnings(&mut self) -> Vec<String> {
        let mut warnings = match &mut self.format {
            Format::Json(_) => Vec::new(),
            Format::Csv(rows) => rows.table.warnings(),
        };
        warnings.extend(self.warning.take());
        warnings
    }
}

/// Every event of a scenario that is held in a string. Errors call it `scenario`.
pub fn read_str(text: &str, names: &mut Names) -> Result<Vec<Input>, SourceError> {
    let mut scenario = Scenario::new("scenario", Cursor::new(text.to_owned()))?;
    std::iter::from_fn(|| scenario.next(names).transpose()).collect()
}
