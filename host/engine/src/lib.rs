//! The pipelined driver that joins tickgate's card to its market.
//!
//! Inputs are applied strictly in the order submitted. Their commands go to the card early, many
//! at a time. An order's verdict is used only if it holds for the top of the book that the order
//! meets in its turn, and is otherwise asked for again.
//! The output therefore does not depend on timing, on the depth of the rings or on the kind of card.
//!
//! The way to the model is `inline(always)`: with plain `inline` the book benchmark takes 14% longer.

mod device;
mod feed;
mod front;
mod order_port;
mod pipeline;
mod quiet;
mod snapshot;
mod window;

use std::time::Duration;

use tickgate_driver::{Fault, Port};
use tickgate_types::{Coming, Event, Input, Renumbering, Revision, SeriesId, Sink, Time, VenueId};

pub use front::{Front, Item, Login, Parsed};
pub use snapshot::RestoreError;
pub use tickgate_market::{InputError, Market, OpenOrder, RouteReply, Router, Status};

use device::Device;
use feed::Feed;
use order_port::Ingress;
use window::Window;

/// What the card has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Clock cycles that the card has run; 0 for the model.
    pub cycles: u64,
    /// Commands answered.
    pub commands: u64,
    /// Arrivals that the card decided.
    pub card_verdicts: u64,
    /// Arrivals that the model decided in the place of an attached card.
    pub host_verdicts: u64,
    /// Verdicts that the card was asked for again, because the top had moved.
    pub asked_again: u64,
    /// Times that the card was reset and reloaded.
    pub reloads: u64,
    /// The most commands that were in flight at once.
    pub peak_in_flight: usize,
    /// Orders, cancels and replaces that entered by the order port.
    pub wire_units: u64,
    /// Doomed orders that the card answered on the wire by itself.
    pub wire_kills: u64,
    /// Away quotes that the card parsed from their frames and applied by itself.
    pub wire_quotes: u64,
    /// The other away quotes.
    pub host_quotes: u64,
}

/// A market and its card.
pub struct Engine {
    market: Market,
    device: Device,
    window: Window,
    ingress: Option<Ingress>,
    feed: Option<Box<Feed>>,
    front: Option<Box<front::State>>,
}

impl Engine {
    /// An empty venue on this card, or on the software model if there is none.
    pub fn new(port: Option<Box<dyn Port>>) -> Engine {
        let market = match &port {
            Some(port) => Market::new(port.series(), port.venues()),
            None => Market::default(),
        };
        let window = Window::new(port.as_ref().map_or(0, |port| port.depth()));
        let mut device = Device::new(port);
        // An attached card may still hold another run's self-help mask.
        device.reload();
        Engine { market, device, window, ingress: None, feed: None, front: None }
    }

    /// How long the card may leave a command unanswered before the model takes over. The default
    /// is 10 seconds.
    pub fn set_patience(&mut self, patience: Duration) {
        self.device.patience = patience;
    }

    /// Replaces the simulated away venue, which fills every route at once.
    pub fn set_router(&mut self, router: Box<dyn Router>) {
        self.market.set_router(router);
    }

    /// Makes room for this many more order ids, and this many more orders resting at once.
    pub fn reserve(&mut self, ids: usize, resting: usize) {
        self.market.reserve(ids, resting);
    }

    /// Whether [`Engine::submit`] would take this input. Inputs in flight never change the answer.
    #[inline]
    pub fn check(&self, input: &Input) -> Result<(), InputError> {
        self.market.check(input)
    }

    /// Takes the next input. Its outputs may reach the sink in a later call, always in the order
    /// of the inputs. An error changes nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn submit(&mut self, input: &Input, sink: &mut impl Sink) -> Result<(), InputError> {
        if self.device.is_attached() {
            return self.submit_dyn(input, sink);
        }
        self.market.apply(input, &mut self.device.model(), sink)?;
        self.count_quote(input);
        Ok(())
    }

    /// [`Engine::submit`] in one copy for all sinks. Beside a card's round trip its calls are little.
    #[inline(never)]
    fn submit_dyn(&mut self, input: &Input, sink: &mut dyn Sink) -> Result<(), InputError> {
        if self.device.is_attached() {
            self.check(input)?;
            match (&mut self.front, &self.ingress) {
                (Some(front), _) => front.apply(input, &mut self.market, &mut self.device, sink),
                (None, None) => self.submit_to_card(input.clone(), sink),
                (None, Some(_)) => self.submit_by_wire(input, sink),
            }
        } else {
            self.market.apply_dyn(input, &mut self.device.model(), sink)?;
        }
        self.count_quote(input);
        Ok(())
    }

    #[inline]
    fn count_quote(&mut self, input: &Input) {
        self.device.stats.host_quotes += u64::from(matches!(input.event, Event::Away(_)));
    }

    /// [`Market::look_ahead`], and the model's ABBOs.
    #[inline]
    pub fn look_ahead(&self, coming: &mut Coming) {
        let rows = coming.places.iter().filter_map(|&(series, ..)| self.market.row(series));
        rows.for_each(|row| self.device.shadow.prefetch_abbo(row));
        self.market.look_ahead(coming);
    }

    /// The part of [`Engine::prefetch`] that waits for nothing.
    #[inline]
    pub fn prefetch_series(&self, series: SeriesId) {
        if let Some(row) = self.market.row(series) {
            self.device.shadow.prefetch_row(row);
            self.market.prefetch_row(row);
        }
    }

    /// Starts to load what away quotes of these series and venues will read.
    #[inline]
    pub fn prefetch(&self, quotes: impl Iterator<Item = (SeriesId, VenueId)> + Clone) {
        let cell = |(series, venue)| self.market.row(series).zip(self.market.column(venue));
        let cells = quotes.filter_map(cell);
        cells.clone().for_each(|(row, _)| self.device.shadow.prefetch_row(row));
        self.market.prefetch(cells);
    }

    /// Applies everything in flight, then lets the Imbalance Timers run out.
    pub fn finish(&mut self, sink: &mut dyn Sink) {
        self.drain(sink);
        self.market.finish(&mut self.device, sink);
    }

    /// [`Market::set_revision`], so [`Engine::drain`] first.
    pub fn set_revision(&mut self, revision: Revision, now: Time) {
        self.market.set_revision(revision, now);
    }

    /// [`Market::assume_listed_at`], so [`Engine::drain`] first.
    pub fn assume_listed_at(&mut self, time: Time) {
        self.market.assume_listed_at(time);
    }

    /// [`Market::renumber_orders`], so [`Engine::drain`] first. The card knows no ids.
    pub fn renumber_orders(&mut self, renumbering: &Renumbering) {
        self.market.renumber_orders(renumbering);
    }

    /// Inputs that are submitted and not yet applied.
    #[inline]
    pub fn in_flight(&self) -> usize {
        self.window.len() + self.feed.as_ref().map_or(0, |feed| feed.in_flight())
    }

    /// When the next timer is due. Any input at or after that time runs it.
    pub fn next_timer(&self) -> Option<Time> {
        self.market.next_timer()
    }

    /// The market, as of the last input applied.
    pub fn market(&self) -> &Market {
        &self.market
    }

    /// What the card has done so far.
    pub fn stats(&self) -> Stats {
        let stats = self.device.stats();
        Stats { asked_again: stats.asked_again + self.window.asked_again, ..stats }
    }

    /// Why the model has taken over from the card, if it has.
    pub fn fault(&self) -> Option<&Fault> {
        self.device.fault.as_ref()
    }
}
