//! What review knows of one series.

use std::collections::VecDeque;
use std::mem::offset_of;

use serde::{Deserialize, Serialize};
use tickgate_types::{Date, Product, Series, Side, Sides, Time, UnderlyingId, VenueId};
use tickgate_types::{prefetch, prefetch_all};

use super::away::AwayQuotes;
use super::depth::Depth;
use super::lookback::Lookback;
use super::moment::Moment;
use crate::renumber::Visit;

const LONG_PAST: usize = 1 << 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listing {
    pub underlying: Option<UnderlyingId>,
    pub expiry: Option<Date>,
    pub multiplier: u32,
    pub product: Product,
    pub halted: bool,
    /// The latest opening; `None` if that was long ago.
    pub opened: Option<Time>,
    /// The close of trading on the expiration day, once announced.
    pub last_close: Option<Time>,
    pub away: AwayQuotes,
    depth: Sides<Depth>,
    /// The sides of `depth` that are as `settled` has them. Reading one costs several cache misses.
    #[serde(skip)]
    unchanged: Sides<bool>,
    /// Counts the times that `depth` was emptied, so that orders need not be visited then.
    pub session: u8,
    /// Whether the market may differ from `settled`.
    pub changed: bool,
    /// The market as the previous event left it.
    pub settled: Moment,
    /// The markets before that, oldest first and without gaps.
    past: VecDeque<Moment>,
    pub lookback: Lookback,
}

fn field<T>(listing: *const Listing, offset: usize) -> *const T {
    listing.wrapping_byte_add(offset).cast()
}

impl Listing {
    pub fn new(series: &Series) -> Listing {
        Listing {
            underlying: series.underlying,
            expiry: series.expiry,
            multiplier: series.multiplier,
            product: series.product,
            halted: false,
            opened: None,
            last_close: None,
            away: AwayQuotes::default(),
            depth: Sides::default(),
            unchanged: Sides::default(),
            session: 0,
            changed: false,
            settled: Moment::EMPTY,
            past: VecDeque::new(),
            lookback: Lookback::new(),
        }
    }

    pub fn depth_mut(&mut self, side: Side) -> &mut Depth {
        self.unchanged[side] = false;
        &mut self.depth[side]
    }

    /// Nothing is displayed again until an opening books it.
    pub fn stop_trading(&mut self) {
        // An opening books every order again, so none is ever more than one session behind.
        if Side::BOTH.into_iter().any(|side| !self.depth[side].is_empty()) {
            self.session = self.session.wrapping_add(1);
            Side::BOTH.into_iter().for_each(|side| self.depth_mut(side).clear());
        }
    }

    /// Empties the local market and frees its memory, without starting a new session.
    pub fn free_depth(&mut self) {
        Side::BOTH.into_iter().for_each(|side| *self.depth_mut(side) = Depth::default());
    }

    pub fn expire(&mut self) {
        self.away.clear();
        self.free_depth();
    }

    pub fn forget_past(&mut self) {
        self.past = VecDeque::new();
    }

    /// Leaves `depth` out, which holds only open orders.
    pub fn visit_orders(&mut self, visit: Visit) {
        self.past.iter_mut().for_each(|moment| moment.visit_orders(visit));
        self.settled.visit_orders(visit);
        self.lookback.visit_orders(visit);
    }

    /// The market as it is now, part of the way through an event.
    pub fn live(&self, now: Time, self_help: &[VenueId]) -> Moment {
        let abbo = self.away.abbo(self_help);
        let top = |side: Side| match self.unchanged[side] {
            true => self.settled.local[side],
            false => self.depth[side].top(side),
        };
        Moment { since: now, abbo, local: Sides::from_fn(top) }
    }

    /// Takes the market as an event left it. True if the past grew.
    pub fn settle(&mut self, now: Time, self_help: &[VenueId]) -> bool {
        self.changed = false;
        self.away.settle(self_help);
        let live = self.live(now, self_help);
        self.unchanged = Sides { bid: true, ask: true };
        if live.abbo == self.settled.abbo && live.local == self.settled.local {
            return false;
        }
        let ended = std::mem::replace(&mut self.settled, live);
        self.lookback.retire(&ended, now);
        let lasted = ended.since < now;
        if lasted {
            // A ring comes to touch all of its room, so a busy series' is not doubled.
            if self.past.len() == self.past.capacity() && self.past.len() >= LONG_PAST {
                self.past.reserve_exact(self.past.len() / 32);
            }
            self.past.push_back(ended);
        }
        lasted
    }

    /// Starts to load what [`Listing::settle`] will read.
    #[inline]
    pub fn prefetch_settling(&self) {
        self.away.prefetch_unknown();
        Listing::prefetch(self);
    }

    /// Starts to load what any change reads of the listing itself. Like the next two, it takes an
    /// address, since seeing that a series has a listing would wait for it.
    #[inline]
    pub fn prefetch(listing: *const Listing) {
        prefetch_all(field::<AwayQuotes>(listing, offset_of!(Listing, away)));
        prefetch_all(field::<Moment>(listing, offset_of!(Listing, settled)));
        prefetch_all(field::<Lookback>(listing, offset_of!(Listing, lookback)));
        prefetch(field::<bool>(listing, offset_of!(Listing, changed)));
        Listing::prefetch_history(listing);
    }

    /// Starts to load what [`Listing::forget_oldest`] reads.
    #[inline]
    pub fn prefetch_history(listing: *const Listing) {
        prefetch_all(field::<VecDeque<Moment>>(listing, offset_of!(Listing, past)));
    }

    /// Starts to load what a change to one side reads of the listing itself.
    #[inline]
    pub fn prefetch_side(listing: *const Listing, side: Side) {
        let bids = field::<Depth>(listing, offset_of!(Listing, depth));
        prefetch_all(bids.wrapping_add(side as usize));
    }

    /// Starts to load the rest of what a change to one side reads.
    #[inline]
    pub fn prefetch_depth(&self, side: Side) {
        self.depth[side].prefetch();
        self.prefetch_past();
    }

    /// Starts to load the place of its next past market, if that is right behind the last.
    #[inline]
    pub fn prefetch_past(&self) {
        if let Some(last) = self.past.back() {
            let next = std::ptr::from_ref(last).wrapping_add(1);
            prefetch(next);
            prefetch(next.wrapping_add(1));
        }
    }

    pub fn forget_oldest(&mut self) {
        self.past.pop_front();
        // A series that was once busy must not keep its room for ever.
        if self.past.capacity() > 4 * self.past.len().max(2) {
            self.past.shrink_to(2 * self.past.len());
        }
    }

    /// The market in force at `time`, or else the oldest that is remembered, and all since.
    pub fn history(&self, time: Time) -> impl Iterator<Item = &Moment> {
        let first = if self.settled.since <= time {
            self.past.len()
        } else {
            self.past.partition_point(|moment| moment.since <= time).saturating_sub(1)
        };
        self.past.range(first..).chain([&self.settled])
    }

    /// The market in force at `time`, if it is remembered.
    pub fn at(&self, time: Time) -> Option<&Moment> {
        self.history(time).next().filter(|moment| moment.since <= time)
    }
}
