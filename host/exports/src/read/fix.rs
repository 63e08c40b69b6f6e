//! The execution reports in a FIX engine's log.

use std::collections::HashSet;

use tickgate_formats::{Document, Lines};
use tickgate_types::SourceError;

use super::csv::Csv;
use crate::spelling;

const START: &str = "8=FIX";
/// What logs put between fields.
const DELIMITERS: [&str; 5] = ["\x01", "|", "^A", "^", ";"];

/// Each column, and the tags that can fill it, best first.
const COLUMNS: [(&str, &[&str]); 13] = [
    ("ExecID", &["17"]),
    ("ExecRefID", &["19"]),
    ("ExecType", &["150"]),
    ("ExecTransType", &["20"]),
    ("MultiLegReportingType", &["442"]),
    ("TransactTime", &["60", "52"]),
    ("SecurityType", &["167"]),
    ("PutOrCall", &["201"]),
    ("StrikePrice", &["202"]),
    ("Side", &["54"]),
    ("LastQty", &["32"]),
    ("LastPx", &["31"]),
    ("Account", &["1"]),
];
/// The columns that are worked out from several tags.
const DERIVED: [&str; 4] = ["Symbol", "MaturityDate", "Capacity", "Limit"];

struct Message<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Message<'a> {
    fn get(&self, tag: &str) -> Option<&'a str> {
        self.0.iter().find(|field| field.0 == tag).map(|field| field.1)
    }

    fn first_of(&self, tags: &[&str]) -> &'a str {
        tags.iter().find_map(|tag| self.get(tag)).unwrap_or_default()
    }

    /// Symbol, unless it is SecurityID that spells the option.
    fn symbol(&self) -> &'a str {
        let id = self.get("48").filter(|id| spelling::option(id).is_some());
        id.unwrap_or(self.first_of(&["55", "48"]))
    }

    /// MaturityDate, or MaturityMonthYear with MaturityDay.
    fn expiry(&self) -> String {
        match (self.first_of(&["541", "200"]), self.get("205")) {
            (month, Some(day)) if month.len() == 6 => format!("{month}{day:0>2}"),
            (date, _) => date.to_owned(),
        }
    }

    /// CustomerOrFirm. Exchanges agree only that 0 is a Customer.
    fn capacity(&self) -> &'static str {
        self.get("204").map_or("", |code| if code == "0" { "customer" } else { "firm" })
    }

    /// In the report of a spread's leg, Price is that of the whole spread.
    fn limit(&self) -> &'a str {
        let is_single = self.get("442").is_none_or(|kind| kind == "1");
        self.get("44").filter(|_| is_single).unwrap_or_default()
    }
}

/// Splits off the first message in `text`. An error if it stops before its checksum.
fn take<'a>(text: &mut &'a str) -> Option<Result<Message<'a>, Message<'a>>> {
    let delimiter = loop {
        *text = &text[text.find(START)? + START.len()..];
        let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".T".contains(c));
        if let Some(delimiter) = DELIMITERS.into_iter().find(|it| rest.starts_with(it)) {
            *text = rest;
            break delimiter;
        }
    };
    let mut message = Message(Vec::new());
    while !text.is_empty() {
        let field;
        (field, *text) = text.split_once(delimiter).unwrap_or((text, ""));
        match field.trim().split_once('=') {
            Some(("10", _)) => return Some(Ok(message)),
            other => message.0.extend(other),
        }
    }
    Some(Err(message))
}

/// Whether there is a FIX message among a file's first lines.
pub fn is_in(sample: &[u8]) -> bool {
    let text = String::from_utf8_lossy(sample);
    let mut lines = text.lines().filter(|line| line.contains(START));
    lines.any(|mut line| take(&mut line).is_some_and(|(Ok(it) | Err(it))| it.get("35").is_some()))
}

pub fn open(name: &str, mut lines: Lines) -> Result<Document, SourceError> {
    let mut csv = Csv::default();
    csv.row(COLUMNS.map(|column| column.0).into_iter().chain(DERIVED));
    let mut seen = HashSet::new();
    let more = move |csv: &mut Csv| {
        if !lines.advance()? {
            return Ok(false);
        }
        let line = String::from_utf8_lossy(lines.line());
        let mut rest = &*line;
        while let Some(message) = take(&mut rest) {
            let message = match message {
                Ok(message) if message.get("35") == Some("8") => message,
                Err(message) if message.get("35") == Some("8") => {
                    let cause = "the execution report is cut off: it has no CheckSum (10)";
                    return Err(lines.error_at(lines.number(), cause));
                }
                _ => continue,
            };
            // A report that is sent again, or copied to another session, is the same fill.
            let identity = ["17", "54", "60", "55", "202", "31", "32", "150", "20"];
            let identity = identity.map(|tag| message.first_of(&[tag])).join("\x01");
            let is_fill = message.get("32").is_some_and(|qty| qty != "0");
            if is_fill && message.get("17").is_some() && !seen.insert(identity) {
                continue;
            }
            csv.skip_to(lines.number());
            COLUMNS.iter().for_each(|(_, tags)| csv.text(message.first_of(tags)));
            csv.row([message.symbol(), &message.expiry(), message.capacity(), message.limit()]);
        }
        Ok(true)
    };
    Document::converted(name, csv.followed_by(more))
}
