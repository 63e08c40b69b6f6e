//! Options MEO 2.3, the order-entry messages that SesM carries.
//!
//! Time in force `F` (fill or kill) is tickgate's extension.

mod codes;
mod report;
mod request;
mod risk;
mod terms;

pub use codes::{
    AssignmentStatus, BlockStatus, CancelCode, CancelScope, Liquidity, MassCancelStatus,
    OrderStatus, ResetScope, ResetStatus, RiskAction, RiskStatus, SelfTradeAction, SelfTradeStatus,
    SideResetStatus, TriggerReason,
};
pub use report::{
    BulkResponse, BulkResponseHeader, CancelNotification, Execution, MassCancelResponse,
    OrderReference, ProtectionResetResponse, ProtectionTriggered, Report, SeriesUpdate,
    SystemState, UnderlyingStatus, UnitResult,
};
pub use request::{
    Bulk, BulkHeader, CancelOrder, MAX_UNITS, MassCancel, NewOrder, ProtectionReset, RawUnit,
    ReplaceOrder, Request, Unit, UnitHead,
};
pub use risk::{
    Assignment, AssignmentResponse, PurgeTriggered, RiskNotification, RiskSettings,
    RiskSettingsResponse, SelfTradeRequest, SelfTradeResponse, SideReset, SideResetResponse,
    SideTriggered, TripCountResponse, TripCountSettings, multipliers,
};
pub use terms::{ORIGINS, Terms, capacity_of, finer_origin, side_code, side_of};

/// The application protocol that a login names.
pub const PROTOCOL: &str = "MEO2.3";
