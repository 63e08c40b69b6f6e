//! One client's socket, its buffers and its guards. Nothing here ever waits.

mod on_card;

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use tickgate_journal::SessionId;

use super::dialogue::{CHUNK_BYTES, Dialogue, End, MAX_MESSAGE_BYTES, Quiet};
use super::gate::Gate;
use crate::config::millis;
use crate::context::Context;
use crate::environment::{Ready, Socket};

/// The most that is read in one turn, before the other clients have theirs.
const READ_BYTES: usize = 2 * MAX_MESSAGE_BYTES;
const SECOND: Duration = Duration::from_secs(1);
/// How long a goodbye may take to be read.
const LINGER: Duration = Duration::from_secs(5);

pub(crate) struct Connection {
    socket: Box<dyn Socket>,
    peer: SocketAddr,
    slot: usize,
    dialogue: Box<dyn Dialogue>,
    inbox: Box<[u8; READ_BYTES]>,
    received: usize,
    /// The socket may have more. Its events come only when that changes.
    readable: bool,
    hung_up: bool,
    /// What the socket holds has waited through a lapse of the lease.
    is_late: bool,
    /// The rate limit left messages in the inbox.
    unparsed: bool,
    /// The start of the rate limit's current second.
    second: Instant,
    messages_this_second: u32,
    outbox: Outbox,
    /// The dialogue has more to copy out.
    behind: bool,
    heard: Instant,
    spoke: Instant,
    /// Since when the socket has taken nothing.
    blocked: Option<Instant>,
    phase: Phase,
    is_on_card: bool,
    /// Whether it is among the server's active connections.
    pub(super) active: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Open {
        since: Instant,
    },
    /// Sending what is left, then waiting for the client to close, since closing first with input
    /// unread would reset the connection and could lose the goodbye.
    Closing {
        until: Instant,
        flushed: bool,
    },
    Closed,
}

/// Positions count every byte since the connection began. `bytes` starts at `base`.
struct Outbox {
    bytes: Vec<u8>,
    base: usize,
    written: usize,
    released: usize,
    held: usize,
    gate: Gate<usize>,
}

impl Outbox {
    fn end(&self) -> usize {
        self.base + self.bytes.len()
    }
}

impl Connection {
    pub(super) fn new(
        socket: Box<dyn Socket>,
        peer: SocketAddr,
        slot: usize,
        dialogue: Box<dyn Dialogue>,
        now: Instant,
    ) -> Connection {
        Connection {
            socket,
            peer,
            slot,
            dialogue,
            inbox: Box::new([0; _]),
            received: 0,
            readable: false,
            hung_up: false,
            is_late: false,
            unparsed: false,
            second: now,
            messages_this_second: 0,
            outbox: Outbox {
                bytes: Vec::with_capacity(READ_BYTES),
                base: 0,
                written: 0,
                released: 0,
                held: 0,
                gate: Gate::new(),
            },
            behind: false,
            heard: now,
            spoke: now,
            blocked: None,
            phase: Phase::Open { since: now },
            is_on_card: false,
            active: false,
        }
    }

    pub(crate) fn on_change(&mut self, change: Ready) {
        self.hung_up |= change.has_hung_up;
        self.readable |= change.is_readable || self.hung_up;
    }

    pub(super) fn session(&self) -> Option<SessionId> {
        self.dialogue.session().filter(|_| matches!(self.phase, Phase::Open { .. }))
    }

    /// Takes all that its socket now holds as late. If the client has hung up, that is read to its
    /// end at once, so that its orders go before anyone can trade with them.
    pub(super) fn mark_late(&mut self, now: Instant, context: &mut Context) {
        self.is_late = true;
        self.readable = true;
        if self.hung_up {
            while matches!(self.phase, Phase::Open { .. })
                && self.readable
                && !self.is_paused(context)
            {
                self.receive(now, context);
            }
            self.close(&End::Lost, now, context);
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.phase == Phase::Closed
    }

    /// Whether all that it was told has gone to the socket.
    pub(super) fn is_flushed(&self) -> bool {
        matches!(self.phase, Phase::Closed | Phase::Closing { flushed: true, .. })
    }

    /// Whether it could do more without a new event.
    pub(super) fn has_work(&self, context: &Context) -> bool {
        let drained = self.outbox.written == self.outbox.end();
        let is_open = matches!(self.phase, Phase::Open { .. });
        (is_open && self.behind && drained) || self.has_inputs(context)
    }

    /// Whether [`Connection::receive`] would read or parse anything.
    pub(super) fn has_inputs(&self, context: &Context) -> bool {
        let is_open = matches!(self.phase, Phase::Open { .. });
        is_open && (self.readable || self.unparsed) && !self.is_paused(context)
    }

    /// Whether some of its output waits for the journal.
    pub(super) fn is_held(&self) -> bool {
        !self.outbox.gate.is_empty()
    }

    fn is_paused(&self, context: &Context) -> bool {
        self.messages_this_second >= context.limits().messages_per_second
            || self.is_backlogged(context)
    }

    fn renew_second(&mut self, now: Instant) {
        if now - self.second >= SECOND {
            self.second = now;
            self.messages_this_second = 0;
        }
    }

    fn is_backlogged(&self, context: &Context) -> bool {
        let waiting = self.outbox.end() - self.outbox.written + self.dialogue.backlog(context);
        waiting > context.backlog_bytes()
    }

    /// Reads once, and acts on every whole message.
    pub(crate) fn receive(&mut self, now: Instant, context: &mut Context) {
        let Phase::Open { .. } = self.phase else { return };
        self.renew_second(now);
        if !(self.readable || self.unparsed) || self.is_paused(context) {
            return;
        }
        context.is_late = self.is_late;
        let taken = self.read(now).and_then(|()| self.parse(context));
        self.is_late &= self.readable || self.unparsed;
        self.dialogue.answer(&mut self.outbox.bytes, context);
        if let Err(end) = taken.and_then(|()| self.check_conduct(context)) {
            self.close(&end, now, context);
        }
    }

    fn check_conduct(&self, context: &mut Context) -> Result<(), End> {
        let is_allowed = self.dialogue.session().is_none_or(|id| context.is_in_good_standing(id));
        if is_allowed { Ok(()) } else { Err(End::CutOff) }
    }

    fn read(&mut self, now: Instant) -> Result<(), End> {
        if self.unparsed {
            return Ok(());
        }
        let room = &mut self.inbox[self.received..];
        match self.socket.read(room) {
            Ok(0) => return Err(End::Lost),
            Ok(bytes) => {
                // A short read has emptied the socket, which saves asking again.
                self.readable = bytes == room.len() || self.hung_up;
                self.received += bytes;
                self.heard = now;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => self.readable = false,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(_) => return Err(End::Lost),
        }
        Ok(())
    }

    fn parse(&mut self, context: &mut Context) -> Result<(), End> {
        let mut start = 0;
        let had_session = self.dialogue.session().is_some();
        self.unparsed = false;
        let result = loop {
            if start == self.received {
                break Ok(());
            } else if self.messages_this_second >= context.limits().messages_per_second {
                self.unparsed = true;
                context.counts.throttled += 1;
                break Ok(());
            }
            let bytes = &self.inbox[start..self.received];
            match self.dialogue.take(bytes, &mut self.outbox.bytes, context) {
                Ok(0) => break Ok(()),
                Ok(bytes) => start += bytes,
                Err(end) => break Err(end),
            }
            self.messages_this_second += 1;
            context.counts.messages += 1;
            context.sequencer.make_room();
            // A login that is cut off gains nothing by connecting again.
            if !had_session && let Err(end) = self.check_conduct(context) {
                break Err(end);
            }
        };
        self.inbox.copy_within(start..self.received, 0);
        self.received -= start;
        if !had_session && let Some(session) = self.dialogue.session() {
            context.connect(session, self.slot);
            log::info!("{} logged in", self.describe(context));
        }
        result
    }

    /// Keeps the connection's deadlines.
    pub(super) fn tick(&mut self, now: Instant, context: &mut Context) {
        self.renew_second(now);
        // A client that the gateway has not listened to is not silent.
        if self.readable || self.unparsed {
            self.heard = now;
        }
        let stuck = self.blocked.is_some_and(|since| now - since >= SECOND);
        let kept = match self.phase {
            Phase::Closing { until, .. } if now >= until => return self.phase = Phase::Closed,
            Phase::Closing { .. } | Phase::Closed => return,
            Phase::Open { .. } if stuck && self.is_backlogged(context) => {
                context.counts.slow_clients += 1;
                Err(End::Slow)
            }
            Phase::Open { .. } if self.dialogue.is_logged_in() => {
                let quiet = Quiet { client: now - self.heard, gateway: now - self.spoke };
                self.dialogue.tick(quiet, &mut self.outbox.bytes, context)
            }
            Phase::Open { since } if now - since < millis(context.limits().login_ms) => Ok(()),
            Phase::Open { .. } => Err(End::Silent),
        };
        if let Err(end) = kept {
            self.close(&end, now, context);
        }
    }

    /// Frees its session and says goodbye.
    pub(crate) fn close(&mut self, end: &End, now: Instant, context: &mut Context) {
        let Phase::Open { .. } = self.phase else { return };
        self.phase = Phase::Closing { until: now + LINGER, flushed: false };
        context.counts.refused_logins += u64::from(matches!(end, End::Refused(_)));
        context.counts.cut_off += u64::from(matches!(end, End::CutOff));
        let cancelled = self.dialogue.session().map_or(0, |session| context.disconnect(session));
        self.dialogue.farewell(end, &mut self.outbox.bytes, context);
        let level = match end {
            End::Done | End::Lost | End::NewDay | End::Shutdown => log::Level::Info,
            _ => log::Level::Warn,
        };
        let who = self.describe(context);
        let why = end.text();
        match cancelled {
            0 => log::log!(level, "{who} left: {why}"),
            _ => log::log!(level, "{who} left: {why}; orders cancelled: {cancelled}"),
        }
    }

    fn describe(&self, context: &Context) -> String {
        let Some(id) = self.dialogue.session() else { return self.peer.to_string() };
        let session = &context.state().sessions()[id];
        let protocol = format!("{:?}", session.protocol).to_uppercase();
        format!("{} ({protocol}, {})", session.name, self.peer)
    }

    /// Copies out its session's new messages.
    pub(super) fn fill(&mut self, now: Instant, context: &mut Context) {
        let Phase::Open { .. } = self.phase else { return };
        let limit = self.outbox.written - self.outbox.base + CHUNK_BYTES;
        match self.dialogue.fill(&mut self.outbox.bytes, limit, context) {
            Ok(behind) => self.behind = behind,
            Err(end) => self.close(&end, now, context),
        }
    }

    /// Holds its new output for frame `written`, and writes all that frames up to `safe` caused.
    pub(super) fn send(&mut self, written: u64, safe: Option<u64>, now: Instant) {
        let outbox = &mut self.outbox;
        if outbox.end() > outbox.held {
            outbox.held = outbox.end();
            self.spoke = now;
            outbox.gate.hold(written, outbox.held);
        }
        let Some(safe) = safe else { return };
        while let Some(position) = outbox.gate.pass(safe) {
            outbox.released = position;
        }
        while outbox.written < outbox.released {
            let due = &outbox.bytes[outbox.written - outbox.base..outbox.released - outbox.base];
            match self.socket.write(due) {
                Ok(bytes) => {
                    outbox.written += bytes;
                    self.blocked = None;
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.blocked.get_or_insert(now);
                    break;
                }
                // The next read finds the socket dead, after any orders that came before.
                Err(_) => {
                    outbox.written = outbox.released;
                    self.readable = true;
                    self.hung_up = true;
                }
            }
        }
        let sent = outbox.written - outbox.base;
        if sent * 2 >= outbox.bytes.len() {
            outbox.bytes.drain(..sent);
            outbox.base = outbox.written;
        }
        if let Phase::Closing { until, flushed } = self.phase
            && outbox.bytes.is_empty()
        {
            self.linger(until, flushed);
        }
    }

    #[cold]
    fn linger(&mut self, until: Instant, flushed: bool) {
        let shut = flushed || self.socket.end_writing().is_ok();
        self.phase = match self.socket.read(&mut self.inbox[..]) {
            Ok(1..) if shut && !self.hung_up => Phase::Closing { until, flushed: true },
            Err(error) if shut && error.kind() == ErrorKind::WouldBlock => {
                Phase::Closing { until, flushed: true }
            }
            _ => Phase::Closed,
        };
    }
}
