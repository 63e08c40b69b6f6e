//! From a file's bytes to its lines and cells.

mod cells;
mod encoding;
mod layout;
mod lines;
mod table;

pub(crate) use encoding::Peeked;
pub use lines::MAX_LINE_BYTES;
pub(crate) use lines::{Lines, is_skipped};
pub use table::Table;
