//! What an opening has to work with: the queued interest and the away venues, by price.

use tickgate_types::{Cents, Level, Price, Side, Sides, TickGrid};

use super::queue::{Interest, Queue};
use crate::listing::Listing;

/// One side of an away venue's quote.
#[derive(Clone, Copy, Debug)]
pub(super) struct AwayLevel {
    pub column: u8,
    pub level: Level,
}

pub(super) struct Survey {
    pub grid: TickGrid,
    /// Venues not under self-help, best first.
    pub away: Sides<Vec<AwayLevel>>,
    /// Each limit price, most aggressive first, with the interest at it or better.
    depth: Sides<Vec<(Option<Cents>, Interest)>>,
}

fn depth(queue: &Queue, side: Side) -> Vec<(Option<Cents>, Interest)> {
    let running = queue.levels(side).scan(Interest::default(), |total, (limit, interest)| {
        total.qty += interest.qty;
        total.routable += interest.routable;
        Some((limit, *total))
    });
    running.collect()
}

/// The quotes on one side of the venues that are not under self-help.
fn valid(listing: &Listing, self_help: u32, side: Side) -> impl Iterator<Item = AwayLevel> {
    let columns = (0..).zip(listing.away_levels());
    let unmasked = columns.filter(move |(column, _)| self_help >> column & 1 == 0);
    unmasked.filter_map(move |(column, quote)| Some(AwayLevel { column, level: quote[side]? }))
}

/// The ABBO, as quoted.
pub(super) fn abbo(listing: &Listing, self_help: u32) -> Sides<Option<Price>> {
    Sides::from_fn(|side| {
        let prices = valid(listing, self_help, side).map(|away| Some(away.level.price));
        prices.fold(None, |best, price| side.best(best, price))
    })
}

impl Survey {
    pub fn new(listing: &Listing, self_help: u32) -> Survey {
        let away = |side: Side| {
            let mut levels: Vec<_> = valid(listing, self_help, side).collect();
            let sign = if side == Side::Buy { -1 } else { 1 };
            levels.sort_by_key(|away| away.level.price.nanos().saturating_mul(sign));
            levels
        };
        Survey {
            grid: listing.series.ticks,
            away: Sides::from_fn(away),
            depth: Sides::from_fn(|side| depth(&listing.queue, side)),
        }
    }

    /// The away quotes that orders on `side` would trade through at `price`, best first.
    pub fn better_away(&self, side: Side, price: Cents) -> impl Iterator<Item = AwayLevel> {
        let venues = self.away[side.contra()].iter().copied();
        venues.take_while(move |away| side.better(price.into(), away.level.price))
    }

    /// The away quotes at exactly `price` that orders on `side` could take.
    pub fn equal_away(&self, side: Side, price: Cents) -> impl Iterator<Item = AwayLevel> {
        let venues = self.away[side.contra()].iter().copied();
        venues.filter(move |away| away.level.price == price.into())
    }

    pub fn trades_through(&self, side: Side, price: Cents) -> bool {
        self.better_away(side, price).next().is_some()
    }

    /// The interest that may trade at `price`.
    pub fn willing(&self, side: Side, price: Cents) -> Interest {
        self.total_while(side, |limit| side.reaches(limit, price))
    }

    /// The contracts priced through `price`.
    pub fn through(&self, side: Side, price: Cents) -> u64 {
        self.total_while(side, |limit| side.better(limit, price)).qty
    }

    /// The contracts of market orders.
    pub fn at_market(&self, side: Side) -> u64 {
        self.total_while(side, |_| false).qty
    }

    /// Every grid price at which some total above can change.
    pub fn turning_points(&self) -> impl Iterator<Item = Cents> {
        let limits = Side::BOTH.into_iter().flat_map(|side| &self.depth[side]);
        let away = Side::BOTH.into_iter().flat_map(|side| &self.away[side]);
        let around = |away: &AwayLevel| {
            Side::BOTH.map(|side| self.grid.round_aggressive(side, away.level.price))
        };
        limits.filter_map(|&(limit, _)| limit).chain(away.flat_map(around))
    }

    /// The best away price that routing for `side` would leave better than `price`.
    pub fn uncleared(&self, side: Side, price: Cents) -> Option<Price> {
        let mut routable = self.willing(side, price).routable;
        for AwayLevel { level, .. } in self.better_away(side, price) {
            // A price quoted without size cannot be cleared.
            if level.size == 0 || level.size > routable {
                return Some(level.price);
            }
            routable -= level.size;
        }
        None
    }

    fn total_while(&self, side: Side, counts: impl Fn(Cents) -> bool) -> Interest {
        let depth = &self.depth[side];
        let counted = depth.partition_point(|(limit, _)| limit.is_none_or(&counts));
        depth[..counted].last().map(|&(_, total)| total).unwrap_or_default()
    }
}
