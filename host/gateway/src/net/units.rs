//! What a protocol does with the units of bulk messages that a card has read for it.

use tickgate_engine::Parsed;
use tickgate_journal::SessionId;
use tickgate_protocols::meo::RawUnit;
use tickgate_types::MemberId;

use crate::context::Context;

/// Who is logged in on a connection that a card can take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CardLogin {
    pub(crate) session: SessionId,
    pub(crate) member: MemberId,
    pub(crate) mpid: [u8; 4],
    pub(crate) card_replies: bool,
    /// Its orders may have SLAP codes, which the card does not read.
    pub(crate) slap: bool,
}

/// A unit, as the card gives it.
pub(crate) enum CardUnit {
    Parsed(Parsed),
    Raw(RawUnit),
}

pub(crate) trait Units {
    fn login(&self) -> CardLogin;

    /// Acts on a unit, at its place in its message.
    fn take_unit(&mut self, unit: &CardUnit, message_id: u32, index: u8, context: &mut Context);

    /// Follows the last of a message's units.
    fn end_message(&mut self, message_id: u32, units: usize, context: &mut Context);

    /// Journals an order that the card has killed and answered. False if the venue would not have
    /// killed it, and then it is not entered at all.
    fn confirm(&mut self, order: &Parsed, context: &mut Context) -> bool;
}
