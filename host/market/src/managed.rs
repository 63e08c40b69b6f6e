//! The Managed Interest Process, Rule 515(d)(2).

use std::mem;

use tickgate_types::card::{Bbo, Pass, Rest};
use tickgate_types::{CancelReason, Cents, Rule, Side, Sides};

use crate::Row;
use crate::aside::Aside;
use crate::orders::{Orders, Resting, Slot, Standing};
use crate::roster::Entry;

impl Aside<'_> {
    /// Re-prices a series' managed orders after its ABBO has changed from `before`.
    pub(crate) fn manage(&mut self, row: Row, before: Bbo) {
        let listing = self.listing(row);
        let abbo = listing.abbo;
        // An order follows only the away price that it would trade through.
        let moved = Sides::from_fn(|side| {
            listing.book.managed[side] > 0 && abbo[side.contra()] != before[side.contra()]
        });
        if moved.bid || moved.ask {
            self.reprice(row, moved);
        }
    }

    /// Re-prices the managed orders of the sides that `moved`. On a doubted ABBO they only fall back.
    pub(crate) fn reprice(&mut self, row: Row, moved: Sides<bool>) {
        let mut taken = mem::take(&mut self.market.repriced);
        let (listing, orders) = self.market.split(row);
        let (abbo, grid) = (listing.abbo, listing.series.ticks);
        let moved = if listing.is_stale { Sides::default() } else { moved };
        for side in Side::BOTH {
            listing.roster.take(side, abbo[side.contra()], moved[side], &mut taken);
        }
        taken.retain(|entry| entry.is_current(orders));
        taken.sort_unstable();
        let locked_at = |orders: &Orders, slot: Slot| {
            let order = &orders[slot];
            let (display, away) = (order.display(grid)?, abbo[order.side.contra()]?);
            order.side.reaches(display, away).then_some(display)
        };
        // Locked orders fall back first, so that none trades at a price that it has to give up.
        for &Entry { slot, .. } in &taken {
            if let Some(display) = locked_at(&self.market.orders, slot) {
                self.rebook(slot, display, Standing::Locked, Some(Rule::ManagedLocked));
            }
        }
        for &entry in &taken {
            let orders = &self.market.orders;
            let side = orders[entry.slot].side;
            if moved[side] && entry.is_current(orders) && locked_at(orders, entry.slot).is_none() {
                self.reevaluate(entry.slot, abbo[side.contra()]);
            }
        }
        let (listing, orders) = self.market.split(row);
        for entry in taken.drain(..).filter(|entry| entry.is_current(orders)) {
            listing.roster.enrol(orders, entry.slot, grid);
        }
        self.market.repriced = taken;
    }

    fn reevaluate(&mut self, slot: Slot, away: Option<Cents>) {
        let order = self.market.orders[slot];
        let Some(pass) = Pass::evaluate(order.side, order.limit, order.protection_limit, away)
        else {
            return self.withdraw(slot, CancelReason::NoMarket, Some(Rule::PriceProtection));
        };
        if self.is_guarded && self.market.makers.marks(order.id).post_only {
            return self.repost(slot, pass);
        }
        let rule = Some(Rule::ManagedInterest);
        let traded = self.sweep(&order, pass.bound, rule);
        if traded > 0 {
            self.fill(slot, traded);
        }
        match pass.rest {
            _ if traded == order.open => {}
            Rest::Manage => self.rebook(slot, pass.bound, Standing::Behind, rule),
            Rest::Book => self.rebook(slot, pass.bound, Standing::Plain, rule),
            Rest::Protect | Rest::Remainder => {
                self.withdraw(slot, CancelReason::PriceProtection, Some(Rule::PriceProtection));
            }
        }
        if traded > 0 && self.is_guarded {
            self.enforce();
        }
    }

    /// Moves an order and keeps its timestamp, Rule 515(d)(2)(iv).
    pub(crate) fn rebook(
        &mut self,
        slot: Slot,
        book: Cents,
        standing: Standing,
        rule: Option<Rule>,
    ) {
        let was = self.market.orders[slot];
        if (was.book, was.standing) == (book, standing) {
            return;
        }
        let (listing, orders) = self.market.split(was.row);
        listing.book.deduct(orders, slot, &was, was.open);
        let order = Resting { book, standing, ..was };
        orders[slot] = order;
        listing.book.insert(orders, slot, &order);
        let grid = listing.series.ticks;
        if (was.book, was.display(grid)) != (book, order.display(grid)) {
            self.booked(&order, rule);
        }
    }
}
