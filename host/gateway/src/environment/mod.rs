//! What the matching thread is given of the world: clocks, sockets and a lease.
//!
//! The system supplies them to a live gateway, and the simulation supplies its own.

mod clock;
mod lease;
mod memory;
mod network;
mod sockets;
mod stack;

pub(crate) use clock::{Clocks, SystemClocks};
pub(crate) use lease::Lease;
pub use memory::Peer;
pub(crate) use memory::{Datagram, MemoryNetwork};
pub(crate) use network::{Listener, Network, Ready, Receiver, Sender, Socket, Token};
pub(crate) use sockets::{Sockets, bind};
pub(crate) use stack::Stack;

pub(crate) struct Environment {
    pub(crate) clocks: Box<dyn Clocks>,
    pub(crate) network: Box<dyn Network>,
    /// `None` for a gateway that is in no cluster.
    pub(crate) lease: Option<Box<dyn Lease>>,
}
