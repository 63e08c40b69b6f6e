//! Requests to review trades.

use serde::{Deserialize, Serialize};

use crate::{Price, Side, Time, UnderlyingId};

keywords! {
    /// The ground of a review.
    #[derive(Default)]
    #[non_exhaustive]
    ReviewKind {
        /// An Obvious Error, Rule 521(c).
        #[default]
        Obvious = "obvious",
        /// A Catastrophic Error, Rule 521(d).
        Catastrophic = "catastrophic",
        /// An Official's own motion, Rule 521(c)(3).
        OwnMotion = "own-motion",
        /// An erroneous print in the underlying, Rule 521(g).
        UnderlyingPrint = "underlying-print",
        /// An erroneous quote in the underlying, Rule 521(h).
        UnderlyingQuote = "underlying-quote",
        /// A stop order elected by an erroneous trade, Rule 521(i).
        Stop = "stop",
        /// A malfunction that the Exchange has verified, Rule 521(k).
        Malfunction = "malfunction",
    }
}

/// `review`: one filing, received at the event's time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Review {
    /// `trade`, or `trades` for a filing of many.
    pub trades: Vec<String>,
    /// The erroneous side, whose member files.
    pub side: Side,
    /// The ground.
    pub kind: ReviewKind,
    /// The Theoretical Price, used only where the Exchange must determine it.
    pub theoretical: Option<Price>,
    /// For a Linkage Trade, when the routing exchange was itself notified, Rule 521(c)(2)(C).
    pub notified: Option<Time>,
    /// For a malfunction, the price that the Official adjusts to instead of nullifying.
    pub price: Option<Price>,
    /// For a malfunction, the size that was disseminated. Only the excess is nullified.
    pub disseminated_size: Option<u32>,
}

impl Review {
    /// An obvious error notification.
    pub fn new(trades: impl IntoIterator<Item = impl Into<String>>, side: Side) -> Review {
        Review {
            trades: trades.into_iter().map(Into::into).collect(),
            side,
            kind: ReviewKind::default(),
            theoretical: None,
            notified: None,
            price: None,
            disseminated_size: None,
        }
    }
}

/// `market-event`: what the exchanges agreed about a suspected Significant Market Event,
/// Rule 521(e).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MarketEvent {
    /// The first instant of the review period.
    pub from: Time,
    /// Its last instant.
    pub to: Time,
    /// Only the trades in this underlying's options.
    pub underlying: Option<UnderlyingId>,
    /// The potentially erroneous trades. When empty, they are found by their prices.
    pub trades: Vec<String>,
    /// The agreed points in time for Theoretical Price. A trade takes the latest one before it.
    pub theoretical_times: Vec<Time>,
    /// `other_penalty`, `other_contracts`, `other_notional` and `other_transactions`.
    pub others: Totals,
    /// `action` is `nullify`, Rule 521(e)(4), not `adjust`.
    pub nullify: bool,
}

impl MarketEvent {
    /// An event on this exchange alone, whose errors are adjusted.
    pub fn new(from: Time, to: Time) -> MarketEvent {
        MarketEvent {
            from,
            to,
            underlying: None,
            trades: Vec::new(),
            theoretical_times: Vec::new(),
            others: Totals::default(),
            nullify: false,
        }
    }
}

/// The statistics of Rule 521(e)(1), over potentially erroneous trades. The default is all zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Totals {
    /// The Worst-Case Adjustment Penalty, in dollars.
    pub penalty: Price,
    /// Contracts.
    pub contracts: u64,
    /// Notional value, in dollars.
    pub notional: Price,
    /// Transactions.
    pub transactions: u64,
}
