//! Order books, managed interest and openings for tickgate.
//!
//! A [`Market`] is pure: inputs in, outputs out, time as an input. It asks a [`Card`] about every
//! arrival and every away quote, and acts on the answer without second-guessing it.
//!
//! The order path is `inline(always)`: with plain `inline` the book benchmark takes a quarter longer.

mod admission;
mod allocation;
mod amend;
mod aside;
mod away;
mod book;
mod day;
mod directory;
mod entry;
mod error;
mod execution;
mod expiry;
mod listing;
mod lookahead;
mod makers;
mod managed;
mod new_day;
mod opening;
mod orders;
mod plan;
mod quotes;
mod roster;
mod routing;
mod snapshot;
mod timers;
mod view;

use tickgate_types::card::{Card, MAX_SERIES, MAX_VENUES};
use tickgate_types::{Event, Input, Outcome, Output, Revision, Rule, Sink, Time};

pub use away::QuietCell;
pub use error::InputError;
pub use listing::Status;
pub use plan::{Commands, Reach, Spare};
pub use routing::{RouteReply, Router};
pub use snapshot::{FirstSnapshot, Snapshot};
pub use view::OpenOrder;

use allocation::Share;
use aside::{AnyCard, AnySink, Aside};
use directory::Directory;
use listing::Listing;
use makers::Makers;
use orders::Orders;
use quotes::Quotes;
use routing::Routes;
use timers::Timers;

/// A series' row on the card, which is its place in the order of definition. A new day closes the
/// gaps that expired series leave.
pub type Row = u16;

/// Every series of a venue.
pub struct Market {
    directory: Directory,
    listings: Vec<Listing>,
    orders: Orders,
    quotes: Quotes,
    routes: Routes,
    timers: Timers,
    makers: Box<Makers>,
    trades: u64,
    revision: Revision,
    /// When the revision was set.
    revised: Time,
    /// Scratch space, kept so that pro-rata allocation and re-pricing do not allocate memory.
    shares: Vec<Share>,
    repriced: Vec<roster::Entry>,
}

impl Default for Market {
    fn default() -> Self {
        Market::new(MAX_SERIES, MAX_VENUES)
    }
}

impl Market {
    /// An empty market, for a card that holds this many series and away venues.
    pub fn new(series: usize, venues: usize) -> Market {
        Market {
            directory: Directory::new(series.min(MAX_SERIES), venues.min(MAX_VENUES)),
            listings: Vec::new(),
            orders: Orders::default(),
            quotes: Quotes::default(),
            routes: Routes::default(),
            timers: Timers::default(),
            makers: Box::default(),
            trades: 0,
            revision: Revision::LATEST,
            revised: Time::MIN,
            shares: Vec::new(),
            repriced: Vec::new(),
        }
    }

    /// Makes room for this many more order ids, and this many more orders resting at once.
    pub fn reserve(&mut self, ids: usize, resting: usize) {
        self.orders.reserve(ids, resting);
    }

    /// Applies an input, after the timers that are due. An error changes nothing.
    #[inline(always)]
    pub fn apply(
        &mut self,
        input: &Input,
        card: &mut impl Card,
        sink: &mut impl Sink,
    ) -> Result<(), InputError> {
        self.step(input, card, sink)
    }

    /// [`Market::apply`] in one copy for all cards and sinks, where a few calls do not matter.
    #[inline(never)]
    pub fn apply_dyn(
        &mut self,
        input: &Input,
        card: &mut dyn Card,
        sink: &mut dyn Sink,
    ) -> Result<(), InputError> {
        self.step(input, card, sink)
    }

    #[inline(always)]
    fn step(
        &mut self,
        input: &Input,
        card: &mut (impl AnyCard + ?Sized),
        sink: &mut (impl AnySink + ?Sized),
    ) -> Result<(), InputError> {
        self.check(input)?;
        if self.timers.diverts(input.time) && self.divert(input, card.as_dyn(), sink.as_dyn()) {
            return Ok(());
        }
        sink.input(input);
        Step { market: self, card, sink, now: input.time, is_guarded: false }.apply(&input.event);
        Ok(())
    }

    /// Runs the timers that are due. True if it has also applied the input, on the guarded path.
    #[cold]
    #[inline(never)]
    fn divert(&mut self, input: &Input, card: &mut dyn Card, sink: &mut dyn Sink) -> bool {
        if self.next_timer().is_some_and(|due| due <= input.time) {
            self.run_timers(input.time, card, sink);
        }
        let is_guarded = self.makers.is_in_use;
        if is_guarded {
            sink.input(input);
            Aside { market: self, card, sink, now: input.time, is_guarded }
                .apply_guarded(&input.event);
        }
        is_guarded
    }

    fn rows(&self) -> impl Iterator<Item = Row> + use<> {
        (0..=Row::MAX).take(self.listings.len())
    }

    #[inline(always)]
    fn listing(&self, row: Row) -> &Listing {
        &self.listings[usize::from(row)]
    }

    #[inline(always)]
    fn split(&mut self, row: Row) -> (&mut Listing, &mut Orders) {
        (&mut self.listings[usize::from(row)], &mut self.orders)
    }
}

/// The handling of one input or timer. Each module adds the methods for its part of the rules.
struct Step<'a, C: ?Sized, S: ?Sized> {
    market: &'a mut Market,
    card: &'a mut C,
    sink: &'a mut S,
    now: Time,
    /// The market makers' protections are in use. On the order path this is a constant, so that
    /// its tests cost nothing there.
    is_guarded: bool,
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    #[inline(always)]
    fn apply(&mut self, event: &Event) {
        match event {
            Event::Order(order) if order.has_maker_terms() => self.aside().enter_guarded(order),
            Event::Order(order) => self.enter(order),
            Event::Cancel(id) => self.cancel(*id),
            Event::Replace(replace) => self.replace(replace),
            Event::Away(away) => self.away(away),
            Event::Quote(quote) => self.aside().quote(quote),
            rare => self.aside().apply_rare(rare),
        }
    }

    #[inline(always)]
    fn emit(&mut self, rule: impl Into<Option<Rule>>, outcome: Outcome) {
        self.sink.output(Output { time: self.now, rule: rule.into(), outcome });
    }

    #[inline(always)]
    fn listing(&mut self, row: Row) -> &mut Listing {
        &mut self.market.listings[usize::from(row)]
    }

    /// Ends the handling of a change to a series.
    #[inline(always)]
    fn settle(&mut self, row: Row) {
        if self.is_guarded {
            return self.aside().settle_guarded(row);
        }
        let mut listing = self.listing(row);
        if listing.is_opening() {
            self.aside().try_opening(row);
            listing = self.listing(row);
        }
        if let Some(levels) = listing.publish() {
            let series = listing.series.id;
            self.emit(None, Outcome::Bbo { series, levels });
        }
    }
}

impl Aside<'_> {
    #[cold]
    fn apply_rare(&mut self, event: &Event) {
        match *event {
            Event::Series(ref series) => self.define(series),
            Event::SelfHelp { venue, active } => self.self_help(venue, active),
            Event::Open(scope) => self.for_each_in(scope, Self::open),
            Event::Halt { scope, .. } => self.for_each_in(scope, Self::halt),
            Event::Close(scope) => self.for_each_in(scope, Self::close),
            Event::Underlying { underlying, state, .. } => self.underlying(underlying, state),
            Event::Limits(ref limits) => self.set_limits(limits),
            Event::RouteReport { route, filled } => self.route_report(route, filled),
            Event::Revision(revision) => self.revise(revision),
            Event::Stale { series, stale } => self.set_stale(series, stale),
            Event::NewDay => self.new_day(),
            Event::Risk(event) => self.risk_event(event),
            _ => {}
        }
    }
}
