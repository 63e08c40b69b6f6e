//! Loading what the next inputs will read. Each pass reads what an earlier one has asked for.

use tickgate_types::{Coming, SeriesId, Side, prefetch};

use crate::Market;
use crate::listing::Listing;

impl Market {
    /// Starts to load the orders and books. Adds the orders that quotes will replace and that
    /// arrivals will trade with first, and the places of all that leave.
    #[inline]
    pub fn look_ahead(&self, coming: &mut Coming) {
        let Coming { quotes, makers, leaving, places } = coming;
        leaving.iter().for_each(|&id| self.orders.prefetch_id(id));
        for &(series, side, _) in places.iter() {
            self.listed(series).inspect(|listing| listing.prefetch(side));
        }
        for listing in quotes.iter().filter_map(|&(series, _)| self.listed(series)) {
            prefetch(listing);
            prefetch(&listing.book);
        }
        for &(series, member) in makers.iter() {
            let last = self.directory.row(series).and_then(|row| self.quotes.latest(row, member));
            leaving.extend(last.into_iter().flat_map(|it| Side::BOTH.map(|side| it.sides[side])));
        }
        leaving.iter().for_each(|&id| self.orders.prefetch(self.orders.find(id)));

        let arrivals = places.len();
        for at in 0..arrivals {
            let (series, side, price) = places[at];
            let Some(Listing { book, .. }) = self.listed(series) else { continue };
            book.prefetch_levels(side, price);
            if book.is_reached(side, price) {
                book.prefetch(side.contra());
                places.push((series, side.contra(), price));
            }
        }
        let hit = arrivals..places.len();
        for slot in leaving.iter().filter_map(|&id| self.orders.find(id)) {
            let order = &self.orders[slot];
            let listing = self.listing(order.row);
            self.orders.prefetch(order.older);
            self.orders.prefetch(order.younger);
            listing.prefetch(order.side);
            places.push((listing.id, order.side, order.book));
        }
        for &(series, side, price) in &places[arrivals..] {
            self.listed(series).inspect(|listing| listing.book.prefetch_levels(side, price));
        }
        for &(series, side, _) in &places[hit] {
            let oldest = self.listed(series).and_then(|listing| listing.book.best(side)?.oldest);
            leaving.extend(oldest.map(|slot| self.orders[slot].id));
        }
    }

    #[inline]
    fn listed(&self, series: SeriesId) -> Option<&Listing> {
        Some(self.listing(self.directory.row(series)?))
    }
}
