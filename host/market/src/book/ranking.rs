//! A crowded pro-rata level, ranked so that a small order need not visit all of it.
//!
//! Whoever gets anything gets at least one contract, and none gets less than one who is ranked
//! behind. So an order for `n` contracts concerns only the first `n` of each tier.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::allocation::{Share, Tier, within_tier};
use crate::orders::{Orders, Resting, Slot};

#[derive(Default)]
pub(crate) struct Ranking([RankedTier; Tier::ALL.len()]);

#[derive(Default)]
struct RankedTier {
    /// By size and then by timestamp. Customers go by timestamp alone.
    slots: BTreeMap<(Reverse<u32>, u64), Slot>,
    contracts: u64,
}

impl Ranking {
    pub fn of(slots: impl Iterator<Item = Slot>, orders: &Orders) -> Ranking {
        let mut ranking = Ranking::default();
        slots.for_each(|slot| ranking.resize(slot, &orders[slot], 0, orders[slot].open));
        ranking
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|tier| tier.contracts == 0)
    }

    /// Follows a change to an order's size at this level. Zero is not being there.
    pub fn resize(&mut self, slot: Slot, order: &Resting, from: u32, to: u32) {
        let key =
            |size| (Reverse(if order.tier == Tier::Customer { 0 } else { size }), order.stamp);
        let tier = &mut self.0[order.tier as usize];
        tier.slots.remove(&key(from));
        if to > 0 {
            tier.slots.insert(key(to), slot);
        }
        tier.contracts = tier.contracts + u64::from(to) - u64::from(from);
    }

    /// Adds the shares of `qty` contracts, in the order in which they are reported.
    pub fn allocate(&self, orders: &Orders, qty: u64, shares: &mut Vec<Share>) {
        let mut left = qty;
        for tier in &self.0 {
            let start = shares.len();
            let first = tier.slots.values().take(left as usize);
            shares.extend(first.map(|&slot| Share::new(slot, &orders[slot])));
            left -= within_tier(&mut shares[start..], left, tier.contracts);
        }
    }
}
