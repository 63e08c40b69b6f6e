//! The thread that waits on the disk, so that the writer need not.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use crate::segment::{Appender, Segment};
use crate::{Error, Folder, Settings};

/// How far a journal has got, for other threads to read.
#[derive(Debug, Default)]
pub struct Progress {
    pub(crate) written: AtomicU64,
    pub(crate) durable: AtomicU64,
    pub(crate) bytes: AtomicU64,
    pub(crate) closing: AtomicBool,
    /// The writer has left its segment, and waits for the next.
    pub(crate) starved: AtomicBool,
    failed: AtomicBool,
    failure: Mutex<Option<Error>>,
}

impl Progress {
    /// The last frame that would survive the process.
    pub fn written(&self) -> u64 {
        self.written.load(Ordering::Acquire)
    }

    /// The last frame that would survive the machine.
    pub fn durable(&self) -> u64 {
        self.durable.load(Ordering::Acquire)
    }

    /// The size of the frames written since the journal was opened.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Ordering::Relaxed)
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.failed.load(Ordering::Acquire)
    }

    /// Gives, once, the error that stopped the syncing.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if !self.has_failed() {
            return Ok(());
        }
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}

/// The writer has gone on to the spare segment.
pub(crate) struct Move {
    pub(crate) full: Appender,
    /// The last frame in it.
    pub(crate) last: u64,
    pub(crate) next: Arc<Segment>,
}

pub(crate) struct Keeper {
    pub(crate) folder: Folder,
    pub(crate) settings: Settings,
    pub(crate) progress: Arc<Progress>,
    pub(crate) current: Arc<Segment>,
    /// The next segment, made ahead of need; or why it could not be.
    pub(crate) spares: SyncSender<Result<Appender, Error>>,
    pub(crate) moves: Receiver<Move>,
    pub(crate) on_sync: Box<dyn Fn() + Send>,
    pub(crate) spare: Spare,
}

/// Where the keeper stands with the next segment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spare {
    Due,
    /// It could not be made, and the operator has been warned.
    Lacking,
    Offered,
}

impl Keeper {
    pub(crate) fn run(mut self) {
        while self.step() {
            thread::park_timeout(self.settings.sync_interval);
        }
    }

    /// Does what is to be done now. Whether there will be more.
    pub(crate) fn step(&mut self) -> bool {
        if self.progress.has_failed() {
            return false;
        }
        let closing = self.progress.closing.load(Ordering::Acquire);
        if let Err(error) = self.sync() {
            *self.progress.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
            self.progress.failed.store(true, Ordering::Release);
            (self.on_sync)();
            return false;
        }
        if !closing && self.spare != Spare::Offered {
            self.spare = self.make_spare();
        }
        !closing
    }

    fn sync(&mut self) -> Result<(), Error> {
        // Read first: every frame up to this one lies in a segment that is known below.
        let mut written = self.progress.written();
        let mut moved = false;
        while let Ok(Move { full, last, next }) = self.moves.try_recv() {
            assert_eq!(next.index, self.current.index + 1, "segments are filled in order");
            self.current = next;
            self.spare = Spare::Due;
            full.finish(last)?;
            written = written.max(last);
            moved = true;
        }
        assert!(written >= self.progress.durable(), "only what was written is synced");
        if moved || written > self.progress.durable() {
            // The note goes first, so that recovery knows of every frame that anyone was told of.
            let synced_bytes = self.current.sync(written)?;
            self.progress.durable.store(written, Ordering::Release);
            (self.on_sync)();
            self.current.warm(synced_bytes);
        }
        Ok(())
    }

    /// A full disk is no failure until the writer needs the room, since some may be freed by then.
    fn make_spare(&self) -> Spare {
        let index = self.current.index + 1;
        match Appender::create(&self.folder, index, self.settings.segment_bytes, 0) {
            Err(error) if !self.progress.starved.load(Ordering::Acquire) => {
                if self.spare == Spare::Due {
                    log::warn!("{error}; trading stops when the present segment is full");
                }
                Spare::Lacking
            }
            spare => {
                // Fails only when the writer has gone, and needs no spare.
                let _ = self.spares.send(spare);
                Spare::Offered
            }
        }
    }
}
