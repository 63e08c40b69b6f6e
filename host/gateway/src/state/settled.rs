//! Reading what inputs change.

use tickgate_driver::Fault;
use tickgate_engine::{Market, Stats};
use tickgate_journal::SessionId;
use tickgate_protocols::Encode;
use tickgate_protocols::tom::RefreshKind;
use tickgate_types::{Names, OrderId, Revision, Time};
use tickgate_venue::View;

use super::order_name::OrderName;
use super::products::Products;
use super::reporter::{Reporter, Totals};
use super::series_list::MeoStream;
use super::session::Sessions;
use super::stream::Stream;
use super::tickets::Ticket;

/// The state with the outcome of every input so far.
#[derive(Clone, Copy)]
pub(crate) struct Settled<'a> {
    venue: View<'a, Reporter>,
}

impl<'a> Settled<'a> {
    pub(super) fn new(venue: View<'a, Reporter>) -> Settled<'a> {
        assert!(venue.observer().in_flight.origins.is_empty(), "every input has been applied");
        Settled { venue }
    }

    pub(super) fn reporter(self) -> &'a Reporter {
        self.venue.observer()
    }

    pub(crate) fn market(self) -> &'a Market {
        self.venue.market()
    }

    pub(crate) fn names(self) -> &'a Names {
        self.venue.names()
    }

    pub(crate) fn products(self) -> &'a Products {
        &self.reporter().products
    }

    pub(crate) fn sessions(self) -> &'a Sessions {
        &self.reporter().sessions
    }

    /// When an opening's timer or a waiting ruling next needs the clock moved on.
    pub(crate) fn next_timer(self) -> Option<Time> {
        self.venue.next_timer()
    }

    pub(crate) fn card_stats(self) -> Stats {
        self.venue.card_stats()
    }

    pub(crate) fn card_fault(self) -> Option<&'a Fault> {
        self.venue.card_fault()
    }

    pub(crate) fn revision(self) -> Revision {
        self.venue.revision()
    }

    /// Counts the journal's days from 1.
    pub(crate) fn day(self) -> u32 {
        self.reporter().day.number()
    }

    /// Of the latest input.
    pub(crate) fn time(self) -> Time {
        self.reporter().time
    }

    /// How many there have been.
    pub(crate) fn inputs(self) -> u64 {
        self.reporter().inputs
    }

    pub(crate) fn totals(self) -> Totals {
        self.reporter().totals
    }

    pub(crate) fn next_execution_id(self) -> u64 {
        self.reporter().executions + 1
    }

    #[inline]
    pub(crate) fn meo_stream(self, session: SessionId) -> MeoStream<'a> {
        self.reporter().meo_stream(session, self.names())
    }

    /// Everything that a FIX session has been sent, or will be.
    pub(crate) fn stream(self, session: SessionId) -> &'a Stream {
        &self.sessions()[session].stream
    }

    pub(crate) fn tom_stream(self) -> &'a Stream {
        &self.reporter().tom.stream
    }

    /// Gives `send` ToM's present state of one kind. Whether the kind is known.
    pub(crate) fn refresh_tom(self, kind: RefreshKind, send: impl FnMut(&dyn Encode)) -> bool {
        self.reporter().tom.refresh(kind, self.products(), self.names(), send)
    }

    /// Whether an accepted order, cancel or replace had this id.
    pub(crate) fn is_used(self, id: OrderId) -> bool {
        self.reporter().tickets.is_used(id)
    }

    /// The order that has or had this client order id, and whether that is still its id.
    pub(crate) fn ticket(self, name: &OrderName) -> Option<(Ticket, bool)> {
        let id = self.names().find(name.as_str())?;
        self.reporter().tickets.get(id).map(|ticket| (ticket, ticket.request.id == id))
    }

    /// A session's orders that have contracts open, in no order.
    pub(crate) fn open_orders(self, session: SessionId) -> impl Iterator<Item = &'a Ticket> {
        let tickets = &self.reporter().tickets;
        self.sessions()[session].open.iter().filter_map(|&id| tickets.open(id))
    }

    /// How many orders have contracts open, over all sessions.
    pub(crate) fn open_order_count(self) -> usize {
        self.sessions().iter().map(|(_, session)| session.open.len()).sum()
    }
}
