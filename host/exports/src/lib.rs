//! Brokers' fills and market-data vendors' quotes, read as they come.
//!
//! [`Files`] opens them, with any scenarios, captures and journals, as one stream of inputs. Every
//! format first becomes CSV text, so one reader finds its tables, columns and units. What a
//! particular broker or vendor needs is data, in `dialects.rs`.

mod clock;
mod columns;
mod dialect;
mod dialects;
mod export;
mod files;
mod fills;
mod options;
mod passed;
mod prices;
mod quotes;
mod read;
mod sections;
mod shape;
mod sheet;
mod spelling;
mod symbols;

pub use files::{Files, Recording};
pub use fills::{FillFile, FillFiles};
pub use options::{Divisor, ExportOptions, Mapping, ZoneChoice};
pub use read::open;
