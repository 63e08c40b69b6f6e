//! The gateway's journal and snapshots.
//!
//! A journal is a folder of numbered segment files. A segment holds [`Frame`]s, each checksummed
//! and written all or nothing, and a frame holds the [`Record`]s of whole requests.

mod cursor;
mod error;
mod folder;
mod frame;
mod keeper;
mod reader;
mod record;
mod segment;
pub mod snapshot;
mod writer;

pub use cursor::Cursor;
pub use error::Error;
pub use folder::{Lock, is_journal};
pub use frame::{Frame, Mark};
pub use keeper::Progress;
pub use reader::{Reader, rules};
pub use record::{
    Block, Detail, Draft, Fact, NameKind, Origin, Protocol, Record, Request, SessionId, Sweep,
};
pub use writer::{Settings, Writer};
