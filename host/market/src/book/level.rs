//! The orders at one Book price, oldest first.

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
    pub fn link(&mut self, orders: &mut Orders, slot: Slot) {
        let Resting { stamp, open, standing, .. } = orders[slot];
        let mut younger = None;
        let mut older = self.youngest;
        if older.is_some_and(|youngest| orders[youngest].stamp > stamp) {
            older = self.finger.filter(|&finger| orders[finger].stamp < stamp);
            younger = older.map_or(self.oldest, |finger| orders[finger].younger);
            while let Some(passed) = younger.filter(|&next| orders[next].stamp < stamp) {
                (older, younger) = (younger, orders[passed].younger);
            }
            self.finger = Some(slot);
        }
        self.join(orders, older, Some(slot));
        self.join(orders, Some(slot), younger);
        self.qty += u64::from(open);
        if standing == Standing::Behind {
            self.behind += u64::from(open);
        }
    }

    /// Leaves the sizes to [`PriceLevel::deduct`].
    #[inline(always)]
    pub fn unlink(&mut self, orders: &mut Orders, slot: Slot) {
        let Resting { older, younger, .. } = orders[slot];
        if self.finger == Some(slot) {
            self.finger = older;
        }
        self.join(orders, older, younger);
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
        match older {
            Some(slot) => orders[slot].younger = younger,
            None => self.oldest = younger,
        }
        match younger {
            Some(slot) => orders[slot].older = older,
            None => self.youngest = older,
        }
    }
}
