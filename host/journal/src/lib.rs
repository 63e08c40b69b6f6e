//! The gateway's journal and snapshots.
//!
//! A journal is a folder of numbered segment files. A segment holds [`Frame`]s, each checksummed
//! and written all or nothing, and a frame holds the [`Record`]s of whole requests.

mod cursor;
mod disk;
mod ending;
mod error;
mod folder;
mod frame;
mod keeper;
#[cfg(feature = "simulation")]
mod memory;
mod reader;
mod record;
mod resume;
mod scratch;
mod segment;
pub mod snapshot;
mod window;
mod writer;

pub use cursor::Cursor;
pub use error::Error;
pub use folder::{Folder, Lock, is_journal};
pub use frame::{Frame, Mark};
pub use keeper::Progress;
#[cfg(feature = "simulation")]
pub use memory::{Damage, MemoryDisk};
pub use reader::{Reader, rules};
pub use record::{
    Block, Detail, Dialect, Draft, Fact, FeedFact, FixProfile, NameKind, Origin, Protocol, Quotes,
    Record, Request, SessionId, Sweep,
};
pub use resume::{Salvaged, salvage};
pub use scratch::{Scratch, Sealed};
pub use writer::{Settings, Writer};
