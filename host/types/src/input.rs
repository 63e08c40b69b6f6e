//! Everything that can happen to the venue.

use serde::{Deserialize, Serialize};

use crate::review::ReviewEvent;
use crate::stored::StoredLimits;
use crate::{
    Level, MemberId, Order, OrderId, Price, Quote, Replace, Revision, RiskEvent, SelfTrade, Series,
    SeriesId, Sides, Time, UnderlyingId, VenueId,
};

/// An event with its time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// When it happened. Timers run on this time.
    pub time: Time,
    /// What happened.
    pub event: Event,
}

/// An input event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// Defines a series.
    Series(Box<Series>),
    /// Replaces an away venue's quote.
    Away(Away),
    /// Takes a venue out of the ABBO, or puts it back.
    SelfHelp {
        /// The away venue.
        venue: VenueId,
        /// Whether self-help is now declared against it.
        active: bool,
    },
    /// A new order or eQuote.
    Order(Order),
    /// A market maker's quote.
    Quote(Quote),
    /// Cancels an order, or both sides of a quote.
    Cancel(OrderId),
    /// Changes an order.
    Replace(Replace),
    /// Starts the Opening Process.
    Open(Scope),
    /// Halts trading.
    Halt {
        /// What halts.
        scope: Scope,
        /// When the halt began, if before this notice.
        since: Option<Time>,
    },
    /// Ends the trading day of some series.
    Close(Scope),
    /// A change in the state of an underlying.
    Underlying {
        /// The underlying.
        underlying: UnderlyingId,
        /// Its new state.
        state: UnderlyingState,
        /// When the state began, if before this notice.
        since: Option<Time>,
    },
    /// Only advances the clock.
    Time,
    /// Replaces a member's pre-trade limits.
    Limits(Limits),
    /// An away venue's last word on routed contracts that it did not fill at once.
    RouteReport {
        /// The route's number.
        route: u64,
        /// How many more it filled. The rest come back.
        filled: u32,
    },
    /// An event of Rule 521, which the books ignore.
    Review(Box<ReviewEvent>),
    /// From here on the venue follows this revision of the rules.
    Revision(Revision),
    /// A series' away market is in doubt, or is trusted again.
    Stale {
        /// The series.
        series: SeriesId,
        /// Whether it is now in doubt.
        stale: bool,
    },
    /// Ends the day: every series closes, expired ones go, and the ids of finished orders are free.
    NewDay,
    /// Sets, resets or uses one of the market makers' protections.
    Risk(RiskEvent),
}

const _: () = assert!(size_of::<Input>() <= 80);

/// An away venue's quote in one series, as quoted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Away {
    /// What is quoted.
    pub series: SeriesId,
    /// Who quotes it.
    pub venue: VenueId,
    /// The bid and the offer.
    pub levels: Sides<Option<Level>>,
}

impl Away {
    /// A side whose price is zero or less is empty.
    pub fn new(series: SeriesId, venue: VenueId, bid: Option<Level>, ask: Option<Level>) -> Away {
        let priced = |level: Option<Level>| level.filter(|level| level.price > Price::ZERO);
        Away { series, venue, levels: Sides { bid: priced(bid), ask: priced(ask) } }
    }
}

/// The series that an event applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scope {
    /// One series.
    Series(SeriesId),
    /// Every series of an underlying.
    Underlying(UnderlyingId),
}

keywords! {
    /// The trading state of an underlying.
    #[derive(Default)]
    #[non_exhaustive]
    UnderlyingState {
        /// Trading.
        #[default]
        Normal = "normal",
        /// Halted on its primary market.
        Halted = "halted",
        /// In a limit state of the limit up-limit down plan.
        Limit = "limit",
        /// In a straddle state of that plan.
        Straddle = "straddle",
    }
}

/// A member's pre-trade limits. `None` is no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredLimits", into = "StoredLimits")]
#[non_exhaustive]
pub struct Limits {
    /// Whose limits these are.
    pub member: MemberId,
    /// The largest order, in contracts.
    pub max_qty: Option<u32>,
    /// The largest order, as price times contracts times the multiplier.
    pub max_value: Option<Price>,
    /// Refuse limit prices too far through the NBBO, Rule 519.
    pub price_check: bool,
    /// The most orders in one whole second of event time.
    pub max_orders_per_second: Option<u32>,
    /// Refuse every new order and quote.
    pub kill: bool,
    /// What happens when the member's order would trade with one of its own.
    pub self_trade: SelfTrade,
    /// Block a series and side once a trade has used up one of the member's orders there.
    pub single_side: bool,
    /// The most orders open at once. Quotes do not count.
    pub max_open_orders: Option<u32>,
    /// The most contracts in those orders.
    pub max_open_contracts: Option<u32>,
}

impl Limits {
    /// No limits.
    pub fn new(member: MemberId) -> Limits {
        Limits {
            member,
            max_qty: None,
            max_value: None,
            price_check: false,
            max_orders_per_second: None,
            kill: false,
            self_trade: SelfTrade::Allow,
            single_side: false,
            max_open_orders: None,
            max_open_contracts: None,
        }
    }
}
