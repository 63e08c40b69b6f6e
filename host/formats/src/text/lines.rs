//! Lines of bounded length, whatever ends them.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;

use tickgate_types::SourceError;

/// The longest line, or CSV row, that is read.
pub const MAX_LINE_BYTES: usize = 4 << 20;
const CHUNK_BYTES: usize = 64 << 10;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// The lines of a text file.
pub struct Lines {
    name: String,
    reader: Box<dyn Read>,
    buffer: Vec<u8>,
    line: Range<usize>,
    unread: Range<usize>,
    count: u64,
    /// How many lines at the start have the number zero.
    unnumbered: u64,
    /// What ended the latest line.
    ending: Option<u8>,
    /// The next `advance` stays on the latest line.
    held: bool,
    drained: bool,
}

impl Lines {
    pub(crate) fn new(name: String, reader: Box<dyn Read>) -> Lines {
        Lines {
            name,
            reader,
            buffer: vec![0; CHUNK_BYTES],
            line: 0..0,
            unread: 0..0,
            count: 0,
            unnumbered: 0,
            ending: None,
            held: false,
            drained: false,
        }
    }

    pub(crate) fn numbered_from_zero(self) -> Lines {
        Lines { unnumbered: 1, ..self }
    }

    /// The file's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Moves to the next line. False at the end.
    pub fn advance(&mut self) -> Result<bool, SourceError> {
        if std::mem::take(&mut self.held) {
            return Ok(true);
        }
        self.line = self.unread.start..self.unread.start;
        if self.ending == Some(b'\r') {
            let more = !self.unread.is_empty() || self.fill()?;
            self.unread.start += usize::from(more && self.buffer[self.unread.start] == b'\n');
        }
        let mut length = 0;
        self.ending = loop {
            let unsearched = &self.buffer[self.unread.start + length..self.unread.end];
            let found = memchr::memchr2(b'\n', b'\r', unsearched);
            length += found.unwrap_or(unsearched.len());
            if length > MAX_LINE_BYTES {
                let cause = format!("the line is longer than {} MiB", MAX_LINE_BYTES >> 20);
                return Err(self.error_at(self.next_number(), cause));
            } else if found.is_some() {
                break Some(self.buffer[self.unread.start + length]);
            } else if !self.fill()? {
                break None;
            }
        };
        if length == 0 && self.ending.is_none() {
            return Ok(false);
        }
        self.line = self.unread.start..self.unread.start + length;
        self.unread.start = self.line.end + usize::from(self.ending.is_some());
        self.count += 1;
        // Files joined with `cat` have a mark at the start of each part.
        while self.line().starts_with(BYTE_ORDER_MARK) {
            self.line.start += BYTE_ORDER_MARK.len();
        }
        Ok(true)
    }

    /// Moves to the next line that is neither blank nor a comment. False at the end.
    pub fn advance_to_content(&mut self) -> Result<bool, SourceError> {
        while self.advance()? {
            if !is_skipped(self.line()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Makes the next `advance` give the latest line again.
    pub(crate) fn hold(&mut self) {
        self.held = true;
    }

    /// The whole lines among the first `bytes` bytes from the latest line on, which stay unread.
    pub(crate) fn sample(&mut self, bytes: usize) -> Result<&[u8], SourceError> {
        while self.unread.end - self.line.start <= bytes && self.fill()? {}
        let ahead = &self.buffer[self.line.start..self.unread.end];
        let Some(sample) = ahead.get(..=bytes) else { return Ok(ahead) };
        Ok(&sample[..memchr::memrchr2(b'\n', b'\r', sample).unwrap_or(bytes)])
    }

    /// Reads once, keeping the latest line and what follows it. False if there is no more.
    fn fill(&mut self) -> Result<bool, SourceError> {
        let done = self.line.start;
        if done > 0 {
            self.buffer.copy_within(done..self.unread.end, 0);
            self.line = 0..self.line.end - done;
            self.unread = self.unread.start - done..self.unread.end - done;
        }
        if self.unread.end == self.buffer.len() {
            self.buffer.resize(self.buffer.len() * 2, 0);
        }
        while !self.drained {
            match self.reader.read(&mut self.buffer[self.unread.end..]) {
                Ok(0) => self.drained = true,
                Ok(count) => {
                    self.unread.end += count;
                    break;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // A reader of another format knows the place better.
                Err(error) => {
                    let here =
                        |error: io::Error| self.error_at(self.next_number(), error.to_string());
                    return Err(error.downcast().unwrap_or_else(here));
                }
            }
        }
        Ok(!self.drained)
    }

    /// The latest line, without its ending.
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// Whether the file stops in the latest line, with no line ending.
    pub fn is_unfinished(&self) -> bool {
        self.ending.is_none()
    }

    /// The latest line's number, from 1.
    pub fn number(&self) -> u64 {
        self.count.saturating_sub(self.unnumbered)
    }

    fn next_number(&self) -> u64 {
        self.count + 1 - self.unnumbered
    }

    pub(crate) fn place_of(&self, number: u64) -> String {
        if number == 0 { self.name.clone() } else { format!("{}:{number}", self.name) }
    }

    /// An error on the line with this number.
    pub fn error_at(&self, number: u64, cause: impl Into<String>) -> SourceError {
        SourceError { place: self.place_of(number), cause: cause.into() }
    }
}

/// Whether a line is blank, a comment, or the Ctrl-Z with which DOS programs end a file.
pub(crate) fn is_skipped(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..] | [0x1a])
}
