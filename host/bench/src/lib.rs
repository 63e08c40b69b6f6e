//! Latency and throughput measurements of tickgate.

mod tally;
pub mod workload;

pub use tally::{Fills, Tally};
