//! A connection that the card has taken.
//!
//! Its socket then holds only what the host must parse after all. A message whose units the card
//! has found goes past the socket, provided that nothing waits there.

use std::io;
use std::time::Instant;

use super::{Connection, Phase};
use crate::context::Context;
use crate::environment::Socket;
use crate::net::units::{CardLogin, Units};

impl Connection {
    /// Who is logged in, if the card could take it from here: between two packets.
    pub(crate) fn login_for_card(&mut self) -> Option<CardLogin> {
        let is_open = matches!(self.phase, Phase::Open { .. }) && !self.hung_up && !self.is_late;
        let units = self.dialogue.units().filter(|_| is_open && !self.is_on_card)?;
        (self.received == 0 && !self.unparsed).then(|| units.login())
    }

    /// `take` gives the socket to the card. Afterwards the connection uses `stand_in`, and its own
    /// socket is returned.
    pub(crate) fn move_to_card(
        &mut self,
        take: impl FnOnce(&mut dyn Socket) -> io::Result<()>,
        stand_in: impl FnOnce() -> Box<dyn Socket>,
    ) -> io::Result<Box<dyn Socket>> {
        take(&mut *self.socket)?;
        self.is_on_card = true;
        self.readable = false;
        Ok(std::mem::replace(&mut self.socket, stand_in()))
    }

    /// Whether its next message may be acted on at once.
    pub(crate) fn is_ready(&mut self, now: Instant, context: &Context) -> bool {
        self.renew_second(now);
        let is_waiting = self.readable || self.unparsed || self.is_late || self.received > 0;
        matches!(self.phase, Phase::Open { .. }) && !is_waiting && !self.is_paused(context)
    }

    /// Whether it is ready, and all that it is to be told has gone to the socket.
    pub(crate) fn is_answered(&mut self, now: Instant, context: &Context) -> bool {
        self.is_ready(now, context) && !self.behind && self.outbox.written == self.outbox.end()
    }

    /// Notes that its socket has more to read.
    pub(crate) fn announce_bytes(&mut self, are_late: bool) {
        self.readable = true;
        self.is_late |= are_late;
    }

    /// `None` once it is closing.
    pub(crate) fn units(&mut self) -> Option<&mut dyn Units> {
        self.dialogue.units().filter(|_| matches!(self.phase, Phase::Open { .. }))
    }

    /// Counts a message that did not come by its socket, and writes any response.
    pub(crate) fn count_message(&mut self, now: Instant, context: &mut Context) {
        self.heard = now;
        self.messages_this_second += 1;
        context.counts.messages += 1;
        self.dialogue.answer(&mut self.outbox.bytes, context);
        context.sequencer.make_room();
        // Closing cancels orders in any series, so it is left to the next read.
        self.readable |= self.session().is_some() && self.check_conduct(context).is_err();
    }
}
