//! The trades in one of Interactive Brokers' Flex queries, as XML.

use std::collections::BTreeSet;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use tickgate_formats::{Document, Lines, excerpt};
use tickgate_types::SourceError;

use crate::read::csv::Csv;
use crate::read::error_in;

const ROOT: &str = "FlexQueryResponse";
/// The elements that are rows, and the level of detail of one that does not state its own.
const ROWS: [(&str, &str); 3] =
    [("Trade", "EXECUTION"), ("TradeConfirm", "EXECUTION"), ("Order", "ORDER")];
const LEVEL: &str = "levelOfDetail";
/// The columns of a query that found no trades.
const LEAST_COLUMNS: [&str; 4] = ["dateTime", "symbol", "quantity", "tradePrice"];
const MAX_BYTES: usize = 1 << 30;
const MAX_COLUMNS: usize = 1000;

/// Reads the text whole, with its lines at their numbers.
fn text(mut lines: Lines) -> Result<String, SourceError> {
    let mut text = "\n".repeat(lines.number().saturating_sub(1) as usize);
    while lines.advance()? {
        text.push_str(&String::from_utf8_lossy(lines.line()));
        text.push('\n');
        if text.len() > MAX_BYTES {
            return Err(lines.error_at(lines.number(), "more than 1 GiB of XML; query fewer days"));
        }
    }
    Ok(text)
}

type Attributes = Vec<(String, String)>;

fn attributes(element: &BytesStart, level: &str) -> Result<Attributes, String> {
    let mut found = Vec::new();
    for attribute in element.attributes().take(MAX_COLUMNS + 1) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        found.push((attribute.key.0.to_owned(), value.map_err(|it| it.to_string())?.into_owned()));
    }
    if !found.iter().any(|(key, _)| key == LEVEL) {
        found.push((LEVEL.to_owned(), level.to_owned()));
    }
    Ok(found)
}

/// Calls `each` with every row's line and attributes.
fn visit(
    name: &str,
    text: &str,
    mut each: impl FnMut(u64, Attributes) -> Result<(), String>,
) -> Result<(), SourceError> {
    let mut reader = Reader::from_str(text);
    let (mut line, mut counted, mut depth) = (1, 0, 0u64);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..position].iter().filter(|&&it| it == b'\n').count() as u64;
        counted = position;
        let fail = |cause: String| error_in(&format!("{name}:{line}"), cause);
        let event = reader.read_event().map_err(|error| fail(format!("not XML: {error}")))?;
        if let Event::Start(element) | Event::Empty(element) = &event {
            let tag = element.name().0;
            if depth == 0 && tag != ROOT {
                return Err(fail(format!("this XML is {}, not a `{ROOT}`", excerpt(tag))));
            }
            if let Some((_, level)) = ROWS.iter().find(|row| row.0 == tag) {
                attributes(element, level).and_then(|found| each(line, found)).map_err(fail)?;
            }
        }
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth > 0 => return Err(fail("the XML is cut off".to_owned())),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

pub fn open(name: &str, lines: Lines) -> Result<Document, SourceError> {
    let (text, mut columns) = (text(lines)?, BTreeSet::new());
    visit(name, &text, |_, found| {
        columns.extend(found.into_iter().map(|(key, _)| key));
        match columns.len() {
            0..=MAX_COLUMNS => Ok(()),
            _ => Err(format!("more than {MAX_COLUMNS} different attributes")),
        }
    })?;
    if columns.is_empty() {
        columns.extend(LEAST_COLUMNS.map(String::from));
    }
    let mut csv = Csv::default();
    csv.row(&columns);
    visit(name, &text, |line, found| {
        let value = |column| found.iter().find(|(key, _)| key == column).map(|it| it.1.as_str());
        csv.skip_to(line);
        csv.row(columns.iter().map(|column| value(column).unwrap_or_default()));
        Ok(())
    })?;
    Document::converted(name, csv.followed_by(|_| Ok(false)))
}
