//! Operating a gateway: its commands, their socket, and its metrics.

mod commands;
mod mailbox;
mod office;
mod socket;
mod status;

use serde::{Deserialize, Serialize};

pub(crate) use commands::{book, event, scoped};
pub(crate) use mailbox::{Ask, Mailbox, Remote, Reply, Request};
pub(crate) use office::Office;
pub use socket::{sample_socket, send};
pub(crate) use status::{Role, Status};

/// What an operator asks of a gateway.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Command {
    /// Its role, its card and its counts, as a JSON object.
    Status,
    /// A series' orders, as a table.
    Book {
        /// The series' name, or its product id.
        series: String,
        /// The most orders to show of each side.
        depth: usize,
    },
    /// Opens a series, or all those of an underlying.
    Open(String),
    /// Halts them.
    Halt(String),
    /// Closes them.
    Close(String),
    /// Declares self-help against an away venue, or ends it.
    SelfHelp {
        /// The away venue.
        venue: String,
        /// Whether it is now declared.
        active: bool,
    },
    /// Files trades for review under Rule 521.
    Review {
        /// Their ids.
        trades: Vec<String>,
        /// The erroneous side.
        side: String,
        /// The ground.
        kind: String,
        /// The Theoretical Price, where the Exchange must determine it.
        theoretical: Option<String>,
    },
    /// Any input event, as a line of JSON. Its time is ignored.
    Event(String),
    /// Takes the away market of every stale series as it stands.
    ClearStale,
    /// Shuts the gateway down cleanly.
    Stop,
}
