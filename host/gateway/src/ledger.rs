//! The live venue: every change to it is also a record of the journal's next frame.
//!
//! A frame is written before anything that it caused leaves the process, so after a failed write
//! the venue in memory is ahead of the journal, and nobody ever hears of the difference.

use std::time::SystemTime;

use tickgate_journal::{Draft, Fact, Frame, Origin, Protocol, Record, SessionId, Sweep, Writer};
use tickgate_types::{Event, Input, MemberId, OrderId, Time};

use crate::Error;
use crate::order_name::OrderName;
use crate::venue::{Desk, Ticket, Venue};

/// Leaves a frame room for the largest single request.
const FULL_BYTES: usize = Frame::MAX_BYTES / 8;

pub(crate) struct Ledger {
    pub(crate) venue: Venue,
    pub(crate) writer: Writer,
    /// The time of whatever is recorded now. It never goes back, even if the clock does.
    pub(crate) now: Time,
    /// The clock itself, which clients' clocks are held to.
    pub(crate) clock: Time,
    /// The shard's underlyings; none if it has all.
    pub(crate) underlyings: Vec<String>,
    draft: Draft,
    failure: Option<tickgate_journal::Error>,
}

impl Ledger {
    pub(crate) fn new(venue: Venue, writer: Writer, underlyings: Vec<String>) -> Ledger {
        let (draft, now) = (Draft::new(&venue.names), venue.desk.time);
        let mut ledger =
            Ledger { venue, writer, now, clock: now, underlyings, draft, failure: None };
        ledger.read_clock();
        ledger
    }

    #[inline]
    pub(crate) fn read_clock(&mut self) {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        self.clock = Time::from_nanos(0) + since_1970;
        self.now = self.now.max(self.clock);
    }

    #[inline]
    pub(crate) fn desk(&self) -> &Desk {
        &self.venue.desk
    }

    /// The desk, with the outcome of every input so far.
    #[inline]
    pub(crate) fn settled(&mut self) -> &Desk {
        self.venue.settle();
        &self.venue.desk
    }

    /// An error changes and records nothing.
    pub(crate) fn submit(&mut self, event: Event, origin: Origin) -> Result<(), String> {
        let input = Input { time: self.now, event };
        self.venue.submit(input.clone(), origin)?;
        self.draft.push(&Record::Input(input, origin), &self.venue.names);
        Ok(())
    }

    /// For an order, a cancel, a replace or the clock, which the engine always takes.
    #[inline]
    pub(crate) fn enter(&mut self, event: Event, origin: Origin) {
        self.submit(event, origin).expect("the engine takes every order, cancel and replace");
    }

    pub(crate) fn note(&mut self, fact: Fact) {
        self.venue.note(fact);
        self.draft.push(&Record::Fact(fact), &self.venue.names);
    }

    /// Whether the event is about the series of another shard.
    pub(crate) fn is_foreign(&self, input: &Input) -> bool {
        self.venue.is_foreign(input, &self.underlyings)
    }

    /// The session of a login, which begins now if it has none.
    pub(crate) fn session(&mut self, protocol: Protocol, member: &str, name: &str) -> SessionId {
        let member: MemberId = self.venue.names.intern(member);
        let sessions = &self.desk().sessions;
        let known = sessions.iter().find(|(_, session)| {
            (session.protocol, session.member, &*session.name) == (protocol, member, name)
        });
        if let Some((id, _)) = known {
            return id;
        }
        let id = SessionId(sessions.ids().count() as u32);
        self.note(Fact::Session { time: self.now, protocol, member, name });
        id
    }

    /// The handle for a client order id, unless an accepted request has had that id.
    #[inline]
    pub(crate) fn unused_id(&mut self, name: &OrderName) -> Option<OrderId> {
        let before = self.venue.names.count::<OrderId>();
        let id = self.venue.names.intern(name.as_str());
        let new = self.venue.names.count::<OrderId>() > before;
        (new || !self.settled().tickets.is_used(id)).then_some(id)
    }

    /// The order that has or had this client order id, and whether that is still its id.
    pub(crate) fn ticket(&mut self, name: &OrderName) -> Option<(Ticket, bool)> {
        let id = self.venue.names.find(name.as_str())?;
        self.settled().tickets.get(id).map(|&ticket| (ticket, ticket.request.id == id))
    }

    /// Cancels the session's open orders that `wanted` picks, oldest first, and counts them.
    pub(crate) fn sweep(
        &mut self,
        session: SessionId,
        why: Sweep,
        wanted: impl Fn(&Ticket, &Desk) -> bool,
    ) -> usize {
        let desk = self.settled();
        let mut ids = desk.sessions[session].open.clone();
        ids.retain(|&id| desk.tickets.get(id).is_some_and(|ticket| wanted(ticket, desk)));
        ids.sort_unstable();
        for &id in &ids {
            self.enter(Event::Cancel(id), Origin::Sweep(why));
            self.make_room();
        }
        self.venue.settle();
        ids.len()
    }

    /// Cancels the orders that were not to outlive the session's connection.
    pub(crate) fn disconnect(&mut self, session: SessionId) -> usize {
        self.sweep(session, Sweep::Disconnect, |ticket, _| ticket.request.cancel_on_disconnect)
    }

    /// Ends the frame if it is getting full. Call it between requests, never within one.
    #[inline]
    pub(crate) fn make_room(&mut self) {
        self.draft.push_names(&self.venue.names);
        if self.draft.record_bytes() > FULL_BYTES {
            self.write();
        }
    }

    /// Settles the venue and writes the frame. Nothing may be sent after an error.
    #[inline]
    pub(crate) fn commit(&mut self) -> Result<(), Error> {
        self.venue.settle();
        self.draft.push_names(&self.venue.names);
        self.write();
        Ok(self.failure.take().map_or_else(|| self.writer.check(), Err)?)
    }

    fn write(&mut self) {
        if let Err(error) = self.writer.commit(&mut self.draft) {
            self.failure.get_or_insert(error);
        }
    }
}
