//! Tests of the readers and writers through the crate's interface.

mod json;

use tickgate_formats::{Printer, read_str};
use tickgate_types::Names;

/// A scenario's events, as the input writer spells them.
fn normal(text: &str) -> String {
    let (mut names, mut printer) = (Names::default(), Printer::json(Vec::new()).show_inputs());
    for input in read_str(text, &mut names).unwrap() {
        printer.input(&input, &names).unwrap();
    }
    String::from_utf8(printer.finish().unwrap()).unwrap()
}

/// Why a scenario cannot be read.
fn error(text: &str) -> String {
    read_str(text, &mut Names::default()).unwrap_err().to_string()
}
