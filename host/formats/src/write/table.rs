//! The tape as a table. It streams, so a column widens when a longer name comes.

use std::fmt::Write;

use tickgate_types::review::Ruling;
use tickgate_types::{Event, Input, Keyword, Names, Output, Time};
use unicode_width::UnicodeWidthStr;

use super::stamp::Stamps;
use super::{input_words, inputs, outputs, words};
use crate::escape::Escaped;

const TIME_WIDTH: usize = 18;
const EVENT_WIDTH: usize = 12;
/// From a short id to an OCC symbol.
const SUBJECT_WIDTHS: (usize, usize) = (12, 21);

#[derive(Default)]
pub(super) struct Rows {
    /// The date of the latest row, as text.
    date: Vec<u8>,
    subject_width: usize,
    after_output: bool,
    /// The latest input, unless it was shown. Its `accepted` row describes it.
    request: Option<Event>,
    subject: String,
    detail: String,
}

impl Rows {
    pub fn remember(&mut self, input: &Input, names: &Names) {
        if let Event::Series(series) = &input.event {
            self.make_room(names[series.id].width());
        }
        self.request = match input.event {
            Event::Order(_) | Event::Quote(_) => Some(input.event.clone()),
            _ => None,
        };
    }

    pub fn input(&mut self, out: &mut Vec<u8>, stamps: &mut Stamps, input: &Input, names: &Names) {
        if std::mem::take(&mut self.after_output) {
            out.push(b'\n');
        }
        _ = input_words::input(&mut self.subject, &mut self.detail, input, names);
        self.row(out, stamps, input.time, &["> ", inputs::kind(&input.event).name()].concat(), "");
    }

    pub fn output(
        &mut self,
        out: &mut Vec<u8>,
        stamps: &mut Stamps,
        output: &Output,
        names: &Names,
    ) {
        let (outcome, request) = (&output.outcome, self.request.as_ref());
        _ = words::outcome(&mut self.subject, &mut self.detail, outcome, request, names);
        let rule = output.rule.map_or("", Keyword::as_str);
        self.row(out, stamps, output.time, outputs::kind(outcome), rule);
        self.after_output = true;
    }

    pub fn ruling(&mut self, out: &mut Vec<u8>, stamps: &mut Stamps, ruling: &Ruling) {
        let Ruling { trade, action, reason, .. } = ruling;
        _ = write!(self.subject, "trade {}", Escaped(trade));
        _ = match ruling.price {
            Some(price) => write!(self.detail, "{action} to {price}: {}", Escaped(reason)),
            None => write!(self.detail, "{action}: {}", Escaped(reason)),
        };
        self.row(out, stamps, ruling.time, "ruling", ruling.rule.as_str());
        self.after_output = true;
    }

    fn make_room(&mut self, width: usize) {
        self.subject_width =
            self.subject_width.max(width).clamp(SUBJECT_WIDTHS.0, SUBJECT_WIDTHS.1);
    }

    fn row(&mut self, out: &mut Vec<u8>, stamps: &mut Stamps, time: Time, event: &str, rule: &str) {
        self.make_room(self.subject.width());
        if !rule.is_empty() {
            let gap = if self.detail.is_empty() { "" } else { "  " };
            _ = write!(self.detail, "{gap}[{rule}]");
        }
        let stamp = String::from_utf8_lossy(stamps.rfc_3339(time));
        let (date, clock) = stamp.split_once('T').unwrap_or_default();
        if self.date != date.as_bytes() {
            if !self.date.is_empty() {
                out.push(b'\n');
            }
            self.date = date.into();
            self.cells(out, [&format!("{date} ET"), "EVENT", "ID OR SERIES"], "DETAIL  [RULE]");
        }
        self.cells(out, [&clock[..TIME_WIDTH], event, &self.subject], &self.detail);
        self.subject.clear();
        self.detail.clear();
    }

    fn cells(&self, out: &mut Vec<u8>, cells: [&str; 3], detail: &str) {
        // A cell that runs over takes the room from the gaps after it.
        let mut slack = 0isize;
        for (cell, width) in cells.into_iter().zip([TIME_WIDTH, EVENT_WIDTH, self.subject_width]) {
            slack +=
                width as isize - if cell.is_ascii() { cell.len() } else { cell.width() } as isize;
            out.extend_from_slice(cell.as_bytes());
            out.resize(out.len() + slack.max(0) as usize + 2, b' ');
            slack = slack.min(0);
        }
        out.extend_from_slice(detail.as_bytes());
        out.truncate(out.trim_ascii_end().len());
        out.push(b'\n');
    }
}
