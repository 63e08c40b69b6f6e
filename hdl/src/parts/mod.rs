//! Small general blocks.

mod delay;
mod fixed;
mod queue;
mod table;

pub use delay::Delay;
pub use fixed::{Fixed, Letter, Zero};
pub use queue::Queue;
pub use table::Table;
