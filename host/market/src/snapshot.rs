//! The market as plain facts, from which its indexes are rebuilt.

use std::mem;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};
use tickgate_types::card::Bbo;
use tickgate_types::{
    Level, Limits, Name, OrderId, Renumbering, Revision, Route, Series, SeriesId, Sides, Time,
    UnderlyingState, VenueId,
};

use crate::away::Quoted;
use crate::directory::Delisted;
use crate::expiry::end_of;
use crate::listing::{Listing, Status};
use crate::makers::StoredMakers;
use crate::opening::Process;
use crate::orders::Resting;
use crate::quotes::LatestQuote;
use crate::timers::Timer;
use crate::{InputError, Market, Row};

/// Everything that a market knows. Stored snapshots hold these fields by position.
#[derive(Debug, Serialize, Deserialize)]
pub struct Snapshot {
    first: FirstSnapshot,
    revision: Revision,
    revised: Time,
    stale: Vec<SeriesId>,
    /// The series that have an expiry date, and do not wait for its end.
    exempt: Vec<SeriesId>,
    delisted: Vec<Delisted>,
    makers: Option<StoredMakers>,
}

/// What the first release stored, with which a [`Snapshot`] begins.
#[derive(Debug, Serialize, Deserialize)]
pub struct FirstSnapshot {
    listings: Vec<StoredListing>,
    venues: Vec<VenueId>,
    self_help: u32,
    limits: Vec<Limits>,
    states: Vec<UnderlyingState>,
    used_ids: IdSet,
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

/// One bit an id, lowest bit first.
#[derive(Debug, Default, Serialize, Deserialize)]
struct IdSet(Vec<u8>);

impl IdSet {
    fn insert(&mut self, id: OrderId) {
        let byte = id.index() / 8;
        self.0.resize(self.0.len().max(byte + 1), 0);
        self.0[byte] |= 1 << (id.index() % 8);
    }

    fn contains(&self, id: OrderId) -> bool {
        self.0.get(id.index() / 8).is_some_and(|flags| flags >> (id.index() % 8) & 1 == 1)
    }

    fn ids(&self) -> impl Iterator<Item = OrderId> {
        (0..).take(self.0.len() * 8).map(OrderId::from_index).filter(|&id| self.contains(id))
    }
}

impl From<FirstSnapshot> for Snapshot {
    fn from(first: FirstSnapshot) -> Snapshot {
        Snapshot {
            first,
            revision: Revision::First,
            revised: Time::MIN,
            stale: Vec::new(),
            exempt: Vec::new(),
            delisted: Vec::new(),
            makers: None,
        }
    }
}

impl Snapshot {
    /// Takes the expired series out, and moves the others up.
    pub(crate) fn delist_expired(&mut self) {
        let stored = &mut self.first;
        let mut rows = Vec::new();
        for mut listing in mem::take(&mut stored.listings) {
            let row = stored.listings.len() as Row;
            if listing.status == Status::Expired {
                self.delisted.push((listing.series.id, listing.series.underlying));
                if let Some(makers) = &mut self.makers {
                    makers.forget_series(listing.series.id);
                }
                rows.push(None);
            } else {
                listing.orders.iter_mut().for_each(|order| order.row = row);
                stored.listings.push(listing);
                rows.push(Some(row));
            }
        }
        stored
            .quotes
            .retain_mut(|quote| rows[usize::from(quote.row)].map(|row| quote.row = row).is_some());
    }

    /// Leaves only the ids of open orders in use. A quote with an open side keeps all three.
    pub(crate) fn free_finished_ids(&mut self) {
        let stored = &mut self.first;
        let mut open = IdSet::default();
        for order in stored.listings.iter().flat_map(|listing| &listing.orders) {
            open.insert(order.id);
        }
        stored
            .quotes
            .retain(|quote| open.contains(quote.sides.bid) || open.contains(quote.sides.ask));
        for quote in &stored.quotes {
            [quote.id, quote.sides.bid, quote.sides.ask].into_iter().for_each(|id| open.insert(id));
        }
        if let Some(makers) = &mut self.makers {
            makers.retain_orders(|id| open.contains(id));
        }
        stored.used_ids = open;
    }

    pub(crate) fn renumber_orders(&mut self, renumbering: &Renumbering) {
        let stored = &mut self.first;
        for mut id in mem::take(&mut stored.used_ids).ids() {
            renumbering.apply(&mut id);
            stored.used_ids.insert(id);
        }
        for order in stored.listings.iter_mut().flat_map(|listing| &mut listing.orders) {
            renumbering.apply(&mut order.id);
        }
        for quote in &mut stored.quotes {
            renumbering.apply(&mut quote.id);
            renumbering.apply(&mut quote.sides.bid);
            renumbering.apply(&mut quote.sides.ask);
        }
        for route in &mut stored.pending_routes {
            renumbering.apply(&mut route.id);
        }
        if let Some(makers) = &mut self.makers {
            makers.renumber_orders(renumbering);
        }
    }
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
                away: listing.away_levels().collect(),
                orders,
            }
        });
        let mut used_ids = IdSet::default();
        self.orders.used().for_each(|id| used_ids.insert(id));
        let first = FirstSnapshot {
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
        };
        let series_where = |holds: fn(&&Listing) -> bool| {
            self.listings.iter().filter(holds).map(|listing| listing.series.id).collect()
        };
        Snapshot {
            first,
            revision: self.revision,
            revised: self.revised,
            stale: series_where(|listing| listing.is_stale),
            exempt: series_where(|listing| {
                listing.series.expiry.is_some() && listing.ends.is_none()
            }),
            delisted: self.directory.delisted.clone(),
            makers: self.store_makers(),
        }
    }

    /// Becomes a changed copy of itself, in no more memory than that needs.
    pub(crate) fn rebuild(&mut self, snapshot: Snapshot) {
        let mut market = Market::new(self.directory.max_series, self.directory.max_venues);
        mem::swap(&mut market.routes.router, &mut self.routes.router);
        *self = market;
        self.restore(snapshot).expect("it has gained no series and no venue");
    }

    /// Fills an empty market. It fails if the market was made for a smaller card.
    pub fn restore(&mut self, snapshot: Snapshot) -> Result<(), InputError> {
        let Snapshot { first: snapshot, revision, revised, stale, exempt, delisted, makers } =
            snapshot;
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
        delisted.into_iter().for_each(|series| directory.add_delisted(series));
        snapshot.used_ids.ids().for_each(|id| self.orders.mark_used(id));
        for quote in snapshot.quotes {
            self.quotes.insert(quote);
        }
        self.routes
            .pending
            .extend(snapshot.pending_routes.iter().map(|&route| (route.number, route)));
        (self.routes.sent, self.trades) = (snapshot.routes, snapshot.trades);
        self.orders.last_stamp = snapshot.last_stamp;
        self.set_revision(revision, revised);
        let stale: HashSet<SeriesId> = stale.into_iter().collect();
        let exempt: HashSet<SeriesId> = exempt.into_iter().collect();
        for stored in snapshot.listings {
            let id = stored.series.id;
            let ends = end_of(&stored.series).filter(|_| !exempt.contains(&id));
            self.restore_listing(stored, ends, stale.contains(&id));
        }
        if let Some(makers) = makers {
            self.restore_makers(makers);
        }
        Ok(())
    }

    fn restore_listing(&mut self, stored: StoredListing, ends: Option<Time>, is_stale: bool) {
        let row = self.list(stored.series, stored.status, ends);
        if stored.status == Status::Expired {
            self.directory.expire(stored.series.id);
        }
        if let Some(due) = stored.process.and_then(|process| process.timer) {
            self.timers.start(due, Timer::Imbalance, row);
        }
        let (listing, orders) = self.split(row);
        listing.is_stale = is_stale;
        (listing.process, listing.abbo) = (stored.process, stored.abbo);
        listing.away = stored.away.into_iter().map(Quoted::new).collect();
        for order in stored.orders {
            listing.insert(orders, order);
        }
        listing.publish();
    }
}
