//! The orders at one Book price, oldest first.

use std::hint::select_unpredictable;
use std::iter;

use tickgate_types::Cents;

use crate::orders::{Orders, Resting, Slot, Standing};

#[derive(Clone, Copy)]
pub(crate) struct PriceLevel {
    pub price: Cents,
    pub oldest: Option<Slot>,
    youngest: Option<Slot>,
    /// Where the level last changed. Managed orders are re-booked oldest first, so searching from
    /// here merges any number of them in one pass.
    finger: Option<Slot>,
    pub qty: u64,
    /// The part of `qty` that is displayed one tick behind.
    pub behind: u64,
}

impl PriceLevel {
    pub fn new(price: Cents) -> PriceLevel {
        PriceLevel { price, oldest: None, youngest: None, finger: None, qty: 0, behind: 0 }
    }

    pub fn slots(self, orders: &Orders) -> impl Iterator<Item = Slot> {
        iter::successors(self.oldest, |&slot| orders[slot].younger)
    }

    /// Links an order in by its timestamp, Rule 515(d)(2)(iv).
    #[inline(always)]
    pub fn link(&mut self, orders: &mut Orders, slot: Slot, order: &Resting) {
        let (older, younger) = match order.stamp == orders.last_stamp {
            true => (self.youngest, None),
            false => self.find_neighbours(orders, slot),
        };
        self.join(orders, older, Some(slot));
        self.join(orders, Some(slot), younger);
        self.qty += u64::from(order.open);
        if order.standing == Standing::Behind {
            self.behind += u64::from(order.open);
        }
    }

    /// The orders that are to stand before and behind one that did not just arrive.
    #[inline(never)]
    fn find_neighbours(&mut self, orders: &Orders, slot: Slot) -> (Option<Slot>, Option<Slot>) {
        let stamp = orders[slot].stamp;
        if self.youngest.is_none_or(|youngest| orders[youngest].stamp < stamp) {
            return (self.youngest, None);
        }
        let mut older = self.finger.replace(slot).filter(|&finger| orders[finger].stamp < stamp);
        let mut younger = older.map_or(self.oldest, |finger| orders[finger].younger);
        while let Some(passed) = younger.filter(|&next| orders[next].stamp < stamp) {
            older = younger;
            younger = orders[passed].younger;
        }
        (older, younger)
    }

    /// Leaves the sizes to [`PriceLevel::deduct`].
    #[inline(always)]
    pub fn unlink(&mut self, orders: &mut Orders, slot: Slot, order: &Resting) {
        if self.finger == Some(slot) {
            self.finger = order.older;
        }
        self.join(orders, order.older, order.younger);
    }

    #[inline(always)]
    pub fn deduct(&mut self, order: &Resting, qty: u32) {
        self.qty -= u64::from(qty);
        if order.standing == Standing::Behind {
            self.behind -= u64::from(qty);
        }
    }

    #[inline(always)]
    fn join(&mut self, orders: &mut Orders, older: Option<Slot>, younger: Option<Slot>) {
        orders.join(older, younger);
        self.oldest = select_unpredictable(older.is_none(), younger, self.oldest);
        self.youngest = select_unpredictable(younger.is_none(), older, self.youngest);
    }
}
