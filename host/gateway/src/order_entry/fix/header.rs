//! The checks of a message's header, and the fields that an answer takes from it.

use std::time::Duration;

use tickgate_protocols::fix::{self, Fields, Flaw, Message, Repetition, tag};
use tickgate_types::Time;

use super::fields::{Fault, Reason, Required, echo};
use super::outbound::VENUE;
use crate::context::Context;
use crate::net::End;

/// How far a client's SendingTime may be from the gateway's clock.
const CLOCK_SLACK: Duration = Duration::from_secs(60);

/// The tags that name a third party. An answer has each under the other tag of its pair.
const ROUTING: [(u32, u32); 3] = [
    (tag::ON_BEHALF_OF_COMP_ID, tag::DELIVER_TO_COMP_ID),
    (tag::ON_BEHALF_OF_SUB_ID, tag::DELIVER_TO_SUB_ID),
    (tag::ON_BEHALF_OF_LOCATION_ID, tag::DELIVER_TO_LOCATION_ID),
];

/// They belong to the header, so they come before an answer's other fields.
pub(super) fn write_routing(message: &Message, fields: &mut Fields) {
    for (tag, value) in message.fields() {
        let reversed = ROUTING.iter().find_map(|&(from, to)| match tag {
            _ if tag == from => Some(to),
            _ => (tag == to).then_some(from),
        });
        // Of a repeated tag, which earns a Reject, only the first is sent back.
        let is_first = || message.get(tag).is_some_and(|first| std::ptr::eq(first, value));
        if let Some(reversed) = reversed.filter(|_| is_first()) {
            fields.text(reversed, echo(value));
        }
    }
}

pub(super) fn check_version(message: &Message) -> Result<(), String> {
    match message.version() {
        b"FIX.4.2" => Ok(()),
        other => Err(format!("BeginString (8) must be FIX.4.2, not {}", other.escape_ascii())),
    }
}

pub(super) fn sequence_number(message: &Message) -> Result<u64, End> {
    message.number(tag::MSG_SEQ_NUM, |number| (1..u64::MAX).contains(number)).map_err(End::bad)
}

/// A CompID that is missing is left to [`check`].
pub(super) fn check_comp_ids(message: &Message, sender: &str) -> Result<(), Fault> {
    for (tag, name) in [(tag::SENDER_COMP_ID, sender), (tag::TARGET_COMP_ID, VENUE)] {
        if message.get(tag).is_some_and(|given| given != name.as_bytes()) {
            return Err(Fault(Reason::CompId, tag));
        }
    }
    Ok(())
}

pub(super) fn check(message: &Message, context: &Context) -> Result<(), Fault> {
    match message.flaw() {
        Some(Flaw::Empty(tag)) => return Err(Fault(Reason::Empty, tag)),
        Some(Flaw::DataLength(tag)) => return Err(Fault(Reason::Format, tag)),
        Some(_) => return Err(Fault(Reason::BadTag, 0)),
        None => {}
    }
    message.required(tag::SENDER_COMP_ID)?;
    message.required(tag::TARGET_COMP_ID)?;
    let kind = message.msg_type();
    // The other types have groups of their own, which the gateway does not read.
    if matches!(kind, [b'0'..=b'5' | b'D' | b'F' | b'G' | b'H']) {
        match message.faulty_repetition() {
            Some(Repetition::Tag(tag)) => return Err(Fault(Reason::Repeated, tag)),
            Some(Repetition::Count(tag)) => return Err(Fault(Reason::Count, tag)),
            None => {}
        }
    } else if !is_message_type(kind) {
        return Err(Fault(Reason::Type, tag::MSG_TYPE));
    }
    let sent = message.parsed(tag::SENDING_TIME, fix::parse_time)?;
    // After a step of the wall clock, either of the two may be the right one.
    let is_near = |now: Time| (now - CLOCK_SLACK..=now + CLOCK_SLACK).contains(&sent);
    let timely = is_near(context.sequencer.time().wall()) || is_near(context.now());
    if timely { Ok(()) } else { Err(Fault(Reason::Clock, tag::SENDING_TIME)) }
}

/// Whether some version of FIX has the type, or leaves it to private use. MIAX takes some of the
/// later versions' types under 4.2.
fn is_message_type(kind: &[u8]) -> bool {
    match kind {
        [b'I' | b'O'] => false,
        [b'U', ..] | [b'A' | b'B', b'A'..=b'Z'] | [b'C', b'A'..=b'E'] => true,
        [only] => only.is_ascii_alphanumeric(),
        _ => false,
    }
}

/// Checks a message that has PossDupFlag, and a number that has been taken already.
pub(super) fn check_duplicate(message: &Message) -> Result<(), Fault> {
    // A gap fill was never sent before, and engines differ on whether it needs an original time.
    if message.msg_type() == b"4" && message.get(tag::ORIG_SENDING_TIME).is_none() {
        return Ok(());
    }
    let first_sent = message.parsed(tag::ORIG_SENDING_TIME, fix::parse_time)?;
    let sent = message.parsed(tag::SENDING_TIME, fix::parse_time)?;
    let has_fraction = message.required(tag::SENDING_TIME)?.contains(&b'.');
    let is_later = match has_fraction {
        true => first_sent > sent,
        false => first_sent >= sent + Duration::from_secs(1),
    };
    if is_later { Err(Fault(Reason::Later, tag::ORIG_SENDING_TIME)) } else { Ok(()) }
}
