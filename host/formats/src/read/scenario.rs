//! A file of events, and its clock.

use std::io::{Cursor, Read};

use tickgate_types::{Input, Names, Source, SourceError, Time};

use super::record::Record;
use super::{events, json};
use crate::text::{Lines, Peeked};

/// The events of one JSON Lines file.
pub struct Scenario {
    lines: Lines,
    record: Record,
    previous: Option<Time>,
}

impl Scenario {
    /// Reads from `reader`, which errors call `name`.
    pub fn new(name: &str, reader: impl Read + 'static) -> Result<Scenario, SourceError> {
        let fail = |cause| SourceError { place: name.into(), cause };
        let bytes = Peeked::unpacked(Box::new(reader)).map_err(|error| fail(error.to_string()))?;
        let lines = Lines::new(name.into(), bytes.into_text().map_err(fail)?);
        Ok(Scenario { lines, record: Record::default(), previous: None })
    }
}

impl Source for Scenario {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        if !self.lines.advance_to_content()? {
            return Ok(None);
        }
        let fail = |cause: String| self.lines.error_at(self.lines.number(), cause);
        let line = str::from_utf8(self.lines.line()).map_err(|error| fail(error.to_string()))?;
        json::fill(&mut self.record, line).map_err(fail)?;
        let input = events::input(&mut self.record, self.previous.unwrap_or(Time::START), names)
            .map_err(fail)?;
        if self.previous.replace(input.time) > Some(input.time) {
            return Err(fail("time goes backwards".into()));
        }
        Ok(Some(input))
    }

    fn place(&self) -> String {
        self.lines.place_of(self.lines.number())
    }
}

/// Every event of a scenario that is held in a string. Errors call it `scenario`.
pub fn read_str(text: &str, names: &mut Names) -> Result<Vec<Input>, SourceError> {
    let mut scenario = Scenario::new("scenario", Cursor::new(text.to_owned()))?;
    std::iter::from_fn(|| scenario.next(names).transpose()).collect()
}
