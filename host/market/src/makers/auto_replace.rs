//! Auto-replace orders, which take the place of the resting order with their id.

use tickgate_types::{CancelReason, Name, Order, Price, RejectReason, Time, TimeInForce};

use super::Marks;
use super::admission::check_terms;
use crate::Market;
use crate::admission::{on_grid, refuse_if, valid_qty};
use crate::amend::Amendment;
use crate::aside::Aside;
use crate::orders::Slot;

pub(super) fn is_cancel(order: &Order) -> bool {
    order.auto_replace && order.qty == 0 && order.price.is_none_or(|price| price == Price::ZERO)
}

impl Market {
    /// The resting auto-replace order with the same member, series, side and id.
    pub(super) fn replaced_by(&self, order: &Order) -> Option<Slot> {
        let slot = self.orders.find(order.id).filter(|_| order.auto_replace)?;
        let old = &self.orders[slot];
        let key = (old.member, self.listing(old.row).id, old.side);
        let is_same = key == (order.member, order.series, order.side);
        (is_same && self.makers.marks(old.id).auto_replace).then_some(slot)
    }

    fn replacement(&self, slot: Slot, order: &Order, now: Time) -> Result<Amendment, RejectReason> {
        if is_cancel(order) {
            return Ok(Amendment::Cancel);
        }
        let old = &self.orders[slot];
        let marks = Marks { slap_codes: order.slap_codes, ..self.makers.marks(old.id) };
        let is_same = order.tif == TimeInForce::Day
            && !order.iso
            && !order.equote
            && order.protection == old.protection_ticks
            && Marks::of(order) == marks;
        refuse_if(!is_same, RejectReason::ChangedTerms)?;
        let limit = on_grid(self.listing(old.row).grid, order.price)?;
        if limit == old.limit && valid_qty(order.qty.into())? <= old.open {
            check_terms(order)?;
            self.check_codes(old, order.slap_codes)?;
            return Ok(Amendment::Reduce(old.open - order.qty));
        }
        let (new, arrival) = self.admit_guarded(order, Some(old), now)?;
        Ok(Amendment::Arrive(new, arrival))
    }
}

impl Aside<'_> {
    pub(super) fn auto_replace(&mut self, slot: Slot, order: &Order) {
        let row = self.market.orders[slot].row;
        let replaced = self.market.replacement(slot, order, self.now).and_then(|amendment| {
            // Its size is now what is open, whatever has filled before.
            self.market.orders[slot].filled = 0;
            self.market.makers.marks[order.id.index()].slap_codes = order.slap_codes;
            self.amend_guarded(slot, amendment)
        });
        if let Err(reason) = replaced {
            self.reject(order.id, reason);
            self.withdraw_guarded(slot, CancelReason::ReplaceRefused);
            self.settle_guarded(row);
        }
    }
}
