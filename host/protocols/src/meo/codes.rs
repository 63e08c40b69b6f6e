//! Statuses and reasons, and which of them stands for each of the venue's own.

use tickgate_types::{CancelReason, RejectReason};

codes! {
    /// The verdict on one unit of a bulk message.
    OrderStatus {
        ACCEPTED = b' ' "accepted",
        LIMIT_STATE = b'A' "market order during a limit or straddle state",
        NO_BID = b'B' "a market sell with no bid, and too high an offer",
        CLOSED = b'C' "the product is closed",
        TOO_WIDE = b'E' "the market is too wide for a market order",
        TOO_AGGRESSIVE = b'F' "the limit price is too aggressive",
        TOO_MANY_ORDERS = b'G' "too many open orders",
        TOO_MANY_CONTRACTS = b'H' "too many open contracts",
        NOT_TRADING = b'I' "this time in force is not allowed while not trading",
        INSTRUCTION_NOT_TRADING = b'J' "this instruction is not allowed while not trading",
        NO_AUTO_REPLACE = b'K' "no auto-replace order to cancel",
        OUTSIDE_WINDOW = b'L' "outside the live order window",
        BAD_ORDER_ID = b'N' "bad client order id",
        BAD_PRODUCT = b'O' "bad product id",
        BAD_PRICE = b'P' "bad price",
        BAD_SIZE = b'Q' "bad size",
        BLOCKED = b'R' "blocked until a protection reset",
        BAD_SIDE = b'S' "bad side",
        BAD_TARGET = b'T' "no open order has the target id",
        UNKNOWN_MPID = b'U' "unknown MPID",
        UNCHANGEABLE = b'V' "a field may not be changed",
        WRONG_PRODUCT = b'W' "the target order is in another product",
        NOT_PERMITTED = b'X' "not permitted",
        WRONG_MPID = b'Y' "not valid for this MPID",
        OTHER = b'Z' "other error",
        BAD_PROTECTION = b'0' "bad price protection",
        BAD_ORIGIN = b'1' "bad origin",
        BAD_TIME_IN_FORCE = b'2' "bad time in force",
        NOT_TRADABLE = b'4' "the series is not tradable",
        INCOMPATIBLE_TYPE = b'5' "incompatible order type",
        INCOMPATIBLE_TIME_IN_FORCE = b'6' "incompatible time in force",
        BAD_INSTRUCTION = b'7' "bad instruction",
        BAD_OPEN_CLOSE = b'8' "bad open or close flag",
        BAD_COVERED = b'9' "bad covered flag",
        BAD_CLEARING_ACCOUNT = b'a' "bad clearing account",
        KILL_SWITCH = b'b' "the kill switch is on",
        RATE_BLOCKED = b'c' "over the order rate",
        DUPLICATE_ID = b'e' "duplicate client order id",
        BAD_UNIT_TYPE = b'g' "bad unit type",
        BAD_CMTA = b'h' "bad CMTA",
        SIDE_BLOCKED = b's' "blocked by single-side protection",
        SLAP_BLOCKED = b'u' "blocked by a SLAP purge",
        SLAP_ON_IMMEDIATE = b'v' "SLAP code on an immediate order",
    }

    /// The verdict on a bulk message as a whole.
    BlockStatus {
        ACCEPTED = b' ' "accepted",
        INVALID = b'R' "the bulk message is invalid",
        OTHER = b'Z' "other error",
    }

    /// Why contracts were cancelled.
    CancelCode {
        UNFILLED = b'S' "unfilled remainder",
        PRICE_PROTECTION = b'A' "price protection",
        USER = b'J' "cancelled or replaced by the user",
        MASS_CANCEL = b'U' "mass cancel",
        DISCONNECT = b'L' "disconnect",
        HELP_DESK = b'B' "cancelled by the operator",
        LIMIT_STATE = b'D' "limit or straddle state",
        AUTO_REPLACE_REJECTED = b'G' "the auto-replace update was rejected",
        SLAP_PURGE = b'H' "SLAP purge",
        SELF_TRADE = b'C' "crossed by the member's own order",
        POST_ONLY = b'P' "a post-only order would lock or cross a managed order",
        SINGLE_SIDE = b'Q' "single-side protection",
        RISK_MANAGER = b'R' "the Aggregate Risk Manager",
        OTHER = b'Z' "other reason",
    }

    /// An execution's part in its trade.
    Liquidity {
        MAKER = b'M' "maker",
        TAKER = b'T' "taker",
        NEITHER = b' ' "neither maker nor taker",
    }

    /// What a mass cancel takes, and what it then blocks.
    CancelScope {
        BLOCK_ALL = b'A' "cancel all and block every new order",
        BLOCK_RESTING = b'D' "cancel all and block all but immediate orders",
        SLAP = b'S' "purge by SLAP code",
    }

    /// The verdict on a mass cancel.
    MassCancelStatus {
        ACCEPTED = b' ' "accepted",
        OUTSIDE_WINDOW = b'C' "outside the live order window",
        ALREADY_PURGED = b'A' "all of these SLAP codes are purged already",
        NO_CODES = b'B' "no SLAP code is given",
        MASS_CANCELLED = b'D' "a mass cancel is in effect",
        BAD_SCOPE = b'J' "bad scope",
        UNKNOWN_MPID = b'M' "unknown MPID",
        NOTHING_TO_CANCEL = b'N' "nothing left to cancel",
        BAD_UNDERLYING = b'U' "bad underlying",
        SLAP_DISABLED = b'X' "SLAP is disabled",
        OTHER = b'Z' "other error",
    }

    /// Which block a protection reset lifts.
    ResetScope {
        ALL = b'A' "the block of a mass cancel or of the Aggregate Risk Manager",
        SLAP = b'S' "the block of a SLAP purge",
    }

    /// The verdict on a protection reset.
    ResetStatus {
        ACCEPTED = b' ' "accepted",
        OUTSIDE_WINDOW = b'C' "outside the live order window",
        UNKNOWN_MPID = b'M' "unknown MPID",
        NO_CODES = b'B' "no SLAP code is given",
        MASS_CANCELLED = b'D' "a mass cancel is in effect",
        BAD_SCOPE = b'S' "bad scope",
        BAD_UNDERLYING = b'U' "bad underlying",
        SLAP_DISABLED = b'X' "SLAP is disabled",
        OTHER = b'Z' "other error",
    }

    /// Why a member is blocked in an underlying.
    TriggerReason {
        DISCONNECT = b'L' "disconnect",
        HELP_DESK = b'B' "the operator",
        MASS_CANCEL = b'U' "mass cancel",
        RISK_MANAGER = b'R' "the Aggregate Risk Manager",
    }

    /// What is done to a setting of the Aggregate Risk Manager.
    RiskAction {
        SET = b'S' "set",
        DELETE = b'D' "delete",
    }

    /// The verdict on a setting of the Aggregate Risk Manager.
    RiskStatus {
        ACCEPTED = b' ' "accepted",
        BAD_ACTION = b'A' "bad action",
        BAD_WEIGHT = b'B' "an origin multiplier is over 5,000",
        BAD_PERIOD = b'D' "the period is not 100 to 15,000 ms",
        UNKNOWN_MPID = b'M' "unknown MPID",
        NO_SUCH_SETTING = b'N' "no such setting",
        BAD_PERCENT = b'P' "the percentage is not 1 to 65,535",
        BAD_UNDERLYING = b'U' "bad underlying",
        OTHER = b'Z' "other error",
    }

    /// What is done to a member's self-trade protection.
    SelfTradeAction {
        DESIGNATE = b'D' "turn it on",
        UNDESIGNATE = b'U' "turn it off",
    }

    /// The verdict on a choice of self-trade protection.
    SelfTradeStatus {
        ACCEPTED = b' ' "accepted",
        BAD_ACTION = b'A' "bad action",
        UNKNOWN_MPID = b'M' "unknown MPID",
        OTHER = b'Z' "other error",
    }

    /// The verdict on a reset of single-side protection.
    SideResetStatus {
        ACCEPTED = b' ' "accepted",
        BAD_PRODUCT = b'C' "bad product id",
        NOT_ENABLED = b'E' "single-side protection is off for this member",
        UNKNOWN_MPID = b'M' "unknown MPID",
        BAD_SIDE = b'S' "bad side",
        OTHER = b'Z' "other error",
    }

    /// The verdict on a series assignment.
    AssignmentStatus {
        ACCEPTED = b' ' "accepted",
        UNKNOWN_MPID = b'M' "unknown MPID",
        NOT_PERMITTED = b'T' "assignments are not permitted now",
    }
}

impl From<RejectReason> for OrderStatus {
    fn from(reason: RejectReason) -> OrderStatus {
        match reason {
            RejectReason::UnknownSeries | RejectReason::ExpiredSeries => OrderStatus::BAD_PRODUCT,
            RejectReason::UnknownOrder => OrderStatus::BAD_TARGET,
            RejectReason::DuplicateId => OrderStatus::DUPLICATE_ID,
            RejectReason::BadPrice => OrderStatus::BAD_PRICE,
            RejectReason::BadQty | RejectReason::OrderSize => OrderStatus::BAD_SIZE,
            RejectReason::BadProtection => OrderStatus::BAD_PROTECTION,
            RejectReason::BadType => OrderStatus::INCOMPATIBLE_TYPE,
            RejectReason::NotOpen => OrderStatus::NOT_TRADING,
            RejectReason::StaleSeries => OrderStatus::NOT_TRADABLE,
            RejectReason::LimitState => OrderStatus::LIMIT_STATE,
            RejectReason::KillSwitch => OrderStatus::KILL_SWITCH,
            RejectReason::OrderRate => OrderStatus::RATE_BLOCKED,
            RejectReason::OrderValue => OrderStatus::NOT_PERMITTED,
            RejectReason::PriceCheck => OrderStatus::TOO_AGGRESSIVE,
            RejectReason::NothingToCancel => OrderStatus::NO_AUTO_REPLACE,
            RejectReason::ChangedTerms => OrderStatus::UNCHANGEABLE,
            RejectReason::AutoReplaceLimit => OrderStatus::BAD_ORDER_ID,
            RejectReason::RiskManager => OrderStatus::BLOCKED,
            RejectReason::SingleSide => OrderStatus::SIDE_BLOCKED,
            RejectReason::Purged => OrderStatus::SLAP_BLOCKED,
            RejectReason::SlapOnImmediate => OrderStatus::SLAP_ON_IMMEDIATE,
            RejectReason::OpenOrders => OrderStatus::TOO_MANY_ORDERS,
            RejectReason::OpenContracts => OrderStatus::TOO_MANY_CONTRACTS,
            RejectReason::WideMarket => OrderStatus::TOO_WIDE,
            RejectReason::NoBid => OrderStatus::NO_BID,
            _ => OrderStatus::OTHER,
        }
    }
}

impl From<CancelReason> for CancelCode {
    fn from(reason: CancelReason) -> CancelCode {
        match reason {
            CancelReason::User | CancelReason::Replaced => CancelCode::USER,
            CancelReason::PriceProtection => CancelCode::PRICE_PROTECTION,
            CancelReason::NotExecutable
            | CancelReason::NotAtNbbo
            | CancelReason::FokSize
            | CancelReason::Remainder
            | CancelReason::NoMarket => CancelCode::UNFILLED,
            CancelReason::ReplaceRefused => CancelCode::AUTO_REPLACE_REJECTED,
            CancelReason::PostOnly => CancelCode::POST_ONLY,
            CancelReason::SelfTrade => CancelCode::SELF_TRADE,
            CancelReason::RiskManager => CancelCode::RISK_MANAGER,
            CancelReason::SingleSide => CancelCode::SINGLE_SIDE,
            CancelReason::Purged => CancelCode::SLAP_PURGE,
            _ => CancelCode::OTHER,
        }
    }
}
