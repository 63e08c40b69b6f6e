//! The live tickgate gateway.
//!
//! One thread reads the sockets, matches and writes the replies, and never waits for any of them.
//! Every change it makes is a record of the journal, and no byte leaves before the record that
//! caused it is safe. Syncing, snapshots, replication, commands and HTTP have other threads.
//!
//! An order goes from `net` to `order_entry`, to the sequencer in `journaling`, and to the venue in
//! `state`, whose reports `net` sends. Each module imports only those that come after it here:
//! `gateway` and `in_memory`, `server` and `standby`, `admin`, `console` and `offload`,
//! `order_entry` and `market_data`, `net`, `context`, `journaling`, `state` and `environment`.
//!
//! ```
//! use tickgate_gateway::{Config, Gateway};
//!
//! let mut gateway = Gateway::start(Config::sample().on_free_ports(), || Ok(None))?;
//! println!("MEO is on {:?}", gateway.addresses()?.and_then(|addresses| addresses.meo));
//! gateway.stop()?;
//! # Ok::<(), tickgate_gateway::Error>(())
//! ```

pub mod admin;
pub mod config;
mod console;
mod context;
mod drop_copy;
mod environment;
mod error;
mod gateway;
mod in_memory;
mod journaling;
mod log_pipe;
mod market_data;
mod net;
mod offload;
mod order_entry;
mod sample;
mod server;
#[cfg(test)]
mod simulation;
mod standby;
mod state;
mod threads;

pub use config::Config;
pub use drop_copy::drop_copy;
pub use environment::Peer;
pub use error::Error;
pub use gateway::Gateway;
pub use in_memory::InMemory;
pub use log_pipe::LogPipe;
pub use server::Addresses;
pub use tickgate_cluster::Access;
