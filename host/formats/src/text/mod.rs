//! From a file's bytes to its lines and cells.

mod encoding;
mod lines;

pub(crate) use encoding::Peeked;
pub use lines::MAX_LINE_BYTES;
pub(crate) use lines::{Lines, is_skipped};
