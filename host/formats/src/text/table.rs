//! A CSV file as a header and rows.

use std::fmt::Display;

use tickgate_types::SourceError;

use super::cells::Cells;
use super::layout::{Layout, SAMPLE_BYTES};
use super::lines::{Lines, MAX_LINE_BYTES};
use crate::escape::excerpt;
use crate::value::Notation;

/// As many as a spreadsheet has.
pub(super) const MAX_COLUMNS: usize = 16_384;

/// Streams the rows below a header. Cells come without their quotes and surrounding space.
pub struct Table {
    lines: Lines,
    cells: Cells,
    header: Vec<String>,
    notation: Notation,
    /// Where the latest row starts.
    line: u64,
    /// Whether every row so far had a cell for each column.
    rows_are_full: bool,
    warning: Option<String>,
}

impl Lines {
    /// The layout of the table that starts on the latest line.
    pub(crate) fn layout(&mut self, knows: &dyn Fn(&str) -> bool) -> Result<Layout, SourceError> {
        Ok(Layout::find(self.sample(SAMPLE_BYTES)?, knows))
    }
}

impl Table {
    /// `lines` holds the table's first line, and `knows` takes the names of the caller's columns.
    pub(crate) fn new(
        mut lines: Lines,
        knows: &dyn Fn(&str) -> bool,
    ) -> Result<Table, SourceError> {
        let layout = lines.layout(knows)?;
        for _ in 0..layout.titles {
            lines.advance_to_content()?;
        }
        let mut table = Table {
            line: lines.number(),
            lines,
            cells: Cells::new(layout.separator),
            header: Vec::new(),
            notation: layout.notation(knows),
            rows_are_full: true,
            warning: None,
        };
        if table.split_next()? {
            table.take_row_as_header()?;
        }
        Ok(table)
    }

    /// Starts another table, whose header is the latest row.
    pub fn take_row_as_header(&mut self) -> Result<(), SourceError> {
        // Before the names are copied and looked up, which takes a while.
        if let Some(at) = (MAX_COLUMNS..self.cells.len()).rfind(|&at| !self.cell(at).is_empty()) {
            let cause = format!("the header has {} columns, and {MAX_COLUMNS} is the most", at + 1);
            return Err(self.error(cause));
        }
        self.header = self.cells.iter().map(String::from).collect();
        while self.header.pop_if(|name| name.is_empty()).is_some() {}
        Ok(())
    }

    /// Judges the notation anew, by the rows below a header that has just been taken.
    pub fn judge_notation(&mut self, knows: &dyn Fn(&str) -> bool) -> Result<(), SourceError> {
        let layout = Layout::with(self.lines.sample(SAMPLE_BYTES)?, self.cells.separator(), 0);
        self.notation = layout.notation(knows);
        Ok(())
    }

    /// The columns' names, as written.
    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// How this file spells numbers and dates.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// Moves to the next row, past empty ones, comments and repeats of the header. False at the end.
    pub fn next_row(&mut self) -> Result<bool, SourceError> {
        while self.next_of_any_table()? {
            if !self.repeats_header() {
                return self.check_width().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Moves to the next row that is not empty or a comment, in a file where it could be a title,
    /// a header or a row of another table. False at the end.
    #[inline]
    pub fn next_of_any_table(&mut self) -> Result<bool, SourceError> {
        while self.split_next()? {
            if !self.cells.is_skipped() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the latest row is the header again.
    #[inline]
    pub fn repeats_header(&self) -> bool {
        self.header.iter().enumerate().all(|(at, name)| self.cell(at) == name)
    }

    /// Whether the file stops in the latest row, with no line ending.
    pub fn is_unfinished(&self) -> bool {
        self.lines.is_unfinished()
    }

    fn split_next(&mut self) -> Result<bool, SourceError> {
        if !self.lines.advance_to_content()? {
            return Ok(false);
        }
        self.line = self.lines.number();
        let was_utf8 = !self.cells.met_code_page;
        while !self.cells.take_line(self.lines.line()) {
            if self.cells.pending_bytes() > MAX_LINE_BYTES || !self.lines.advance()? {
                return Err(self.error("a quote opens here and never closes"));
            }
        }
        if was_utf8 && self.cells.met_code_page {
            let advice = "not UTF-8, so read as Windows-1252; save as UTF-8 if names look wrong";
            self.warning = Some(format!("{}: {advice}", self.place()));
        }
        Ok(true)
    }

    /// An error if the latest row has more cells than the header, or is cut off.
    pub fn check_width(&mut self) -> Result<(), SourceError> {
        let (cells, columns) = (self.cells.len(), self.header.len());
        if let Some(at) = (columns..cells).find(|&at| !self.cell(at).is_empty()) {
            return Err(self.error(format!(
                "{} is in column {}, but the header has {columns}; a cell that holds the \
                 separator needs quotes",
                excerpt(self.cell(at)),
                at + 1
            )));
        }
        // Typed files leave out their last cells, but a cut row could lose an order its price.
        if cells < columns && self.rows_are_full && self.lines.is_unfinished() {
            return Err(self.error(format!(
                "the file looks cut off: it stops after {cells} of this row's {columns} cells, \
                 with no line ending"
            )));
        }
        self.rows_are_full &= cells >= columns;
        Ok(())
    }

    /// A cell of the latest row; empty where the row stops short.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column)
    }

    /// The cells of the latest row.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter()
    }

    /// How many cells the latest row has.
    pub(crate) fn width(&self) -> usize {
        self.cells.len()
    }

    /// The line on which the latest row starts; before the first row, the header's.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether a quoted cell carries the latest row over more than one line.
    pub(crate) fn spans_lines(&self) -> bool {
        self.line < self.lines.number()
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        self.lines.name()
    }

    /// `FILE:LINE` of the latest row.
    pub fn place(&self) -> String {
        self.lines.place_of(self.line)
    }

    /// An error at the latest row.
    pub fn error(&self, cause: impl Display) -> SourceError {
        self.lines.error_at(self.line, cause.to_string())
    }

    /// Takes the warnings so far. Each starts with its place.
    pub fn warnings(&mut self) -> Vec<String> {
        self.warning.take().into_iter().collect()
    }
}
