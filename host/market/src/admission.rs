//! Validation, and the question that a valid order puts to the card.

use tickgate_types::card::{Arrival, Kind, Top};
use tickgate_types::{
    Capacity, Cents, Order, Price, RejectReason, Side, TickGrid, Time, TimeInForce, UnderlyingState,
};

use crate::allocation::Tier;
use crate::listing::Listing;
use crate::orders::{Resting, Standing};
use crate::{Market, Row};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

#[inline(always)]
pub(crate) fn refuse_if(fault: bool, reason: RejectReason) -> Result<(), RejectReason> {
    if fault { Err(reason) } else { Ok(()) }
}

#[inline(always)]
pub(crate) fn on_grid(grid: TickGrid, price: Option<Price>) -> Result<Option<Cents>, RejectReason> {
    price.map(|price| grid.exact(price).ok_or(RejectReason::BadPrice)).transpose()
}

#[inline(always)]
pub(crate) fn valid_qty(qty: u64) -> Result<u32, RejectReason> {
    refuse_if(qty == 0 || qty > Order::MAX_QTY.into(), RejectReason::BadQty)?;
    Ok(qty as u32)
}

#[inline(always)]
fn kind(order: &Order) -> Result<Kind, RejectReason> {
    let kind = match (order.iso, order.tif) {
        (true, TimeInForce::Fok) => return Err(RejectReason::BadType),
        (true, _) => Kind::Iso,
        (false, TimeInForce::Ioc) => Kind::Ioc,
        (false, TimeInForce::Fok) => Kind::Fok,
        (false, _) => Kind::Day,
    };
    let needs_price = kind != Kind::Day || order.equote;
    let would_stay = kind == Kind::Day && order.tif != TimeInForce::Opg;
    refuse_if(needs_price && order.price.is_none(), RejectReason::BadType)?;
    refuse_if(order.equote && would_stay, RejectReason::BadType)?;
    Ok(kind)
}

/// The tests that an ordinary order in a series that is trading need not take.
#[cold]
fn check_status(
    listing: &Listing,
    side: Side,
    kind: Kind,
    for_opening: bool,
) -> Result<(), RejectReason> {
    refuse_if(kind != Kind::Day && !listing.is_open(), RejectReason::NotOpen)?;
    refuse_if(for_opening && listing.is_open(), RejectReason::AlreadyOpen)?;
    // An ISO trades whatever the away market is, but that market sets a managed order's price.
    let needs_away_market = kind != Kind::Iso || listing.book.managed[side.contra()] > 0;
    refuse_if(listing.is_stale && needs_away_market, RejectReason::StaleSeries)
}

impl Resting {
    /// An order as it arrives, before it has a timestamp.
    #[inline(always)]
    pub fn arriving(order: &Order, row: Row, limit: Option<Cents>) -> Resting {
        let is_public = matches!(order.capacity, Capacity::Customer | Capacity::Professional);
        let is_exempt = order.iso || order.equote;
        Resting {
            id: order.id,
            stamp: 0,
            row,
            side: order.side,
            tif: order.tif,
            tier: match order.capacity {
                _ if order.equote => Tier::Quote,
                Capacity::Customer => Tier::Customer,
                _ => Tier::Other,
            },
            routable: order.route && is_public && !order.equote,
            member: order.member,
            open: order.qty,
            filled: 0,
            limit,
            protection_ticks: if is_exempt { Resting::UNPROTECTED } else { order.protection },
            protection_limit: None,
            standing: Standing::Unbooked,
            book: Cents::MIN,
            older: None,
            younger: None,
        }
    }
}

impl Market {
    /// Validates a new order, testing the reasons in their documented order.
    #[inline(always)]
    pub(crate) fn admit(
        &self,
        order: &Order,
        now: Time,
    ) -> Result<(Resting, Arrival), RejectReason> {
        self.admit_reusing(order, false, now)
    }

    /// [`Market::admit`], for an order that may be allowed an id that has been used.
    #[inline(always)]
    pub(crate) fn admit_reusing(
        &self,
        order: &Order,
        may_reuse_id: bool,
        now: Time,
    ) -> Result<(Resting, Arrival), RejectReason> {
        let missing = || self.directory.why_missing(order.series);
        let row = self.directory.row(order.series).ok_or_else(missing)?;
        let listing = self.listing(row);
        refuse_if(!may_reuse_id && self.orders.is_used(order.id), RejectReason::DuplicateId)?;
        let limit = on_grid(listing.series.ticks, order.price)?;
        valid_qty(order.qty.into())?;
        refuse_if(order.protection > Order::MAX_PROTECTION, RejectReason::BadProtection)?;
        let kind = kind(order)?;
        let for_opening = kind == Kind::Day && order.tif == TimeInForce::Opg;
        if for_opening || !listing.is_open() || listing.is_stale {
            check_status(listing, order.side, kind, for_opening)?;
        }
        let resting = Resting::arriving(order, row, limit);
        self.check_limit_state(&resting)?;
        Ok((resting, self.arrival(&resting, kind, listing.book.top(order.side), now)))
    }

    #[inline(always)]
    pub(crate) fn check_limit_state(&self, order: &Resting) -> Result<(), RejectReason> {
        if order.limit.is_some() {
            return Ok(());
        }
        let state = self.directory.state(self.listing(order.row).series.underlying);
        let is_limited = matches!(state, UnderlyingState::Limit | UnderlyingState::Straddle);
        refuse_if(is_limited, RejectReason::LimitState)
    }

    #[inline(always)]
    pub(crate) fn arrival(&self, order: &Resting, kind: Kind, top: Top, now: Time) -> Arrival {
        let series = &self.listing(order.row).series;
        let member = self.directory.member_row(order.member);
        // Only limits need the time.
        let second = if member == 0 { 0 } else { now.nanos().div_euclid(NANOS_PER_SECOND) as u32 };
        Arrival {
            series: order.row,
            grid: series.ticks,
            multiplier: series.multiplier as u16,
            side: order.side,
            kind,
            limit: order.limit,
            qty: order.open + order.filled,
            protection: order.protection(),
            member,
            second,
            top,
        }
    }
}
