//! The state of one series.

use std::fmt;

use serde::{Deserialize, Serialize};
use tickgate_types::card::Bbo;
use tickgate_types::{Level, Series, SeriesId, Side, Sides, TickGrid, Time, WaitReason};
use tickgate_types::{prefetch, prefetch_all};

use crate::away::Quoted;
use crate::book::{Book, Displayed};
use crate::opening::{Process, Queue};
use crate::orders::{Orders, Resting, Slot};
use crate::roster::Roster;

/// Where a series is in its day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// Not yet opened.
    PreOpen,
    /// Its opening waits for the reason given.
    Waiting(WaitReason),
    /// Its Imbalance Timer is running.
    Imbalance,
    /// Trading.
    Open,
    /// Halted until an opening.
    Halted,
    /// Closed until an opening.
    Closed,
    /// Ended with its expiry date. It goes at the next new day.
    Expired,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Status::PreOpen => f.pad("pre-open"),
            Status::Waiting(reason) => f.pad(&format!("waiting ({reason})")),
            Status::Imbalance => f.pad("imbalance"),
            Status::Open => f.pad("open"),
            Status::Halted => f.pad("halted"),
            Status::Closed => f.pad("closed"),
            Status::Expired => f.pad("expired"),
        }
    }
}

/// What an away quote reads comes first, in as few cache lines as may be.
#[repr(C, align(64))]
pub(crate) struct Listing {
    /// The shadow of the card's away table, by column, as quoted and with sizes.
    pub away: Vec<Quoted>,
    /// As the card last gave it.
    pub abbo: Bbo,
    /// Set from an `open` until the series opens, halts or closes.
    pub process: Option<Process>,
    pub status: Status,
    /// Its away market is in doubt.
    pub is_stale: bool,
    /// As in `series`.
    pub grid: TickGrid,
    pub id: SeriesId,
    pub series: Series,
    /// The orders of an open series.
    pub book: Book,
    published: Sides<Displayed>,
    /// The end of its expiry date, unless it was listed after that or has expired.
    pub ends: Option<Time>,
    /// The orders of a series that is not open.
    pub queue: Queue,
    pub roster: Roster,
}

impl Listing {
    pub fn new(series: Series, status: Status, ends: Option<Time>) -> Listing {
        Listing {
            grid: series.ticks,
            id: series.id,
            series,
            status,
            is_stale: false,
            ends,
            book: Book::new(series.ticks),
            queue: Queue::default(),
            roster: Roster::default(),
            abbo: Bbo::default(),
            away: Vec::new(),
            process: None,
            published: Sides::default(),
        }
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        matches!(self.status, Status::Open)
    }

    #[inline(always)]
    pub fn is_opening(&self) -> bool {
        self.process.is_some()
    }

    /// Managed orders are woken only if the ABBO moves. An opening also counts sizes, so it always is.
    #[inline(always)]
    pub fn is_woken_by(&self, abbo: Bbo) -> bool {
        (abbo != self.abbo && self.book.managed != Sides::default()) || self.is_opening()
    }

    /// Starts to load what an order on `side` reads of the listing itself.
    #[inline]
    pub fn prefetch(&self, side: Side) {
        prefetch(self);
        prefetch(&self.series);
        prefetch_all(&self.published);
        self.book.prefetch(side);
    }

    /// By column.
    pub fn away_levels(&self) -> impl Iterator<Item = Sides<Option<Level>>> {
        self.away.iter().map(Quoted::levels)
    }

    /// Booked orders in order of priority, or queued ones oldest first.
    pub fn slots(&self, orders: &Orders) -> impl Iterator<Item = Slot> {
        self.book.slots(orders).chain(self.queue.slots())
    }

    /// Stores an order, on the book or in the queue while the series is not open.
    #[inline(always)]
    pub fn insert(&mut self, orders: &mut Orders, order: Resting) {
        let slot = orders.store(order);
        if !self.is_open() {
            return self.queue.insert(&orders[slot], slot);
        }
        self.book.insert(orders, slot, &order);
        if order.is_managed() {
            self.roster.enrol(orders, slot, self.grid);
        }
    }

    /// Takes contracts from an open order, and frees it with the last of them.
    #[inline(always)]
    pub fn reduce(&mut self, orders: &mut Orders, slot: Slot, qty: u32) {
        let order = orders[slot];
        if self.is_open() {
            self.book.deduct(orders, slot, &order, qty);
        } else {
            self.queue.deduct(&orders[slot], qty);
        }
        orders[slot].open = order.open - qty;
        if qty == order.open {
            orders.release(slot, order.id);
        }
    }

    /// Like [`Listing::reduce`], for contracts that traded or were routed.
    #[inline(always)]
    pub fn fill(&mut self, orders: &mut Orders, slot: Slot, qty: u32) {
        orders[slot].filled += qty;
        self.reduce(orders, slot, qty);
    }

    /// The displayed market, if it has changed since the last call.
    #[inline(always)]
    pub fn publish(&mut self) -> Option<Sides<Option<Level>>> {
        if !std::mem::take(&mut self.book.is_touched) {
            return None;
        }
        let displayed = Sides::from_fn(|side| self.book.displayed(side));
        if displayed == self.published {
            return None;
        }
        self.published = displayed;
        Some(self.bbo())
    }

    #[inline(always)]
    pub fn bbo(&self) -> Sides<Option<Level>> {
        let level = |(price, size): (_, u64)| Level { price: From::from(price), size };
        Sides::from_fn(|side| self.published[side].map(level))
    }
}
