//! Finds a table's separator and header, below whatever titles stand above it.

use std::cmp::Reverse;

use super::cells::Cells;
use super::lines::is_skipped;
use super::table::MAX_COLUMNS;
use crate::value::Notation;

/// How much of a table is looked at before it is read.
pub(crate) const SAMPLE_BYTES: usize = 256 << 10;
const MAX_TITLE_LINES: usize = 100;
const SEPARATORS: [u8; 4] = *b",;\t|";

pub(crate) struct Layout {
    pub separator: u8,
    /// How many lines, blank ones and comments aside, come before the header.
    pub titles: usize,
    pub header: Vec<String>,
    /// The sample's rows below the header.
    pub rows: Vec<Vec<String>>,
}

impl Layout {
    /// The header is the first line with two names that `knows` takes and no number. Failing that,
    /// it is the first with the most such names, and then with the most cells.
    pub(super) fn find(sample: &[u8], knows: &dyn Fn(&str) -> bool) -> Layout {
        let lines = content_lines(sample);
        let stated = lines.clone().next().and_then(stated_separator);
        let separators = if stated.is_some() { stated.as_slice() } else { &SEPARATORS };
        let candidates = separators.iter().flat_map(|&separator| {
            let mut cells = Cells::new(separator);
            let lines = lines.clone().enumerate().skip(stated.iter().len());
            lines.take(MAX_TITLE_LINES + 1).map(move |(index, line)| {
                cells.take_row(line);
                let known = cells.iter().take(MAX_COLUMNS).filter(|cell| knows(cell)).count();
                let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
                let is_number = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
                let sure = known >= 2 && !cells.iter().any(is_number);
                let width = if known == 0 { filled } else { 0 };
                let rank = (sure.then_some(Reverse(index)), known, width, Reverse(index), filled);
                (rank, index, separator)
            })
        });
        let best = candidates.min_by_key(|&(rank, ..)| Reverse(rank));
        let (titles, separator) =
            best.map_or((0, b','), |(_, index, separator)| (index, separator));
        Layout::with(sample, separator, titles)
    }

    /// The layout of a sample whose separator and titles are known.
    pub(super) fn with(sample: &[u8], separator: u8, titles: usize) -> Layout {
        let lines = content_lines(sample);
        let mut cells = Cells::new(separator);
        let mut rows = lines.skip(titles).map(|line| {
            cells.take_row(line);
            cells.iter().map(String::from).collect()
        });
        Layout { separator, titles, header: rows.next().unwrap_or_default(), rows: rows.collect() }
    }

    /// The notation that the sample shows, in the columns whose names `knows` takes.
    pub(super) fn notation(&self, knows: &dyn Fn(&str) -> bool) -> Notation {
        let counts: Vec<_> = self
            .header
            .iter()
            .take(MAX_COLUMNS)
            .map(|name| knows(name) && !holds_names(name))
            .collect();
        let cells = self.rows.iter().flat_map(|row| row.iter().zip(&counts));
        let cells = cells.filter_map(|(cell, &counts)| counts.then_some(cell.as_str()));
        Notation::of_table(self.separator, cells)
    }
}

fn content_lines(sample: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    sample.split(|byte| b"\r\n".contains(byte)).filter(|line| !is_skipped(line))
}

/// An id such as `1.5` says nothing of how numbers are written.
fn holds_names(column: &str) -> bool {
    let column = column.to_ascii_lowercase();
    let ends = ["series", "member", "venue", "underlying", "trade", "trades", "by", "id"];
    ends.iter().any(|end| column.ends_with(end)) && !column.ends_with("bid")
}

/// The separator that a spreadsheet's `sep=;` line names.
fn stated_separator(line: &[u8]) -> Option<u8> {
    let (word, rest) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4)?;
    rest.first().copied().filter(|byte| word.eq_ignore_ascii_case(b"sep=") && byte.is_ascii())
}
