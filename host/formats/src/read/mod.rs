//! From lines and rows to `Input`s.

mod csv;
mod events;
mod json;
mod minute;
mod plain;
mod record;
mod review;
mod scenario;
mod sorted;

pub use json::LineParser;
pub use record::MAX_NAME_BYTES;
pub use scenario::{Scenario, read_str};
pub(crate) use sorted::{SortedPrints, mentions_prints};
