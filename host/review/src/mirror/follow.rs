//! Following the tape.

use serde::{Deserialize, Serialize};
use tickgate_types::{CancelReason, Event, Input, OrderId, Outcome, Output, Price, Replace, Route};
use tickgate_types::{CardQuote, Rule, SeriesId, Side, Sides, Sink, Time, Trade, VenueId};

use super::Moment;
use super::orders::{Orders, cents};
use super::receipts::Receipt;
use crate::Reviewer;
use crate::calendar::day_of;
use crate::renumber::Visit;
use crate::trades::{Origin, Participant, Record};

/// About as many as have their memory loaded at the same time.
const QUOTES_AT_ONCE: usize = 32;

/// The open orders, and how far the current input has got.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Following {
    pub orders: Orders,
    replace: Option<Replace>,
    /// An opening has come between the input and any trade that it now makes.
    opened: bool,
    /// The order that is trading, and the market just prior to all of its trades.
    sweep: Option<(OrderId, Moment)>,
    /// The routes of an opening under way, whose trades still see the away market whole.
    routes: Vec<Route>,
}

impl Following {
    pub fn visit_orders(&mut self, visit: Visit) {
        self.orders.visit_orders(visit);
        if let Some(replace) = &mut self.replace {
            visit(&mut replace.id);
        }
        if let Some((id, moment)) = &mut self.sweep {
            visit(id);
            moment.visit_orders(visit);
        }
        self.routes.iter_mut().for_each(|route| visit(&mut route.id));
    }
}

impl Sink for Reviewer {
    /// A review event that [`Reviewer::check`] refuses changes nothing.
    fn input(&mut self, input: &Input) {
        if self.check(input).is_err() {
            return;
        }
        self.begin_input(input.time);
        let (now, following) = (self.now, &mut self.following);
        match &input.event {
            Event::Series(series) => self.market.define(series),
            Event::Away(away) => self.market.quote(away, now),
            &Event::SelfHelp { venue, active } => self.market.declare_self_help(venue, active),
            Event::Order(order) => {
                following.orders.offer_order(order, now);
                if order.auto_replace {
                    following.replace = Some(Replace::new(order.id, Some(order.qty), order.price));
                }
            }
            Event::Quote(quote) => following.orders.offer_quote(quote, now),
            Event::Replace(replace) => following.replace = Some(*replace),
            &Event::Halt { scope, since: Some(since) } => self.halted_since(scope, since),
            &Event::Underlying { underlying, state, since } => {
                self.market.underlying_mut(underlying).state = state;
                if let Some(since) = since {
                    self.underlying_since(underlying, state, since);
                }
            }
            Event::Review(event) => self.take(event).expect("the event has been checked"),
            &Event::Revision(revision) => self.set_revision(revision),
            Event::NewDay => self.new_day(),
            _ => {}
        }
    }

    fn output(&mut self, output: Output) {
        // Only a timer's outputs are later than their input.
        if output.time > self.now {
            self.advance(output.time);
        }
        match output.outcome {
            Outcome::Accepted { .. } => self.following.orders.accept(),
            Outcome::Trade(trade) => self.traded(trade),
            Outcome::Booked { id, qty, display, .. } => {
                if output.rule == Some(Rule::ManagedInterest) {
                    self.note_receipt(id);
                }
                self.booked(id, qty, display);
            }
            Outcome::Replaced { id, qty } => self.replaced(id, qty),
            // Those contracts left the order when they were routed.
            Outcome::Cancelled { reason: CancelReason::RouteUnfilled, .. } => {}
            Outcome::Cancelled { id, .. } => self.finished(id),
            Outcome::Routed { route, filled } => {
                self.following.routes.push(route);
                self.route_filled(route, filled);
                self.filled(route.id, route.qty);
            }
            Outcome::RouteFilled { route, filled } => self.route_filled(route, filled),
            Outcome::Opened { series, .. } => self.opened(series),
            Outcome::Halted { series } => self.stopped(series, true),
            Outcome::Closed { series } => self.stopped(series, false),
            Outcome::Expired { series } => {
                if let Some(listing) = self.market.change(series) {
                    listing.expire();
                }
            }
            _ => {}
        }
    }
}

impl Reviewer {
    /// Takes each of these as an input at `time` that had no output.
    #[inline]
    pub fn absorb(&mut self, time: Time, quotes: &[CardQuote]) {
        self.begin_input(time);
        for quotes in quotes.chunks(QUOTES_AT_ONCE) {
            self.prefetch(quotes.iter().map(|quote| (quote.series, quote.venue)));
            self.market.quote_all(quotes.iter().map(CardQuote::away), self.now);
        }
    }

    /// The part of [`Reviewer::prefetch`] that waits for nothing.
    #[inline]
    pub fn prefetch_series(&self, series: SeriesId) {
        self.market.prefetch_series(series);
    }

    /// Starts to load what away quotes of these series and venues will read.
    #[inline]
    pub fn prefetch(&self, quotes: impl Iterator<Item = (SeriesId, VenueId)> + Clone) {
        self.market.prefetch(quotes);
    }

    #[inline]
    fn begin_input(&mut self, time: Time) {
        self.advance(time);
        let following = &mut self.following;
        following.orders.settle();
        (following.replace, following.opened, following.sweep) = (None, false, None);
    }

    fn traded(&mut self, trade: Trade) {
        let ids = Sides { bid: trade.buy, ask: trade.sell };
        let Some(prior) = self.just_prior(trade.series, trade.aggressor.map(|side| ids[side]))
        else {
            return;
        };
        let received = self.add_level(&trade, ids);
        let unknown = Participant::unknown(self.now);
        let parties = Sides::from_fn(|side| self.filled(ids[side], trade.qty).unwrap_or(unknown));
        let mut record = Record::new(Origin::Local(trade), self.now, trade.series, parties);
        record.opening = trade.aggressor.is_none();
        let at = self.trades.len();
        self.execute(record, Some(received.unwrap_or(prior)));
        if let Some(side) = trade.aggressor.filter(|_| received.is_none()) {
            self.note_provisional(at, ids[side]);
        }
    }

    /// Remembers the market that an order met, as it becomes managed.
    fn note_receipt(&mut self, id: OrderId) {
        let Some(series) = self.following.orders.get_mut(id).map(|order| order.series) else {
            return;
        };
        let Some(opened) = self.market.find(series).map(|listing| listing.opened) else { return };
        if !self.revision.remembers_receipts() || self.receipts.get_mut(id, opened).is_some() {
            return;
        }
        let swept = self.following.sweep.filter(|&(sweeping, _)| sweeping == id);
        let Some(market) = swept.map(|(_, met)| met).or_else(|| self.met_by(series, id)) else {
            return;
        };
        let mut receipt = Receipt::new(market, opened);
        let own = |record: &Record| match record.origin {
            Origin::Local(trade) if swept.is_some() && record.time == self.now => {
                (trade.buy == id || trade.sell == id).then_some(trade.price)
            }
            _ => None,
        };
        self.trades.iter().rev().map_while(own).for_each(|price| receipt.add_level(price));
        self.receipts.insert(id, receipt);
    }

    /// Counts a trade's price for its managed orders. Gives the market at the aggressor's receipt,
    /// if that order has now traded at several prices.
    fn add_level(&mut self, trade: &Trade, ids: Sides<OrderId>) -> Option<Moment> {
        let opened = self.market.listing(trade.series).opened;
        let mut received = None;
        for side in Side::BOTH {
            let Some(receipt) = self.receipts.get_mut(ids[side], opened) else { continue };
            receipt.add_level(trade.price);
            if receipt.has_several_levels() {
                if trade.aggressor == Some(side) {
                    received = Some(receipt.market);
                }
                for (at, prior) in std::mem::take(&mut receipt.provisional) {
                    self.replace_prior(at, prior);
                }
            }
        }
        received
    }

    /// Notes what the trade at `at` is measured against if its aggressor trades at another price.
    fn note_provisional(&mut self, at: usize, aggressor: OrderId) {
        let opened = self.market.listing(self.trades[at].series).opened;
        let Some(market) = self.receipts.get_mut(aggressor, opened).map(|it| it.market) else {
            return;
        };
        let prior = self.prior_of(at, &market);
        if let Some(receipt) = self.receipts.get_mut(aggressor, opened) {
            receipt.provisional.push((at, prior));
        }
    }

    fn just_prior(&mut self, series: SeriesId, aggressor: Option<OrderId>) -> Option<Moment> {
        let Some(id) = aggressor else {
            return Some(Moment { local: Sides::default(), ..self.market.live(series, self.now)? });
        };
        if self.following.sweep.is_none_or(|(sweeping, _)| sweeping != id) {
            self.following.sweep = Some((id, self.met_by(series, id)?));
        }
        self.following.sweep.map(|(_, prior)| prior)
    }

    /// The market that an order meets as it arrives, or is evaluated again.
    fn met_by(&self, series: SeriesId, id: OrderId) -> Option<Moment> {
        let following = &self.following;
        let replaced = following.replace.is_some_and(|replace| replace.id == id);
        if !following.opened && (replaced || following.orders.is_incoming(id)) {
            Some(self.market.find(series)?.settled)
        } else {
            self.market.live(series, self.now)
        }
    }

    fn filled(&mut self, id: OrderId, qty: u32) -> Option<Participant> {
        let order = self.following.orders.get_mut(id)?;
        order.qty = order.qty.saturating_sub(qty);
        let by = order.participant();
        if order.qty == 0 {
            self.finished(id);
        }
        Some(by)
    }

    fn finished(&mut self, id: OrderId) {
        self.receipts.remove(id);
        if let Some(order) = self.following.orders.remove(id)
            && let Some(price) = order.shown
            && let Some(listing) = self.market.change(order.series)
            && listing.session == order.session
        {
            listing.depth_mut(order.side).hide(order.side, price, order.owner);
        }
    }

    fn booked(&mut self, id: OrderId, qty: u32, display: Option<Price>) {
        let Some(order) = self.following.orders.get_mut(id) else { return };
        let Some(listing) = self.market.change(order.series) else { return };
        let (side, session) = (order.side, listing.session);
        let depth = listing.depth_mut(side);
        if let Some(price) = order.shown.filter(|_| order.session == session) {
            depth.hide(side, price, order.owner);
        }
        (order.qty, order.shown, order.session) = (qty, display.map(cents), session);
        if let Some(price) = order.shown {
            depth.show(side, price, order.owner);
        }
    }

    fn replaced(&mut self, id: OrderId, qty: u32) {
        let Some(order) = self.following.orders.get_mut(id) else { return };
        let limit =
            self.following.replace.and_then(|replace| replace.price).map(cents).or(order.limit);
        if qty > order.qty || limit != order.limit {
            order.received = self.now;
            self.receipts.remove(id);
        }
        (order.qty, order.limit) = (qty, limit);
    }

    fn opened(&mut self, series: SeriesId) {
        (self.following.opened, self.following.sweep) = (true, None);
        let Some(listing) = self.market.change(series) else { return };
        (listing.halted, listing.opened) = (false, Some(self.now));
        if self.revision.knows_closing_times()
            && listing.last_close.is_some_and(|close| day_of(close) == day_of(self.now))
        {
            listing.last_close = None;
        }
        self.following.routes.drain(..).for_each(|route| listing.away.use_up(&route));
    }

    fn stopped(&mut self, series: SeriesId, halted: bool) {
        let Some(listing) = self.market.change(series) else { return };
        listing.stop_trading();
        listing.halted = halted;
        // A new day comes when it suits the operator, and says nothing of when trading closed.
        let is_close = !halted && self.day_ended != Some(self.now);
        if is_close && listing.expiry.is_some_and(|expiry| expiry == day_of(self.now)) {
            listing.last_close = Some(self.now);
        }
    }
}
