//! A segment's header, and a segment that is open for writing.
//!
//! ```text
//! 0         1       16     24      32
//! | version | magic | note | !note | frames, then zeros |
//! ```
//!
//! The note is the number of a frame that has reached the disk. It tells damage from what a crash
//! may leave after that frame. From version 2, its top bit says that the next segment exists.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::disk::{Pages, Tail};
use crate::folder::{PREFIX_BYTES, SEGMENT};
use crate::{Error, Folder};

pub(crate) const HEADER_BYTES: usize = PREFIX_BYTES + 16;
const LEAST_WARM_BYTES: usize = 1 << 20;
const CONTINUED: u64 = 1 << 63;

/// What a segment's header says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) version: u8,
    pub(crate) synced: u64,
    pub(crate) continued: bool,
    /// The note's two copies agree. If not, the fields above are the lesser of them.
    pub(crate) whole: bool,
}

impl Header {
    pub(crate) fn parse(path: &Path, bytes: &[u8]) -> Result<Header, Error> {
        let (version, body) = SEGMENT.body(path, bytes)?;
        let &[note, inverse, ..] = body.as_chunks().0 else {
            return Err(Error::damaged(path, bytes.len() as u64, "its header is cut short"));
        };
        let note = u64::from_le_bytes(note);
        let copy = !u64::from_le_bytes(inverse);
        // Version 1 left both words blank until the first sync.
        let blank = version == 1 && note == 0 && copy == u64::MAX;
        Ok(Header {
            version,
            synced: (note & !CONTINUED).min(copy & !CONTINUED),
            continued: note & copy & CONTINUED != 0,
            whole: note == copy || blank,
        })
    }
}

fn header(note: u64) -> [u8; HEADER_BYTES] {
    let mut bytes = [0; HEADER_BYTES];
    bytes[..PREFIX_BYTES].copy_from_slice(&SEGMENT.prefix());
    bytes[PREFIX_BYTES..].copy_from_slice([note, !note].map(u64::to_le_bytes).as_flattened());
    bytes
}

/// Notes that a synced segment ends with frame `last`, and that the next segment exists.
pub(crate) fn note_continued(folder: &Folder, index: u64, last: u64) -> Result<(), Error> {
    let name = SEGMENT.name(index);
    folder.disk.write_header(&name, &header(last | CONTINUED)).map_err(folder.fault("write", &name))
}

/// What the writer and the syncing thread share. It cannot append.
#[derive(Debug)]
pub(crate) struct Segment {
    pub(crate) index: u64,
    pub(crate) path: PathBuf,
    pages: Box<dyn Pages>,
    used: AtomicUsize,
    flushed: AtomicUsize,
}

/// The sole right to append to a segment and to shorten it.
#[derive(Debug)]
pub(crate) struct Appender {
    segment: Arc<Segment>,
    tail: Box<dyn Tail>,
}

impl Appender {
    /// Makes a segment of `bytes` whose note is `synced`, in place of any with its index. A full
    /// disk shows here, and not as a fault in a later append.
    pub(crate) fn create(
        folder: &Folder,
        index: u64,
        bytes: usize,
        synced: u64,
    ) -> Result<Appender, Error> {
        let name = SEGMENT.name(index);
        folder.create(&name, &[&header(synced)], bytes)?;
        let (tail, pages) = folder.disk.map(&name).map_err(folder.fault("map", &name))?;
        let path = SEGMENT.path(folder, index);
        let used = HEADER_BYTES.into();
        let flushed = HEADER_BYTES.into();
        Ok(Appender { segment: Arc::new(Segment { index, path, pages, used, flushed }), tail })
    }

    pub(crate) fn segment(&self) -> &Arc<Segment> {
        &self.segment
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.segment.used.load(Ordering::Relaxed) == HEADER_BYTES
    }

    /// Whether it had room.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<bool, Error> {
        let Segment { path, used, .. } = &*self.segment;
        let start = used.load(Ordering::Relaxed);
        let stored = self.tail.store(start, bytes).map_err(Error::io("write", path))?;
        if stored {
            used.store(start + bytes.len(), Ordering::Release);
        }
        Ok(stored)
    }

    /// Gives back the room that was not used, so that no later append finds any.
    pub(crate) fn trim(&mut self) -> Result<(), Error> {
        let Segment { path, used, .. } = &*self.segment;
        self.tail.trim(used.load(Ordering::Relaxed)).map_err(Error::io("trim", path))
    }

    /// Ends a segment whose last frame is `last`, now that the next one is in use.
    pub(crate) fn finish(mut self, last: u64) -> Result<(), Error> {
        self.segment.sync(last | CONTINUED)?;
        self.trim()
    }
}

impl Segment {
    /// Waits until what has been appended is on the disk, and then until `note` is. In one sync, a
    /// power cut could keep the note and lose the frames. Gives how many bytes were new.
    pub(crate) fn sync(&self, note: u64) -> Result<usize, Error> {
        let from = self.flushed.load(Ordering::Relaxed);
        let to = self.used.load(Ordering::Acquire);
        if from < to {
            self.pages.sync(from..to).map_err(Error::io("sync", &self.path))?;
            self.flushed.store(to, Ordering::Relaxed);
        }
        self.pages.write_header(&header(note)).map_err(Error::io("write", &self.path))?;
        Ok(to - from)
    }

    /// Takes the page faults of the next appends on the caller's thread instead. About
    /// `expected_bytes` will come before the next call.
    pub(crate) fn warm(&self, expected_bytes: usize) {
        let used = self.used.load(Ordering::Relaxed);
        self.pages.warm(used..used + LEAST_WARM_BYTES + 2 * expected_bytes);
    }
}
