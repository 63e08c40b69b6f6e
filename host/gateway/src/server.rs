//! The matching thread's loop.
//!
//! A turn takes what has arrived, writes it to the journal as one frame, and then sends whatever
//! is safe to send.

use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

use mio::Events;
use tickgate_cluster::Leader;
use tickgate_journal::Origin;
use tickgate_types::{Event, OrderId};

use crate::books::Books;
use crate::config::Replies;
use crate::control::{self, Ask, Mailbox, Reply, Request, Role, Status};
use crate::feed::{GapFill, Inbound, Outbound};
use crate::fix::Fix;
use crate::ledger::Ledger;
use crate::meo::Meo;
use crate::net::{Clients, Floor, Gate};
use crate::snapshots::Snapshots;
use crate::{Addresses, Config, Error, scenario};

/// How often heartbeats and deadlines are looked at.
const TICK: Duration = Duration::from_millis(100);
/// How long a shutdown waits for clients to read, and again for the stream.
const PARTING: Duration = Duration::from_secs(5);
/// Tables start with room for this many orders, and then double.
const RESERVED_ORDERS: usize = 1 << 18;

pub(crate) struct Server {
    floor: Floor,
    clients: Clients,
    inbound: Inbound,
    outbound: Option<Outbound>,
    mailbox: Mailbox,
    replies: Gate<(Request, Result<Reply, String>)>,
    leader: Option<Leader>,
    snapshots: Snapshots,
    events: Events,
    next_tick: Instant,
    /// Something is left to do that no event will announce.
    busy: bool,
    /// It holds the lease, or needs none.
    trading: bool,
    stopping: bool,
}

impl Server {
    pub(crate) fn new(
        Books { mut venue, writer, snapshots }: Books,
        leader: Option<Leader>,
        config: Config,
        mailbox: Mailbox,
    ) -> Result<(Server, Addresses), Error> {
        venue.names.reserve::<OrderId>(RESERVED_ORDERS, 16 * RESERVED_ORDERS);
        venue.engine.reserve(RESERVED_ORDERS, RESERVED_ORDERS);
        venue.desk.tickets.reserve(RESERVED_ORDERS);
        let (registry, mut clients) = (mailbox.poll.registry(), Clients::default());
        let mut listen = |address: Option<_>, greet| {
            address.map(|address| clients.listen(address, greet, registry)).transpose()
        };
        let meo = listen(config.meo.map(|meo| meo.listen), Meo::greet)?;
        let fix = listen(config.fix.map(|fix| fix.listen), Fix::greet)?;
        let gap_fill = listen(config.tom.as_ref().and_then(|tom| tom.gap_fill), GapFill::greet)?;
        let published = venue.desk.feed.stream.last();
        let outbound = config.tom.as_ref().map(|tom| Outbound::new(tom, published)).transpose()?;

        let underlyings = config.cluster.as_ref().map(|cluster| cluster.underlyings.clone());
        let mut ledger = Ledger::new(venue, writer, underlyings.unwrap_or_default());
        scenario::prepare(&mut ledger, &config)?;
        // Whatever ended the last run ended its connections.
        let cancelled: usize = ledger.desk().sessions.ids().map(|id| ledger.disconnect(id)).sum();
        if cancelled > 0 {
            log::info!("orders cancelled because their sessions were cut off: {cancelled}");
        }
        ledger.commit()?;
        let mut floor = Floor::new(ledger, config);
        let (inbound, feeds) = Inbound::new(&mut floor, &mailbox)?;
        let server = Server {
            floor,
            clients,
            inbound,
            outbound,
            mailbox,
            replies: Gate::new(),
            trading: leader.is_none(),
            leader,
            snapshots,
            events: Events::with_capacity(1024),
            next_tick: Instant::now(),
            busy: true,
            stopping: false,
        };
        Ok((server, Addresses { meo, fix, gap_fill, feeds }))
    }

    pub(crate) fn run(mut self, folder: &Path, announce: impl FnOnce()) -> Result<(), Error> {
        // Last, since threads inherit their parent's core.
        if let Some(cpu) = self.floor.config.matching.cpu {
            let pinned = tickgate_link::pin_thread(cpu);
            pinned.map_err(Error::io(format_args!("pin the matching thread to core {cpu}")))?;
        }
        announce();
        self.trade().map_err(|error| Error::Stopped(Box::new(error)))?;
        let Server { floor: Floor { ledger, .. }, leader, snapshots, .. } = self;
        if let Some(leader) = leader
            && !leader.resign(PARTING)?
        {
            log::warn!("the stream did not answer, so it may lack the last frames");
        }
        Books { venue: ledger.venue, writer: ledger.writer, snapshots }.close(folder)
    }

    fn trade(&mut self) -> Result<(), Error> {
        while !self.mailbox.is_stopping() {
            self.turn()?;
        }
        log::info!("stopping");
        let now = Instant::now();
        (self.stopping, self.busy) = (true, true);
        self.clients.close(now, &mut self.floor);
        loop {
            self.turn()?;
            let published = self.outbound.as_ref().is_none_or(Outbound::is_flushed);
            if self.clients.is_flushed() && published && self.replies.is_empty()
                || now.elapsed() > PARTING
            {
                return Ok(());
            }
        }
    }

    fn turn(&mut self) -> Result<(), Error> {
        self.wait()?;
        let now = Instant::now();
        self.floor.ledger.read_clock();
        self.watch_lease(now)?;
        let (tick, taking) = (now >= self.next_tick, self.trading && !self.stopping);
        if tick {
            self.next_tick = now + TICK;
            self.snapshots.check()?;
        }
        self.busy = false;
        if taking {
            // Away quotes go first, so that no order is judged by an older market than need be.
            self.busy = self.inbound.receive(now, &mut self.floor);
            self.clients.receive(now, &mut self.floor, self.mailbox.poll.registry());
            if tick {
                self.clients.tick(now, &mut self.floor);
            }
            let ledger = &mut self.floor.ledger;
            ledger.venue.settle();
            if ledger.venue.next_timer().is_some_and(|due| due <= ledger.now) {
                ledger.enter(Event::Time, Origin::Venue);
            }
        }
        let request =
            self.mailbox.next().map(|request| (self.reply(&request.ask, taking), request));
        self.floor.ledger.venue.settle();
        self.clients.fill(now, &mut self.floor);
        self.floor.ledger.commit()?;
        self.busy |= request.is_some();
        match request {
            // These must work while the stream does not.
            Some((reply @ (Ok(Reply::Status(_)) | Err(_)), request)) => request.answer(reply),
            Some((reply, request)) => {
                self.replies.hold(self.floor.ledger.writer.mark().number, (request, reply));
            }
            None => {}
        }
        self.release(now);
        Ok(())
    }

    fn wait(&mut self) -> Result<(), Error> {
        let ledger = &self.floor.ledger;
        let timeout = if self.busy || self.floor.config.matching.busy_poll {
            Duration::ZERO
        } else {
            let timer = ledger.venue.next_timer().filter(|_| self.trading && !self.stopping);
            let nanos =
                timer.map_or(i64::MAX, |due| due.nanos().saturating_sub(ledger.now.nanos()));
            let tick = self.next_tick.saturating_duration_since(Instant::now());
            tick.min(Duration::from_nanos(nanos.max(0) as u64))
        };
        match self.mailbox.poll.poll(&mut self.events, Some(timeout)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            polled => polled.map_err(Error::io("poll the sockets"))?,
        }
        for event in &self.events {
            self.clients.on_event(event);
            self.inbound.on_event(event);
        }
        Ok(())
    }

    fn watch_lease(&mut self, now: Instant) -> Result<(), Error> {
        let Some(leader) = &mut self.leader else { return Ok(()) };
        match (std::mem::replace(&mut self.trading, leader.holds_lease(now)), self.trading) {
            (false, true) => log::info!("the lease is held; trading"),
            (true, false) => log::warn!("the lease has lapsed; nothing trades until it is renewed"),
            _ => {}
        }
        if self.trading { Ok(()) } else { Ok(leader.check()?) }
    }

    #[cold]
    fn reply(&mut self, ask: &Ask, taking: bool) -> Result<Reply, String> {
        let floor = &mut self.floor;
        floor.ledger.venue.settle();
        match ask {
            Ask::Status => {
                let role = if self.trading { Role::Primary } else { Role::Lapsed };
                let status = Status::of(role, &floor.ledger.venue, &floor.ledger.writer);
                let status = status.with_floor(floor, self.clients.count());
                Ok(Reply::Status(match &self.leader {
                    Some(leader) => status.with_stream(&floor.ledger.writer, leader.replicated()),
                    None => status,
                }))
            }
            _ if !taking => Err("this gateway is not trading now".into()),
            Ask::Book { series, depth } => control::book(&floor.ledger.venue, series, *depth),
            Ask::Event(line) => control::event(&mut floor.ledger, line),
            Ask::Scoped { kind, name } => control::scoped(&mut floor.ledger, kind, name),
            Ask::Clear => {
                let cleared = self.inbound.clear(floor);
                log::warn!("the operator cleared {cleared} stale series");
                Ok(Reply::Text(format!("stale series cleared: {cleared}\n")))
            }
        }
    }

    /// The last frame whose effects may be told, or `None` without the lease.
    #[inline]
    fn safe_frame(&self) -> Option<u64> {
        let (writer, config) = (&self.floor.ledger.writer, &self.floor.config);
        let (written, mut safe) = (writer.mark().number, u64::MAX);
        if config.disk.replies == Replies::Wait {
            safe = writer.progress().durable();
            if safe < written {
                writer.sync_soon();
            }
        }
        let (Some(leader), Some(cluster)) = (&self.leader, &config.cluster) else {
            return Some(safe);
        };
        if cluster.replies == Replies::Wait {
            safe = safe.min(leader.replicated());
            if leader.replicated() < written {
                leader.publish_soon();
            }
        }
        // The clock is read again, since the process may have been paused during this turn.
        leader.holds_lease(Instant::now()).then_some(safe)
    }

    #[inline]
    fn release(&mut self, now: Instant) {
        let safe = self.safe_frame();
        self.busy |= self.clients.send(safe, now, &self.floor) && safe.is_some();
        let Some(safe) = safe else { return };
        if let Some(outbound) = &mut self.outbound {
            self.busy |= outbound.send(safe, now, &self.floor.ledger);
        }
        while let Some((request, reply)) = self.replies.pass(safe) {
            request.answer(reply);
        }
    }
}
