//! Sharing contracts among the orders at one price.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::orders::{Resting, Slot};

/// The tiers of pro-rata allocation, first served first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Tier {
    Customer,
    /// Market makers' quotes and eQuotes.
    Quote,
    Other,
}

impl Tier {
    pub const ALL: [Tier; 3] = [Tier::Customer, Tier::Quote, Tier::Other];
}

/// An order's claim, and what it gets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub slot: Slot,
    pub size: u32,
    pub qty: u32,
    tier: Tier,
    stamp: u64,
}

impl Share {
    pub fn new(slot: Slot, order: &Resting) -> Share {
        Share { slot, size: order.open, qty: 0, tier: order.tier, stamp: order.stamp }
    }
}

/// Fills the shares in the order given, and returns how many contracts they took.
pub(crate) fn in_turn(shares: &mut [Share], qty: u64) -> u64 {
    let mut left = qty;
    for share in shares {
        share.qty = left.min(share.size.into()) as u32;
        left -= u64::from(share.qty);
    }
    qty - left
}

/// Allocates tier by tier, and leaves the shares in the order in which they are reported.
/// Returns how many contracts they took.
pub(crate) fn pro_rata(shares: &mut [Share], qty: u64) -> u64 {
    shares.sort_unstable_by_key(|share| (share.tier, share.stamp));
    let mut left = qty;
    for tier in shares.chunk_by_mut(|a, b| a.tier == b.tier) {
        let size = tier.iter().map(|share| u64::from(share.size)).sum();
        left -= within_tier(tier, left, size);
    }
    qty - left
}

/// [`pro_rata`] for one tier, whose claims come to `size`. Those that get nothing may be left out.
pub(crate) fn within_tier(tier: &mut [Share], qty: u64, size: u64) -> u64 {
    tier.sort_unstable_by_key(|share| share.stamp);
    if qty >= size || tier.first().is_none_or(|first| first.tier == Tier::Customer) {
        return in_turn(tier, qty);
    }
    by_size(tier, qty, size);
    qty
}

/// `qty` is less than `size`, the sum of the claims.
fn by_size(tier: &mut [Share], qty: u64, size: u64) {
    let mut spare = qty;
    for share in tier.iter_mut() {
        share.qty = (u128::from(qty) * u128::from(share.size) / u128::from(size)) as u32;
        spare -= u64::from(share.qty);
    }
    if spare > 0 {
        // Rounding down costs each order less than one contract, so one each is enough.
        let largest = |share: &Share| (Reverse(share.size), share.stamp);
        tier.select_nth_unstable_by_key(spare as usize - 1, largest);
        tier[..spare as usize].iter_mut().for_each(|share| share.qty += 1);
        tier.sort_unstable_by_key(|share| share.stamp);
    }
}
