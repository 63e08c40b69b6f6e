//! From lines and rows to `Input`s.

mod events;
mod json;
mod record;
mod scenario;

pub use json::LineParser;
pub use record::MAX_NAME_BYTES;
pub use scenario::{Scenario, read_str};
