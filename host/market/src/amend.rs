//! Cancels and replaces.

use tickgate_types::card::{Arrival, Kind};
use tickgate_types::{CancelReason, Order, OrderId, Outcome, RejectReason, Replace, Rule, Time};

use crate::admission::{on_grid, refuse_if};
use crate::aside::{AnyCard, AnySink};
use crate::orders::{Resting, Slot, Standing};
use crate::{Market, Step};

/// What a valid replace comes to.
pub(crate) enum Amendment {
    /// Its total is no more than has filled.
    Cancel,
    /// It keeps the order's place, and takes off this many contracts.
    Reduce(u32),
    /// It is a new arrival.
    Arrive(Resting, Arrival),
}

impl Market {
    #[inline(always)]
    pub(crate) fn amendment(
        &self,
        replace: &Replace,
        now: Time,
    ) -> Result<(Slot, Amendment), RejectReason> {
        let slot = self.orders.find(replace.id).ok_or(RejectReason::UnknownOrder)?;
        let old = &self.orders[slot];
        let listing = self.listing(old.row);
        let limit = on_grid(listing.series.ticks, replace.price)?.or(old.limit);
        let total = replace.qty.unwrap_or(old.open + old.filled);
        refuse_if(total > Order::MAX_QTY, RejectReason::BadQty)?;
        let open = total.saturating_sub(old.filled);
        let amendment = if open == 0 {
            Amendment::Cancel
        } else if limit == old.limit && open <= old.open {
            Amendment::Reduce(old.open - open)
        } else {
            refuse_if(listing.is_stale, RejectReason::StaleSeries)?;
            let new = Resting { limit, open, standing: Standing::Unbooked, ..*old };
            self.check_limit_state(&new)?;
            Amendment::Arrive(
                new,
                self.arrival(&new, Kind::Day, listing.book.top_without(old), now),
            )
        };
        Ok((slot, amendment))
    }
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    #[inline(always)]
    pub(crate) fn cancel(&mut self, id: OrderId) {
        let row = match self.market.orders.find(id) {
            Some(slot) => {
                let row = self.market.orders[slot].row;
                self.withdraw(slot, CancelReason::User, None);
                Some(row)
            }
            None => self.aside().withdraw_quote(id, CancelReason::User),
        };
        match row {
            Some(row) => self.settle(row),
            None => self.aside().reject(id, RejectReason::UnknownOrder),
        }
    }

    /// Cancels a booked or queued order.
    #[inline(always)]
    pub(crate) fn withdraw(&mut self, slot: Slot, reason: CancelReason, rule: Option<Rule>) {
        let order = self.market.orders[slot];
        self.reduce(slot, order.open);
        self.cancelled(&order, reason, rule);
    }

    #[inline(always)]
    pub(crate) fn reduce(&mut self, slot: Slot, qty: u32) {
        if self.is_guarded {
            self.market.makers.count_out(&self.market.orders[slot], qty);
        }
        let (listing, orders) = self.market.split(self.market.orders[slot].row);
        listing.reduce(orders, slot, qty);
    }

    /// Like [`Step::reduce`], for contracts that traded or were routed.
    #[inline(always)]
    pub(crate) fn fill(&mut self, slot: Slot, qty: u32) {
        self.market.orders[slot].filled += qty;
        self.reduce(slot, qty);
    }

    #[inline(always)]
    pub(crate) fn replace(&mut self, replace: &Replace) {
        if let Err(reason) = self.try_replace(replace) {
            self.aside().reject(replace.id, reason);
        }
    }

    #[inline(always)]
    fn try_replace(&mut self, replace: &Replace) -> Result<(), RejectReason> {
        let (slot, amendment) = self.market.amendment(replace, self.now)?;
        self.amend(slot, amendment)
    }

    #[inline(always)]
    pub(crate) fn amend(&mut self, slot: Slot, amendment: Amendment) -> Result<(), RejectReason> {
        let Resting { id, row, open, .. } = self.market.orders[slot];
        match amendment {
            Amendment::Cancel => self.withdraw(slot, CancelReason::User, None),
            Amendment::Reduce(qty) => {
                self.reduce(slot, qty);
                self.emit(None, Outcome::Replaced { id, qty: open - qty });
            }
            Amendment::Arrive(new, arrival) => {
                // Judged first, so that a refused replace leaves the order as it was.
                let decision = self.judge(arrival)?;
                self.reduce(slot, open);
                self.emit(None, Outcome::Replaced { id, qty: new.open });
                self.arrive(new, Kind::Day, decision);
            }
        }
        self.settle(row);
        Ok(())
    }
}
