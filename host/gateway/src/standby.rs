//! Following a shard's stream until its lease is free.

use std::path::Path;
use std::time::SystemTime;

use tickgate_cluster::{Address, Batch, Follower, Leader, Polled};
use tickgate_journal::{Cursor, Lock, Mark};

use crate::books::Books;
use crate::config::{Cluster, millis};
use crate::control::{Ask, Mailbox, Reply, Role, Status};
use crate::gateway::Attach;
use crate::{Config, Error};

/// Gives the books and the stream once this gateway leads, or `None` if it is stopped first.
pub(crate) fn follow(
    lock: &Lock,
    config: &Config,
    cluster: &Cluster,
    attach: Attach,
    mailbox: &Mailbox,
) -> Result<Option<(Books, Leader)>, Error> {
    let (shard, folder, lease) = (&cluster.shard, lock.folder(), millis(cluster.lease_ms));
    let address = Address { servers: cluster.servers.clone(), shard: shard.clone() };
    let mut follower = Follower::new(&address, Some(cluster.replicas as usize))?;
    let mut books = Books::open(lock, config, attach, mailbox)?;
    // The stream's journal is known to be the start of the local one up to here.
    let mut agreed = Mark::default();
    follower.seek(books.writer.mark().number);
    log::info!("following shard {shard}");
    while !mailbox.is_stopping() {
        match follower.poll()? {
            Polled::Batches(batches) => {
                for batch in &batches {
                    if !apply(batch, &mut books, &mut agreed, folder)? {
                        set_aside(books, lock, shard)?;
                        (books, agreed) =
                            (Books::open(lock, config, attach, mailbox)?, Mark::default());
                        follower.seek(0);
                        break;
                    }
                }
            }
            Polled::Vacant if follower.claim(lease)? => {
                log::info!("took the lease of shard {shard} at frame {}", agreed.number);
                let progress = books.writer.progress().clone();
                let leader = Leader::start(follower, lease, folder, progress, mailbox.waker())?;
                return Ok(Some((books, leader)));
            }
            Polled::Vacant | Polled::CaughtUp | Polled::Unreachable(_) | Polled::Missing => {}
        }
        books.writer.check()?;
        books.snapshots.check()?;
        while let Some(request) = mailbox.next() {
            let reply = match &request.ask {
                Ask::Status => {
                    let status = Status::of(Role::Standby, &books.venue, &books.writer);
                    Ok(Reply::Status(status.with_stream(&books.writer, agreed.number)))
                }
                Ask::Book { series, depth } => crate::control::book(&books.venue, series, *depth),
                _ => Err("this gateway is a standby; tell the primary".into()),
            };
            request.answer(reply);
        }
    }
    books.close(folder).map(|()| None)
}

/// Applies the frames that are new. Whether the stream and the local journal still agree.
fn apply(
    batch: &Batch,
    books: &mut Books,
    agreed: &mut Mark,
    folder: &Path,
) -> Result<bool, Error> {
    for frame in batch.frames() {
        let local = books.writer.mark();
        if frame.mark().number <= local.number {
            continue;
        } else if frame.previous() != local {
            return Ok(false);
        }
        books.writer.append(frame)?;
        books.venue.replay(frame)?;
    }
    let (local, end) = (books.writer.mark(), batch.end);
    // A former primary may hold frames that the stream never got.
    let agrees = end == local || end == *agreed || Cursor::after(folder, end.number)?.mark() == end;
    *agreed = end;
    Ok(agrees)
}

/// Keeps a journal that went its own way, for the operator to settle.
fn set_aside(books: Books, lock: &Lock, shard: &str) -> Result<(), Error> {
    if books.writer.mark().number == 0 {
        let (shard, cause) = (shard.to_owned(), "does not start at the first frame".to_owned());
        return Err(tickgate_cluster::Error::Stream { shard, cause }.into());
    }
    drop(books);
    let millis = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    let aside = lock.set_aside(&format!("diverged-{millis}"))?;
    let aside = aside.display();
    log::warn!("the journal has frames that the stream never took; it is kept in {aside}");
    Ok(())
}
