//! Small general blocks.

mod block_ram;
mod delay;
mod fixed;
mod given;
mod multiplier;
mod queue;
mod spool;
mod table;

pub use block_ram::BlockRam;
pub use delay::Delay;
pub use fixed::{Fixed, Letter, Zero};
pub use given::{Given, Lookup};
pub use multiplier::Multiplier;
pub use queue::Queue;
pub use spool::Spool;
pub use table::Table;
