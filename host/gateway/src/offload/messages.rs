//! Acting on the units and pieces of the card's sessions.

use tickgate_driver::session_port::{UNIT_BYTES, Unit};
use tickgate_engine::Parsed;
use tickgate_protocols::meo::RawUnit;

use super::sessions::Session;
use super::{Offload, Parts};
use crate::net::CardUnit;

/// The card's replies to a message: its response, and for each unit a result and a kill.
const RESPONSE_BYTES: u64 = 20;
const KILL_BYTES: u64 = 13 + 45;

/// A bulk message whose units are being taken.
#[derive(Clone, Copy)]
pub(super) struct Message {
    session: u8,
    id: u32,
    units: usize,
    way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// Each unit is entered at its place in the card's sequence.
    AtOnce,
    /// The card has killed and answered them all.
    Answered,
    /// Its connection is not ready, so its bytes wait there and are parsed later.
    Queued,
}

impl Offload {
    pub(super) fn take_piece(
        &mut self,
        id: u8,
        bytes: usize,
        is_heartbeat: bool,
        parts: &mut Parts,
    ) {
        let is_ready = self.is_ready(id, parts);
        let may_act = !self.is_behind();
        let Some(session) = self.sessions.get_mut(id) else { return fail_session(id, parts) };
        if is_heartbeat && is_ready {
            parts.context.sequencer.front().skip_bytes(bytes);
            session.pipe.borrow_mut().grant(bytes);
            if let Some(connection) = session.connection(parts.clients) {
                connection.count_message(parts.now, parts.context);
            }
        } else {
            queue(session, bytes, self.is_late, parts);
        }
        // Any other piece has suspended the card's permit, so the host may act as it likes.
        if !is_heartbeat {
            self.replies.note_left(id);
            if let Some(connection) = session.connection(parts.clients).filter(|_| may_act) {
                connection.receive(parts.now, parts.context);
            }
        }
        session.count(bytes, parts.clients);
    }

    #[inline]
    pub(super) fn take_unit(&mut self, unit: &Unit, parsed: Option<Parsed>, parts: &mut Parts) {
        let mut message = self.message.unwrap_or_else(|| self.begin_message(unit, parts));
        let Some(session) = self.sessions.get_mut(unit.session) else {
            return fail_session(unit.session, parts);
        };
        parts.context.is_late = false;
        match message.way {
            Way::AtOnce => message.units += usize::from(enter(session, unit, parsed, parts)),
            Way::Answered => confirm(session, unit, parsed, parts),
            Way::Queued => queue(session, unit.bytes(), self.is_late, parts),
        }
        parts.context.sequencer.front().end_unit();
        session.count(unit.bytes(), parts.clients);
        self.message = Some(message);
        if unit.is_last {
            self.end_message(parts);
        }
    }

    fn is_ready(&self, id: u8, parts: &mut Parts) -> bool {
        let connection =
            self.sessions.get(id).and_then(|session| session.connection(parts.clients));
        !self.is_behind() && connection.is_some_and(|it| it.is_ready(parts.now, parts.context))
    }

    #[inline]
    fn begin_message(&mut self, first: &Unit, parts: &mut Parts) -> Message {
        let way = if parts.context.sequencer.front().has_answered(first) {
            Way::Answered
        } else if self.is_ready(first.session, parts) {
            Way::AtOnce
        } else {
            Way::Queued
        };
        Message { session: first.session, id: first.message_id, units: 0, way }
    }

    #[inline]
    pub(super) fn end_message(&mut self, parts: &mut Parts) {
        let Some(Message { session: id, id: message_id, units, way }) = self.message.take() else {
            return;
        };
        let Some(session) = self.sessions.get(id) else { return };
        match way {
            Way::Answered => session.pipe.borrow_mut().replied_bytes += RESPONSE_BYTES,
            Way::AtOnce | Way::Queued => self.replies.note_left(id),
        }
        self.replies.stir();
        let Some(connection) = session.activate(parts.clients).filter(|_| way != Way::Queued)
        else {
            return;
        };
        if let Some(dialogue) = connection.units().filter(|_| units > 0) {
            dialogue.end_message(message_id, units, parts.context);
        }
        connection.count_message(parts.now, parts.context);
    }
}

#[cold]
fn fail_session(id: u8, parts: &mut Parts) {
    parts
        .context
        .sequencer
        .front()
        .fail(format!("it has bytes of session {id}, which is not open"));
}

/// False if the card failed before the unit's bytes had come.
#[inline]
fn enter(session: &Session, unit: &Unit, parsed: Option<Parsed>, parts: &mut Parts) -> bool {
    let mut front = parts.context.sequencer.front();
    let read = match parsed.filter(|_| !session.login.slap) {
        Some(parsed) => {
            front.skip_bytes(unit.bytes());
            Some(CardUnit::Parsed(parsed))
        }
        None => {
            let bytes = front.take_bytes(unit.bytes()).and_then(<[u8]>::last_chunk::<UNIT_BYTES>);
            bytes.map(|&bytes| CardUnit::Raw(RawUnit::from(bytes)))
        }
    };
    session.pipe.borrow_mut().grant(unit.bytes());
    let dialogue = session.connection(parts.clients).and_then(|connection| connection.units());
    let Some((dialogue, read)) = dialogue.zip(read) else { return false };
    dialogue.take_unit(&read, unit.message_id, unit.index, parts.context);
    true
}

fn confirm(session: &Session, unit: &Unit, parsed: Option<Parsed>, parts: &mut Parts) {
    parts.context.sequencer.front().skip_bytes(unit.bytes());
    let mut pipe = session.pipe.borrow_mut();
    pipe.grant(unit.bytes());
    pipe.replied_bytes += KILL_BYTES;
    drop(pipe);
    let dialogue = session.connection(parts.clients).and_then(|connection| connection.units());
    let is_confirmed =
        dialogue.zip(parsed).is_some_and(|(it, order)| it.confirm(&order, parts.context));
    parts.context.counts.unconfirmed_kills += u64::from(!is_confirmed);
}

fn queue(session: &Session, bytes: usize, is_late: bool, parts: &mut Parts) {
    let mut front = parts.context.sequencer.front();
    let bytes = front.take_bytes(bytes).unwrap_or_default();
    if let Some(connection) = session.activate(parts.clients) {
        session.pipe.borrow_mut().inbox.extend(bytes);
        connection.announce_bytes(is_late);
    }
}
