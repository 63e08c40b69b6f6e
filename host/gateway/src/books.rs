//! A recovered venue with its journal, as a primary and a standby both hold it.

use std::path::Path;
use std::time::Instant;

use tickgate_journal::{Lock, Settings, Writer};

use crate::config::millis;
use crate::control::Mailbox;
use crate::gateway::Attach;
use crate::snapshots::Snapshots;
use crate::venue::{Recovered, Venue, recover, write_snapshot};
use crate::{Config, Error};

pub(crate) struct Books {
    pub(crate) venue: Venue,
    pub(crate) writer: Writer,
    pub(crate) snapshots: Snapshots,
}

impl Books {
    pub(crate) fn open(
        lock: &Lock,
        config: &Config,
        attach: Attach,
        mailbox: &Mailbox,
    ) -> Result<Books, Error> {
        let (folder, began) = (lock.folder(), Instant::now());
        let Recovered { mut venue, cursor, snapshot, replayed_bytes, notices } =
            recover(folder, attach().map_err(Error::Card)?, |_| true)?;
        venue.engine.set_patience(millis(config.matching.card_ms));
        notices.iter().for_each(|notice| log::warn!("{notice}"));
        match cursor.mark().number {
            0 => log::info!("{}: starting a new journal", folder.display()),
            frames => log::info!(
                "{}: recovered {frames} frames, {snapshot} of them from a snapshot, in {} ms",
                folder.display(),
                began.elapsed().as_millis()
            ),
        }
        let segment_bytes = config.disk.segment_kib as usize * 1024;
        let settings = Settings { segment_bytes, sync_interval: millis(config.disk.sync_ms) };
        let writer = Writer::open(lock, cursor, settings, mailbox.waker())?;
        let every_bytes = u64::from(config.disk.snapshot_kib) * 1024;
        let snapshots =
            Snapshots::start(folder, writer.progress().clone(), every_bytes, replayed_bytes)?;
        Ok(Books { venue, writer, snapshots })
    }

    /// Syncs the journal, and spares the next start its replay. Every record must be written.
    pub(crate) fn close(self, folder: &Path) -> Result<(), Error> {
        let Books { venue, writer, snapshots } = self;
        let mark = writer.mark();
        drop(snapshots);
        writer.close()?;
        if mark.number > 0
            && let Err(error) = write_snapshot(folder, mark, &venue)
        {
            log::warn!("{error}; the next start replays the journal instead");
        }
        log::info!("stopped at frame {}", mark.number);
        Ok(())
    }
}
