//! A series' day: its definition, halts (Rule 504) and the close.

use tickgate_types::card::Command;
use tickgate_types::{
    CancelReason, Outcome, Product, Rule, Scope, Series, StartState, Time, TimeInForce,
    UnderlyingId, UnderlyingState,
};

use crate::allocation::Tier;
use crate::aside::Aside;
use crate::directory::entry;
use crate::expiry::end_of;
use crate::listing::{Listing, Status};
use crate::orders::{Resting, Slot, Standing};
use crate::{Market, Row};

impl Market {
    /// Whether the series is halted by its underlying, which an index option never is.
    pub(crate) fn follows_halt(&self, series: &Series) -> bool {
        series.product == Product::Equity
            && self.directory.state(series.underlying) == UnderlyingState::Halted
    }

    pub(crate) fn list(&mut self, series: Series, status: Status, ends: Option<Time>) -> Row {
        let row = self.listings.len() as Row;
        self.directory.add_series(&series, row);
        self.listings.push(Listing::new(series, status, ends));
        self.start_expiry(row);
        row
    }
}

impl Aside<'_> {
    pub(crate) fn define(&mut self, series: &Series) {
        if self.market.directory.row(series.id).is_some() || self.market.is_expired(series.id) {
            return;
        }
        let status = if series.state == StartState::Open { Status::Open } else { Status::PreOpen };
        // One that is listed after its expiry date, as in the replay of an old capture, is exempt.
        let ends = end_of(series).filter(|&end| self.now < end);
        let row = self.market.list(*series, status, ends);
        self.card.execute(&Command::Clear { series: row });
        if self.market.follows_halt(series) {
            self.halt(row);
        }
    }

    pub(crate) fn for_each_in(&mut self, scope: Scope, action: impl Fn(&mut Self, Row)) {
        for at in 0..self.market.directory.rows(scope).len() {
            let row = self.market.directory.rows(scope)[at];
            if self.listing(row).status != Status::Expired {
                action(self, row);
                self.settle(row);
            }
        }
    }

    pub(crate) fn underlying(&mut self, underlying: UnderlyingId, state: UnderlyingState) {
        *entry(&mut self.market.directory.states, underlying) = state;
        // Settling each series lets an opening go on that waited for the halt to end.
        self.for_each_in(Scope::Underlying(underlying), |step, row| {
            if step.market.follows_halt(&step.market.listing(row).series) {
                step.halt(row);
            }
        });
    }

    pub(crate) fn halt(&mut self, row: Row) {
        if self.listing(row).status == Status::Halted {
            return;
        }
        let series = self.listing(row).series.id;
        self.emit(Rule::Halt, Outcome::Halted { series });
        let stays = |order: &Resting| order.tier != Tier::Quote;
        self.stop_trading(row, Status::Halted, stays, CancelReason::Halt, Some(Rule::Halt));
    }

    pub(crate) fn close(&mut self, row: Row) {
        let series = self.listing(row).series.id;
        self.emit(None, Outcome::Closed { series });
        let stays = |order: &Resting| order.tif == TimeInForce::Gtc;
        self.stop_trading(row, Status::Closed, stays, CancelReason::Expired, None);
    }

    /// Queues the orders that stay for the next opening, and cancels the others, oldest first.
    pub(crate) fn stop_trading(
        &mut self,
        row: Row,
        status: Status,
        stays: impl Fn(&Resting) -> bool,
        reason: CancelReason,
        rule: Option<Rule>,
    ) {
        self.end_process(row);
        let (listing, orders) = self.market.split(row);
        let mut slots: Vec<Slot> = listing.slots(orders).collect();
        slots.sort_unstable_by_key(|&slot| orders[slot].stamp);
        if listing.is_open() {
            for &slot in &slots {
                let order = orders[slot];
                listing.book.deduct(orders, slot, &order, order.open);
                orders[slot].standing = Standing::Unbooked;
                listing.queue.insert(&orders[slot], slot);
            }
            listing.roster.clear();
        }
        listing.status = status;
        for slot in slots {
            if !stays(&self.market.orders[slot]) {
                self.withdraw(slot, reason, rule);
            }
        }
    }
}
