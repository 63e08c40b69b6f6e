//! Applying records to the state.

use std::time::Duration;

use tickgate_driver::Port;
use tickgate_engine::{Engine, InputError};
use tickgate_journal::{Block, Fact, Frame, Origin, Record, Scratch, SessionId};
use tickgate_types::review::RuleVersion;
use tickgate_types::{
    CardQuote, Event, Input, MemberId, Names, OrderId, Revision, SeriesId, Time, VenueId,
};
use tickgate_venue::{BeforeReview, Parts, Refusal, RestoreError, Venue};

use super::day::{FixStart, Survivors};
use super::feeds::FeedRecord;
use super::groups::Grouping;
use super::products::Products;
use super::replies::{InputNumber, UnitReply};
use super::reporter::{Reporter, TapeEntry};
use super::session::Sessions;
use super::settled::Settled;
use super::tickets::Ticket;
use crate::error::Error;

/// Raise this when the stored form of any part changes, and go on reading the earlier ones.
const SNAPSHOT_VERSION: u8 = 2;

/// The venue, and all that the gateway keeps beside it.
///
/// What an input on the card could still change is shown only by [`State::settled`], which waits.
pub(crate) struct State {
    pub(super) venue: Venue<Reporter>,
}

impl State {
    /// That of an empty journal, on the software model.
    pub(crate) fn new() -> State {
        let parts = Parts::new(Engine::new(None), RuleVersion::default(), Reporter::new());
        let mut venue = Venue::new(parts, BeforeReview::AddNothing);
        venue.set_revision(Revision::First);
        State { venue }
    }

    pub(crate) fn restore(snapshot: &[u8]) -> Result<State, String> {
        let before_review = BeforeReview::AddNothing;
        let (restored, (day, feeds, fix)) = match snapshot {
            [1, stored @ ..] => (Venue::restore_first(stored, before_review), Default::default()),
            [SNAPSHOT_VERSION, stored @ ..] => {
                let taken = postcard::take_from_bytes(stored);
                let (beside, stored) = taken.map_err(|error| error.to_string())?;
                (Venue::restore(stored, before_review), beside)
            }
            _ => return Err("another release of tickgate wrote it".into()),
        };
        let mut state = State { venue: restored.map_err(|error| error.to_string())? };
        state.settled_reporter().restore(day, feeds, fix);
        Ok(state)
    }

    pub(crate) fn snapshot(&mut self) -> Vec<u8> {
        let Reporter { day, feeds, fix, .. } = self.settled_reporter();
        let prefix = postcard::to_extend(&(day, feeds, fix), vec![SNAPSHOT_VERSION]);
        self.venue.snapshot(prefix.expect("a vector takes every state"))
    }

    pub(crate) fn move_to_card(
        &mut self,
        port: Box<dyn Port>,
        patience: Duration,
    ) -> Result<(), RestoreError> {
        self.venue.move_to_card(port, patience)
    }

    pub(crate) fn reserve(&mut self, orders: usize) {
        self.venue.reserve(orders);
        self.venue.observer_as_answered().tickets.reserve(orders);
    }

    /// Gives an input to the venue. A refusal changes nothing.
    pub(crate) fn submit(&mut self, input: &Input, origin: Origin) -> Result<InputNumber, Refusal> {
        let reporter = self.venue.observer_as_answered();
        if let Some(recorder) = &mut reporter.recorder {
            recorder.submit(input);
        }
        reporter.in_flight.origins.push_back(origin);
        let number = InputNumber(reporter.inputs + reporter.in_flight.origins.len() as u64);
        if let Err(refusal) = self.venue.submit(input) {
            self.venue.observer_as_answered().in_flight.origins.pop_back();
            return Err(refusal);
        }
        // So that `products` and `is_day_ending` are never behind.
        if let Event::Series(_) | Event::NewDay = input.event {
            self.venue.settled();
        }
        Ok(number)
    }

    /// Applies the first of these quotes that need only be stored, and counts them.
    #[inline]
    pub(crate) fn store_quotes(&mut self, time: Time, quotes: &[CardQuote]) -> usize {
        let count = self.venue.store_quotes(time, quotes);
        self.count_stored(time, count);
        count
    }

    /// Each stored quote is an input that causes nothing.
    #[inline]
    pub(super) fn count_stored(&mut self, time: Time, count: usize) {
        if count > 0 {
            let reporter = self.venue.observer_as_answered();
            reporter.inputs += count as u64;
            reporter.time = reporter.time.max(time);
            reporter.in_flight.current = None;
        }
    }

    /// Moves old messages and finished tickets out of memory.
    pub(crate) fn move_out(&mut self, scratch: &Scratch) {
        let Reporter { sessions, tickets, tom, .. } = self.venue.observer_as_answered();
        sessions.ids().for_each(|id| sessions.get_mut(id).stream.move_out(scratch));
        tickets.finished.move_out(scratch);
        tom.stream.move_out(scratch);
    }

    /// A session's open orders in one underlying, in no order.
    pub(crate) fn open_in(&mut self, session: SessionId, group: (Grouping, &[u8])) -> Vec<Ticket> {
        let (reporter, names) = self.venue.settled_observer();
        reporter.open_in(session, group, names)
    }

    /// The part of [`State::prefetch`] that waits for nothing.
    #[inline]
    pub(crate) fn prefetch_series(&self, series: SeriesId) {
        self.venue.prefetch_series(series);
    }

    /// Starts to load what away quotes of these series and venues will read.
    #[inline]
    pub(crate) fn prefetch(&self, quotes: impl Iterator<Item = (SeriesId, VenueId)> + Clone) {
        self.venue.prefetch(quotes);
    }

    pub(crate) fn note(&mut self, fact: Fact) {
        match fact {
            // This follows every FIX order and has no bearing on it, so it does not wait.
            Fact::FixExpect(id, next) => {
                return self.venue.observer_as_answered().expect_fix(id, next);
            }
            Fact::Rules(rules) => self.venue.restart_review(rules),
            Fact::Revision(revision) => return self.venue.set_revision(revision),
            Fact::DayBegun(time) => return self.begin_day(time),
            _ => {}
        }
        let (reporter, names) = self.venue.settled_observer();
        reporter.note(fact, names);
    }

    /// The orders whose names outlast the day that has ended.
    pub(crate) fn orders_to_keep(&mut self) -> Vec<OrderId> {
        let mut ids = self.venue.orders_in_use();
        let state = self.settled();
        let open = state.sessions().ids().flat_map(|session| state.open_orders(session));
        ids.extend(open.map(|ticket| ticket.request.id));
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    fn begin_day(&mut self, time: Time) {
        let survivors = Survivors::of(self.venue.settled());
        let (reporter, names) = self.venue.settled_observer();
        reporter.begin_day(time, &survivors, names);
        self.venue.renumber_orders(&survivors.renumbering);
    }

    /// Applies a frame that was written earlier, or elsewhere.
    pub(crate) fn replay(&mut self, frame: Frame) -> Result<(), Error> {
        let fault = |cause| Error::Replay { frame: frame.mark().number, cause };
        for record in frame.records() {
            match record.map_err(|_| fault("a later release of tickgate wrote it".into()))? {
                Record::Name(kind, text) => drop(kind.intern(text, self.names_mut())),
                Record::Input(input, origin) => {
                    self.submit(&input, origin).map_err(|refusal| fault(refusal.to_string()))?;
                }
                Record::Quotes(time, quotes) => {
                    for input in quotes.inputs(time) {
                        let submitted = self.submit(&input, Origin::Venue);
                        submitted.map_err(|refusal| fault(refusal.to_string()))?;
                    }
                }
                Record::Fact(fact) => self.note(fact),
            }
        }
        // Whoever wrote the frame has answered its units.
        self.settled_reporter().in_flight.replies.clear();
        Ok(())
    }

    /// Runs `change`, and also gives the part of the tape that it caused.
    pub(crate) fn watch<T>(&mut self, change: impl FnOnce(&mut State) -> T) -> (T, Vec<TapeEntry>) {
        self.settled_reporter().in_flight.watched = Some(Vec::new());
        let result = change(self);
        (result, self.settled_reporter().in_flight.watched.take().unwrap_or_default())
    }

    /// Takes the reply to the MEO unit that was this input.
    pub(crate) fn take_reply(&mut self, input: InputNumber) -> UnitReply {
        let reply = self.settled_reporter().in_flight.replies.take(input);
        reply.expect("every unit has one reply, which is taken once")
    }

    /// A session whose stream has grown since it was last given here.
    pub(crate) fn next_grown(&mut self) -> Option<SessionId> {
        self.settled_reporter().sessions.next_grown()
    }

    /// The state with the outcome of every input so far.
    pub(crate) fn settled(&mut self) -> Settled<'_> {
        Settled::new(self.venue.settled())
    }

    fn settled_reporter(&mut self) -> &mut Reporter {
        self.venue.settled_observer().0
    }

    fn reporter(&self) -> &Reporter {
        self.venue.as_answered().observer()
    }

    pub(crate) fn names(&self) -> &Names {
        self.venue.names()
    }

    pub(crate) fn names_mut(&mut self) -> &mut Names {
        self.venue.names_mut()
    }

    pub(crate) fn products(&self) -> &Products {
        &self.reporter().products
    }

    pub(crate) fn sessions(&self) -> &Sessions {
        &self.reporter().sessions
    }

    /// The text of Rule 521 that the journal began under, once it has begun.
    pub(crate) fn rules(&self) -> Option<RuleVersion> {
        self.reporter().rules
    }

    /// Whether the whole scenario has been applied.
    pub(crate) fn is_ready(&self) -> bool {
        self.reporter().ready
    }

    /// Counts the journal's days from 1.
    pub(crate) fn day(&self) -> u32 {
        self.reporter().day.number()
    }

    /// The day's session id, in both SesM and MACH.
    pub(crate) fn session_id(&self) -> u8 {
        self.reporter().day.session()
    }

    /// Whether the venue has ended a day, and the next has yet to begin.
    pub(crate) fn is_day_ending(&self) -> bool {
        self.reporter().day.is_ending
    }

    pub(crate) fn fix_start(&self, session: SessionId) -> FixStart {
        self.reporter().day.fix_start(session)
    }

    /// What is known of the ToM feed with this name.
    pub(crate) fn feed(&self, name: &str) -> Option<&FeedRecord> {
        self.reporter().feeds.get(name)
    }

    /// The series that are stale until the operator says otherwise.
    pub(crate) fn doubted(&self) -> impl Iterator<Item = SeriesId> {
        self.reporter().feeds.doubted.iter().copied()
    }

    /// What the member's mass cancel keeps out of this series.
    pub(crate) fn block(&self, member: MemberId, series: SeriesId) -> Option<Block> {
        let Reporter { blocks, products, .. } = self.reporter();
        if blocks.is_empty() {
            return None;
        }
        blocks.get(&(member, products.of(series)?.class)).copied()
    }

    /// Whether the member's mass cancel in this underlying has not been followed by a reset.
    pub(crate) fn is_blocked(&self, member: MemberId, class: [u8; 11]) -> bool {
        self.reporter().blocks.contains_key(&(member, class))
    }

    /// Whether a mass cancel keeps any of the member's orders out.
    pub(crate) fn has_block(&self, member: MemberId) -> bool {
        self.reporter().blocks.range((member, [0; _])..=(member, [u8::MAX; _])).next().is_some()
    }

    /// The size of a session's messages after `number`, less any that the card still holds up.
    pub(crate) fn bytes_after(&self, session: SessionId, number: u64) -> usize {
        self.reporter().meo_stream(session, self.names()).bytes_after(number)
    }

    /// Whether the event is about a series that a shard of these underlyings does not list.
    pub(crate) fn is_foreign(&self, input: &Input, underlyings: &[String]) -> bool {
        if underlyings.is_empty() {
            return false;
        }
        let Event::Series(series) = &input.event else {
            use InputError::{UnknownSeries, UnknownUnderlying};
            return matches!(self.venue.check(input), Err(UnknownSeries(_) | UnknownUnderlying(_)));
        };
        let underlying = series.underlying.map(|id| &self.names()[id]);
        !underlyings.iter().any(|ours| Some(&**ours) == underlying)
    }
}
