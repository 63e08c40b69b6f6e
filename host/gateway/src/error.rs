//! Why a gateway does not start, or stops.

use std::io;

use tickgate_types::SourceError;

/// What keeps a gateway from trading.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The configuration, the scenario or a capture is wrong at this place.
    #[error(transparent)]
    File(#[from] SourceError),
    /// The settings do not go together, or with the journal.
    #[error("{0}")]
    Settings(String),
    /// The journal is in use, damaged or out of disk.
    #[error(transparent)]
    Journal(#[from] tickgate_journal::Error),
    /// A whole frame cannot be applied.
    #[error("cannot replay frame {frame} of the journal: {cause}")]
    Replay {
        /// Its number.
        frame: u64,
        /// Why not.
        cause: String,
    },
    /// The card cannot hold the recovered venue.
    #[error("cannot load the card: {0}")]
    Card(String),
    /// The stream cannot be used, or another gateway has taken it over.
    #[error(transparent)]
    Cluster(#[from] tickgate_cluster::Error),
    /// The operating system refused.
    #[error("cannot {action}: {cause}")]
    Io {
        /// What was tried.
        action: String,
        /// The answer.
        cause: io::Error,
    },
    /// The gateway refused an operator's command.
    #[error("{0}")]
    Refused(String),
    /// It was trading, and could not go on.
    #[error("trading has stopped: {0}")]
    Stopped(Box<Error>),
}

impl Error {
    /// For `map_err`.
    pub(crate) fn io(action: impl ToString) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::Io { action: action.to_string(), cause }
    }
}
