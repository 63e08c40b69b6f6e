//! Carrying an opening out: routes and trades, then `opened`, then cancels, then bookings.

use tickgate_types::card::{Kind, Pass, protection_start};
use tickgate_types::{CancelReason, Cents, Level, Outcome, Route, Rule, Side, Sides, TimeInForce};

use super::cross::{Cross, Leg};
use super::price::held;
use super::range::Range;
use super::survey::{AwayLevel, Survey};
use crate::Row;
use crate::aside::Aside;
use crate::listing::Status;
use crate::orders::{Resting, Slot};

impl Aside<'_> {
    /// Opens a series whose marketable interest can all trade here.
    pub(super) fn open_locally(&mut self, row: Row, price: Option<Cents>) {
        if let Some(price) = price {
            let listing = self.market.listing(row);
            let mut cross = Cross::new(listing, &self.market.orders, price);
            cross.trade(listing.series.allocation);
            self.carry_out(row, price, cross.legs, Rule::Opening);
        }
        self.start_trading(row, price, Rule::Opening);
    }

    /// Opens the series if routing and trading together leave no imbalance, Rule 503(f)(2)(vii)(B).
    pub(super) fn open_by_routing(&mut self, row: Row, survey: &Survey, price: Cents) -> bool {
        let listing = self.market.listing(row);
        let mut cross = Cross::new(listing, &self.market.orders, price);
        cross.trade_and_route(survey, listing.series.allocation);
        let clears = held(survey, price) == Some(price)
            && Side::BOTH.into_iter().all(|side| cross.unfilled(side) == 0);
        if clears {
            let has_price = cross.matched > 0;
            self.carry_out(row, price, cross.legs, Rule::Imbalance);
            self.start_trading(row, has_price.then_some(price), Rule::Imbalance);
        }
        clears
    }

    /// Rule 503(f)(2)(vii)(B)(5).
    pub(super) fn last_pass(&mut self, row: Row, survey: &Survey, range: Range, price: Cents) {
        let lowest = survey.grid.lowest();
        let is_zero_bid = range.zero_bid
            && survey.at_market(Side::Sell) > survey.willing(Side::Buy, lowest).qty
            && held(survey, lowest) == Some(lowest);
        if is_zero_bid {
            self.limit_market_sells(row, lowest);
        }
        let Some(price) = (if is_zero_bid { Some(lowest) } else { held(survey, price) }) else {
            return self.start_trading(row, None, Rule::LastPass);
        };
        let listing = self.market.listing(row);
        let mut cross = Cross::new(listing, &self.market.orders, price);
        cross.trade_and_route(survey, listing.series.allocation);
        let has_price = is_zero_bid || cross.matched > 0;
        self.carry_out(row, price, cross.legs, Rule::LastPass);
        self.start_trading(row, has_price.then_some(price), Rule::LastPass);
    }

    fn limit_market_sells(&mut self, row: Row, limit: Cents) {
        let (listing, orders) = self.market.split(row);
        for slot in listing.queue.slots().collect::<Vec<_>>() {
            let order = &mut orders[slot];
            if order.side == Side::Sell && order.limit.is_none() {
                listing.queue.deduct(order, order.open);
                order.limit = Some(limit);
                listing.queue.insert(order, slot);
            }
        }
    }

    fn carry_out(&mut self, row: Row, price: Cents, legs: Vec<Leg>, rule: Rule) {
        for leg in legs {
            match leg {
                Leg::Route { slot, to, qty } => self.route(slot, to, qty, rule),
                Leg::Trade { slots, qty } => {
                    if self.is_guarded {
                        self.note_opening_trade(slots, qty);
                    }
                    let ids = Sides::from_fn(|side| self.market.orders[slots[side]].id);
                    Side::BOTH.into_iter().for_each(|side| self.fill(slots[side], qty));
                    self.print(row, ids, price, qty, None, Some(rule));
                }
            }
        }
    }

    /// Sends contracts at the away price, and uses up that much of the away quote.
    fn route(&mut self, slot: Slot, to: AwayLevel, qty: u32, rule: Rule) {
        let Resting { id, row, side, .. } = self.market.orders[slot];
        let venue = self.market.directory.venues[usize::from(to.column)];
        self.fill(slot, qty);
        let listing = self.listing(row);
        let series = listing.series.id;
        let mut quote = listing.away[usize::from(to.column)].levels();
        quote[side.contra()] = quote[side.contra()]
            .map(|level| Level { size: level.size - u64::from(qty), ..level })
            .filter(|level| level.size > 0);
        self.listing(row).abbo = self.requote(row, to.column, quote);
        self.send(Route { number: 0, id, series, side, venue, price: to.level.price, qty }, rule);
    }

    fn start_trading(&mut self, row: Row, price: Option<Cents>, rule: Rule) {
        self.end_process(row);
        let series = self.listing(row).series.id;
        self.emit(rule, Outcome::Opened { series, price: price.map(Into::into) });
        if self.is_guarded {
            self.enforce();
        }
        let mut entering = Vec::new();
        for slot in self.listing(row).queue.slots().collect::<Vec<_>>() {
            let order = self.market.orders[slot];
            if price.is_some_and(|price| order.is_priced_through(price)) {
                self.withdraw(slot, CancelReason::OpeningCross, Some(Rule::LastPass));
            } else if order.tif == TimeInForce::Opg {
                self.withdraw(slot, CancelReason::OpeningOnly, Some(Rule::Opening));
            } else {
                self.reduce(slot, order.open);
                entering.push(order);
            }
        }
        self.listing(row).status = Status::Open;
        for order in entering {
            self.enter_book(order, price);
        }
    }

    /// Evaluates a queued order as on arrival. It keeps its timestamp.
    fn enter_book(&mut self, order: Resting, opening_price: Option<Cents>) {
        let (listing, side) = (self.market.listing(order.row), order.side);
        let protection_limit = order.protection().and_then(|ticks| {
            let national = || protection_start(side, listing.book.top(side).display, listing.abbo);
            Some(listing.series.ticks.advance(side, opening_price.or_else(national)?, ticks))
        });
        let pass = Pass::evaluate(side, order.limit, protection_limit, listing.abbo[side.contra()]);
        self.execute(order, Kind::Day, pass.ok_or(CancelReason::NoMarket));
    }
}
