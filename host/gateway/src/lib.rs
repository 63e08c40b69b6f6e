//! The live tickgate gateway.
//!
//! One thread reads the sockets, matches and writes the replies, and never waits for any of them.
//! Every change it makes is a record of the journal, and no byte leaves before the record that
//! caused it is safe. Syncing, snapshots, replication, commands and metrics have other threads.
//!
//! ```
//! use tickgate_gateway::{Config, Gateway};
//!
//! let mut gateway = Gateway::start(Config::sample().on_free_ports(), || Ok(None))?;
//! println!("MEO is on {:?}", gateway.addresses()?.and_then(|addresses| addresses.meo));
//! gateway.stop()?;
//! # Ok::<(), tickgate_gateway::Error>(())
//! ```

mod admission;
mod books;
pub mod config;
pub mod control;
mod drop_copy;
mod error;
mod feed;
mod fix;
mod gateway;
mod ledger;
mod log_pipe;
mod meo;
mod net;
mod order_name;
mod sample;
mod scenario;
mod server;
mod snapshots;
mod standby;
mod venue;

pub use config::Config;
pub use drop_copy::drop_copy;
pub use error::Error;
pub use gateway::{Addresses, Gateway};
pub use log_pipe::LogPipe;
