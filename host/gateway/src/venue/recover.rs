//! From a snapshot and the frames after it, back to a venue.

use std::path::Path;

use tickgate_engine::Engine;
use tickgate_journal::{Cursor, Mark, snapshot};
use tickgate_link::Port;
use tickgate_types::Names;

use super::{Desk, Venue};
use crate::Error;

/// Raise this when the stored form of the names, the desk or the reviewer changes. A snapshot of
/// another version is passed over, and the journal replayed instead.
const STATE_VERSION: u8 = 1;

pub(crate) struct Recovered {
    pub(crate) venue: Venue,
    /// Just after the last frame applied.
    pub(crate) cursor: Cursor,
    /// The frame of the snapshot that it started from, or zero.
    pub(crate) snapshot: u64,
    /// The size of the frames after that.
    pub(crate) replayed_bytes: u64,
    pub(crate) notices: Vec<String>,
}

/// Replays the journal for as long as `go_on` says so of the frames read. The model does the
/// replaying, since it is the fastest, and the card at `port` is then loaded with the result.
pub(crate) fn recover(
    folder: &Path,
    port: Option<Box<dyn Port>>,
    mut go_on: impl FnMut(Mark) -> bool,
) -> Result<Recovered, Error> {
    let snapshot::Start { state, mut cursor, mut notices } = snapshot::newest(folder, decode)?;
    let (mut venue, snapshot) = (state.unwrap_or_else(|| Venue::new(None)), cursor.mark().number);
    let mut replayed_bytes = 0;
    while go_on(cursor.mark())
        && let Some(frame) = cursor.next_frame()?
    {
        venue.replay(frame)?;
        replayed_bytes += frame.bytes().len() as u64;
    }
    notices.extend(cursor.torn_tail());
    if port.is_some() {
        let loaded = Engine::restore(&venue.engine.snapshot(), port);
        venue.engine = loaded.map_err(|error| Error::Card(error.to_string()))?;
    }
    Ok(Recovered { venue, cursor, snapshot, replayed_bytes, notices })
}

/// `venue` must be settled, and hold exactly the frames up to `mark`.
pub(crate) fn write_snapshot(folder: &Path, mark: Mark, venue: &Venue) -> Result<(), Error> {
    let state = (STATE_VERSION, &venue.names, &venue.desk, venue.engine.snapshot());
    let bytes = postcard::to_stdvec(&state).expect("a vector takes every state");
    Ok(snapshot::write(folder, mark, &bytes)?)
}

fn decode(bytes: &[u8]) -> Result<Venue, String> {
    let Some((&STATE_VERSION, state)) = bytes.split_first() else {
        return Err("another release of tickgate wrote it".into());
    };
    let (names, desk, engine): (Names, Desk, &[u8]) =
        postcard::from_bytes(state).map_err(|error| error.to_string())?;
    let engine = Engine::restore(engine, None).map_err(|error| error.to_string())?;
    Ok(Venue { names, engine, desk })
}
