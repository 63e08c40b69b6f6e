//! Post-only orders. One that rests short of its limit, a tick from the other side, is a follower.

use tickgate_types::card::{Pass, Rest};
use tickgate_types::{CancelReason, Cents, Name, OrderId, Rule, Side};

use super::Makers;
use crate::aside::Aside;
use crate::orders::{Resting, Slot, Standing};
use crate::{Market, Row};

/// They sort by series and side, and then the least aggressive and the oldest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Follower {
    place: (Row, u8),
    rank: u32,
    stamp: u64,
    id: OrderId,
}

impl Follower {
    pub fn of(order: &Resting) -> Follower {
        let Resting { row, side, stamp, id, .. } = *order;
        Follower { place: (row, side as u8), rank: side.rank(order.book.get()), stamp, id }
    }
}

impl Makers {
    fn is_follower(&self, order: &Resting) -> bool {
        order.standing == Standing::Plain
            && order.limit != Some(order.book)
            && self.marks(order.id).post_only
    }

    pub(super) fn note_follower(&mut self, order: &Resting) {
        if self.is_follower(order) {
            self.followers.insert(Follower::of(order));
        }
    }

    fn first_follower(&self, row: Row, side: Side) -> Option<Follower> {
        let place = (row, side as u8);
        let id = OrderId::from_index(0);
        let mut later = self.followers.range(Follower { place, rank: 0, stamp: 0, id }..);
        later.next().copied().filter(|follower| follower.place == place)
    }

    pub(super) fn has_followers(&self, row: Row) -> bool {
        Side::BOTH.into_iter().any(|side| self.first_follower(row, side).is_some())
    }
}

impl Market {
    /// One tick short of the other side's best Book price.
    fn short_of_best(&self, row: Row, side: Side) -> Option<Cents> {
        let listing = self.listing(row);
        listing.grid.retreat(side, listing.book.best(side.contra())?.price)
    }

    /// The pass of an order, changed so that it does not trade if it is post-only.
    #[inline(never)]
    pub(crate) fn hold_back(&self, order: &Resting, pass: Pass) -> Result<Pass, CancelReason> {
        let (book, side) = (&self.listing(order.row).book, order.side);
        if !self.makers.marks(order.id).post_only || !book.is_reached(side, pass.bound) {
            return Ok(pass);
        }
        let contra = book.slots_on(side.contra(), &self.orders).map(|slot| &self.orders[slot]);
        let mut reached = contra.take_while(|other| side.reaches(pass.bound, other.book));
        if book.managed[side.contra()] > 0 && reached.any(Resting::is_managed) {
            return Err(CancelReason::PostOnly);
        }
        let bound = self.short_of_best(order.row, side).ok_or(CancelReason::PostOnly)?;
        Ok(Pass { bound, rest: Rest::Book, ..pass })
    }
}

impl Aside<'_> {
    /// Moves the followers whose other side has moved away. On a doubted ABBO they wait.
    pub(super) fn move_followers(&mut self, row: Row) {
        if self.market.makers.followers.is_empty() || self.listing(row).is_stale {
            return;
        }
        while let Some(follower) = self.next_to_move(row) {
            self.market.makers.followers.remove(&follower);
            // A halt takes an order off the book, and leaves its entry.
            let orders = &self.market.orders;
            let is_current = |&slot: &Slot| {
                self.market.makers.is_follower(&orders[slot])
                    && Follower::of(&orders[slot]) == follower
            };
            if let Some(slot) = orders.find(follower.id).filter(is_current) {
                self.move_follower(slot);
            }
        }
    }

    /// No follower is nearer to the other side than a tick, so if the first is there, all are.
    fn next_to_move(&self, row: Row) -> Option<Follower> {
        let is_behind = |side: Side| {
            let place = self.market.short_of_best(row, side).map(|price| side.rank(price.get()));
            self.market.makers.first_follower(row, side).filter(|first| Some(first.rank) != place)
        };
        Side::BOTH.into_iter().filter_map(is_behind).min_by_key(|follower| follower.stamp)
    }

    fn move_follower(&mut self, slot: Slot) {
        let order = self.market.orders[slot];
        let away = self.listing(order.row).abbo[order.side.contra()];
        let pass = Pass::evaluate(order.side, order.limit, order.protection_limit, away);
        self.repost(slot, pass.expect("a post-only order has a limit price"));
        let (listing, orders) = self.market.split(order.row);
        if orders[slot].open > 0 && orders[slot].is_managed() {
            listing.roster.enrol(orders, slot, listing.grid);
        }
    }

    /// Moves or cancels a booked post-only order that has been evaluated again.
    #[inline(never)]
    pub(crate) fn repost(&mut self, slot: Slot, pass: Pass) {
        let pass = match self.market.hold_back(&self.market.orders[slot], pass) {
            Ok(pass) => pass,
            Err(reason) => return self.withdraw_guarded(slot, reason),
        };
        match pass.rest {
            Rest::Manage => {
                self.rebook(slot, pass.bound, Standing::Behind, Some(Rule::ManagedInterest));
            }
            Rest::Book => {
                let rule = self.market.orders[slot].is_managed().then_some(Rule::ManagedInterest);
                self.rebook(slot, pass.bound, Standing::Plain, rule);
                self.market.makers.note_follower(&self.market.orders[slot]);
            }
            Rest::Protect | Rest::Remainder => {
                self.withdraw(slot, CancelReason::PriceProtection, Some(Rule::PriceProtection));
            }
        }
    }
}
