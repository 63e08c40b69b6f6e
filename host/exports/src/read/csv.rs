//! CSV text, written as another format is read.

use std::io::{self, Read};

use tickgate_types::SourceError;

#[derive(Default)]
pub struct Csv {
    bytes: Vec<u8>,
    /// The number of the line being written, from zero.
    line: u64,
    has_cell: bool,
}

impl Csv {
    fn start_cell(&mut self) {
        if std::mem::replace(&mut self.has_cell, true) {
            self.bytes.push(b',');
        }
    }

    /// A cell that needs no quotes, such as a number.
    #[cfg(feature = "all-formats")]
    pub fn figure(&mut self, value: impl std::fmt::Display) {
        self.start_cell();
        io::Write::write_fmt(&mut self.bytes, format_args!("{value}"))
            .expect("a vector takes any bytes");
    }

    /// A line break in it becomes a space, so that a row stays on its line.
    pub fn text(&mut self, text: impl AsRef<[u8]>) {
        self.start_cell();
        let text = text.as_ref();
        if !text.iter().any(|byte| b",;|\t\"#\r\n".contains(byte)) {
            return self.bytes.extend_from_slice(text);
        }
        self.bytes.push(b'"');
        for &byte in text {
            self.bytes.extend((byte == b'"').then_some(byte));
            self.bytes.push(if b"\r\n".contains(&byte) { b' ' } else { byte });
        }
        self.bytes.push(b'"');
    }

    pub fn end_row(&mut self) {
        self.bytes.push(b'\n');
        self.line += 1;
        self.has_cell = false;
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) {
        cells.into_iter().for_each(|cell| self.text(cell));
        self.end_row();
    }

    /// Adds blank lines, so that the next row has its original's number.
    pub fn skip_to(&mut self, line: u64) {
        while self.line < line {
            self.end_row();
        }
    }

    /// The CSV text of a reader that has already written these rows. Each call of `more` writes
    /// some more of them, until it returns false.
    pub fn followed_by(self, more: impl FnMut(&mut Csv) -> Result<bool, SourceError>) -> impl Read {
        Stream { csv: self, given: 0, more: Some(more) }
    }
}

struct Stream<F> {
    csv: Csv,
    given: usize,
    /// `None` once it has ended.
    more: Option<F>,
}

impl<F: FnMut(&mut Csv) -> Result<bool, SourceError>> Read for Stream<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.given == self.csv.bytes.len() {
            self.csv.bytes.clear();
            self.given = 0;
        }
        while self.csv.bytes.is_empty()
            && let Some(more) = &mut self.more
        {
            if !more(&mut self.csv).map_err(io::Error::other)? {
                self.more = None;
            }
        }
        let count = (&self.csv.bytes[self.given..]).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}
