//! Loading what the next inputs will read. Each pass reads what an earlier one has asked for.

use tickgate_types::Coming;

use super::Listing;
use crate::Reviewer;

impl Reviewer {
    /// Starts to load its record of the orders that leave, and of the places that change.
    #[inline]
    pub fn look_ahead(&self, coming: &Coming) {
        let Reviewer { market, following, .. } = self;
        coming.quotes.iter().for_each(|&(series, _)| Listing::prefetch(market.address(series)));
        for &(series, side, _) in &coming.places {
            Listing::prefetch(market.address(series));
            Listing::prefetch_side(market.address(series), side);
        }
        coming.leaving.iter().for_each(|&id| following.orders.prefetch(id));
        for listing in coming.quotes.iter().filter_map(|&(series, _)| market.find(series)) {
            listing.away.prefetch_all();
            listing.prefetch_past();
        }
        for &(series, side, _) in &coming.places {
            market.find(series).inspect(|listing| listing.prefetch_depth(side));
        }
    }
}
