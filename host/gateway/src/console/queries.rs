//! Asking the matching thread, at a pace that no number of browsers can raise.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use tickgate_types::Time;

use super::health::Health;
use crate::admin::{Refusal, Remote, Reply, Request};
use crate::state::{Recorder, Settled};

/// From one answer to the next query.
const PAUSE: Duration = Duration::from_millis(1);
const PATIENCE: Duration = Duration::from_secs(3);

/// What a query may read.
pub(crate) struct Reading<'a> {
    pub(super) state: Settled<'a>,
    pub(super) recorder: &'a mut Recorder,
    pub(super) now: Time,
}

/// Each does a small amount of work, however large the venue is.
pub(crate) enum Query {
    /// Only the server or the standby has the answer to this.
    Health(SyncSender<Health>),
    Read(Box<dyn FnOnce(Reading) + Send>),
}

/// The matching thread is starting, has stopped or is held up.
pub(super) struct NoAnswer;

pub(super) struct Queries {
    remote: Remote,
    /// It disconnects once the latest query has been dealt with.
    pending: Option<Receiver<Result<Reply, Refusal>>>,
    next: Instant,
}

impl Queries {
    pub(super) fn new(remote: Remote) -> Queries {
        Queries { remote, pending: None, next: Instant::now() }
    }

    pub(super) fn health(&mut self) -> Result<Health, NoAnswer> {
        self.ask(Query::Health)
    }

    /// Runs `read` on the matching thread.
    pub(super) fn read<T: Send + 'static>(
        &mut self,
        read: impl FnOnce(Reading) -> T + Send + 'static,
    ) -> Result<T, NoAnswer> {
        self.ask(|answer| Query::Read(Box::new(move |reading| _ = answer.try_send(read(reading)))))
    }

    fn ask<T>(&mut self, query: impl FnOnce(SyncSender<T>) -> Query) -> Result<T, NoAnswer> {
        // Queries must not pile up before a matching thread that is held up.
        self.await_pending(Duration::ZERO)?;
        std::thread::sleep(self.next.saturating_duration_since(Instant::now()));
        let (answer, answers) = mpsc::sync_channel(1);
        let posted = self.remote.post(Request::Console(query(answer)));
        self.pending = Some(posted.map_err(|_| NoAnswer)?);
        self.await_pending(PATIENCE)?;
        self.next = Instant::now() + PAUSE;
        answers.try_recv().map_err(|_| NoAnswer)
    }

    fn await_pending(&mut self, patience: Duration) -> Result<(), NoAnswer> {
        if let Some(pending) = &self.pending
            && let Err(RecvTimeoutError::Timeout) = pending.recv_timeout(patience)
        {
            return Err(NoAnswer);
        }
        self.pending = None;
        Ok(())
    }
}
