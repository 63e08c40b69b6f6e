//! Who trades and who is routed at a given opening price. Nothing here changes the market.

use tickgate_types::{Allocation, Cents, Side, Sides};

use super::queue::priority;
use super::survey::{AwayLevel, Survey};
use crate::allocation::{Share, in_turn, pro_rata};
use crate::listing::Listing;
use crate::orders::{Orders, Slot};

/// One step of a cross.
#[derive(Clone, Copy, Debug)]
pub(super) enum Leg {
    Route { slot: Slot, to: AwayLevel, qty: u32 },
    Trade { slots: Sides<Slot>, qty: u32 },
}

pub(super) struct Cross<'a> {
    orders: &'a Orders,
    /// The orders that may trade, market orders first, then by price and time, with the size
    /// that each has left.
    willing: Sides<Vec<Share>>,
    price: Cents,
    /// In the order in which they are reported.
    pub legs: Vec<Leg>,
    pub matched: u64,
    pub routed: u64,
}

impl<'a> Cross<'a> {
    pub fn new(listing: &Listing, orders: &'a Orders, price: Cents) -> Cross<'a> {
        let willing = Sides::from_fn(|side| {
            let reaches = |&slot: &Slot| {
                orders[slot].side == side
                    && orders[slot].limit.is_none_or(|limit| side.reaches(limit, price))
            };
            let slots = listing.queue.slots().filter(reaches);
            let mut shares: Vec<_> = slots.map(|slot| Share::new(slot, &orders[slot])).collect();
            shares.sort_by_key(|share| priority(side, orders[share.slot].limit));
            shares
        });
        Cross { orders, willing, price, legs: Vec::new(), matched: 0, routed: 0 }
    }

    /// Rule 503(f)(2)(vii)(B)(5): better away prices, then the Exchange, then equal away prices.
    pub fn trade_and_route(&mut self, survey: &Survey, allocation: Allocation) {
        for side in Side::BOTH {
            self.route(side, survey.better_away(side, self.price));
        }
        self.trade(allocation);
        for side in Side::BOTH {
            self.route(side, survey.equal_away(side, self.price));
        }
    }

    pub fn trade(&mut self, allocation: Allocation) {
        let size = |side: Side| self.willing[side].iter().map(|share| u64::from(share.size)).sum();
        self.matched = u64::min(size(Side::Buy), size(Side::Sell));
        let [mut buys, mut sells] =
            Side::BOTH.map(|side| self.allocate(side, allocation).into_iter());
        let (mut buy, mut sell) = (buys.next(), sells.next());
        while let (Some(bid), Some(ask)) = (&mut buy, &mut sell) {
            let qty = bid.qty.min(ask.qty);
            self.legs.push(Leg::Trade { slots: Sides { bid: bid.slot, ask: ask.slot }, qty });
            (bid.qty, ask.qty) = (bid.qty - qty, ask.qty - qty);
            buy = buy.filter(|share| share.qty > 0).or_else(|| buys.next());
            sell = sell.filter(|share| share.qty > 0).or_else(|| sells.next());
        }
    }

    /// The contracts left that are priced through the opening price.
    pub fn unfilled(&self, side: Side) -> u64 {
        let is_through = |share: &&Share| self.orders[share.slot].is_priced_through(self.price);
        self.willing[side].iter().filter(is_through).map(|share| u64::from(share.size)).sum()
    }

    /// Shares the matched contracts out on one side, and returns the shares that got any.
    fn allocate(&mut self, side: Side, allocation: Allocation) -> Vec<Share> {
        let orders = self.orders;
        let mut left = self.matched;
        let same_limit = |a: &Share, b: &Share| orders[a.slot].limit == orders[b.slot].limit;
        for level in self.willing[side].chunk_by_mut(same_limit) {
            left -= match allocation {
                Allocation::PriceTime => in_turn(level, left),
                _ => pro_rata(level, left),
            };
        }
        self.willing[side].iter_mut().for_each(|share| share.size -= share.qty);
        self.willing[side].iter().copied().filter(|share| share.qty > 0).collect()
    }

    fn route(&mut self, side: Side, venues: impl Iterator<Item = AwayLevel>) {
        let orders = self.orders;
        let routable = self.willing[side].iter_mut().filter(|share| orders[share.slot].routable);
        let mut routable = routable.filter(|share| share.size > 0).peekable();
        for to in venues {
            let mut size = to.level.size;
            while let Some(share) = routable.peek_mut().filter(|_| size > 0) {
                let qty = size.min(share.size.into()) as u32;
                self.legs.push(Leg::Route { slot: share.slot, to, qty });
                self.routed += u64::from(qty);
                size -= u64::from(qty);
                share.size -= qty;
                routable.next_if(|share| share.size == 0);
            }
        }
    }
}
