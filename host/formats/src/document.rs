//! An opened input, whose kind is told by its content and never by its name.

use std::io::Read;

use tickgate_types::SourceError;

use crate::field::{Field, Kind};
use crate::files::Origin;
use crate::text::{Lines, Peeked, SAMPLE_BYTES, Table};

/// A capture, a JSON Lines file or a CSV file, unpacked and decoded.
pub struct Document {
    pub(crate) name: String,
    pub(crate) content: Content,
    pub(crate) origin: Option<Origin>,
}

/// Text holds its first line that is neither blank nor a comment.
pub(crate) enum Content {
    Capture(Box<dyn Read>),
    Json(Lines),
    Table(Lines),
}

impl Document {
    /// Looks at the start of `reader`, which errors call `name`.
    pub fn new(name: &str, reader: impl Read + 'static) -> Result<Document, SourceError> {
        let fail = |cause| SourceError { place: name.into(), cause };
        let bytes = Peeked::unpacked(Box::new(reader)).map_err(|error| fail(error.to_string()))?;
        if tickgate_feeds::is_capture(bytes.head()) {
            return Ok(Document {
                name: name.into(),
                content: Content::Capture(bytes.into_bytes()),
                origin: None,
            });
        }
        let text =
            bytes.into_text().map_err(|cause| SourceError { place: format!("{name}:1"), cause })?;
        let mut lines = Lines::new(name.into(), text);
        if lines.advance_to_content()? {
            lines.hold();
        }
        let content = match lines.line().trim_ascii() {
            [] | [b'{', ..] | [b'['] | [b'[', b'{' | b' ' | b']', ..] => Content::Json(lines),
            _ => Content::Table(lines),
        };
        Ok(Document { name: name.into(), content, origin: None })
    }

    /// CSV text made from another format. Its header is on no line, so that the lines below it
    /// are numbered like the original's lines or records.
    pub fn converted(name: &str, csv: impl Read + 'static) -> Result<Document, SourceError> {
        let mut lines = Lines::new(name.into(), Box::new(csv)).numbered_from_zero();
        if lines.advance_to_content()? {
            lines.hold();
        }
        Ok(Document { name: name.into(), content: Content::Table(lines), origin: None })
    }

    /// What errors call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it takes to read the file again, unless it is a pipe.
    pub fn origin(&self) -> Option<Origin> {
        self.origin.clone()
    }

    /// The first line that is neither blank nor a comment; empty for a capture.
    pub fn first_line(&self) -> &[u8] {
        match &self.content {
            Content::Capture(_) => &[],
            Content::Json(lines) | Content::Table(lines) => lines.line(),
        }
    }

    /// The first lines of text that is not JSON. They stay unread.
    pub fn sample(&mut self) -> Result<&[u8], SourceError> {
        match &mut self.content {
            Content::Table(lines) => lines.sample(SAMPLE_BYTES),
            _ => Ok(&[]),
        }
    }

    /// Its lines, from [`Document::first_line`] on.
    pub fn into_lines(self) -> Result<Lines, SourceError> {
        match self.content {
            Content::Json(lines) | Content::Table(lines) => Ok(lines),
            Content::Capture(_) => Err(SourceError { place: self.name, cause: "not text".into() }),
        }
    }

    /// The unpacked bytes of a capture.
    pub fn into_capture(self) -> Option<Box<dyn Read>> {
        if let Content::Capture(bytes) = self.content { Some(bytes) } else { None }
    }

    /// Whether it is a pcap or pcapng capture.
    pub fn is_capture(&self) -> bool {
        matches!(self.content, Content::Capture(_))
    }

    /// Whether it is a table of something other than events: one with no `type` column, or with
    /// one that says something else, such as `Call`.
    pub fn is_export(&mut self) -> Result<bool, SourceError> {
        let Content::Table(lines) = &mut self.content else { return Ok(false) };
        let layout = lines.layout(&|name| Field::find(name).is_some())?;
        let named = layout.header.iter().filter(|name| !name.is_empty());
        let strangers = named.clone().filter(|name| Field::find(name).is_none()).count();
        let types = layout.header.iter().position(|name| Field::find(name) == Some(Field::Type));
        let holds_events = types.is_some_and(|column| {
            let mut types = layout.rows.iter().filter_map(|row| row.get(column));
            layout.rows.is_empty() || types.any(|word| Kind::find(word).is_some())
        });
        Ok(!holds_events || strangers * 3 > named.count())
    }

    /// The header that [`Document::into_table`] would find; empty unless it is a table.
    pub fn header(&mut self, knows: impl Fn(&str) -> bool) -> Result<Vec<String>, SourceError> {
        let Content::Table(lines) = &mut self.content else { return Ok(Vec::new()) };
        Ok(lines.layout(&knows)?.header)
    }

    /// Its rows. `knows` takes the names of the columns that the caller reads: they mark the
    /// header, and their cells show the file's notation.
    pub fn into_table(self, knows: impl Fn(&str) -> bool) -> Result<Table, SourceError> {
        match self.content {
            Content::Table(lines) => Table::new(lines, &knows),
            _ => Err(SourceError { place: self.name, cause: "not a CSV file".into() }),
        }
    }
}
