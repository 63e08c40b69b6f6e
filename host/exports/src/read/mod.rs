//! Tells a file's format by its content, unpacks it, and turns it into CSV text.

mod csv;
mod fix;
mod json;
#[cfg(feature = "all-formats")]
mod optional;

use std::io::{self, Cursor, Read};
use std::os::unix::fs::FileExt;

use tickgate_formats::{Bytes, Document};
use tickgate_types::SourceError;

use crate::columns::is_known;
use crate::shape::Shape;

const HEAD_BYTES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Gzip,
    Zstd,
    Zip,
    Parquet,
    Dbn,
}

impl Format {
    fn of(bytes: &mut Bytes) -> io::Result<Option<Format>> {
        Ok(match head(bytes)?[..] {
            [0x1f, 0x8b, ..] => Some(Format::Gzip),
            // The second is a frame to be skipped, with which parallel compressors start.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Format::Zstd)
            }
            [b'P', b'K', 3, 4, ..] => Some(Format::Zip),
            [b'P', b'A', b'R', b'1', 0..0x20, ..] => Some(Format::Parquet),
            [b'D', b'B', b'N', 0..9, ..] => Some(Format::Dbn),
            _ => None,
        })
    }
}

/// A file's first bytes, which stay unread.
fn head(bytes: &mut Bytes) -> io::Result<Vec<u8>> {
    match bytes {
        Bytes::Stored(stored) => {
            let mut head = [0; HEAD_BYTES];
            let count = stored.file().read_at(&mut head, 0)?;
            Ok(head[..count].to_vec())
        }
        Bytes::Pipe(pipe) => {
            let mut head = Vec::new();
            pipe.take(HEAD_BYTES as u64).read_to_end(&mut head)?;
            let rest = std::mem::replace(pipe, Box::new(io::empty()));
            *pipe = Box::new(Cursor::new(head.clone()).chain(rest));
            Ok(head)
        }
    }
}

fn error_in(name: &str, cause: impl ToString) -> SourceError {
    // A format's own crate may quote the file.
    let cause = tickgate_formats::Escaped(&cause.to_string()).to_string();
    SourceError { place: name.to_owned(), cause }
}

/// A capture, a scenario or a table, from a file in any format that can be read.
pub fn open(name: &str, bytes: Bytes) -> Result<Document, SourceError> {
    optional::unpack(name, bytes)
}

/// A capture or a text file. Text that lists fills or quotes in another way becomes a table.
fn plain(name: &str, bytes: Bytes) -> Result<Document, SourceError> {
    let mut document = Document::new(name, bytes)?;
    let first = document.first_line().trim_ascii_start();
    if first.starts_with(b"<?xml") || first.starts_with(b"<Flex") {
        return optional::flex(name, document.into_lines()?);
    }
    if json::is_quote(first) {
        return json::open(name, document.into_lines()?);
    }
    if fix::is_in(document.sample()?) && document.is_export()? {
        // A table may keep each fill's message in a column.
        let header = document.header(|header| is_known(header, &[]))?;
        if Shape::judge(&header, &[], false).is_err() {
            return fix::open(name, document.into_lines()?);
        }
    }
    Ok(document)
}

#[cfg(not(feature = "all-formats"))]
mod optional {
    use super::{Bytes, Document, Format, SourceError, error_in, plain};

    fn left_out(name: &str, what: &str) -> SourceError {
        let advice = "build tickgate with its default features, or bring the file as CSV";
        error_in(
            name,
            format!("this file is {what}, which needs the `all-formats` feature; {advice}"),
        )
    }

    pub fn unpack(name: &str, mut bytes: Bytes) -> Result<Document, SourceError> {
        let what = match Format::of(&mut bytes).map_err(|error| error_in(name, error))? {
            None | Some(Format::Gzip) => return plain(name, bytes),
            Some(Format::Zstd) => "compressed with zstd",
            Some(Format::Zip) => "a zip archive or a workbook",
            Some(Format::Parquet) => "Parquet",
            Some(Format::Dbn) => "DBN",
        };
        Err(left_out(name, what))
    }

    pub fn flex(name: &str, _: tickgate_formats::Lines) -> Result<Document, SourceError> {
        Err(left_out(name, "XML"))
    }
}
