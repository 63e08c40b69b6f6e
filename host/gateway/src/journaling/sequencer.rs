//! The one way to change the live state: each change is also a record of the journal's next frame.
//!
//! A frame is written before anything that it caused leaves the process, so after a failed write
//! the state in memory is ahead of the journal, and nobody ever hears of the difference.

use std::os::unix::net::UnixStream;
use std::time::Duration;

use tickgate_driver::Fault;
use tickgate_driver::session_port::WholeQuote;
use tickgate_engine::Front;
use tickgate_journal::{Draft, Fact, Frame, Origin, Protocol, Record, SessionId, Sweep, Writer};
use tickgate_protocols::DayClock;
use tickgate_types::{CardQuote, Event, Input, MemberId, Name, Names, OrderId, Time};
use tickgate_venue::Refusal;

use super::store::Store;
use super::venue_time::VenueTime;
use crate::environment::Clocks;
use crate::error::Error;
use crate::state::{
    Grouping, InputNumber, MOST_CLIENT_IDS, OrderName, Recorder, Settled, State, TapeEntry, Ticket,
    UnitReply,
};

/// Leaves a frame room for the largest single request.
const FULL_BYTES: usize = Frame::MAX_BYTES / 8;
/// Tables start with room for this many orders, and then double.
const RESERVED_ORDERS: usize = 1 << 18;

/// Gives each input its time and its number, journals it and hands it to the venue.
pub(crate) struct Sequencer {
    store: Store,
    draft: Draft,
    failure: Option<tickgate_journal::Error>,
    now: Time,
    time: VenueTime,
    day_clock: DayClock,
    /// The shard's underlyings; none if it has all.
    underlyings: Vec<String>,
    /// Kept, so that a run of quotes allocates no memory.
    absorbed: Vec<CardQuote>,
}

impl Sequencer {
    pub(crate) fn new(
        mut store: Store,
        clocks: Box<dyn Clocks>,
        underlyings: Vec<String>,
    ) -> Sequencer {
        store.state.reserve(RESERVED_ORDERS);
        let now = store.settled().time();
        let mut sequencer = Sequencer {
            draft: Draft::new(store.state.names()),
            store,
            failure: None,
            now,
            time: VenueTime::new(clocks, now),
            day_clock: DayClock::default(),
            underlyings,
            absorbed: Vec::new(),
        };
        sequencer.read_clock();
        sequencer
    }

    /// Moves the time of inputs on, but stops short of any timer until [`Sequencer::run_timers`].
    /// So the quotes, doubts and disconnects that have waited all come before an opening.
    pub(crate) fn read_clock(&mut self) {
        self.time.read();
        let timer =
            self.settled().next_timer().map_or(Time::MAX, |due| due - Duration::from_nanos(1));
        self.now = self.now.max(self.time.venue().min(timer));
    }

    /// Moves venue time on to the wall clock, and says how far. `None` if that would be backwards.
    pub(crate) fn follow_wall_clock(&mut self) -> Option<Duration> {
        self.time.follow()
    }

    /// The time of whatever is recorded now. It never goes back.
    pub(crate) fn now(&self) -> Time {
        self.now
    }

    /// The clocks, as of the start of this turn.
    pub(crate) fn time(&self) -> &VenueTime {
        &self.time
    }

    /// [`Sequencer::now`], as MEO spells it.
    pub(crate) fn time_of_day(&mut self) -> u64 {
        self.day_clock.time_of_day(self.now)
    }

    pub(crate) fn state(&self) -> &State {
        &self.store.state
    }

    pub(crate) fn settled(&mut self) -> Settled<'_> {
        self.store.settled()
    }

    /// [`State::with_recorder`].
    pub(crate) fn with_recorder(&mut self, read: impl FnOnce(&mut Option<Box<Recorder>>, Settled)) {
        self.store.with_recorder(read);
    }

    pub(crate) fn journal(&self) -> &Writer {
        self.store.journal()
    }

    /// The journal gets any new name before the next record.
    pub(crate) fn names_mut(&mut self) -> &mut Names {
        self.store.state.names_mut()
    }

    pub(super) fn underlyings(&self) -> &[String] {
        &self.underlyings
    }

    /// The event as an input at the present time, unless it is about another shard's series.
    pub(crate) fn own_input(&self, event: Event) -> Option<Input> {
        let input = Input { time: self.now, event };
        (!self.state().is_foreign(&input, &self.underlyings)).then_some(input)
    }

    /// For the scenario, a feed or an operator. A refusal changes and records nothing.
    #[inline]
    pub(crate) fn submit(&mut self, input: Input) -> Result<(), Refusal> {
        self.store.state.submit(&input, Origin::Venue)?;
        self.record(input, Origin::Venue);
        Ok(())
    }

    /// Applies and records the first of these quotes that need only be stored. Counts them.
    #[inline]
    pub(crate) fn store_quotes(&mut self, quotes: &[CardQuote]) -> usize {
        let count = self.store.state.store_quotes(self.now, quotes);
        if count > 0 {
            self.draft.push_quotes(self.now, &quotes[..count], self.store.state.names());
            self.make_room();
        }
        count
    }

    /// [`Sequencer::submit`], with the part of the tape that the input caused.
    pub(crate) fn submit_watched(&mut self, input: Input) -> Result<Vec<TapeEntry>, Refusal> {
        let (submitted, tape) = self.store.state.watch(|state| state.submit(&input, Origin::Venue));
        submitted?;
        self.record(input, Origin::Venue);
        Ok(tape)
    }

    /// For what the venue always takes: a client's checked request, a doubt or the clock.
    pub(crate) fn enter(&mut self, event: Event, origin: Origin) -> InputNumber {
        let input = Input { time: self.now, event };
        let submitted = self.store.state.submit(&input, origin);
        let number = submitted.expect("the venue takes every order, cancel and replace");
        self.record(input, origin);
        number
    }

    #[inline]
    fn record(&mut self, input: Input, origin: Origin) {
        assert!(input.time == self.now, "the journal's times never go back");
        let names = self.store.state.names();
        match input.event {
            Event::Away(ref away) if let Some(quote) = CardQuote::of(away) => {
                self.draft.push_quotes(self.now, &[quote], names);
            }
            _ => self.draft.push(&Record::Input(input, origin), names),
        }
    }

    pub(crate) fn note(&mut self, fact: Fact) {
        self.store.state.note(fact);
        self.draft.push(&Record::Fact(fact), self.store.state.names());
    }

    pub(crate) fn is_timer_due(&mut self) -> bool {
        let now = self.now.max(self.time.venue());
        self.settled().next_timer().is_some_and(|due| due <= now)
    }

    /// Moves the venue's clock on if an opening's timer or a waiting ruling is due.
    pub(crate) fn run_timers(&mut self) {
        self.now = self.now.max(self.time.venue());
        if self.is_timer_due() {
            self.enter(Event::Time, Origin::Venue);
        }
    }

    /// Clears away the day that the venue has ended. If a crash cuts this short, the next start
    /// does it again.
    pub(crate) fn begin_day(&mut self) {
        assert!(self.state().is_day_ending(), "a day ends before the next begins");
        for id in self.store.state.orders_to_keep() {
            self.note(Fact::KeepOrder(id));
            self.make_room();
        }
        // The record comes first, while the names are still those that the journal has.
        let fact = Fact::DayBegun(self.now);
        self.draft.push(&Record::Fact(fact), self.store.state.names());
        self.store.state.note(fact);
        self.draft.renumber(self.store.state.names());
        self.write();
        self.store.begin_day();
        self.store.state.reserve(RESERVED_ORDERS);
    }

    /// Takes the reply to the MEO unit that was this input.
    pub(crate) fn take_reply(&mut self, input: InputNumber) -> UnitReply {
        self.store.state.take_reply(input)
    }

    /// A session whose stream has grown since it was last given here.
    pub(crate) fn next_grown(&mut self) -> Option<SessionId> {
        self.store.state.next_grown()
    }

    /// The session of a login, which begins now if it has none.
    pub(crate) fn session(&mut self, protocol: Protocol, member: &str, name: &str) -> SessionId {
        let member: MemberId = self.names_mut().intern(member);
        let sessions = self.state().sessions();
        let known = sessions.iter().find(|(_, session)| {
            session.protocol == protocol && session.member == member && session.name == name
        });
        if let Some((id, _)) = known {
            return id;
        }
        let id = SessionId(sessions.ids().count() as u32);
        self.note(Fact::Session { time: self.now, protocol, member, name });
        id
    }

    /// The handle for a client order id, unless an accepted request has had that id, or the day
    /// has had all the ids that it can.
    pub(crate) fn unused_id(&mut self, name: &OrderName) -> Option<OrderId> {
        let names = self.names_mut();
        let before = names.count::<OrderId>();
        let id = name.handle(names, MOST_CLIENT_IDS)?;
        // A new name is unused whatever the card answers, so the usual order does not wait.
        (id.index() >= before || !self.settled().is_used(id)).then_some(id)
    }

    /// Cancels the session's open orders that `wanted` picks, oldest first, and counts them.
    pub(crate) fn sweep(
        &mut self,
        session: SessionId,
        why: Sweep,
        wanted: impl Fn(&Ticket, Settled) -> bool,
    ) -> usize {
        let state = self.settled();
        let picked = state.open_orders(session).filter(|ticket| wanted(ticket, state));
        let ids = picked.map(|ticket| ticket.order.id).collect();
        self.cancel_all(ids, why)
    }

    /// [`Sequencer::sweep`], within one underlying.
    pub(crate) fn mass_cancel(
        &mut self,
        session: SessionId,
        group: (Grouping, &[u8]),
        wanted: impl Fn(&Ticket) -> bool,
    ) -> usize {
        let picked = self.store.state.open_in(session, group).into_iter().filter(wanted);
        self.cancel_all(picked.map(|ticket| ticket.order.id).collect(), Sweep::MassCancel)
    }

    fn cancel_all(&mut self, mut ids: Vec<OrderId>, why: Sweep) -> usize {
        ids.sort_unstable();
        for &id in &ids {
            self.enter(Event::Cancel(id), Origin::Sweep(why));
            self.make_room();
        }
        ids.len()
    }

    /// Cancels the orders that were not to outlive the session's connection.
    pub(crate) fn disconnect(&mut self, session: SessionId) -> usize {
        self.sweep(session, Sweep::Disconnect, |ticket, _| ticket.request.cancel_on_disconnect)
    }

    /// Ends the frame if it is getting full. Call it between requests, never within one.
    #[inline]
    pub(crate) fn make_room(&mut self) {
        self.draft.push_names(self.store.state.names());
        if self.draft.record_bytes() > FULL_BYTES {
            self.write();
        }
    }

    /// Writes the frame. Nothing may be sent after an error.
    pub(crate) fn commit(&mut self) -> Result<(), Error> {
        self.draft.push_names(self.store.state.names());
        self.write();
        Ok(self.failure.take().map_or_else(|| self.journal().check(), Err)?)
    }

    fn write(&mut self) {
        if let Err(error) = self.store.writer.commit(&mut self.draft) {
            self.failure.get_or_insert(error);
        }
    }

    /// The last frame, which holds the cause of everything that may now be waiting to be sent.
    pub(crate) fn committed(&self) -> u64 {
        assert_eq!(self.draft.record_bytes(), 0, "nothing leaves before its cause is journaled");
        self.journal().mark().number
    }

    /// [`Store::tick`].
    pub(crate) fn tick(&mut self) -> Result<(), Error> {
        self.store.tick()
    }

    /// Does what the journal's threads would.
    #[cfg(test)]
    pub(crate) fn work(&mut self) {
        self.store.work();
    }

    pub(crate) fn close(self) -> Result<(), Error> {
        assert_eq!(self.draft.record_bytes(), 0, "a snapshot holds only what the journal does");
        self.store.close()
    }
}

/// For a card in front. Nothing that is done to the card itself is journaled.
impl Sequencer {
    /// `None` if the card has no session port, and otherwise the way to its stack, if it has one.
    pub(crate) fn take_stack(&mut self) -> Option<Option<UnixStream>> {
        self.store.state.take_stack()
    }

    pub(crate) fn put_in_front(&mut self) {
        self.store.state.put_in_front();
    }

    pub(crate) fn leave_front(&mut self, fault: Fault) {
        self.store.state.leave_front(fault);
    }

    #[inline]
    pub(crate) fn front(&mut self) -> Front<'_> {
        self.store.state.front()
    }

    #[inline]
    pub(crate) fn copy_tops(&mut self, for_replies: bool) {
        self.store.state.copy_tops(for_replies);
    }

    /// Applies and records the card's next quotes, while they need only be stored. Counts them.
    #[inline]
    pub(crate) fn absorb(&mut self, most: usize, admits: impl FnMut(&WholeQuote) -> bool) -> usize {
        self.store.state.absorb(self.now, most, admits, &mut self.absorbed);
        if !self.absorbed.is_empty() {
            self.draft.push_quotes(self.now, &self.absorbed, self.store.state.names());
            self.make_room();
        }
        self.absorbed.len()
    }
}
