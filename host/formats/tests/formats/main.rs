//! Tests of the readers and writers through the crate's interface.

mod csv;
mod json;
mod merge;
mod print;
mod values;

use std::io::Cursor;

use tickgate_formats::{Printer, Scenario};
use tickgate_types::{Names, Source, SourceError};

/// A source's events, as the input writer spells them.
fn drain(source: &mut impl Source) -> Result<String, SourceError> {
    let (mut names, mut printer) = (Names::default(), Printer::json(Vec::new()).show_inputs());
    while let Some(input) = source.next(&mut names)? {
        printer.input(&input, &names).unwrap();
    }
    Ok(String::from_utf8(printer.finish().unwrap()).unwrap())
}

fn read(bytes: impl AsRef<[u8]>) -> Result<String, SourceError> {
    drain(&mut Scenario::new("scenario", Cursor::new(bytes.as_ref().to_vec()))?)
}

#[track_caller]
fn normal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap()
}

/// Why a scenario cannot be read.
#[track_caller]
fn error(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).unwrap_err().to_string()
}
