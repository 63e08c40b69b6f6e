//! Whose orders each session brings, and whether the card may answer them.
//!
//! A name that ends in a number holds in that cycle of the unit. The tables are read in every
//! cycle, and the host's is taken as it was in cycle 0.

use super::stream::SessionId;
use super::table::SessionTable;
use crate::order_port::framer::Cycles;
use crate::order_port::reflection::Reflection;
use crate::order_port::terms::Fields;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Login {
    replies: Bit,
    member: Bits<9>,
    mpid: Bits<32>,
    highest_id: Bits<32>,
    notes: Notes,
}

#[derive(LogicBlock, Default)]
pub struct Logins {
    pub clock: Signal<In, Clock>,
    /// `slot` is a [`LoginSlot`] that the pipeline has taken.
    pub replace: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    /// Note number `notes` has left something of this session for the host to answer.
    pub left: Signal<In, Bit>,
    pub left_session: Signal<In, SessionId>,
    pub notes: Signal<In, Notes>,
    pub cycles: Signal<In, Cycles>,
    /// In cycles 0 to 4.
    pub session: Signal<In, SessionId>,
    pub connected: Signal<In, Bit>,
    pub fields: Signal<In, Fields>,
    pub bulk_4: Signal<In, Bit>,
    pub member_2: Signal<Out, Bits<9>>,
    /// The MPID is the session's own.
    pub vouched_5: Signal<Out, Bit>,
    /// The session takes replies, the order id is new, and the host has answered all that it was
    /// left, but for the units that are still in the pipeline.
    pub may_reply_6: Signal<Out, Bit>,
    command: Signal<Local, LoginSlot>,
    replaces: Signal<Local, Bit>,
    logins: SessionTable<Login>,
    /// The highest order id of each connection so far. One above it cannot be a duplicate.
    highest_ids: SessionTable<Bits<32>>,
    /// The read that counts is that of cycle 2, as for a copy.
    last_notes: SessionTable<Notes>,
    reflection: Reflection,
    login: DFF<Login>,
    highest_id: DFF<Bits<32>>,
    /// In which of the last four cycles the session's login was replaced.
    replacing: DFF<Bits<4>>,
    is_own: DFF<Bit>,
    is_highest: DFF<Bit>,
    is_above_given: DFF<Bit>,
    vouched: DFF<Bit>,
    may_reply: DFF<Bit>,
    no_id: Zero<Bits<32>>,
}

impl Logins {
    pub fn new(sessions: usize) -> Logins {
        Logins {
            logins: SessionTable::new(sessions),
            highest_ids: SessionTable::new(sessions),
            last_notes: SessionTable::new(sessions),
            ..Logins::default()
        }
    }
}

impl Logic for Logins {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, login, highest_id);
        clock!(self, clock, logins, highest_ids, last_notes, reflection, replacing);
        clock!(self, clock, is_own, is_highest, is_above_given, vouched, may_reply);
        self.command.next = self.slot.val().into();
        self.logins.write.next = self.replace.val();
        self.logins.write_row.next = self.command.val().session;
        self.logins.write_data.next.replies = self.command.val().replies;
        self.logins.write_data.next.member = self.command.val().member;
        self.logins.write_data.next.mpid = self.command.val().mpid;
        self.logins.write_data.next.highest_id = self.command.val().highest_id;
        self.logins.write_data.next.notes = self.command.val().notes;
        self.logins.read_row.next = self.session.val();
        self.replaces.next =
            self.replace.val() && (self.command.val().session == self.session.val());
        self.replacing.d.next =
            (self.replacing.q.val() << 1) | bit_cast::<4, 1>(self.replaces.val().into());

        self.highest_ids.read_row.next = self.session.val();
        self.highest_ids.write.next = self.connected.val()
            || (self.cycles.val().get_bit(4) && self.bulk_4.val() && self.is_highest.q.val());
        self.highest_ids.write_row.next = self.session.val();
        if self.cycles.val().get_bit(4) {
            self.highest_ids.write_data.next = self.fields.val().order_id;
        } else {
            self.highest_ids.write_data.next = self.no_id.val();
        }
        if self.cycles.val().get_bit(1) {
            self.login.d.next = self.logins.read_data.val();
            self.highest_id.d.next = self.highest_ids.read_data.val();
        }
        self.is_own.d.next = self.fields.val().mpid == self.login.q.val().mpid;
        self.is_highest.d.next = self.fields.val().order_id > self.highest_id.q.val();
        self.is_above_given.d.next = self.fields.val().order_id > self.login.q.val().highest_id;
        self.vouched.d.next = self.is_own.q.val() && !self.replacing.q.val().any();

        self.last_notes.write.next = self.left.val();
        self.last_notes.write_row.next = self.left_session.val();
        self.last_notes.write_data.next = self.notes.val();
        self.last_notes.read_row.next = self.session.val();
        self.reflection.last_note.next = self.last_notes.read_data.val();
        self.reflection.given.next = self.login.q.val().notes;
        self.may_reply.d.next = self.login.q.val().replies
            && self.reflection.reflected_2.val()
            && self.is_highest.q.val()
            && self.is_above_given.q.val();

        self.member_2.next = self.login.q.val().member;
        self.vouched_5.next = self.vouched.q.val();
        self.may_reply_6.next = self.may_reply.q.val();
    }
}
