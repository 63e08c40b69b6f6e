//! What members send: orders, quotes and replaces.

use serde::{Deserialize, Serialize};

use crate::stored::StoredOrder;
use crate::{Level, MemberId, Names, OrderId, OrderOrigin, Price, SeriesId, Side, Sides};

keywords! {
    /// How long an order lives.
    #[derive(Default)]
    #[non_exhaustive]
    TimeInForce {
        /// Until the close.
        #[default]
        Day = "day",
        /// Until cancelled.
        Gtc = "gtc",
        /// Immediate or cancel, Rule 515(e).
        Ioc = "ioc",
        /// Fill or kill, Rule 515(f).
        Fok = "fok",
        /// For the opening only.
        Opg = "opg",
    }
}

keywords! {
    /// On whose account an order is entered.
    #[derive(Default)]
    #[non_exhaustive]
    Capacity {
        /// A firm or broker-dealer.
        #[default]
        Firm = "firm",
        /// A Priority Customer, the only Customer of Rule 521.
        Customer = "customer",
        /// A customer without priority.
        Professional = "professional",
        /// A market maker.
        MarketMaker = "market-maker",
    }
}

/// A new order or eQuote. It may hold values that the venue will reject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredOrder", into = "StoredOrder")]
#[non_exhaustive]
pub struct Order {
    /// Unique within a day, and among the open orders. Auto-replace orders use theirs again.
    pub id: OrderId,
    /// What to trade.
    pub series: SeriesId,
    /// Buy or sell.
    pub side: Side,
    /// Contracts, 1 to [`Order::MAX_QTY`].
    pub qty: u32,
    /// The limit price; `None` for a market order.
    pub price: Option<Price>,
    /// How long it lives.
    pub tif: TimeInForce,
    /// An Intermarket Sweep Order, Rule 515(g).
    pub iso: bool,
    /// Ticks of price protection, 0 to [`Order::MAX_PROTECTION`].
    pub protection: u8,
    /// On whose account.
    pub capacity: Capacity,
    /// `None` makes it a member of its own.
    pub member: Option<MemberId>,
    /// May be routed to an away venue in an opening.
    pub route: bool,
    /// A market maker's eQuote.
    pub equote: bool,
    /// Sent here by another exchange.
    pub linkage: bool,
    /// Never takes liquidity in open trading.
    pub post_only: bool,
    /// Replaces the member's resting auto-replace order with this id, series and side, or else is
    /// new. With no size and no price it cancels that order.
    pub auto_replace: bool,
    /// The SLAP codes by which a purge can cancel it, one bit each.
    pub slap_codes: u8,
    /// Only the Aggregate Risk Manager reads it. `None` is the origin that `capacity` names.
    pub origin: Option<OrderOrigin>,
}

impl Order {
    /// The largest order.
    pub const MAX_QTY: u32 = 999_999;
    /// The most ticks of price protection.
    pub const MAX_PROTECTION: u8 = 20;
    /// The ticks of price protection of an order that names none.
    pub const DEFAULT_PROTECTION: u8 = 5;
    /// The most auto-replace orders that a member may have open in a series, on each side.
    pub const MAX_AUTO_REPLACE: u8 = 5;

    /// A firm's day order: a limit order with a price, a market order without.
    pub fn new(id: OrderId, series: SeriesId, side: Side, qty: u32, price: Option<Price>) -> Order {
        Order {
            id,
            series,
            side,
            qty,
            price,
            tif: TimeInForce::default(),
            iso: false,
            protection: Order::DEFAULT_PROTECTION,
            capacity: Capacity::default(),
            member: None,
            route: false,
            equote: false,
            linkage: false,
            post_only: false,
            auto_replace: false,
            slap_codes: 0,
            origin: None,
        }
    }

    /// Whether it is post-only or auto-replace, or has SLAP codes.
    #[doc(hidden)]
    #[inline(always)]
    pub fn has_maker_terms(&self) -> bool {
        u8::from(self.post_only) | u8::from(self.auto_replace) | self.slap_codes != 0
    }
}

/// A market maker's two-sided quote. It replaces that member's previous quote in the series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quote {
    /// The id of the whole quote.
    pub id: OrderId,
    /// The ids under which its sides rest and trade.
    pub side_ids: Sides<OrderId>,
    /// The market maker.
    pub member: MemberId,
    /// What is quoted.
    pub series: SeriesId,
    /// The bid and the offer.
    pub levels: Sides<Option<Level>>,
}

impl Quote {
    /// A quote with no bid or offer yet, whose sides are the orders `ID.bid` and `ID.ask`.
    pub fn named(id: &str, member: MemberId, series: SeriesId, names: &mut Names) -> Quote {
        let whole = names.intern(id);
        let (bid, ask) = (names.intern(&format!("{id}.bid")), names.intern(&format!("{id}.ask")));
        Quote::new(whole, Sides { bid, ask }, member, series)
    }

    /// A quote with no bid or offer yet. The three ids must differ.
    pub fn new(id: OrderId, side_ids: Sides<OrderId>, member: MemberId, series: SeriesId) -> Quote {
        Quote { id, side_ids, member, series, levels: Sides::default() }
    }
}

/// A change to a resting order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Replace {
    /// The order, which keeps its id.
    pub id: OrderId,
    /// The new total, fills included.
    pub qty: Option<u32>,
    /// The new limit price.
    pub price: Option<Price>,
}

impl Replace {
    /// A value of `None` stays as it is.
    pub fn new(id: OrderId, qty: Option<u32>, price: Option<Price>) -> Replace {
        Replace { id, qty, price }
    }
}
