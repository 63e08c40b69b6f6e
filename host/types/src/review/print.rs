//! Trades made elsewhere.

use serde::{Deserialize, Serialize};

use crate::{Capacity, MemberId, Price, SeriesId, Side, Sides, Time};

/// `print`: a trade made elsewhere, at the event's time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Print {
    /// Its id, which no other print or local trade has.
    pub trade: String,
    /// What traded.
    pub series: SeriesId,
    /// The execution price.
    pub price: Price,
    /// Contracts.
    pub qty: u32,
    /// `buy_capacity`, `buy_limit` and `buy_member`, and the same for `sell_`.
    pub parties: Sides<Party>,
    /// Part of an Opening Process.
    pub opening: bool,
    /// A Linkage Trade.
    pub linkage: bool,
    /// When the exchange received the incoming order, if before the trade.
    pub order_time: Option<Time>,
    /// In one firm's record of its fills, the firm's own side.
    pub side: Option<Side>,
}

impl Print {
    /// A trade between two unnamed firms.
    pub fn new(trade: impl Into<String>, series: SeriesId, price: Price, qty: u32) -> Print {
        Print {
            trade: trade.into(),
            series,
            price,
            qty,
            parties: Sides::default(),
            opening: false,
            linkage: false,
            order_time: None,
            side: None,
        }
    }
}

/// One side of a trade. The default is an unnamed firm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Party {
    /// On whose account it traded.
    pub capacity: Capacity,
    /// Its order's limit price.
    pub limit: Option<Price>,
    /// Its member.
    pub member: Option<MemberId>,
}

impl Party {
    /// A `limit` of `None` is a market order.
    pub fn new(capacity: Capacity, limit: Option<Price>, member: Option<MemberId>) -> Party {
        Party { capacity, limit, member }
    }
}
