//! A mirror of the venue's market, as far as review needs it.

mod away;
mod crowd;
mod depth;
mod follow;
mod listing;
mod lookahead;
mod lookback;
mod moment;
mod orders;
mod receipts;
mod underlying;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};
use tickgate_types::{Away, Name, Series, SeriesId, Time, UnderlyingId, VenueId, prefetch};

pub use depth::Owner;
pub use follow::Following;
pub use listing::Listing;
pub use lookback::WINDOW;
pub use moment::{Moment, Nbbo};
pub use receipts::Receipts;
pub use underlying::{Bust, Underlying};

use crate::renumber::Visit;
use orders::OpenOrder;

/// A series is loaded this many changes before its oldest market is forgotten.
const FORGOTTEN_AHEAD: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Market {
    listings: Vec<Option<Listing>>,
    underlyings: Vec<Underlying>,
    self_help: Vec<VenueId>,
    /// The series that the current event has touched.
    changed: Vec<SeriesId>,
    /// The series of each remembered past market, oldest first.
    remembered: VecDeque<SeriesId>,
    /// The most past markets to remember, over all series.
    pub history: usize,
}

impl Market {
    pub fn new(history: usize) -> Market {
        Market {
            listings: Vec::new(),
            underlyings: Vec::new(),
            self_help: Vec::new(),
            changed: Vec::new(),
            remembered: VecDeque::new(),
            history,
        }
    }

    pub fn find(&self, series: SeriesId) -> Option<&Listing> {
        self.listings.get(series.index())?.as_ref()
    }

    pub fn listings(&self) -> impl Iterator<Item = &Listing> {
        self.listings.iter().flatten()
    }

    /// The series of a recorded trade.
    pub fn listing(&self, series: SeriesId) -> &Listing {
        self.find(series).expect("trades are recorded only in defined series")
    }

    pub fn underlying_of(&self, series: SeriesId) -> Option<&Underlying> {
        self.underlyings.get(self.find(series)?.underlying?.index())
    }

    pub fn underlying_mut(&mut self, id: UnderlyingId) -> &mut Underlying {
        if self.underlyings.len() <= id.index() {
            self.underlyings.resize_with(id.index() + 1, Underlying::default);
        }
        &mut self.underlyings[id.index()]
    }

    /// The market in a series as it is now, part of the way through an event.
    pub fn live(&self, series: SeriesId, now: Time) -> Option<Moment> {
        Some(self.find(series)?.live(now, &self.self_help))
    }

    /// A series whose market is about to change.
    #[inline]
    pub fn change(&mut self, series: SeriesId) -> Option<&mut Listing> {
        let listing = self.listings.get_mut(series.index())?.as_mut()?;
        if !std::mem::replace(&mut listing.changed, true) {
            self.changed.push(series);
        }
        Some(listing)
    }

    /// Most quotes leave the ABBO as it is, and so leave nothing to settle.
    #[inline]
    fn quote(&mut self, away: &Away, now: Time) {
        if let Some(Some(listing)) = self.listings.get_mut(away.series.index())
            && listing.away.quote(away, now, &self.self_help)
        {
            listing.prefetch_settling();
            self.change(away.series);
        }
    }

    /// Takes each as an event of its own. A series is settled only before its next quote, or at
    /// the end, by when what that reads has been loaded.
    #[inline]
    fn quote_all(&mut self, quotes: impl Iterator<Item = Away>, now: Time) {
        for away in quotes {
            if self.changed.contains(&away.series) {
                self.settle_changes(now);
            }
            self.quote(&away, now);
        }
        self.changed
            .iter()
            .filter_map(|&series| self.find(series))
            .for_each(Listing::prefetch_past);
        self.settle(now);
    }

    /// Starts to load what any quote in a series reads first.
    #[inline]
    pub fn prefetch_series(&self, series: SeriesId) {
        // Seeing that it is `Some` would wait for it. Its quotes lie first, being the most aligned.
        let lines = self.address(series).cast::<[u8; 64]>();
        prefetch(lines);
        prefetch(lines.wrapping_add(1));
    }

    /// Starts to load what these quotes will read.
    #[inline]
    pub fn prefetch(&self, quotes: impl Iterator<Item = (SeriesId, VenueId)> + Clone) {
        quotes.clone().for_each(|(series, _)| self.prefetch_series(series));
        for (series, venue) in quotes {
            self.find(series).inspect(|listing| listing.away.prefetch(venue));
        }
    }

    /// Where a series' listing would be, for loading it early.
    #[inline]
    fn address(&self, series: SeriesId) -> *const Listing {
        self.listings.as_ptr().wrapping_add(series.index()).cast()
    }

    /// The first definition of a series holds, as at the venue.
    fn define(&mut self, series: &Series) {
        if self.listings.len() <= series.id.index() {
            self.listings.resize_with(series.id.index() + 1, || None);
        }
        self.listings[series.id.index()].get_or_insert_with(|| Listing::new(series));
    }

    fn declare_self_help(&mut self, venue: VenueId, active: bool) {
        self.self_help.retain(|&other| other != venue);
        self.self_help.extend(active.then_some(venue));
        for index in 0..self.listings.len() {
            if let Some(listing) = self.change(SeriesId::from_index(index as u32)) {
                listing.away.forget_best();
            }
        }
    }

    /// Keeps only the past markets and the notices that bear on the trades that are held, which
    /// are given as the time of the first in each series.
    pub fn forget_history(&mut self, first_trades: &BTreeMap<SeriesId, Time>) {
        self.remembered.retain(|series| first_trades.contains_key(series));
        self.remembered.shrink_to_fit();
        let mut earliest = vec![Time::MAX; self.underlyings.len()];
        for (index, listing) in (0..).zip(&mut self.listings) {
            let Some(listing) = listing else { continue };
            match (first_trades.get(&SeriesId::from_index(index)), listing.underlying) {
                (None, _) => listing.forget_past(),
                (Some(&time), underlying) => {
                    if let Some(earliest) = underlying.and_then(|id| earliest.get_mut(id.index())) {
                        *earliest = time.min(*earliest);
                    }
                }
            }
        }
        for (underlying, earliest) in self.underlyings.iter_mut().zip(earliest) {
            underlying.forget_busts_before(earliest);
        }
    }

    /// Keeps these of the underlyings' wide quotes, and gives the new place of each.
    pub fn keep_wide_quotes(
        &mut self,
        kept: &BTreeSet<(UnderlyingId, usize)>,
    ) -> BTreeMap<(UnderlyingId, usize), usize> {
        let take = |underlying: &mut Underlying| std::mem::take(&mut underlying.traded_on);
        let before: Vec<_> = self.underlyings.iter_mut().map(take).collect();
        let mut places = BTreeMap::new();
        for &(id, place) in kept {
            let quotes = &mut self.underlyings[id.index()].traded_on;
            places.insert((id, place), quotes.len());
            quotes.push(before[id.index()][place]);
        }
        places
    }

    pub fn visit_orders(&mut self, visit: Visit) {
        self.listings.iter_mut().flatten().for_each(|listing| listing.visit_orders(visit));
    }

    /// Builds the local markets again, for orders that have new handles.
    pub fn show_anew(&mut self, orders: impl Iterator<Item = OpenOrder>) {
        self.listings.iter_mut().flatten().for_each(Listing::free_depth);
        for order in orders {
            if let Some(Some(listing)) = self.listings.get_mut(order.series.index())
                && let Some(price) = order.shown.filter(|_| order.session == listing.session)
            {
                listing.depth_mut(order.side).show(order.side, price, order.owner);
            }
        }
    }

    /// Ends an event. The states that a market passed through within it were never published.
    #[inline]
    pub fn settle(&mut self, now: Time) {
        if !self.changed.is_empty() || self.remembered.len() > self.history {
            self.settle_changes(now);
        }
    }

    fn settle_changes(&mut self, now: Time) {
        for series in self.changed.drain(..) {
            let listing = self.listings[series.index()].as_mut();
            if listing.is_some_and(|listing| listing.settle(now, &self.self_help)) {
                self.remembered.push_back(series);
            }
        }
        let excess = self.remembered.len().saturating_sub(self.history);
        if excess > 0
            && let Some(&soon) = self.remembered.get(excess + FORGOTTEN_AHEAD)
        {
            prefetch(self.address(soon));
            Listing::prefetch_history(self.address(soon));
        }
        for series in self.remembered.drain(..excess) {
            self.listings[series.index()].iter_mut().for_each(Listing::forget_oldest);
        }
    }
}
