//! Slots and rings between the tickgate host and its card.
//!
//! The same [`Driver`] serves a card on a thread, a card in another process and a device. They
//! differ only in where their [`Memory`] comes from.

mod barrier;
mod cable;
mod device;
mod driver;
mod fibre;
pub mod member;
mod memory;
pub mod order_port;
mod os;
mod port;
pub mod quote_port;
mod region;
mod rings;
pub mod session_port;
pub mod slot;
pub mod stack;

pub use cable::{Cable, Pipe};
pub use device::is_pci_address;
pub use driver::Driver;
pub use fibre::Fibre;
pub use memory::Memory;
pub use os::{map_large_allocations, pin_thread};
pub use port::{Fault, Port};
pub use rings::{CardRings, DEPTH, Full, HostRings, rings};
pub use tickgate_layout::Slot;
