//! Small general blocks.

mod delay;
mod fixed;
mod table;

pub use delay::Delay;
pub use fixed::{Fixed, Zero};
pub use table::Table;
