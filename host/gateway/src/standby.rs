//! Following a shard's stream until its lease is free.

use std::time::{Instant, SystemTime};

use tickgate_cluster::{Batch, Candidacy, Follower, Leader, Polled};
use tickgate_journal::{Cursor, Folder, Lock, Mark};

use crate::admin::{Mailbox, Refusal, Reply, Request, Role, Status, execute};
use crate::config::{Cluster, Config, millis};
use crate::console::{Health, Query, Reading, Watch};
use crate::environment::{Clocks, SystemClocks};
use crate::error::Error;
use crate::journaling::{Attach, Store};

/// Gives the store and the stream once this gateway leads, or `None` if it is stopped first.
pub(crate) fn follow(
    lock: &Lock,
    config: &Config,
    cluster: &Cluster,
    attach: Attach,
    mailbox: &Mailbox,
) -> Result<Option<(Store, Leader)>, Error> {
    let shard = &cluster.shard;
    let folder = lock.folder();
    let lease = millis(cluster.lease_ms);
    let mut origin = Origin::read(lock, shard)?;
    let candidacy = Candidacy {
        replicas: cluster.replicas as usize,
        has_run: origin.stream.is_some(),
        new_stream: cluster.new_stream,
    };
    if cluster.new_stream {
        // A new stream takes the journal from its first frame.
        Cursor::open(folder)?;
    }
    let mut follower = Follower::new(&cluster.access(), shard, Some(candidacy))?;
    let mut store = Store::open(lock, config, attach, mailbox.waker())?;
    // The journal differs from a stream that it may not have come from. Their first frames decide.
    let mut comparing = false;
    // The stream's journal is known to be the start of the local one up to here.
    let mut agreed = Mark::default();
    follower.seek(store.journal().mark().number);
    log::info!("following shard {shard}");
    let mut watch = Watch::default();
    while !mailbox.is_stopping() {
        let polled = follower.poll()?;
        let lacks_stream = matches!(polled, Polled::Unreachable(_) | Polled::Missing);
        match polled {
            Polled::Batches(batches) => {
                let diverged = if comparing {
                    let Some(first) = batches.iter().flat_map(Batch::frames).next() else {
                        continue;
                    };
                    if Cursor::at(folder, first.mark())?.mark() != first.mark() {
                        return Err(origin.stranger(&store));
                    }
                    true
                } else {
                    !apply_all(&batches, &mut store, &mut agreed, folder)?
                };
                if !diverged {
                    if agreed == store.journal().mark() {
                        origin.note(follower.identity())?;
                    }
                } else if comparing || origin.stream == follower.identity() {
                    set_aside(store, lock)?;
                    store = Store::open(lock, config, attach, mailbox.waker())?;
                    agreed = Mark::default();
                    comparing = false;
                    follower.seek(0);
                } else if origin.stream.is_none() {
                    comparing = true;
                    follower.seek(0);
                } else {
                    return Err(origin.stranger(&store));
                }
            }
            Polled::Vacant if follower.claim(lease)? => {
                log::info!("took the lease of shard {shard} at frame {}", agreed.number);
                let progress = store.journal().progress().clone();
                let identity = follower.identity();
                let leader = Leader::start(follower, lease, folder, progress, mailbox.waker())?;
                origin.note(identity)?;
                // The server starts its own recording, if anyone still watches.
                store.with_recorder(|recorder, _| *recorder = None);
                return Ok(Some((store, leader)));
            }
            Polled::Vacant | Polled::CaughtUp | Polled::Unreachable(_) | Polled::Missing => {}
        }
        store.tick()?;
        if watch.is_on() {
            attend_console(&mut watch, &mut store, |_| {});
        }
        while let Some((request, caller)) = mailbox.next() {
            match request {
                Request::Status => caller.answer(Ok(Reply::Status(status(&mut store, agreed)))),
                Request::Book { series, depth } => {
                    caller.answer(execute::book(&series, depth, store.settled()));
                }
                Request::Console(Query::Read(read)) => {
                    watch.renew(Instant::now());
                    attend_console(&mut watch, &mut store, read);
                }
                Request::Console(Query::Health(answer)) => {
                    let status = status(&mut store, agreed);
                    let journal = store.journal().progress();
                    let health = Health::new(status, journal, store.state(), |_| false);
                    // It may have given up.
                    let _ = answer.try_send(health.lacking_stream(lacks_stream));
                }
                _ => caller.answer(Err(Refusal::Standby)),
            }
        }
    }
    store.close().map(|()| None)
}

fn status(store: &mut Store, agreed: Mark) -> Status {
    let progress = store.journal().progress().clone();
    Status::of(Role::Standby, &progress, store.settled()).with_stream(agreed.number)
}

fn attend_console(watch: &mut Watch, store: &mut Store, read: impl FnOnce(Reading)) {
    store.with_recorder(|recorder, state| {
        // A standby has no venue time of its own.
        let time = SystemClocks.wall().max(state.time());
        if let Some(reading) = watch.attend(recorder, state, Instant::now(), time) {
            read(reading);
        }
    });
}

/// Which of a shard's streams the journal has been in. A file beside the journal remembers it.
struct Origin<'a> {
    lock: &'a Lock,
    shard: &'a str,
    stream: Option<u64>,
}

impl<'a> Origin<'a> {
    fn read(lock: &'a Lock, shard: &'a str) -> Result<Origin<'a>, Error> {
        let label = lock.label(&format!("{shard}.stream"))?;
        // A damaged file still says that the shard has run, and names no stream that exists.
        let parse = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).trim().parse().unwrap_or(0);
        Ok(Origin { lock, shard, stream: label.map(parse) })
    }

    fn note(&mut self, stream: Option<u64>) -> Result<(), Error> {
        if let Some(identity) = stream.filter(|_| stream != self.stream) {
            let name = format!("{}.stream", self.shard);
            self.lock.set_label(&name, format!("{identity}\n").as_bytes())?;
            self.stream = stream;
        }
        Ok(())
    }

    /// The stream and the journal hold different histories, and only the operator can choose.
    fn stranger(&self, store: &Store) -> Error {
        let folder = self.lock.folder().path().display();
        let frames = store.journal().mark().number;
        let cause = format!(
            "began without the {frames} frames in {folder}, and holds others. To keep this \
             journal, stop the shard's gateways, delete the stream and start this one with \
             --new-stream. To follow the stream instead, move the folder away"
        );
        tickgate_cluster::Error::Stream { shard: self.shard.to_owned(), cause }.into()
    }
}

/// Applies the frames that are new. Whether the stream and the local journal still agree.
fn apply_all(
    batches: &[Batch],
    store: &mut Store,
    agreed: &mut Mark,
    folder: &Folder,
) -> Result<bool, Error> {
    for batch in batches {
        if !apply(batch, store, agreed, folder)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn apply(
    batch: &Batch,
    store: &mut Store,
    agreed: &mut Mark,
    folder: &Folder,
) -> Result<bool, Error> {
    for frame in batch.frames() {
        let local = store.journal().mark();
        if frame.mark().number <= local.number {
            continue;
        } else if frame.previous() != local {
            return Ok(false);
        }
        store.append(frame)?;
    }
    let local = store.journal().mark();
    let end = batch.end;
    // A former primary may hold frames that the stream never got.
    let agrees = end == local || end == *agreed || Cursor::at(folder, end)?.mark() == end;
    *agreed = end;
    Ok(agrees)
}

/// Keeps a journal that went its own way, for the operator to settle.
fn set_aside(store: Store, lock: &Lock) -> Result<(), Error> {
    drop(store);
    let millis = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    let aside = lock.set_aside(&format!("diverged-{millis}"))?;
    let aside = aside.display();
    log::warn!("the journal has frames that the stream never took; it is kept in {aside}");
    Ok(())
}
