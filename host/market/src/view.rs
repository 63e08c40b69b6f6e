//! Looking at the market from outside.

use tickgate_types::{
    Away, Level, MemberId, OrderId, Price, Series, SeriesId, Side, Sides, TimeInForce, VenueId,
};

use crate::Market;
use crate::listing::{Listing, Status};
use crate::orders::{Slot, Standing};

/// An order that is booked, or queued for an opening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOrder {
    /// Its id.
    pub id: OrderId,
    /// Its series.
    pub series: SeriesId,
    /// Buy or sell.
    pub side: Side,
    /// How long it lives.
    pub tif: TimeInForce,
    /// Its member.
    pub member: Option<MemberId>,
    /// Contracts still open.
    pub open: u32,
    /// Contracts traded or routed.
    pub filled: u32,
    /// Its limit price; `None` for a market order.
    pub limit: Option<Price>,
    /// Its Book price; `None` while it is queued.
    pub book: Option<Price>,
    /// Its Display price, if it is displayed.
    pub display: Option<Price>,
    /// Whether it is in the Managed Interest Process.
    pub managed: bool,
    /// Whether it is post-only.
    pub post_only: bool,
    /// Whether it is an auto-replace order.
    pub auto_replace: bool,
    /// Its SLAP codes, one bit each.
    pub slap_codes: u8,
}

impl Market {
    /// Every series, in the order of definition.
    pub fn series(&self) -> impl ExactSizeIterator<Item = &Series> {
        self.listings.iter().map(|listing| &listing.series)
    }

    /// A series' definition.
    pub fn definition(&self, series: SeriesId) -> Option<&Series> {
        self.find(series).map(|listing| &listing.series)
    }

    /// Where a series is in its day.
    pub fn status(&self, series: SeriesId) -> Option<Status> {
        self.find(series).map(|listing| listing.status)
    }

    /// Whether a series' away market is in doubt.
    pub fn is_stale(&self, series: SeriesId) -> bool {
        self.find(series).is_some_and(|listing| listing.is_stale)
    }

    /// A series' displayed market.
    pub fn bbo(&self, series: SeriesId) -> Sides<Option<Level>> {
        self.find(series).map(Listing::bbo).unwrap_or_default()
    }

    /// A series' ABBO, rounded to its grid.
    pub fn abbo(&self, series: SeriesId) -> Sides<Option<Price>> {
        Sides::from_fn(|side| self.find(series)?.abbo[side].map(Into::into))
    }

    /// Each away venue's latest quote in each series, which may be empty.
    pub fn away_quotes(&self) -> impl Iterator<Item = Away> {
        self.listings.iter().flat_map(|listing| self.quotes_of(listing))
    }

    /// Each away venue's latest quote in one series, which may be empty.
    pub fn away_quotes_in(&self, series: SeriesId) -> impl Iterator<Item = Away> {
        self.find(series).into_iter().flat_map(|listing| self.quotes_of(listing))
    }

    /// The away venues that are under self-help.
    pub fn self_help_venues(&self) -> impl Iterator<Item = VenueId> {
        let columns = self.directory.venues.iter().enumerate();
        let declared = columns.filter(|(column, _)| self.directory.self_help >> column & 1 == 1);
        declared.map(|(_, &venue)| venue)
    }

    /// A series' bids and then offers in order of price and time, or its queue oldest first.
    pub fn orders(&self, series: SeriesId) -> impl Iterator<Item = OpenOrder> {
        let slots = self.find(series).into_iter().flat_map(|listing| listing.slots(&self.orders));
        slots.map(|slot| self.view(slot))
    }

    /// The booked orders on one side of a series, in order of price and time.
    pub fn orders_on(&self, series: SeriesId, side: Side) -> impl Iterator<Item = OpenOrder> {
        let listing = self.find(series).into_iter();
        let slots = listing.flat_map(move |listing| listing.book.slots_on(side, &self.orders));
        slots.map(|slot| self.view(slot))
    }

    /// The open order with this id.
    pub fn order(&self, id: OrderId) -> Option<OpenOrder> {
        self.orders.find(id).map(|slot| self.view(slot))
    }

    fn find(&self, series: SeriesId) -> Option<&Listing> {
        let row = self.directory.row(series).or_else(|| self.directory.expired_row(series))?;
        Some(self.listing(row))
    }

    fn quotes_of(&self, listing: &Listing) -> impl Iterator<Item = Away> {
        let quotes = self.directory.venues.iter().zip(listing.away_levels());
        quotes.map(|(&venue, levels)| Away::new(listing.series.id, venue, levels.bid, levels.ask))
    }

    fn view(&self, slot: Slot) -> OpenOrder {
        let order = &self.orders[slot];
        let series = &self.listing(order.row).series;
        let marks = self.makers.marks(order.id);
        OpenOrder {
            id: order.id,
            series: series.id,
            side: order.side,
            tif: order.tif,
            member: order.member,
            open: order.open,
            filled: order.filled,
            limit: order.limit.map(Into::into),
            book: (order.standing != Standing::Unbooked).then(|| order.book.into()),
            display: order.display(series.ticks).map(Into::into),
            managed: order.is_managed(),
            post_only: marks.post_only,
            auto_replace: marks.auto_replace,
            slap_codes: marks.slap_codes,
        }
    }
}
