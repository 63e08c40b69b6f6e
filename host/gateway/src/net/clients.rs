//! The listening sockets and every client's connection.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::time::Instant;

use tickgate_journal::SessionId;

use super::allowance::Allowance;
use super::connection::Connection;
use super::dialogue::{End, Greet};
use crate::context::Context;
use crate::environment::{Listener, Network, Ready, Token};
use crate::error::Error;

/// So that a flood of connections does not hold up orders.
const ACCEPTS_PER_TURN: usize = 16;

struct Port {
    listener: Box<dyn Listener>,
    greet: Greet,
    pending: bool,
    /// The connections that wait to be accepted have waited through a lapse of the lease.
    is_late: bool,
}

#[derive(Default)]
pub(crate) struct Clients {
    ports: Vec<Port>,
    allowance: Allowance,
    slots: Vec<Option<Connection>>,
    /// By slot: the port that its connection came to.
    came_to: Vec<usize>,
    free: Vec<usize>,
    /// The slots that have something to do or to wait for.
    active: Vec<usize>,
}

impl Clients {
    /// Gives the address that was bound.
    pub(crate) fn listen(
        &mut self,
        address: SocketAddr,
        greet: Greet,
        network: &mut dyn Network,
    ) -> Result<SocketAddr, Error> {
        let bound =
            network.listen(address, Token::Listener(self.ports.len())).and_then(|listener| {
                let bound = listener.address();
                self.ports.push(Port { listener, greet, pending: false, is_late: false });
                bound
            });
        bound.map_err(Error::io(format_args!("listen on {address}")))
    }

    /// Lets each port have `most` connections, but leaves `reserved` descriptors unused. A card in
    /// this process takes a second one for each of its `sessions`. Gives how many it may have.
    pub(crate) fn allow(
        &mut self,
        most: usize,
        (reserved, sessions): (usize, usize),
        network: &dyn Network,
    ) -> Result<usize, Error> {
        let wanted = most * self.ports.len();
        let spare =
            network.spare_descriptors(wanted + reserved + sessions).saturating_sub(reserved);
        let sessions = sessions.min(spare.saturating_sub(wanted).max(spare / 4));
        let left = spare - sessions;
        if left < self.ports.len() {
            let cause =
                "the limit on open files leaves no room for clients; raise it with `ulimit -n`";
            return Err(Error::Settings(cause.into()));
        } else if left < wanted {
            log::warn!("the limit on open files leaves room for {left} connections in all");
        }
        self.allowance = Allowance::new(self.ports.len(), most, left);
        Ok(sessions)
    }

    pub(crate) fn count(&self) -> usize {
        self.allowance.open()
    }

    pub(crate) fn on_change(&mut self, change: Ready) {
        match change.token {
            Token::Connection(slot) => {
                if let Some(Some(connection)) = self.slots.get_mut(slot) {
                    connection.on_change(change);
                    self.activate(slot);
                }
            }
            Token::Listener(index) => {
                if let Some(port) = self.ports.get_mut(index) {
                    port.pending = true;
                }
            }
            Token::Feed | Token::Card => {}
        }
    }

    pub(crate) fn connection(&mut self, slot: usize) -> Option<&mut Connection> {
        self.slots.get_mut(slot)?.as_mut()
    }

    /// Whether [`Clients::receive`] has anything to do.
    pub(crate) fn have_inputs(&self, context: &Context) -> bool {
        let mut active = self.active.iter().filter_map(|&slot| self.slots[slot].as_ref());
        self.ports.iter().any(|port| port.pending) || active.any(|it| it.has_inputs(context))
    }

    pub(crate) fn activate(&mut self, slot: usize) {
        if let Some(connection) = &mut self.slots[slot]
            && !std::mem::replace(&mut connection.active, true)
        {
            self.active.push(slot);
        }
    }

    pub(crate) fn each_active_slot(&mut self, mut act: impl FnMut(usize, &mut Connection)) {
        for &slot in &self.active {
            if let Some(connection) = &mut self.slots[slot] {
                act(slot, connection);
            }
        }
    }

    fn each_active(&mut self, mut act: impl FnMut(&mut Connection)) {
        self.each_active_slot(|_, connection| act(connection));
    }

    fn each(&mut self, context: &mut Context, mut act: impl FnMut(&mut Connection, &mut Context)) {
        (0..self.slots.len()).for_each(|slot| self.activate(slot));
        self.each_active(|connection| {
            act(connection, context);
            context.sequencer.make_room();
        });
    }

    /// Gives every client with something to say one read.
    pub(crate) fn receive(&mut self, now: Instant, context: &mut Context) {
        self.each_active(|connection| connection.receive(now, context));
        for index in 0..self.ports.len() {
            for _ in 0..ACCEPTS_PER_TURN {
                if !self.ports[index].pending {
                    break;
                }
                self.accept(index, now, context);
            }
        }
    }

    #[cold]
    fn accept(&mut self, index: usize, now: Instant, context: &mut Context) {
        let slot = self.free.last().copied().unwrap_or(self.slots.len());
        let port = &mut self.ports[index];
        let (socket, peer) = match port.listener.accept(Token::Connection(slot)) {
            Ok(accepted) => accepted,
            Err(error) => {
                match error.kind() {
                    ErrorKind::WouldBlock => port.is_late = false,
                    // The next tick tries again.
                    _ => log::warn!("cannot accept a connection: {error}"),
                }
                return port.pending = false;
            }
        };
        if let Err(cause) = self.allowance.take(index) {
            context.counts.refused_connections += 1;
            return log::warn!("{peer} refused: {cause}");
        }
        if self.free.pop().is_none() {
            self.slots.push(None);
            self.came_to.push(index);
        }
        self.came_to[slot] = index;
        let mut connection = Connection::new(socket, peer, slot, (port.greet)(peer.ip()), now);
        if port.is_late {
            connection.mark_late(now, context);
        }
        self.slots[slot] = Some(connection);
        self.activate(slot);
    }

    /// Sends heartbeats, keeps deadlines, and takes up paused connections again.
    pub(crate) fn tick(&mut self, now: Instant, context: &mut Context) {
        self.ports.iter_mut().for_each(|port| port.pending = true);
        self.each(context, |connection, context| connection.tick(now, context));
    }

    /// After a lapse of the lease: ends the connections whose clients have gone meanwhile, and
    /// takes what the others have sent as late.
    pub(crate) fn resume(&mut self, now: Instant, context: &mut Context) {
        self.tick(now, context);
        self.ports.iter_mut().for_each(|port| port.is_late = true);
        self.each(context, |connection, context| connection.mark_late(now, context));
    }

    /// Says goodbye to the sessions that `wanted` picks, and counts them.
    pub(crate) fn end_sessions(
        &mut self,
        context: &mut Context,
        wanted: impl Fn(SessionId, &Context) -> bool,
    ) -> usize {
        let now = context.sequencer.time().monotonic();
        let mut count = 0;
        self.each(context, |connection, context| {
            if connection.session().is_some_and(|session| wanted(session, context)) {
                connection.close(&End::Operator, now, context);
                count += 1;
            }
        });
        count
    }

    /// Says goodbye to everyone.
    pub(crate) fn end_all(&mut self, end: &End, context: &mut Context) {
        let now = context.sequencer.time().monotonic();
        self.each(context, |connection, context| connection.close(end, now, context));
    }

    pub(crate) fn stop_listening(&mut self) {
        self.ports.clear();
    }

    pub(crate) fn is_flushed(&self) -> bool {
        self.slots.iter().flatten().all(Connection::is_flushed)
    }

    /// Copies the sessions' new messages to their connections.
    pub(crate) fn fill(&mut self, now: Instant, context: &mut Context) {
        while let Some(session) = context.sequencer.next_grown() {
            if let Some(slot) = context.connection_of(session) {
                self.activate(slot);
            }
        }
        self.each_active(|connection| connection.fill(now, context));
    }

    /// Writes what frames up to `safe` caused. Whether there is more to do at once.
    pub(crate) fn send(&mut self, safe: Option<u64>, now: Instant, context: &Context) -> bool {
        let written = context.sequencer.committed();
        let mut busy = self.ports.iter().any(|port| port.pending);
        self.active.retain(|&slot| {
            let Some(connection) = &mut self.slots[slot] else { return false };
            connection.send(written, safe, now);
            if connection.is_closed() {
                self.slots[slot] = None;
                self.free.push(slot);
                self.allowance.give_back(self.came_to[slot]);
                return false;
            }
            let has_work = connection.has_work(context);
            busy |= has_work;
            connection.active = has_work || connection.is_held();
            connection.active
        });
        busy
    }
}
