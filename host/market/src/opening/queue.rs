//! The orders of a series that is not open.

use std::collections::{BTreeMap, BTreeSet};

use tickgate_types::{Cents, Side, Sides};

use crate::allocation::Tier;
use crate::orders::{Resting, Slot};

/// Contracts, and how many of them are routable or quoted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interest {
    pub qty: u64,
    pub routable: u64,
    pub quoted: u64,
}

impl Interest {
    fn change(&mut self, order: &Resting, by: i64) {
        let change = |total: &mut u64, counts: bool| {
            *total = total.saturating_add_signed(if counts { by } else { 0 });
        };
        change(&mut self.qty, true);
        change(&mut self.routable, order.routable);
        change(&mut self.quoted, order.tier == Tier::Quote);
    }
}

/// Sorts limit prices most aggressive first, with market orders ahead of them all.
pub(crate) fn priority(side: Side, limit: Option<Cents>) -> u32 {
    limit.map_or(0, |limit| if side == Side::Buy { !limit.get() } else { limit.get() })
}

/// Totals are kept by price, so that trying an opening does not visit every order.
#[derive(Default)]
pub(crate) struct Queue {
    by_stamp: BTreeMap<u64, Slot>,
    by_price: Sides<BTreeMap<u32, (Option<Cents>, Interest)>>,
    /// The keys of `by_price` at which a market maker quotes.
    quoted: Sides<BTreeSet<u32>>,
}

impl Queue {
    /// Oldest first.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        self.by_stamp.values().copied()
    }

    /// The interest at each limit price, most aggressive first.
    pub fn levels(&self, side: Side) -> impl Iterator<Item = (Option<Cents>, Interest)> {
        self.by_price[side].values().copied()
    }

    /// The market makers' best bid or offer.
    pub fn best_quote(&self, side: Side) -> Option<Cents> {
        self.by_price[side][self.quoted[side].first()?].0
    }

    /// Whether an opening has anything to do: a market order, or orders that lock or cross.
    pub fn is_marketable(&self) -> bool {
        match Side::BOTH.map(|side| self.levels(side).next().map(|(limit, _)| limit)) {
            [Some(None), _] | [_, Some(None)] => true,
            [Some(bid), Some(ask)] => bid >= ask,
            _ => false,
        }
    }

    #[inline(never)]
    pub fn insert(&mut self, order: &Resting, slot: Slot) {
        self.by_stamp.insert(order.stamp, slot);
        self.change(order, order.open.into());
    }

    /// Takes contracts out, and the order with the last of them.
    #[inline(never)]
    pub fn deduct(&mut self, order: &Resting, qty: u32) {
        if qty == order.open {
            self.by_stamp.remove(&order.stamp);
        }
        self.change(order, -i64::from(qty));
    }

    fn change(&mut self, order: &Resting, by: i64) {
        let (levels, key) = (&mut self.by_price[order.side], priority(order.side, order.limit));
        let (_, interest) = levels.entry(key).or_insert((order.limit, Interest::default()));
        interest.change(order, by);
        if interest.quoted > 0 {
            self.quoted[order.side].insert(key);
        } else {
            self.quoted[order.side].remove(&key);
        }
        if interest.qty == 0 {
            levels.remove(&key);
        }
    }
}
