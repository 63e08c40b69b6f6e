//! Scenario files and event output.

#![allow(dead_code, reason = "the CSV reader uses the rest")]

mod escape;
mod field;
mod read;
mod text;
pub mod value;
mod write;

pub use escape::{Escaped, excerpt};
pub use read::{LineParser, MAX_NAME_BYTES, Scenario, read_str};
pub use text::MAX_LINE_BYTES;
pub use write::Printer;
