//! Reading a shard's stream, and taking its lease when that lapses.
//!
//! Messages are fetched by number. That needs no consumer on the servers, so there is nothing to
//! lose or repair when one of them dies.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use tickgate_journal::Mark;
use tokio::runtime::{self, Runtime};
use tokio::time::{sleep, timeout};

use crate::stream::{Miss, RETRY_PAUSE, Stream};
use crate::{Address, Batch, Error};

/// The pause after finding nothing new.
const IDLE_PAUSE: Duration = Duration::from_millis(10);
/// The most messages asked for at once, when catching up.
const MAX_WINDOW: u64 = 32;
const CLAIM_PATIENCE: Duration = Duration::from_secs(2);

/// What a [`Follower`] found.
#[derive(Debug)]
pub enum Polled {
    /// The next messages.
    Batches(Vec<Batch>),
    /// It has read everything, and the lease is held.
    CaughtUp,
    /// It has read everything, and nobody holds the lease.
    Vacant,
    /// The stream cannot be reached now.
    Unreachable(String),
    /// The servers have no such stream.
    Missing,
}

/// A reader of one shard's stream. No call takes more than a few seconds.
pub struct Follower {
    pub(crate) stream: Stream,
    pub(crate) holder: u64,
    /// The last message read.
    pub(crate) position: u64,
    pub(crate) end: Mark,
    /// The stream is yet to be made, with this many replicas.
    create: Option<usize>,
    /// Reading is yet to be moved to the frames after this one.
    seek: Option<u64>,
    window: u64,
    /// The lease that the last message claimed, and since when nothing is known to have renewed it.
    lease: (Duration, Instant),
    reachable: bool,
    // Last, so that the client is dropped before it.
    pub(crate) runtime: Runtime,
}

impl Follower {
    /// Reads from the start. With `replicas` it makes the stream if there is none.
    pub fn new(address: &Address, replicas: Option<usize>) -> Result<Follower, Error> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(Error::Start)?;
        Ok(Follower {
            stream: runtime.block_on(Stream::connect(address))?,
            holder: fastrand::u64(..),
            position: 0,
            end: Mark::default(),
            create: replicas,
            seek: None,
            window: 1,
            lease: (Duration::ZERO, Instant::now()),
            reachable: true,
            runtime,
        })
    }

    /// Goes to the message that holds the frame after `frame`, or to the last if none does.
    pub fn seek(&mut self, frame: u64) {
        self.seek = Some(frame);
    }

    /// Fetches what is next, and pauses briefly if nothing is.
    pub fn poll(&mut self) -> Result<Polled, Error> {
        let asked = Instant::now();
        let (polled, pause) = match self.fetch() {
            Ok(batches) => match batches.last() {
                Some(last) => {
                    (self.end, self.lease) = (last.end, (last.lease, Instant::now()));
                    (Polled::Batches(batches), Duration::ZERO)
                }
                None if asked >= self.lease.1 + self.lease.0 => (Polled::Vacant, IDLE_PAUSE),
                None => (Polled::CaughtUp, IDLE_PAUSE),
            },
            Err(Miss::Fatal(error)) => return Err(error),
            Err(Miss::Missing) => {
                self.note_miss("it does not exist");
                (Polled::Missing, RETRY_PAUSE)
            }
            Err(Miss::Unreachable(cause)) => {
                self.note_miss(&cause);
                (Polled::Unreachable(cause), RETRY_PAUSE)
            }
        };
        self.reachable = !matches!(polled, Polled::Unreachable(_) | Polled::Missing);
        if !pause.is_zero() {
            self.runtime.block_on(async { sleep(pause).await });
        }
        Ok(polled)
    }

    fn note_miss(&mut self, cause: &str) {
        // The primary could not renew either, so it gets a whole lease to do so.
        self.lease.1 = Instant::now() + RETRY_PAUSE;
        if self.reachable {
            log::warn!("waiting for the stream of shard {}: {cause}", self.stream.shard);
        }
    }

    fn fetch(&mut self) -> Result<Vec<Batch>, Miss> {
        let (stream, runtime) = (&self.stream, &self.runtime);
        if let Some(replicas) = self.create {
            runtime.block_on(stream.create(replicas))?;
            self.create = None;
        }
        if let Some(frame) = self.seek {
            self.position = runtime.block_on(search(stream, frame))?;
            self.seek = None;
        }
        let numbers = self.position + 1..=self.position + self.window;
        let mut batches = Vec::new();
        for answer in runtime.block_on(join_all(numbers.map(|number| stream.get(number)))) {
            match answer {
                Ok(Some(batch)) => batches.push(batch),
                Err(miss) if batches.is_empty() => return Err(miss),
                _ => break,
            }
        }
        self.position += batches.len() as u64;
        self.window = (2 * batches.len() as u64).clamp(1, MAX_WINDOW);
        Ok(batches)
    }

    /// After [`Polled::Vacant`], asks for the lease. Whether it was granted; if not, go on polling.
    pub fn claim(&mut self, lease: Duration) -> Result<bool, Error> {
        let batch = Batch { holder: self.holder, lease, end: self.end, frames: Vec::new() };
        let append =
            async { timeout(CLAIM_PATIENCE, self.stream.append(&batch, self.position)).await };
        // A claim that takes effect after this is read back like another gateway's, and lapses.
        let granted = self.runtime.block_on(append).unwrap_or(Ok(false))?;
        match granted {
            true => self.position += 1,
            false => self.holder = fastrand::u64(..),
        }
        Ok(granted)
    }
}

/// The number of the message before the first that goes past `frame`, or before the last.
async fn search(stream: &Stream, frame: u64) -> Result<u64, Miss> {
    let (mut low, mut high) = (0, stream.last().await?.saturating_sub(1));
    while low < high {
        let middle = high - (high - low) / 2;
        let lost = || Miss::Fatal(stream.fault(format_args!("has lost message {middle}")));
        match stream.get(middle).await?.ok_or_else(lost)?.end.number <= frame {
            true => low = middle,
            false => high = middle - 1,
        }
    }
    Ok(low)
}
