//! Every shard's trades, from their streams.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use tickgate_cluster::{Address, Follower, Polled};
use tickgate_types::{Outcome, Output};

use crate::Error;
use crate::venue::{Seen, Venue};

/// How long a stream may be out of reach, unless it is followed for ever.
const PATIENCE: Duration = Duration::from_secs(30);

/// Writes the trades, routed fills, busts and corrections of these shards as JSON Lines, each
/// shard's in order and from its first. With `follow` it goes on for ever.
pub fn drop_copy(
    servers: &[String],
    shards: &[String],
    follow: bool,
    out: impl Write + Send,
) -> Result<(), Error> {
    let (out, failed) = (&Mutex::new(out), &AtomicBool::new(false));
    thread::scope(|scope| {
        let start = |shard: &String| {
            let address = Address { servers: servers.to_vec(), shard: shard.clone() };
            scope.spawn(move || {
                copy(&address, follow, out, failed)
                    .inspect_err(|_| failed.store(true, Ordering::Relaxed))
            })
        };
        let threads: Vec<_> = shards.iter().map(start).collect();
        threads.into_iter().try_for_each(|thread| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

fn copy(
    address: &Address,
    follow: bool,
    out: &Mutex<impl Write>,
    failed: &AtomicBool,
) -> Result<(), Error> {
    let (mut follower, mut venue) = (Follower::new(address, None)?, Venue::new(None));
    let mut waiting_since = None;
    let fault =
        |cause| Err(tickgate_cluster::Error::Stream { shard: address.shard.clone(), cause }.into());
    while !failed.load(Ordering::Relaxed) {
        let batches = match follower.poll()? {
            Polled::Batches(batches) => batches,
            _ if follow => continue,
            Polled::Unreachable(cause) => {
                if waiting_since.get_or_insert_with(Instant::now).elapsed() < PATIENCE {
                    continue;
                }
                return fault(format!("cannot be read: {cause}"));
            }
            Polled::Missing => return fault("does not exist".into()),
            Polled::CaughtUp | Polled::Vacant => break,
        };
        (waiting_since, venue.desk.passing.watch) = (None, Some(Vec::new()));
        for frame in batches.iter().flat_map(|batch| batch.frames()) {
            venue.replay(frame)?;
        }
        write(&address.shard, &mut venue, out).map_err(Error::io("write the drop copy"))?;
    }
    Ok(())
}

fn write(shard: &str, venue: &mut Venue, out: &Mutex<impl Write>) -> io::Result<()> {
    let lines = venue.watched(|seen| match seen {
        Seen::Output(Output { outcome, .. }) => {
            matches!(
                outcome,
                Outcome::Trade(_) | Outcome::Routed { .. } | Outcome::RouteFilled { .. }
            )
        }
        Seen::Ruling(ruling) => ruling.changes_trade(),
    });
    let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
    for fields in lines.lines().filter_map(|line| line.strip_prefix('{')) {
        // A shard's name has no character that JSON escapes.
        writeln!(out, "{{\"shard\":\"{shard}\",{fields}")?;
    }
    out.flush()
}
