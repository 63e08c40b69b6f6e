//! The input events that only trade review reads.

use serde::{Deserialize, Serialize};

use super::{MarketEvent, Print, Review};
use crate::{Date, Price, Time, UnderlyingId};

/// An input event that only trade review reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ReviewEvent {
    /// `print`
    Print(Print),
    /// `review`
    Review(Review),
    /// `agreement`
    Agreement(Agreement),
    /// `market-event`
    MarketEvent(MarketEvent),
    /// `underlying-bust`
    UnderlyingBust(UnderlyingBust),
    /// `underlying-quote`
    UnderlyingQuote(UnderlyingQuote),
    /// `elected`
    Elected(Elected),
    /// `away-ruling`
    AwayRuling(AwayRuling),
    /// `appeal`
    Appeal(Appeal),
    /// `appeal-decision`
    AppealDecision(AppealDecision),
    /// `closure`: its `date` is not a trading day.
    Closure(Date),
}

impl From<ReviewEvent> for crate::Event {
    fn from(event: ReviewEvent) -> crate::Event {
        crate::Event::Review(Box::new(event))
    }
}

/// What people decided for a trade: `action`, with `price` for `adjust`. A `price` alone adjusts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Remedy {
    /// `nullify`
    Nullify,
    /// `adjust`
    Adjust(Price),
}

/// `agreement`: the parties' mutual terms, conveyed at the event's time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The trade.
    pub trade: String,
    /// `action` and `price`.
    pub remedy: Remedy,
}

impl Agreement {
    /// All parties to `trade` agree on `remedy`.
    pub fn new(trade: impl Into<String>, remedy: Remedy) -> Agreement {
        Agreement { trade: trade.into(), remedy }
    }
}

/// `underlying-bust`: an underlying market gives notice, at the event's time, that it has nullified
/// prints, Rule 521(g).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnderlyingBust {
    /// The underlying.
    pub underlying: UnderlyingId,
    /// The time of the first nullified print.
    pub from: Time,
    /// The time of the last; `from` when left out.
    pub to: Time,
}

impl UnderlyingBust {
    /// Both ends are included.
    pub fn new(underlying: UnderlyingId, from: Time, to: Time) -> UnderlyingBust {
        UnderlyingBust { underlying, from, to }
    }
}

/// `underlying-quote`: the underlying's bid and offer from the event's time on, Rule 521(h).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnderlyingQuote {
    /// The underlying.
    pub underlying: UnderlyingId,
    /// Its bid.
    pub bid: Price,
    /// Its offer.
    pub ask: Price,
}

impl UnderlyingQuote {
    /// Replaces the underlying's previous quote.
    pub fn new(underlying: UnderlyingId, bid: Price, ask: Price) -> UnderlyingQuote {
        UnderlyingQuote { underlying, bid, ask }
    }
}

/// `elected`: a trade came from a stop order that another trade elected, Rule 521(i).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Elected {
    /// The stop order's trade.
    pub trade: String,
    /// The trade that elected the stop order.
    pub by: String,
}

impl Elected {
    /// The trade `by` elected the stop order behind `trade`.
    pub fn new(trade: impl Into<String>, by: impl Into<String>) -> Elected {
        Elected { trade: trade.into(), by: by.into() }
    }
}

/// An execution on another exchange.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AwayFill {
    /// `route`: the id of a `routed` event.
    Route(u64),
    /// `trade`: the id of a print.
    Print(String),
}

/// `away-ruling`: another exchange nullified or adjusted its execution, Rule 521(j).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AwayRuling {
    /// `route` or `trade`.
    pub fill: AwayFill,
    /// `action` and `price`.
    pub remedy: Remedy,
}

impl AwayRuling {
    /// The other exchange applied `remedy` to `fill`.
    pub fn new(fill: AwayFill, remedy: Remedy) -> AwayRuling {
        AwayRuling { fill, remedy }
    }
}

/// `appeal`: a party appeals the latest ruling on a trade, Rule 521(l).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Appeal {
    /// The trade.
    pub trade: String,
    /// When the party was notified of the ruling, if later than the ruling itself.
    pub notified: Option<Time>,
}

impl Appeal {
    /// An appeal by a party that was notified at once.
    pub fn new(trade: impl Into<String>) -> Appeal {
        Appeal { trade: trade.into(), notified: None }
    }
}

/// What the Chief Regulatory Officer makes of an appealed ruling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Decision {
    /// `sustained`: the ruling holds, and the appeal costs its fee.
    Sustained,
    /// `overturned`: the trade is as it was before the ruling.
    Overturned,
    /// `modified`, with `action` and `price`: another remedy takes the ruling's place.
    Modified(Remedy),
}

/// `appeal-decision`: the final word on an appeal, Rule 521(l).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AppealDecision {
    /// The trade.
    pub trade: String,
    /// What was decided.
    pub decision: Decision,
}

impl AppealDecision {
    /// Decides the open appeal on `trade`.
    pub fn new(trade: impl Into<String>, decision: Decision) -> AppealDecision {
        AppealDecision { trade: trade.into(), decision }
    }
}
