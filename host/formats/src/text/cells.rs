//! The cells of one CSV row.

use std::ops::Range;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};
use encoding_rs::WINDOWS_1252;

/// Splits rows, reusing its storage.
pub(super) struct Cells {
    separator: u8,
    reader: Reader,
    /// The unquoted bytes and the cells' ends of the row being read, and how much of each is used.
    bytes: (Vec<u8>, usize),
    ends: (Vec<usize>, usize),
    text: String,
    cells: Vec<Range<usize>>,
    /// A row so far was not UTF-8.
    pub met_code_page: bool,
}

impl Cells {
    pub fn new(separator: u8) -> Cells {
        Cells {
            separator,
            reader: ReaderBuilder::new().delimiter(separator).build(),
            bytes: (vec![0; 256], 0),
            ends: (vec![0; 16], 0),
            text: String::new(),
            cells: Vec::new(),
            met_code_page: false,
        }
    }

    /// Takes a row's next line. False while a quoted cell is still open.
    pub fn take_line(&mut self, line: &[u8]) -> bool {
        self.text.clear();
        self.cells.clear();
        let is_plain = self.pending_bytes() == 0 && memchr::memchr(b'"', line).is_none();
        if is_plain && let Ok(line) = str::from_utf8(line) {
            self.split_plain(line);
            return true;
        }
        self.feed(line);
        let complete = self.feed(b"\n");
        if complete {
            self.decode();
        }
        complete
    }

    /// Takes a line as a whole row, closing a quote that it leaves open.
    pub fn take_row(&mut self, line: &[u8]) {
        if !self.take_line(line) {
            self.take_line(b"\"");
        }
    }

    pub fn separator(&self) -> u8 {
        self.separator
    }

    /// The size of the row that is still open.
    pub fn pending_bytes(&self) -> usize {
        self.bytes.1
    }

    fn split_plain(&mut self, line: &str) {
        self.text.push_str(line);
        let mut start = 0;
        for (at, byte) in line.bytes().enumerate() {
            if byte == self.separator {
                self.cells.push(start..at);
                start = at + 1;
            }
        }
        self.cells.push(start..line.len());
    }

    fn feed(&mut self, mut input: &[u8]) -> bool {
        let ((bytes, used_bytes), (ends, used_ends)) = (&mut self.bytes, &mut self.ends);
        while !input.is_empty() {
            let (result, read, written, ended) =
                self.reader.read_record(input, &mut bytes[*used_bytes..], &mut ends[*used_ends..]);
            input = &input[read..];
            *used_bytes += written;
            *used_ends += ended;
            match result {
                ReadRecordResult::OutputFull => bytes.resize(bytes.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => ends.resize(ends.len() * 2, 0),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record | ReadRecordResult::End => return true,
            }
        }
        false
    }

    fn decode(&mut self) {
        let mut start = 0;
        for &end in &self.ends.0[..self.ends.1] {
            let (bytes, from) = (&self.bytes.0[start..end], self.text.len());
            if let Ok(text) = str::from_utf8(bytes) {
                self.text.push_str(unwrapped(text));
            } else {
                self.text.push_str(unwrapped(&WINDOWS_1252.decode_without_bom_handling(bytes).0));
                self.met_code_page = true;
            }
            self.cells.push(from..self.text.len());
            start = end;
        }
        (self.bytes.1, self.ends.1) = (0, 0);
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Without surrounding space; empty past the end of the row.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        match self.cells.get(column) {
            Some(cell) if !cell.is_empty() => self.text[cell.clone()].trim(),
            _ => "",
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Whether the row is empty, or a comment that a spreadsheet has put in quotes.
    pub fn is_skipped(&self) -> bool {
        (self.get(0).is_empty() || self.get(0).starts_with('#'))
            && self.iter().skip(1).all(str::is_empty)
    }
}

/// Drops quotes that CSV does not: those after `, ` and those of `="007"`, which keeps a
/// spreadsheet from changing the text.
fn unwrapped(cell: &str) -> &str {
    let opened = cell.strip_prefix(['=', ' ']).and_then(|cell| cell.trim().strip_prefix('"'));
    opened.and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}
