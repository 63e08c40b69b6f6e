//! From a file's bytes to its lines and cells.

mod cells;
mod encoding;
mod layout;
mod lines;
mod table;

pub(crate) use encoding::Peeked;
pub(crate) use layout::SAMPLE_BYTES;
pub(crate) use lines::is_skipped;
pub use lines::{Lines, MAX_LINE_BYTES};
pub use table::Table;
