//! Slots and rings between the tickgate host and its card.

mod port;

pub use port::{Fault, Port};
