//! The matching thread's loop.
//!
//! A turn takes what has arrived, writes it to the journal as one frame, and then sends whatever
//! is safe to send.

mod card;
mod commands;
mod console;
mod inputs;
mod start;

use std::time::{Duration, Instant};

use crate::admin::{Caller, Mailbox, Refusal, Reply, Request};
use crate::config::{Config, Replies};
use crate::console::{Query, Watch};
use crate::context::Context;
use crate::environment::{Lease, Network, Ready};
use crate::error::Error;
use crate::market_data::{Inbound, Publisher};
use crate::net::{Clients, End, Gate};
use crate::offload::Offload;
use crate::sample::Members;
use inputs::Pause;
pub use start::Addresses;

/// How often heartbeats and deadlines are looked at.
const TICK: Duration = Duration::from_millis(100);
/// How long a shutdown waits for clients to read, and again for the stream.
const PARTING: Duration = Duration::from_secs(5);

pub(crate) struct Server {
    config: Config,
    pub(crate) context: Context,
    network: Box<dyn Network>,
    lease: Option<Box<dyn Lease>>,
    clients: Clients,
    inbound: Inbound,
    /// `None` unless the card is in front.
    offload: Option<Offload>,
    publisher: Option<Publisher>,
    mailbox: Mailbox,
    replies: Gate<(Caller, Result<Reply, Refusal>)>,
    /// Who waits for the next day to begin.
    day_caller: Option<Caller>,
    watch: Watch,
    /// The console's, which waits for the end of this turn.
    query: Option<(Query, Caller)>,
    /// `None` but in the sample venue.
    sample_members: Option<Members>,
    changes: Vec<Ready>,
    next_tick: Instant,
    pause: Pause,
    /// Something is left to do that no event will announce.
    busy: bool,
    /// It holds the lease, or needs none.
    trading: bool,
    stopping: bool,
}

impl Server {
    pub(crate) fn run(mut self, announce: impl FnOnce()) -> Result<(), Error> {
        // Last, since threads inherit their parent's core.
        if let Some(cpu) = self.config.matching.cpu {
            let pinned = tickgate_driver::pin_thread(cpu);
            pinned.map_err(Error::io(format_args!("pin the matching thread to core {cpu}")))?;
        }
        announce();
        self.trade().map_err(|error| Error::Stopped(Box::new(error)))?;
        let Server { context, lease, .. } = self;
        if let Some(lease) = lease
            && !lease.resign(PARTING)?
        {
            log::warn!("the stream did not answer, so it may lack the last frames");
        }
        context.sequencer.close()
    }

    fn trade(&mut self) -> Result<(), Error> {
        while !self.mailbox.is_stopping() {
            self.turn()?;
        }
        log::info!("stopping");
        self.hold_card()?;
        let began = self.now();
        self.stopping = true;
        self.busy = true;
        self.clients.stop_listening();
        self.clients.end_all(&End::Shutdown, &mut self.context);
        loop {
            self.turn()?;
            if self.clients.is_flushed() && self.is_published() && self.replies.is_empty()
                || self.now() - began > PARTING
            {
                return Ok(());
            }
        }
    }

    /// As of the start of this turn.
    fn now(&self) -> Instant {
        self.context.sequencer.time().monotonic()
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.busy
    }

    fn is_published(&self) -> bool {
        self.publisher.as_ref().is_none_or(Publisher::is_flushed)
    }

    pub(crate) fn turn(&mut self) -> Result<(), Error> {
        self.wait()?;
        self.context.sequencer.read_clock();
        let now = self.now();
        self.watch_lease(now)?;
        let is_tick = now >= self.next_tick;
        if is_tick {
            self.next_tick = now + TICK;
            self.context.sequencer.tick()?;
        }
        self.busy = false;
        self.with_card(Offload::listen);
        let mut answered = None;
        if self.takes_inputs() {
            self.take_inputs(now, is_tick)?;
        } else if self.trading && !self.stopping && self.is_published() {
            answered = self.begin_day();
        }
        if answered.is_none()
            && let Some((request, caller)) = self.mailbox.next()
        {
            self.busy = true;
            if !matches!(request, Request::Status | Request::Console(_)) {
                self.hold_card()?;
            }
            answered = self.answer(request, caller);
        }
        self.check_card()?;
        self.clients.fill(now, &mut self.context);
        self.context.sequencer.commit()?;
        match answered {
            // These must work while the stream does not.
            Some((caller, answer @ (Ok(Reply::Status(_) | Reply::Provisional(_)) | Err(_)))) => {
                caller.answer(answer);
            }
            Some(answered) => self.replies.hold(self.context.sequencer.committed(), answered),
            None => {}
        }
        self.release(now);
        self.tell_card();
        if self.watch.is_on() {
            self.attend_console();
        }
        Ok(())
    }

    fn takes_inputs(&self) -> bool {
        self.trading && !self.stopping && !self.context.state().is_day_ending()
    }

    fn wait(&mut self) -> Result<(), Error> {
        let timeout = if self.busy || self.config.matching.busy_poll {
            Duration::ZERO
        } else {
            let timer = self.context.settled().next_timer().filter(|_| self.takes_inputs());
            let nanos = timer
                .map_or(i64::MAX, |due| due.nanos().saturating_sub(self.context.now().nanos()));
            let tick = self.next_tick.saturating_duration_since(self.now());
            tick.min(Duration::from_nanos(nanos.max(0) as u64))
        };
        self.network.wait(timeout, &mut self.changes).map_err(Error::io("poll the sockets"))?;
        for change in self.changes.drain(..) {
            self.clients.on_change(change);
            self.inbound.on_change(change);
            self.offload.iter_mut().for_each(|offload| offload.on_change(change));
        }
        Ok(())
    }

    fn watch_lease(&mut self, now: Instant) -> Result<(), Error> {
        let Some(lease) = &mut self.lease else { return Ok(()) };
        let was_trading = self.trading;
        self.trading = lease.is_held(now);
        match (was_trading, self.trading) {
            (false, true) => log::info!("the lease is held; trading"),
            (true, false) => {
                self.pause.has_lapsed = true;
                let cause = lease.cause().map(|cause| format!(" ({cause})")).unwrap_or_default();
                log::warn!("the lease has lapsed{cause}; nothing trades until it is renewed");
            }
            _ => {}
        }
        if self.trading { Ok(()) } else { Ok(lease.check()?) }
    }

    /// The last frame whose effects may be told, or `None` without the lease.
    fn safe_frame(&self) -> Option<u64> {
        let writer = self.context.sequencer.journal();
        let written = writer.mark().number;
        let mut safe = u64::MAX;
        if self.config.disk.replies == Replies::Wait {
            safe = writer.progress().durable();
            if safe < written {
                writer.sync_soon();
            }
        }
        let (Some(lease), Some(cluster)) = (&self.lease, &self.config.cluster) else {
            return Some(safe);
        };
        if cluster.replies == Replies::Wait {
            safe = safe.min(lease.replicated());
            if lease.replicated() < written {
                lease.publish_soon();
            }
        }
        // The clock is read again, since the process may have been paused during this turn.
        lease.is_held(self.context.sequencer.time().monotonic_now()).then_some(safe)
    }

    fn release(&mut self, now: Instant) {
        let safe = self.safe_frame();
        self.busy |= self.clients.send(safe, now, &self.context) && safe.is_some();
        let Some(safe) = safe else { return };
        if let Some(publisher) = &mut self.publisher {
            self.busy |= publisher.send(safe, now, &mut self.context.sequencer);
        }
        while let Some((caller, answer)) = self.replies.pass(safe) {
            caller.answer(answer);
        }
    }
}
