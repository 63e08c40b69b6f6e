//! What the venue sends. Every `time` is nanoseconds since midnight: see [`crate::DayClock`].

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, IntoBytes};

use super::{
    BlockStatus, CancelCode, Liquidity, MassCancelStatus, OrderStatus, PurgeTriggered, ResetStatus,
    RiskNotification, RiskSettingsResponse, SelfTradeResponse, SideResetResponse, SideTriggered,
    TriggerReason,
};
use crate::layout::take;
use crate::{Encode, Error, EventReason, Listing, Price4, SystemStatus, Text, TradingStatus};

layouts! {
    /// Gives a series its product id. Sequenced.
    pub SeriesUpdate[78, b"SU"] {
        time: U64,
        listing: Listing,
        reserved: [u8; 12],
    }

    /// The state of the venue. Sequenced.
    pub SystemState[20, b"SN"] {
        time: U64,
        version: Text<8>,
        session: u8,
        status: SystemStatus,
    }

    /// A halt, opening or close of an underlying's options. Sequenced.
    pub UnderlyingStatus[31, b"UN"] {
        time: U64,
        underlying: Text<11>,
        status: TradingStatus,
        reason: EventReason,
        /// When the opening starts; 0 for a halt or close.
        expected_time: U64,
    }

    /// The start of a [`BulkResponse`].
    pub BulkResponseHeader[17, b"LR"] {
        message_id: U32,
        status: BlockStatus,
        count: u8,
        rejected: u8,
        time: U64,
    }

    /// The verdict on one unit.
    pub UnitResult[13] {
        status: OrderStatus,
        /// 0 if rejected.
        engine_sequence: U64,
        /// What is open after this unit; 0 if rejected.
        open_size: U32,
    }

    /// Which order a report is about.
    pub OrderReference[18] {
        mpid: Text<4>,
        product: U32,
        /// `O`, for a binary order.
        liquidity_type: u8,
        /// Of the bulk message that carried the order.
        message_id: U32,
        order_id: U32,
        /// The order's place in that message.
        bulk_index: u8,
    }

    /// One fill. Sequenced.
    pub Execution[66, b"EN"] {
        time: U64,
        order: OrderReference,
        trade_id: U32,
        execution_id: U64,
        /// `E`, for a new execution.
        trade_status: u8,
        price: Price4,
        side: u8,
        size: U32,
        liquidity: Liquidity,
        reserved: [u8; 15],
    }

    /// Contracts were cancelled.
    pub CancelNotification[42, b"XN"] {
        time: U64,
        order: OrderReference,
        side: u8,
        size: U32,
        engine_sequence: U64,
        reason: CancelCode,
    }

    /// The answer to a mass cancel.
    pub MassCancelResponse[11, b"XR"] {
        message_id: U32,
        mpid: Text<4>,
        status: MassCancelStatus,
    }

    /// The answer to a protection reset.
    pub ProtectionResetResponse[11, b"PR"] {
        message_id: U32,
        mpid: Text<4>,
        status: ResetStatus,
    }

    /// A member is now blocked in an underlying.
    pub ProtectionTriggered[26, b"QP"] {
        time: U64,
        mpid: Text<4>,
        underlying: Text<11>,
        reason: TriggerReason,
    }
}

impl UnitResult {
    /// The result of a unit that was refused.
    pub fn rejected(status: OrderStatus) -> UnitResult {
        UnitResult { status, ..UnitResult::default() }
    }
}

/// The answer to a bulk message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BulkResponse<'a> {
    /// The request's.
    pub message_id: u32,
    /// The verdict on the message as a whole.
    pub status: BlockStatus,
    /// Nanoseconds since midnight.
    pub time: u64,
    /// One for each unit, in the request's order.
    pub results: &'a [UnitResult],
}

impl Encode for BulkResponse<'_> {
    #[inline]
    fn encode(&self, out: &mut Vec<u8>) {
        let results = &self.results[..self.results.len().min(u8::MAX.into())];
        let rejected = results.iter().filter(|result| result.status != OrderStatus::ACCEPTED);
        let header = BulkResponseHeader {
            message_id: self.message_id.into(),
            status: self.status,
            count: results.len() as u8,
            rejected: rejected.count() as u8,
            time: self.time.into(),
        };
        header.encode(out);
        out.extend_from_slice(results.as_bytes());
    }
}

/// A venue's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Report<'a> {
    /// `SU`.
    Series(SeriesUpdate),
    /// `SN`.
    System(SystemState),
    /// `UN`.
    Underlying(UnderlyingStatus),
    /// `LR`.
    Bulk(BulkResponse<'a>),
    /// `EN`.
    Execution(Execution),
    /// `XN`.
    Cancel(CancelNotification),
    /// `XR`.
    MassCancel(MassCancelResponse),
    /// `PR`.
    ProtectionReset(ProtectionResetResponse),
    /// `QP`.
    ProtectionTriggered(ProtectionTriggered),
    /// `AA`.
    RiskSettings(RiskSettingsResponse),
    /// `RN`.
    RiskNotification(RiskNotification),
    /// `SR`.
    SelfTrade(SelfTradeResponse),
    /// `ST`.
    SideReset(SideResetResponse),
    /// `QX`.
    SideTriggered(SideTriggered),
    /// `SL`.
    PurgeTriggered(PurgeTriggered),
    /// Any other message type.
    Unknown(Text<2>),
}

impl<'a> Report<'a> {
    /// Reads the message of a data packet. Bytes beyond its layout are ignored.
    #[inline]
    pub fn parse(mut message: &'a [u8]) -> Result<Report<'a>, Error> {
        let body = &mut message;
        Ok(match &take(body, "a MEO message")? {
            b"LR" => {
                let header: BulkResponseHeader = take(body, "a bulk response")?;
                let results = <[UnitResult]>::ref_from_prefix_with_elems(body, header.count.into());
                Report::Bulk(BulkResponse {
                    message_id: header.message_id.get(),
                    status: header.status,
                    time: header.time.get(),
                    results: results.map_err(|_| Error::Short("a bulk response"))?.0,
                })
            }
            b"EN" => Report::Execution(take(body, "an execution")?),
            b"XN" => Report::Cancel(take(body, "a cancel notification")?),
            b"SU" => Report::Series(take(body, "a series update")?),
            b"SN" => Report::System(take(body, "a system state")?),
            b"UN" => Report::Underlying(take(body, "an underlying status")?),
            b"XR" => Report::MassCancel(take(body, "a mass cancel response")?),
            b"PR" => Report::ProtectionReset(take(body, "a protection reset response")?),
            b"QP" => Report::ProtectionTriggered(take(body, "a protection notice")?),
            b"AA" => Report::RiskSettings(take(body, "a risk setting's response")?),
            b"RN" => Report::RiskNotification(take(body, "a risk setting's notice")?),
            b"SR" => Report::SelfTrade(take(body, "a self-trade response")?),
            b"ST" => Report::SideReset(take(body, "a single-side reset response")?),
            b"QX" => Report::SideTriggered(take(body, "a single-side notice")?),
            b"SL" => Report::PurgeTriggered(take(body, "a purge notice")?),
            &other => Report::Unknown(Text(other)),
        })
    }
}
