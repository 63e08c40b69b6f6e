//! The card's replies: for each message that it answers, the response and then a kill for each unit.

use super::responses::Responses;
use super::stream::{ReplyMaster, SessionId};
use crate::order_port::kills::{Kill, Kills};
use crate::order_port::{StreamMaster, Word};
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Replies {
    pub clock: Signal<In, Clock>,
    /// Not a stop: the host has been told of these replies, and a packet must not be cut short.
    pub reset: Signal<In, Bit>,
    pub is_unit: Signal<In, Bit>,
    pub answered: Signal<In, Bit>,
    pub unit: Signal<In, Kill>,
    pub session: Signal<In, SessionId>,
    /// A cycle later: the message's units so far will have no kills.
    pub abandoned: Signal<In, Bit>,
    pub time_of_day: Signal<In, Word>,
    /// The replies to all the units under way would fit.
    pub room: Signal<Out, Bit>,
    pub stream: StreamMaster,
    pub reply: ReplyMaster,
    responses: Responses,
    /// It holds the units of far more messages than `responses` has room for.
    units: Spool<Kill>,
    kills: Kills,
    last_unit: DFF<Kill>,
    was_unit: DFF<Bit>,
    was_answered: DFF<Bit>,
    /// Bit 0: a unit was read from the spool in the last cycle. Bit 1: it comes out now.
    fetching: DFF<Bits<2>>,
    fetches: Signal<Local, Bit>,
    idle: Zero<Bits<2>>,
}

impl Replies {
    pub fn new() -> Replies {
        Replies { responses: Responses::new(), ..Replies::default() }
    }
}

impl Logic for Replies {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, responses, units, kills, last_unit, was_unit, was_answered, fetching);
        self.responses.reset.next = self.reset.val();
        self.responses.answered.next = self.answered.val();
        self.responses.session.next = self.session.val();
        self.responses.message_id.next = self.unit.val().message_id;
        self.responses.index.next = self.unit.val().index;
        self.responses.time_of_day.next = self.time_of_day.val();

        self.last_unit.d.next = self.unit.val();
        self.was_unit.d.next = self.is_unit.val();
        self.was_answered.d.next = self.answered.val();
        self.units.clear.next = self.reset.val();
        self.units.push.next = self.was_unit.q.val();
        self.units.newest.next = self.last_unit.q.val();
        self.units.keep.next = self.was_answered.q.val();
        self.units.discard.next = self.abandoned.val() && !self.was_answered.q.val();
        self.units.look_ahead.next = false;
        self.units.pop.next = self.fetching.q.val().get_bit(0);
        self.fetches.next =
            self.units.waiting.val() && self.kills.room.val() && !self.fetching.q.val().get_bit(0);
        self.fetching.d.next =
            (self.fetching.q.val() << 1) | bit_cast::<2, 1>(self.fetches.val().into());
        if self.reset.val() {
            self.fetching.d.next = self.idle.val();
        }
        self.kills.reset.next = self.reset.val();
        self.kills.kill.next = self.fetching.q.val().get_bit(1);
        self.kills.newest.next = self.units.oldest_2.val();
        self.kills.time_of_day.next = self.time_of_day.val();

        self.responses.stream.tready.next = self.stream.tready.val();
        self.kills.stream.tready.next = self.stream.tready.val() && self.responses.kills_due.val();
        self.responses.kill_sent.next = self.kills.stream.tready.val()
            && self.kills.stream.tvalid.val()
            && self.kills.stream.tlast.val();
        if self.responses.kills_due.val() {
            self.stream.tdata.next = self.kills.stream.tdata.val();
            self.stream.tkeep.next = self.kills.stream.tkeep.val();
            self.stream.tlast.next = self.kills.stream.tlast.val();
            self.stream.tvalid.next = self.kills.stream.tvalid.val();
        } else {
            self.stream.tdata.next = self.responses.stream.tdata.val();
            self.stream.tkeep.next = self.responses.stream.tkeep.val();
            self.stream.tlast.next = self.responses.stream.tlast.val();
            self.stream.tvalid.next = self.responses.stream.tvalid.val();
        }
        self.reply.tdest.next = self.responses.destination.val();
        self.room.next = self.responses.room.val();
    }
}
