//! What a client is told.

use std::fmt;

use tickgate_protocols::Listing;
use tickgate_types::OccSymbol;

use crate::{
    CancelCode, Liquidity, MassCancelStatus, OrderStatus, Price, ResetStatus, RiskStatus,
    SelfTradeStatus, Side, SideResetStatus, SystemStatus, TickGrid, TradingStatus,
};

/// A series that can be traded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Series {
    /// What orders name it by.
    pub product: u32,
    /// Its OCC symbol or, if it has none, its root.
    pub name: String,
    /// What a mass cancel names it by.
    pub underlying: String,
    /// Its price increments.
    pub ticks: TickGrid,
}

impl Series {
    pub(crate) fn new(listing: &Listing) -> Series {
        Series {
            product: listing.product.get(),
            name: listing.symbol().map_or(listing.root.to_string(), |symbol| symbol.to_string()),
            underlying: listing.underlying.to_string(),
            ticks: listing.ticks().unwrap_or_default(),
        }
    }

    /// Whether `text` is its name in any letter case, with or without an OCC symbol's padding.
    pub fn is_named(&self, text: &str) -> bool {
        let padded = OccSymbol::parse(text).map(|symbol| symbol.to_string());
        self.name.eq_ignore_ascii_case(padded.as_deref().unwrap_or(text))
    }
}

/// One order's part in a trade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fill {
    /// The order's id.
    pub id: u32,
    /// The series' product id.
    pub product: u32,
    /// The order's side.
    pub side: Side,
    /// Contracts in this fill.
    pub qty: u32,
    /// The trade's price.
    pub price: Price,
    /// The same for both sides of the trade.
    pub trade: u32,
    /// Unique to this fill.
    pub execution: u64,
    /// Whether the order rested or arrived.
    pub liquidity: Liquidity,
}

/// A message from the gateway. A login can replay all but the answers to requests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A request was taken.
    Accepted {
        /// The request's id.
        id: u32,
        /// The contracts that it left open.
        open: u32,
    },
    /// A request was refused. It changed nothing, except that an auto-replace order cancels the one
    /// that it was to replace.
    Rejected {
        /// The request's id.
        id: u32,
        /// Why.
        status: OrderStatus,
    },
    /// An order traded.
    Filled(Fill),
    /// What was left of an order was cancelled.
    Cancelled {
        /// The order's id.
        id: u32,
        /// How many contracts.
        qty: u32,
        /// Why.
        reason: CancelCode,
    },
    /// The answer to [`crate::Sender::mass_cancel`] or [`crate::Sender::purge`].
    MassCancel(MassCancelStatus),
    /// The answer to [`crate::Sender::reset_protection`] or [`crate::Sender::reset_purge`].
    ProtectionReset(ResetStatus),
    /// New orders in this underlying are refused until a protection reset.
    Blocked(String),
    /// A series was listed.
    Series(Series),
    /// The state of the venue changed.
    System(SystemStatus),
    /// The options of this underlying halted, opened or closed.
    Underlying(String, TradingStatus),
    /// The answer to [`crate::Sender::set_risk_limit`].
    RiskLimit(RiskStatus),
    /// The answer to [`crate::Sender::set_self_trade`].
    SelfTrade(SelfTradeStatus),
    /// The answer to [`crate::Sender::reset_side`].
    SideReset(SideResetStatus),
    /// New orders in this product and side are refused until [`crate::Sender::reset_side`].
    SideBlocked(u32, Side),
    /// All the SLAP codes that are now purged in this underlying.
    Purged(String, u8),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Event::Accepted { id, open } => write!(f, "accepted {id}: {open} open"),
            Event::Rejected { id, status } => write!(f, "rejected {id}: {status}"),
            Event::Filled(Fill { id, side, qty, price, trade, .. }) => {
                write!(f, "filled {id}: {side} {qty} at {price}, trade {trade}")
            }
            Event::Cancelled { id, qty, reason } => write!(f, "cancelled {id}: {qty}, {reason}"),
            Event::MassCancel(status) => write!(f, "mass cancel: {status}"),
            Event::ProtectionReset(status) => write!(f, "protection reset: {status}"),
            Event::Blocked(underlying) => write!(f, "{underlying}: blocked until a reset"),
            Event::Series(Series { product, name, .. }) => write!(f, "series {product}: {name}"),
            Event::System(status) => write!(f, "{status}"),
            Event::Underlying(underlying, status) => write!(f, "{underlying}: {status}"),
            Event::RiskLimit(status) => write!(f, "risk limit: {status}"),
            Event::SelfTrade(status) => write!(f, "self-trade protection: {status}"),
            Event::SideReset(status) => write!(f, "single-side reset: {status}"),
            Event::SideBlocked(product, side) => {
                write!(f, "series {product}: no {side} until a reset")
            }
            Event::Purged(underlying, codes) => {
                write!(f, "{underlying}: SLAP codes {codes:08b} are purged")
            }
        }
    }
}
