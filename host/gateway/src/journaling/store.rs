//! The state with its open journal, as a primary and a standby both hold it.

use std::time::Instant;

use tickgate_driver::Port;
use tickgate_journal::{Frame, Lock, Scratch, Settings, Writer, snapshot};

use super::recover::{Recovered, recover};
use super::snapshots::Snapshots;
use crate::config::{Config, millis};
use crate::error::Error;
use crate::state::{Recorder, Settled, State};

/// Attaches the card, or gives `None` for the software model.
pub(crate) type Attach<'a> = &'a mut dyn FnMut() -> Result<Option<Box<dyn Port>>, String>;

pub(crate) struct Store {
    pub(super) state: State,
    pub(super) writer: Writer,
    snapshots: Snapshots,
    scratch: Scratch,
}

impl Store {
    /// Recovers the state. `on_sync` is called on another thread when more has reached the disk.
    pub(crate) fn open(
        lock: &Lock,
        config: &Config,
        attach: Attach,
        on_sync: impl Fn() + Send + 'static,
    ) -> Result<Store, Error> {
        let folder = lock.folder();
        let began = Instant::now();
        let port = attach().map_err(Error::Card)?;
        let Recovered { mut state, cursor, snapshot, replayed_bytes, notices } =
            recover(folder, |_| true)?;
        if let Some(port) = port {
            let moved = state.move_to_card(port, millis(config.matching.card_ms));
            moved.map_err(|error| Error::Card(error.to_string()))?;
        }
        notices.iter().for_each(|notice| log::warn!("{notice}"));
        match cursor.mark().number {
            0 => log::info!("{}: starting a new journal", folder.path().display()),
            frames => log::info!(
                "{}: recovered {frames} frames, {snapshot} of them from a snapshot, in {} ms",
                folder.path().display(),
                began.elapsed().as_millis()
            ),
        }
        let segment_bytes = config.disk.segment_kib as usize * 1024;
        let settings = Settings { segment_bytes, sync_interval: millis(config.disk.sync_ms) };
        let writer = Writer::open(lock, cursor, settings, on_sync)?;
        let every_bytes = u64::from(config.disk.snapshot_kib) * 1024;
        let snapshots =
            Snapshots::start(folder, writer.progress().clone(), every_bytes, replayed_bytes)?;
        Ok(Store { state, writer, snapshots, scratch: Scratch::start(folder)? })
    }

    pub(crate) fn journal(&self) -> &Writer {
        &self.writer
    }

    pub(crate) fn settled(&mut self) -> Settled<'_> {
        self.state.settled()
    }

    pub(crate) fn state(&self) -> &State {
        &self.state
    }

    /// [`State::with_recorder`].
    pub(crate) fn with_recorder(&mut self, read: impl FnOnce(&mut Option<Box<Recorder>>, Settled)) {
        self.state.with_recorder(read);
    }

    /// Writes and applies a frame that another gateway made.
    pub(crate) fn append(&mut self, frame: Frame) -> Result<(), Error> {
        let day = self.state.day();
        self.writer.append(frame)?;
        self.state.replay(frame)?;
        if self.state.day() > day {
            self.begin_day();
        }
        Ok(())
    }

    /// Makes the next frame start a segment and has a snapshot written soon, after which a restart
    /// needs no earlier segment.
    pub(crate) fn begin_day(&mut self) {
        let segment = self.writer.begin_segment();
        log::info!("the new day begins in {}", segment.display());
        self.snapshots.write_soon();
    }

    /// On a disk that needs no threads, does one round of their work. [`Store::tick`] gives any
    /// failure.
    #[cfg(test)]
    pub(crate) fn work(&mut self) {
        self.writer.work();
        self.snapshots.work();
    }

    /// Frees the memory of old messages. Fails once the disk has, or the journal has proved
    /// unreadable.
    pub(crate) fn tick(&mut self) -> Result<(), Error> {
        self.state.move_out(&self.scratch);
        self.writer.check()?;
        self.snapshots.check()
    }

    /// Syncs the journal, and spares the next start its replay.
    pub(crate) fn close(self) -> Result<(), Error> {
        let Store { mut state, writer, snapshots, .. } = self;
        let mark = writer.mark();
        let folder = writer.folder().clone();
        drop(snapshots);
        writer.close()?;
        if mark.number > 0
            && let Err(error) = snapshot::write(&folder, mark, &state.snapshot())
        {
            log::warn!("{error}; the next start replays the journal instead");
        }
        log::info!("stopped at frame {}", mark.number);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use tickgate_journal::{Draft, Fact, MemoryDisk, Record};

    use super::*;

    #[test]
    fn after_a_new_day_a_restart_needs_no_earlier_segment() {
        let disk = MemoryDisk::new(1);
        let open = || {
            let lock = Lock::take(disk.folder()).unwrap();
            Store::open(&lock, &Config::default(), &mut || Ok(None), || {}).unwrap()
        };
        let mut store = open();
        let mut draft = Draft::new(store.state.names());
        draft.push(&Record::Fact(Fact::Ready), store.state.names());
        store.writer.commit(&mut draft).unwrap();
        store.begin_day();
        store.work();
        store.tick().unwrap();
        disk.kill();
        drop(store);
        disk.cut_power();
        disk.remove_file("000000000001.journal");
        assert!(open().state.is_ready());
    }
}
