//! Replicates a journal through NATS JetStream.
//!
//! A shard has one stream, and every message in it both carries frames and renews its writer's
//! lease. Each is published on condition that the stream still ends where its writer thinks, so
//! JetStream's own consensus decides who leads: once a successor has written, every write of the
//! old primary fails.

mod batch;
mod follower;
mod leader;
mod stream;

pub use batch::Batch;
pub use follower::{Follower, Polled};
pub use leader::Leader;

/// Where a shard's stream is.
#[derive(Clone, Debug)]
pub struct Address {
    /// The NATS servers, as `HOST:PORT` or `nats://USER:PASSWORD@HOST:PORT`.
    pub servers: Vec<String>,
    /// The shard's name.
    pub shard: String,
}

/// Why a stream cannot be followed or written. Servers that are only down are waited for.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The shard's name, or a server's address, is not valid.
    #[error("{0}")]
    Settings(String),
    /// A successor holds the lease.
    #[error("another gateway has taken over shard {0}; start this one again as its standby")]
    Deposed(String),
    /// The stream is not as a gateway left it.
    #[error("the stream of shard {shard} {cause}")]
    Stream {
        /// The shard's name.
        shard: String,
        /// What is wrong with it.
        cause: String,
    },
    /// The local journal cannot be read.
    #[error(transparent)]
    Journal(#[from] tickgate_journal::Error),
    /// The operating system refused a thread.
    #[error("cannot start the NATS client: {0}")]
    Start(std::io::Error),
}
