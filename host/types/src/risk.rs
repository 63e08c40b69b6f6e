//! What protects market makers: their risk limits, resets and purges, and the Order Monitor.

use std::ops::{Index, IndexMut, RangeInclusive};

use serde::{Deserialize, Serialize};

use crate::{Event, MemberId, Scope, SeriesId, Side};

keywords! {
    /// What happens when a member's order would trade with one of its own.
    #[derive(Default)]
    #[non_exhaustive]
    SelfTrade {
        /// They trade.
        #[default]
        Allow = "allow",
        /// The resting one is cancelled.
        CancelResting = "cancel-resting",
    }
}

keywords! {
    /// Whose an order is, as the Aggregate Risk Manager tells them apart.
    #[non_exhaustive]
    OrderOrigin {
        /// A market maker here.
        MarketMaker = "market-maker",
        /// Another exchange's market maker.
        AwayMarketMaker = "away-market-maker",
        /// A broker-dealer.
        BrokerDealer = "broker-dealer",
        /// A firm.
        Firm = "firm",
        /// A Priority Customer.
        Customer = "customer",
        /// A customer without priority.
        Professional = "professional",
    }
}

/// How much a fill counts, in tenths, by the origin of the order on its other side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weights([u16; 6]);

impl Weights {
    /// The weight that counts a fill once, which is the default.
    pub const ONCE: u16 = 10;
    /// The largest weight.
    pub const MAX: u16 = 5_000;

    /// Whether none is over [`Weights::MAX`].
    pub fn are_in_range(&self) -> bool {
        self.0.iter().all(|&weight| weight <= Weights::MAX)
    }
}

impl Default for Weights {
    fn default() -> Weights {
        Weights([Weights::ONCE; _])
    }
}

impl Index<OrderOrigin> for Weights {
    type Output = u16;

    fn index(&self, origin: OrderOrigin) -> &u16 {
        &self.0[origin as usize]
    }
}

impl IndexMut<OrderOrigin> for Weights {
    fn index_mut(&mut self, origin: OrderOrigin) -> &mut u16 {
        &mut self.0[origin as usize]
    }
}

/// When a member's Aggregate Risk Manager trips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskLimit {
    /// The sum of its fills that trips it, each as a percentage of its order's size.
    pub percent: u32,
    /// How long a fill counts.
    pub period_ms: u16,
    /// How much a fill counts.
    pub weights: Weights,
}

impl RiskLimit {
    /// What `percent` may be.
    pub const PERCENTS: RangeInclusive<u32> = 1..=65_535;
    /// What `period_ms` may be.
    pub const PERIODS_MS: RangeInclusive<u16> = 100..=15_000;

    /// A limit that counts every fill once.
    pub fn new(percent: u32, period_ms: u16) -> RiskLimit {
        RiskLimit { percent, period_ms, weights: Weights::default() }
    }
}

/// A change to what protects a member. A series as a `scope` stands for its whole underlying, or
/// for itself if it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum RiskEvent {
    /// Sets a member's Aggregate Risk Manager.
    Limit {
        /// The member.
        member: MemberId,
        /// `None` sets the member's default.
        scope: Option<Scope>,
        /// `None` deletes the setting.
        limit: Option<RiskLimit>,
    },
    /// Lifts the block that the Aggregate Risk Manager left.
    Reset {
        /// The member.
        member: MemberId,
        /// The underlying.
        scope: Scope,
    },
    /// Lifts blocks that single-side protection left.
    SideReset {
        /// The member.
        member: MemberId,
        /// `None` for every series.
        series: Option<SeriesId>,
        /// `None` for both sides.
        side: Option<Side>,
    },
    /// Cancels the member's orders that have any of these SLAP codes, and blocks new ones.
    Purge {
        /// The member.
        member: MemberId,
        /// The underlying.
        scope: Scope,
        /// One bit a code.
        codes: u8,
    },
    /// Lets orders with these SLAP codes in again.
    PurgeReset {
        /// The member.
        member: MemberId,
        /// The underlying.
        scope: Scope,
        /// One bit a code.
        codes: u8,
    },
    /// The member's own choice of self-trade protection. It is protected if either this or its
    /// limits say so.
    SelfTrade {
        /// The member.
        member: MemberId,
        /// Its choice.
        self_trade: SelfTrade,
    },
    /// Turns the Order Monitor's defaults on or off, for every member.
    OrderMonitor {
        /// Whether they now apply.
        active: bool,
    },
}

impl From<RiskEvent> for Event {
    fn from(event: RiskEvent) -> Event {
        Event::Risk(event)
    }
}
