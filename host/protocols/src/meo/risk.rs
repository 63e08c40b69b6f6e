//! The messages of the market makers' protections, in both directions.

use tickgate_types::{Keyword, OrderOrigin, RiskLimit, Weights};
use zerocopy::little_endian::{U16, U32, U64};

use super::{
    AssignmentStatus, RiskAction, RiskStatus, SelfTradeAction, SelfTradeStatus, SideResetStatus,
};
use crate::Text;

layouts! {
    /// Sets or deletes a setting of the Aggregate Risk Manager.
    pub RiskSettings[56, b"RS"] {
        message_id: U32,
        mpid: Text<4>,
        action: RiskAction,
        /// Spaces for the member's default.
        underlying: Text<11>,
        percent: U32,
        period_ms: U16,
        /// In the order of [`OrderOrigin`].
        multipliers: [U16; 6],
        reserved: [u8; 16],
    }

    /// The answer to [`RiskSettings`].
    pub RiskSettingsResponse[22, b"AA"] {
        message_id: U32,
        mpid: Text<4>,
        underlying: Text<11>,
        status: RiskStatus,
    }

    /// A setting of the Aggregate Risk Manager has changed. Sequenced.
    pub RiskNotification[61, b"RN"] {
        time: U64,
        mpid: Text<4>,
        underlying: Text<11>,
        percent: U32,
        period_ms: U16,
        action: RiskAction,
        /// `T` if the member changed it, `E` if the exchange did.
        source: u8,
        multipliers: [U16; 6],
        reserved: [u8; 16],
    }

    /// Sets how often the Aggregate Risk Manager may trip, which MIAX calls ARM2.
    pub TripCountSettings[30, b"2S"] {
        message_id: U32,
        mpid: Text<4>,
        action: RiskAction,
        underlying: Text<11>,
        trips: U32,
        period_ms: U32,
    }

    /// The answer to [`TripCountSettings`].
    pub TripCountResponse[22, b"2R"] {
        message_id: U32,
        mpid: Text<4>,
        underlying: Text<11>,
        status: RiskStatus,
    }

    /// Assigns a market maker to a series.
    pub Assignment[15, b"SA"] {
        message_id: U32,
        mpid: Text<4>,
        product: U32,
        action: u8,
    }

    /// The answer to an [`Assignment`].
    pub AssignmentResponse[11, b"AR"] {
        message_id: U32,
        mpid: Text<4>,
        status: AssignmentStatus,
    }

    /// Turns self-trade protection on or off.
    pub SelfTradeRequest[11, b"SP"] {
        message_id: U32,
        mpid: Text<4>,
        action: SelfTradeAction,
    }

    /// The answer to a [`SelfTradeRequest`].
    pub SelfTradeResponse[11, b"SR"] {
        message_id: U32,
        mpid: Text<4>,
        status: SelfTradeStatus,
    }

    /// Lifts the block that single-side protection left.
    pub SideReset[19, b"SS"] {
        message_id: U32,
        mpid: Text<4>,
        /// 0 for both sides of every series.
        product: U32,
        /// `B` or `S`, or `N` with product 0.
        side: u8,
        reserved: Text<4>,
    }

    /// The answer to a [`SideReset`].
    pub SideResetResponse[15, b"ST"] {
        message_id: U32,
        mpid: Text<4>,
        reserved: Text<4>,
        status: SideResetStatus,
    }

    /// Single-side protection has tripped. Sequenced.
    pub SideTriggered[28, b"QX"] {
        time: U64,
        mpid: Text<4>,
        product: U32,
        side: u8,
        /// Of the bulk message that carried the order that was used up.
        message_id: U32,
        bulk_index: u8,
        reserved: Text<4>,
    }

    /// SLAP codes have been purged.
    pub PurgeTriggered[37, b"SL"] {
        time: U64,
        mpid: Text<4>,
        underlying: Text<11>,
        requested: u8,
        /// All that are now purged in this underlying.
        purged: u8,
        reserved: Text<10>,
    }
}

/// Weights as MEO's origin multipliers.
pub fn multipliers(weights: Weights) -> [U16; 6] {
    std::array::from_fn(|at| weights[OrderOrigin::ALL[at]].into())
}

impl RiskSettings {
    /// The limit that it sets, or `None` if it deletes one.
    pub fn limit(&self) -> Result<Option<RiskLimit>, RiskStatus> {
        let mut limit = RiskLimit::new(self.percent.get(), self.period_ms.get());
        // A client that leaves them all empty does not mean that no fill is to count.
        if self.multipliers != [U16::ZERO; _] {
            for (&origin, multiplier) in OrderOrigin::ALL.iter().zip(self.multipliers) {
                limit.weights[origin] = multiplier.get();
            }
        }
        if self.action == RiskAction::DELETE {
            Ok(None)
        } else if self.action != RiskAction::SET {
            Err(RiskStatus::BAD_ACTION)
        } else if !RiskLimit::PERCENTS.contains(&limit.percent) {
            Err(RiskStatus::BAD_PERCENT)
        } else if !RiskLimit::PERIODS_MS.contains(&limit.period_ms) {
            Err(RiskStatus::BAD_PERIOD)
        } else if !limit.weights.are_in_range() {
            Err(RiskStatus::BAD_WEIGHT)
        } else {
            Ok(Some(limit))
        }
    }
}
