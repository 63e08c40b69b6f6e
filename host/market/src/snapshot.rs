//! The market as plain facts, from which its indexes are rebuilt.

use serde::{Deserialize, Serialize};
use tickgate_types::card::Bbo;
use tickgate_types::{
    Level, Limits, Name, OrderId, Route, Series, Sides, UnderlyingState, VenueId,
};

use crate::listing::Status;
use crate::opening::Process;
use crate::orders::Resting;
use crate::quotes::LatestQuote;
use crate::{InputError, Market};

/// Everything that a market knows. Stored snapshots hold these fields by position.
#[derive(Debug, Serialize, Deserialize)]
pub struct Snapshot {
    listings: Vec<StoredListing>,
    venues: Vec<VenueId>,
    self_help: u32,
    limits: Vec<Limits>,
    states: Vec<UnderlyingState>,
    /// One bit an id, lowest bit first.
    used_ids: Vec<u8>,
    quotes: Vec<LatestQuote>,
    pending_routes: Vec<Route>,
    routes: u64,
    trades: u64,
    last_stamp: u64,
}

#[derive(Debug, Serialize, Deserialize)]
struct StoredListing {
    series: Series,
    status: Status,
    process: Option<Process>,
    abbo: Bbo,
    away: Vec<Sides<Option<Level>>>,
    /// Oldest first.
    orders: Vec<Resting>,
}

impl Market {
    /// Copies the state out. The router is not part of it.
    pub fn snapshot(&self) -> Snapshot {
        let listings = self.listings.iter().map(|listing| {
            let mut orders: Vec<_> =
                listing.slots(&self.orders).map(|slot| self.orders[slot]).collect();
            orders.sort_unstable_by_key(|order| order.stamp);
            StoredListing {
                series: listing.series,
                status: listing.status,
                process: listing.process,
                abbo: listing.abbo,
                away: listing.away.clone(),
                orders,
            }
        });
        let mut used_ids = Vec::new();
        for (index, _) in self.orders.used().enumerate().filter(|&(_, used)| used) {
            used_ids.resize(index / 8 + 1, 0);
            used_ids[index / 8] |= 1 << (index % 8);
        }
        Snapshot {
            listings: listings.collect(),
            venues: self.directory.venues.clone(),
            self_help: self.directory.self_help,
            limits: self.directory.limits.clone(),
            states: self.directory.states.clone(),
            used_ids,
            quotes: self.quotes.all(),
            pending_routes: self.routes.pending.values().copied().collect(),
            routes: self.routes.sent,
            trades: self.trades,
            last_stamp: self.orders.last_stamp,
        }
    }

    /// Fills an empty market. It fails if the market was made for a smaller card.
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<(), InputError> {
        let directory = &mut self.directory;
        if snapshot.listings.len() > directory.max_series {
            return Err(InputError::TooManySeries(directory.max_series));
        }
        if let Some(&venue) = snapshot.venues.get(directory.max_venues) {
            return Err(InputError::TooManyVenues(venue, directory.max_venues));
        }
        for venue in snapshot.venues {
            directory.column_or_add(venue);
        }
        for limits in snapshot.limits {
            directory.set_limits(limits);
        }
        (directory.self_help, directory.states) = (snapshot.self_help, snapshot.states);
        for (byte, flags) in (0..).zip(snapshot.used_ids) {
            for bit in (0..8).filter(|bit| flags >> bit & 1 == 1) {
                self.orders.mark_used(OrderId::from_index(byte * 8 + bit));
            }
        }
        for quote in snapshot.quotes {
            self.quotes.insert(quote);
        }
        self.routes
            .pending
            .extend(snapshot.pending_routes.iter().map(|&route| (route.number, route)));
        (self.routes.sent, self.trades) = (snapshot.routes, snapshot.trades);
        self.orders.last_stamp = snapshot.last_stamp;
        snapshot.listings.into_iter().for_each(|stored| self.restore_listing(stored));
        Ok(())
    }

    fn restore_listing(&mut self, stored: StoredListing) {
        let row = self.list(stored.series, stored.status);
        self.timers.extend(stored.process.and_then(|process| process.timer).map(|due| (due, row)));
        let (listing, orders) = self.split(row);
        (listing.process, listing.abbo, listing.away) = (stored.process, stored.abbo, stored.away);
        for order in stored.orders {
            let slot = orders.store(order);
            listing.insert(orders, slot);
        }
        listing.publish();
    }
}
