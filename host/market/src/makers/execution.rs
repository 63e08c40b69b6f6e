//! Trading under self-trade protection, with each fill counted.

use std::mem;

use tickgate_types::{Allocation, CancelReason, Cents, Order, Rule, Side, Sides};

use crate::Market;
use crate::allocation::{Share, in_turn};
use crate::aside::Aside;
use crate::execution::Taker;
use crate::orders::{Resting, Slot, Standing};

impl Market {
    /// The size at the best Book price that a FOK can trade with, if its member's own is left out.
    pub(super) fn size_for(&self, order: &Resting) -> Option<u32> {
        order.member.filter(|&member| self.avoids_self_trade(member))?;
        let level = self.listing(order.row).book.best(order.side.contra())?;
        let resting = level.slots(&self.orders).map(|slot| &self.orders[slot]);
        let others = resting.filter(|other| other.member != order.member);
        let size: u64 = others.map(|other| u64::from(other.open)).sum();
        Some(size.min(Order::MAX_QTY.into()) as u32)
    }

    /// Fills `shares` with the next orders that would trade with `wanted` contracts.
    fn next_shares(&mut self, taker: &Resting, wanted: u32, shares: &mut Vec<Share>) {
        let (listing, orders) = self.split(taker.row);
        let level = *listing.book.best(taker.side.contra()).expect("it has a Book price");
        let qty = level.qty.min(wanted.into());
        shares.clear();
        if listing.series.allocation == Allocation::PriceTime {
            shares.extend(level.oldest.map(|slot| Share::new(slot, &orders[slot])));
            in_turn(shares, qty);
        } else {
            listing.book.allocate(orders, taker.side.contra(), level, qty, shares);
            shares.retain(|share| share.qty > 0);
        }
    }
}

impl Aside<'_> {
    /// [`crate::Step::sweep`] on the guarded path.
    #[inline(never)]
    pub(crate) fn sweep_guarded(
        &mut self,
        order: Resting,
        bound: Cents,
        rule: Option<Rule>,
    ) -> u32 {
        let avoided = order.member.filter(|&member| self.market.avoids_self_trade(member));
        let mut shares = mem::take(&mut self.market.shares);
        let mut taker = order;
        while taker.open > 0 && self.listing(order.row).book.is_reached(order.side, bound) {
            self.market.next_shares(&order, taker.open, &mut shares);
            let orders = &self.market.orders;
            let is_own = |share: &Share| avoided.is_some() && orders[share.slot].member == avoided;
            if shares.iter().any(is_own) {
                // The contracts are then shared out again among the rest.
                shares.retain(is_own);
                for share in &shares {
                    self.withdraw_guarded(share.slot, CancelReason::SelfTrade);
                }
                continue;
            }
            for &Share { slot, qty, .. } in &shares {
                let maker = self.market.orders[slot];
                self.market.note_fill(&maker, qty, true, &taker, self.now);
                self.market.note_fill(
                    &taker,
                    qty,
                    taker.standing != Standing::Unbooked,
                    &maker,
                    self.now,
                );
                self.market.makers.count_out(&maker, qty);
                self.hit(Taker::of(&order), slot, qty, rule);
                taker.open -= qty;
                taker.filled += qty;
            }
        }
        shares.clear();
        self.market.shares = shares;
        order.open - taker.open
    }

    /// Notes an opening trade that is about to be made.
    #[inline(never)]
    pub(crate) fn note_opening_trade(&mut self, slots: Sides<Slot>, qty: u32) {
        let orders = Sides::from_fn(|side| self.market.orders[slots[side]]);
        for side in Side::BOTH {
            self.market.note_fill(&orders[side], qty, true, &orders[side.contra()], self.now);
        }
    }
}
