//! What a client sends.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned, transmute};

use super::{
    Assignment, CancelScope, ResetScope, RiskSettings, SelfTradeRequest, SideReset, Terms,
    TripCountSettings,
};
use crate::layout::take;
use crate::{Encode, Error, Text};

/// The most units in one bulk message.
pub const MAX_UNITS: usize = 25;

layouts! {
    /// The start of a bulk message.
    pub BulkHeader[19, b"lm"] {
        message_id: U32,
        /// Nanoseconds since 1970.
        send_time: U64,
        count: u8,
        reserved: [u8; 4],
    }

    /// The fields that follow every unit's type.
    pub UnitHead[12] {
        /// The client's id for this unit. A cancel and a replace each have their own.
        order_id: U32,
        mpid: Text<4>,
        product: U32,
    }

    /// The body of a new order.
    pub NewOrder[56] {
        head: UnitHead,
        terms: Terms,
        account: Text<10>,
        text: Text<8>,
        slap_codes: u8,
        padding: u8,
    }

    /// The body of a replace.
    pub ReplaceOrder[56] {
        head: UnitHead,
        target: U32,
        terms: Terms,
        slap_codes: u8,
        padding: [u8; 15],
    }

    /// The body of a cancel.
    pub CancelOrder[56] {
        head: UnitHead,
        target: U32,
        padding: [[u8; 20]; 2],
    }

    /// Cancels a member's orders in an underlying, and blocks new ones until a [`ProtectionReset`].
    pub MassCancel[37, b"xq"] {
        message_id: U32,
        mpid: Text<4>,
        send_time: U64,
        underlying: Text<11>,
        scope: CancelScope,
        slap_codes: u8,
        reserved: [u8; 6],
    }

    /// Lifts the block that a [`MassCancel`] left.
    pub ProtectionReset[33, b"P1"] {
        message_id: U32,
        mpid: Text<4>,
        underlying: Text<11>,
        scope: ResetScope,
        slap_codes: u8,
        reserved: [u8; 10],
    }
}

/// One of a bulk message's units, as it lies on the wire.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, Unaligned, Immutable, KnownLayout,
)]
#[repr(C)]
pub struct RawUnit {
    kind: u8,
    body: [u8; 56],
}

/// What a unit asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// `O`.
    New(NewOrder),
    /// `A`: replaces the order with the same id, product and side, or else is new.
    AutoReplace(NewOrder),
    /// `R`.
    Replace(ReplaceOrder),
    /// `C`.
    Cancel(CancelOrder),
    /// Any other unit type.
    Unknown(u8),
}

impl RawUnit {
    /// Reads it by its type.
    #[inline]
    pub fn get(&self) -> Unit {
        match self.kind {
            b'O' => Unit::New(transmute!(self.body)),
            b'A' => Unit::AutoReplace(transmute!(self.body)),
            b'R' => Unit::Replace(transmute!(self.body)),
            b'C' => Unit::Cancel(transmute!(self.body)),
            other => Unit::Unknown(other),
        }
    }
}

impl From<[u8; size_of::<RawUnit>()]> for RawUnit {
    #[inline]
    fn from(bytes: [u8; size_of::<RawUnit>()]) -> RawUnit {
        transmute!(bytes)
    }
}

impl From<Unit> for RawUnit {
    #[inline]
    fn from(unit: Unit) -> RawUnit {
        let (kind, body) = match unit {
            Unit::New(order) => (b'O', transmute!(order)),
            Unit::AutoReplace(order) => (b'A', transmute!(order)),
            Unit::Replace(replace) => (b'R', transmute!(replace)),
            Unit::Cancel(cancel) => (b'C', transmute!(cancel)),
            Unit::Unknown(kind) => (kind, [0; _]),
        };
        RawUnit { kind, body }
    }
}

/// New orders, cancels and replaces, to be taken in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bulk<'a> {
    /// Echoed by the response, and by later reports on these orders.
    pub message_id: u32,
    /// The client's clock, in nanoseconds since 1970.
    pub send_time: u64,
    /// 1 to [`MAX_UNITS`] of them.
    pub units: &'a [RawUnit],
}

impl Encode for Bulk<'_> {
    #[inline]
    fn encode(&self, out: &mut Vec<u8>) {
        let header = BulkHeader {
            message_id: self.message_id.into(),
            send_time: self.send_time.into(),
            count: self.units.len().try_into().unwrap_or(u8::MAX),
            reserved: [0; _],
        };
        header.encode(out);
        out.extend_from_slice(self.units.as_bytes());
    }
}

/// A client's message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request<'a> {
    /// `lm`, which is also read as `Im`: in print the two look the same.
    Bulk(Bulk<'a>),
    /// A bulk message whose count is out of range, or more than the units that follow.
    InvalidBulk(BulkHeader),
    /// `xq`.
    MassCancel(MassCancel),
    /// `P1`.
    ProtectionReset(ProtectionReset),
    /// `RS`.
    RiskSettings(RiskSettings),
    /// `SP`.
    SelfTrade(SelfTradeRequest),
    /// `SS`.
    SideReset(SideReset),
    /// `2S`.
    TripCount(TripCountSettings),
    /// `SA`.
    Assignment(Assignment),
    /// A message type that MEO does not have.
    Unsupported(Text<2>),
}

impl<'a> Request<'a> {
    /// Reads the message of an unsequenced packet. Bytes beyond its layout are ignored.
    #[inline]
    pub fn parse(mut message: &'a [u8]) -> Result<Request<'a>, Error> {
        let body = &mut message;
        Ok(match &take(body, "a MEO message")? {
            b"lm" | b"Im" => {
                let header: BulkHeader = take(body, "a bulk message")?;
                match <[RawUnit]>::ref_from_prefix_with_elems(body, header.count.into()) {
                    Ok((units, _)) if (1..=MAX_UNITS).contains(&units.len()) => {
                        Request::Bulk(Bulk {
                            message_id: header.message_id.get(),
                            send_time: header.send_time.get(),
                            units,
                        })
                    }
                    _ => Request::InvalidBulk(header),
                }
            }
            b"xq" => Request::MassCancel(take(body, "a mass cancel")?),
            b"P1" => Request::ProtectionReset(take(body, "a protection reset")?),
            b"RS" => Request::RiskSettings(take(body, "a risk setting")?),
            b"SP" => Request::SelfTrade(take(body, "a self-trade request")?),
            b"SS" => Request::SideReset(take(body, "a single-side reset")?),
            b"2S" => Request::TripCount(take(body, "an ARM2 setting")?),
            b"SA" => Request::Assignment(take(body, "a series assignment")?),
            &other => Request::Unsupported(Text(other)),
        })
    }
}
