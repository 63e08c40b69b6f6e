//! Appending to a journal.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::folder::SEGMENT;
use crate::keeper::{Keeper, Move, Spare};
use crate::resume::resume;
use crate::segment::{self, Appender};
use crate::{Cursor, Draft, Error, Folder, Frame, Lock, Mark, Progress, frame};

/// How a journal uses the disk.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The size of a segment file. One more is always kept ready.
    pub segment_bytes: usize,
    /// The longest pause between syncs.
    pub sync_interval: Duration,
}

impl Settings {
    /// The smallest segment, which holds the largest frame.
    pub const MIN_SEGMENT_BYTES: usize = 2 * Frame::MAX_BYTES;
}

// Or `append` would go on to new segments for ever.
const _: () = assert!(Settings::MIN_SEGMENT_BYTES >= segment::HEADER_BYTES + Frame::MAX_BYTES);

impl Default for Settings {
    fn default() -> Self {
        Settings { segment_bytes: 32 << 20, sync_interval: Duration::from_millis(100) }
    }
}

/// Who runs the keeper.
enum Keeping {
    Thread(JoinHandle<()>),
    /// Whoever calls [`Writer::work`].
    Caller(Box<Keeper>),
}

/// The one writer of a journal.
pub struct Writer {
    folder: Folder,
    appender: Appender,
    mark: Mark,
    progress: Arc<Progress>,
    spares: Receiver<Result<Appender, Error>>,
    moves: SyncSender<Move>,
    keeper: Option<Keeping>,
    /// The next frame is to start a segment.
    leaving: bool,
    /// A frame was lost, so no later one may follow.
    broken: bool,
}

impl Writer {
    /// Goes on from the journal's last whole frame, which `cursor` is moved to, and sets aside
    /// what lies beyond. `on_sync` is called, maybe on another thread, when [`Progress::durable`]
    /// moves or syncing fails.
    pub fn open(
        lock: &Lock,
        mut cursor: Cursor,
        mut settings: Settings,
        on_sync: impl Fn() + Send + 'static,
    ) -> Result<Writer, Error> {
        while cursor.next_frame()?.is_some() {}
        let folder = lock.folder().clone();
        let mark = cursor.mark();
        settings.segment_bytes = settings.segment_bytes.max(Settings::MIN_SEGMENT_BYTES);
        let appender = resume(&folder, &cursor, settings.segment_bytes)?;
        let segment = appender.segment();
        segment.warm(0);
        let progress = Arc::new(Progress::default());
        progress.written.store(mark.number, Ordering::Release);
        progress.durable.store(mark.number, Ordering::Release);
        let (offer, spares) = mpsc::sync_channel(1);
        let (moves, moved) = mpsc::sync_channel(1);
        let keeper = Keeper {
            folder: folder.clone(),
            settings,
            progress: progress.clone(),
            current: segment.clone(),
            spares: offer,
            moves: moved,
            on_sync: Box::new(on_sync),
            spare: Spare::Due,
        };
        let keeper = Some(if folder.needs_threads() {
            let thread = thread::Builder::new().name("journal".into()).spawn(|| keeper.run());
            Keeping::Thread(thread.map_err(Error::io("start the journal's thread", folder.path()))?)
        } else {
            Keeping::Caller(Box::new(keeper))
        });
        Ok(Writer {
            folder,
            appender,
            mark,
            progress,
            spares,
            moves,
            keeper,
            leaving: false,
            broken: false,
        })
    }

    /// Writes the draft as the next frame, unless it is empty, and empties it.
    pub fn commit(&mut self, draft: &mut Draft) -> Result<(), Error> {
        if draft.record_bytes() == 0 {
            return Ok(());
        }
        draft.end_quotes();
        let written = self.append(Frame::seal(&mut draft.bytes, self.mark));
        draft.bytes.truncate(frame::HEADER_BYTES);
        written
    }

    /// Writes a frame that follows the last. After an error the journal takes no more.
    pub fn append(&mut self, frame: Frame) -> Result<(), Error> {
        let refuse = |cause| Err(Error::Refused { number: frame.mark().number, cause });
        if std::mem::replace(&mut self.broken, true) {
            return refuse("an earlier frame could not be written");
        } else if frame.previous() != self.mark {
            return refuse("it does not follow the last one");
        } else if frame.bytes().len() > Frame::MAX_BYTES {
            return refuse("it is too large");
        }
        while self.leaving || !self.appender.append(frame.bytes())? {
            let Some(spare) = self.spares.try_recv().ok().or_else(|| self.wait_for_spare()) else {
                self.check()?;
                return refuse("the disk has failed");
            };
            self.move_to(spare?);
        }
        self.mark = frame.mark();
        self.broken = false;
        let bytes = self.progress.bytes() + frame.bytes().len() as u64;
        self.progress.bytes.store(bytes, Ordering::Relaxed);
        self.progress.written.store(self.mark.number, Ordering::Release);
        Ok(())
    }

    /// Makes the next frame start a segment, and gives that segment's path.
    pub fn begin_segment(&mut self) -> PathBuf {
        let index = self.appender.segment().index;
        if self.appender.is_empty() {
            return SEGMENT.path(&self.folder, index);
        }
        self.leaving = true;
        self.work();
        // An error comes only to an append that waits. Without a spare, the next append does.
        if let Ok(Ok(spare)) = self.spares.try_recv() {
            self.move_to(spare);
        }
        SEGMENT.path(&self.folder, index + 1)
    }

    fn move_to(&mut self, spare: Appender) {
        let full = std::mem::replace(&mut self.appender, spare);
        let next = self.appender.segment().clone();
        // If the keeper has failed since, `check` says so.
        let _ = self.moves.send(Move { full, last: self.mark.number, next });
        self.leaving = false;
        self.sync_soon();
    }

    #[cold]
    fn wait_for_spare(&mut self) -> Option<Result<Appender, Error>> {
        self.progress.starved.store(true, Ordering::Release);
        self.sync_soon();
        self.work();
        let spare = match self.keeper {
            Some(Keeping::Thread(_)) => self.spares.recv().ok(),
            _ => self.spares.try_recv().ok(),
        };
        self.progress.starved.store(false, Ordering::Release);
        spare
    }

    /// On a disk that needs no threads, syncs and makes the next segment ready. Otherwise nothing.
    pub fn work(&mut self) {
        if let Some(Keeping::Caller(keeper)) = &mut self.keeper {
            keeper.step();
        }
    }

    /// Where the journal is kept.
    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// The last frame written.
    pub fn mark(&self) -> Mark {
        self.mark
    }

    /// How far the journal has got.
    pub fn progress(&self) -> &Arc<Progress> {
        &self.progress
    }

    /// Starts a sync now. Frames written while it runs share the next one.
    pub fn sync_soon(&self) {
        if let Some(Keeping::Thread(keeper)) = &self.keeper {
            keeper.thread().unpark();
        }
    }

    /// Fails if the disk has.
    pub fn check(&self) -> Result<(), Error> {
        self.progress.check()
    }

    /// Syncs everything and gives back the room that was not used.
    pub fn close(mut self) -> Result<(), Error> {
        self.stop()
    }

    fn stop(&mut self) -> Result<(), Error> {
        self.progress.closing.store(true, Ordering::Release);
        self.sync_soon();
        match self.keeper.take() {
            Some(Keeping::Thread(keeper)) => {
                keeper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
            Some(Keeping::Caller(mut keeper)) => _ = keeper.step(),
            None => return self.check(),
        }
        if self.progress.has_failed() {
            return self.check();
        }
        assert_eq!(self.progress.durable(), self.mark.number, "closing syncs every frame");
        // What a failed append left is for recovery to set aside.
        if !self.broken {
            self.appender.trim()?;
            if let Ok(Ok(spare)) = self.spares.try_recv() {
                self.folder.remove(&SEGMENT.name(spare.segment().index))?;
            }
        }
        Ok(())
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Whoever needs the outcome calls `close`.
        let _ = self.stop();
    }
}
