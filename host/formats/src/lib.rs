//! The files that tickgate reads and the events that it prints.
//!
//! [`Inputs`] opens captures, JSON Lines and CSV files and merges them by time. [`Printer`] writes
//! the tape as JSON Lines or as a table. Readers of other CSV files build on [`Document`],
//! [`Table`] and [`value`].

mod document;
mod escape;
mod field;
mod files;
mod inputs;
mod read;
mod text;
pub mod value;
mod write;

pub use document::Document;
pub use escape::{Escaped, Repertoire, csv_cell, excerpt, json_string};
pub use files::{Bytes, Opener, Origin, Progress, Stored};
pub use inputs::Inputs;
pub use read::{LineParser, MAX_NAME_BYTES, Scenario, read_str};
pub use text::{Lines, MAX_LINE_BYTES, Table};
pub use write::Printer;
