//! The card in front: live feeds and logged-in MEO connections end at it, and it is the sequencer.
//!
//! A turn first follows the card's sequence. Whatever the host starts itself, such as a FIX order,
//! a timer or an operator's command, takes its place there by a [hold](Offload::hold). The turn
//! ends by telling the card what has changed.

mod highest_ids;
mod messages;
mod pipe;
mod replies;
mod sessions;

use std::time::{Duration, Instant};

use tickgate_driver::stack::{Event, Request};
use tickgate_engine::Item;

use self::messages::Message;
use self::pipe::SharedStack;
use self::replies::Replies;
use self::sessions::Sessions;
use crate::context::Context;
use crate::environment::{Network, Ready, Token};
use crate::error::Error;
use crate::market_data::Inbound;
use crate::net::Clients;

/// How many completions a turn takes before it sends replies.
const PER_TURN: usize = 1024;

/// What the card's items act on.
pub(crate) struct Parts<'a> {
    pub(crate) context: &'a mut Context,
    pub(crate) clients: &'a mut Clients,
    pub(crate) inbound: &'a mut Inbound,
    pub(crate) now: Instant,
}

pub(crate) struct Offload {
    stack: SharedStack,
    has_events: bool,
    sessions: Sessions,
    replies: Replies,
    /// The bulk message whose last unit is still to come.
    message: Option<Message>,
    /// The marks that the stack has not answered, and whether the ring may still hold some of what
    /// came before the last that it did.
    unanswered_marks: u32,
    is_draining: bool,
    /// Until then, what the sessions bring has waited through a lapse of the lease.
    is_late: bool,
}

impl Offload {
    /// Puts the card in front, and gives it the live feeds. `None` if it cannot stand there.
    pub(crate) fn start(
        context: &mut Context,
        inbound: &mut Inbound,
        network: &mut dyn Network,
    ) -> Result<Option<Offload>, Error> {
        let fault = || Error::io("hand the sockets to the card");
        let Some(link) = context.sequencer.take_stack() else { return Ok(None) };
        let Some(mut stack) = network.stack(link).map_err(fault())? else { return Ok(None) };
        context.sequencer.put_in_front();
        inbound.move_to_card(&mut *stack, context).map_err(fault())?;
        let (_, sessions) = context.sequencer.front().capacities();
        Ok(Some(Offload {
            stack: SharedStack::new(stack),
            has_events: true,
            sessions: Sessions::new(sessions),
            replies: Replies::default(),
            message: None,
            unanswered_marks: 0,
            is_draining: false,
            is_late: false,
        }))
    }

    /// How many connections the card can take.
    pub(crate) fn capacity(&self) -> usize {
        self.sessions.capacity()
    }

    /// Lets it take no more than this many.
    pub(crate) fn limit(&mut self, sessions: usize) {
        self.sessions = Sessions::new(sessions);
    }

    pub(crate) fn connections(&self) -> usize {
        self.sessions.count()
    }

    pub(crate) fn on_change(&mut self, change: Ready) {
        self.has_events |= change.token == Token::Card;
    }

    /// Takes the stack's events, which goes on even while nothing trades.
    pub(crate) fn listen(&mut self, parts: &mut Parts) {
        while self.has_events {
            match self.stack.next_event() {
                Ok(Some(event)) => self.take_event(event, parts),
                Ok(None) => self.has_events = false,
                Err(error) => {
                    self.has_events = false;
                    parts.context.sequencer.front().fail(format!("its stack has gone: {error}"));
                }
            }
        }
    }

    fn take_event(&mut self, event: Event, parts: &mut Parts) {
        match event {
            Event::Interrupt => return,
            Event::Marked => {
                self.unanswered_marks = self.unanswered_marks.saturating_sub(1);
                self.is_draining = true;
            }
            Event::Sent(session, bytes) => self.sessions.note_sent(session, bytes, parts.clients),
            Event::HungUp(session) => self.sessions.note_hang_up(session),
            Event::Ended(session, bytes) => self.sessions.note_end(session, bytes, parts.clients),
        }
        self.replies.stir();
    }

    /// Follows the card's sequence as far as it has been written.
    pub(crate) fn receive(&mut self, parts: &mut Parts) {
        parts.context.sequencer.front().read();
        let mut taken = 0;
        while taken < PER_TURN && parts.context.sequencer.front().has_waiting() {
            taken += self.step(parts);
        }
        self.finish(parts);
        if self.is_draining && !parts.context.sequencer.front().has_waiting() {
            self.is_draining = false;
            self.is_late &= self.is_behind();
            self.sessions.announce_hang_ups(parts.clients);
        }
    }

    /// Follows the card's sequence up to now, and keeps the card from answering orders until the
    /// turn's end. Only then may the host change a book of its own accord.
    pub(crate) fn hold(&mut self, parts: &mut Parts) {
        let command = parts.context.sequencer.front().withdraw_permit();
        self.follow_while(parts, |_, parts| !parts.context.sequencer.front().has_passed(command));
        self.finish(parts);
        self.replies.stir();
    }

    /// No reply may leave in the middle of a message, and no time may pass in that of a frame.
    fn finish(&mut self, parts: &mut Parts) {
        self.follow_while(parts, |offload, parts| {
            offload.message.is_some() || parts.inbound.is_in_frame()
        });
        parts.inbound.resume_channels(parts.context);
    }

    fn follow_while(&mut self, parts: &mut Parts, goes_on: impl Fn(&Offload, &mut Parts) -> bool) {
        while goes_on(self, parts) {
            let mut front = parts.context.sequencer.front();
            if front.fault().is_some() {
                return;
            } else if front.has_waiting() {
                self.step(parts);
            } else {
                front.wait();
            }
        }
    }

    /// Says how many completions it took.
    #[inline]
    fn step(&mut self, parts: &mut Parts) -> usize {
        let absorbed = parts.inbound.absorb(parts.context);
        if absorbed > 0 {
            return absorbed;
        }
        match parts.context.sequencer.front().take() {
            None => {}
            Some(Item::Frame(note)) => parts.inbound.take_frame(note, parts.context),
            Some(Item::Record(record)) => parts.inbound.take_record(record, parts.context),
            Some(Item::Piece { session, bytes, is_heartbeat }) => {
                self.take_piece(session, bytes, is_heartbeat, parts);
            }
            Some(Item::Unit(unit, parsed)) => self.take_unit(&unit, parsed, parts),
        }
        1
    }

    /// Keeps the sessions' messages waiting until all that the sockets now hold has come through.
    pub(crate) fn fall_behind(&mut self, has_lapsed: bool) {
        self.stack.request(Request::Mark);
        self.unanswered_marks += 1;
        self.is_late |= has_lapsed;
    }

    pub(crate) fn is_behind(&self) -> bool {
        self.unanswered_marks > 0 || self.is_draining
    }

    /// Hands the card the connections that have logged in, as far as it has room.
    pub(crate) fn take_connections(&mut self, parts: &mut Parts) {
        let Parts { context, clients, .. } = parts;
        clients.each_active_slot(|slot, connection| {
            if let Some(session) = self.sessions.take(slot, connection, &self.stack) {
                self.replies.add(session, &self.sessions, context);
            }
        });
    }

    /// Ends a turn. `permit` is how long the card may answer by itself, if at all. Whether there
    /// is more to do at once.
    pub(crate) fn tell(&mut self, permit: Option<Duration>, parts: &mut Parts) -> bool {
        let is_flushed = self.stack.flush().unwrap_or_else(|error| {
            parts.context.sequencer.front().fail(format!("its stack has gone: {error}"));
            false
        });
        let is_permit_due = self.replies.tell(permit, is_flushed, &mut self.sessions, parts);
        self.sessions.free_ended();
        let mut front = parts.context.sequencer.front();
        front.ring();
        let is_waiting = front.has_waiting() || front.fault().is_some();
        is_waiting || is_permit_due || self.is_draining || parts.inbound.is_resuming_channel()
    }

    /// Has software take over from a card that cannot stay in front.
    #[cold]
    pub(crate) fn end(mut self, parts: &mut Parts) -> Result<(), Error> {
        self.end_message(parts);
        let fault = parts.context.sequencer.front().fault().cloned().expect("the card's fault");
        log::warn!("{fault}; software takes over its feeds, and its clients must connect again");
        parts.context.sequencer.leave_front(fault);
        // The doubts come first, since even a cancel can let an opening go on.
        let taken_back = self.stack.end(|stack| parts.inbound.take_back(stack, parts.context));
        self.sessions.cut_off(parts);
        taken_back.map_err(Error::io("take the feeds back from the card"))
    }
}
