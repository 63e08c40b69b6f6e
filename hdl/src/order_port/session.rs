//! Whose orders are on the wire, and whether the card may judge them. Latency: 2 cycles from a
//! command to an open session.
//!
//! The session closes at anything that could touch every series: self-help, and a packet that the
//! card cannot read, such as a mass cancel. The host can open it only once it has applied every
//! note, which its command proves by giving their number.

use super::framer::Cycles;
use super::terms::Fields;
use super::watch::Seen;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Session {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub seen: Signal<In, Seen>,
    pub slot: Signal<In, Slot>,
    pub notes: Signal<In, Notes>,
    /// No unit is on its way to a note.
    pub settled: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    pub fields: Signal<In, Fields>,
    pub bulk_2: Signal<In, Bit>,
    /// There is no connection, or the card is stopped.
    pub hang_up: Signal<Out, Bit>,
    pub open: Signal<Out, Bit>,
    /// The member's row of limits, or 0 while the session is closed.
    pub member: Signal<Out, Bits<9>>,
    /// The session is open, the MPID is its own, the product is listed and the order id is new.
    pub vouched_5: Signal<Out, Bit>,
    command: Signal<Local, SessionSlot>,
    product: Signal<Local, Bits<32>>,
    deaf: DFF<Bit>,
    caught_up: DFF<Bit>,
    opening: DFF<Bit>,
    is_open: DFF<Bit>,
    row: DFF<Bits<9>>,
    mpid: DFF<Bits<32>>,
    products: DFF<Bits<17>>,
    /// An id above every earlier one cannot be a duplicate.
    highest_id: DFF<Bits<32>>,
    /// In a unit's cycle 4: the session was open when the unit took its `member`.
    was_open: Delay<Bit, 2>,
    is_new: DFF<Bit>,
    raising: DFF<Bit>,
    is_own: DFF<Bit>,
    is_listed: DFF<Bit>,
    vouched: DFF<Bit>,
    no_limits: Zero<Bits<9>>,
}

impl Logic for Session {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, deaf, is_open, row, mpid, products, highest_id);
        clock!(self, clock, was_open);
        clock!(self, clock, caught_up, opening, is_new, raising, is_own, is_listed, vouched);
        self.was_open.d.next = self.is_open.q.val();
        self.is_own.d.next = self.fields.val().mpid == self.mpid.q.val();
        self.product.next = self.fields.val().product;
        self.is_listed.d.next = (self.fields.val().row < self.products.q.val())
            && !self.product.val().get_bits::<15>(17).any();
        self.is_new.d.next = self.fields.val().order_id > self.highest_id.q.val();
        self.raising.d.next = self.cycles.val().get_bit(3) && self.is_new.q.val();
        if self.raising.q.val() {
            self.highest_id.d.next = self.fields.val().order_id;
        }
        self.vouched.d.next = self.is_open.q.val()
            && self.was_open.q.val()
            && self.is_own.q.val()
            && self.is_listed.q.val()
            && self.is_new.q.val();

        self.command.next = self.slot.val().into();
        self.caught_up.d.next = self.command.val().notes == self.notes.val();
        self.opening.d.next = false;
        if self.opening.q.val() {
            self.is_open.d.next = self.caught_up.q.val();
        }
        if self.seen.val().session {
            self.deaf.d.next = !self.command.val().connected;
            self.opening.d.next =
                self.command.val().connected && self.command.val().open && self.settled.val();
            self.is_open.d.next = false;
            self.row.d.next = self.command.val().member;
            self.mpid.d.next = self.command.val().mpid;
            self.products.d.next = self.command.val().products;
            self.highest_id.d.next = self.command.val().highest_id;
        }
        if self.seen.val().self_help || (self.cycles.val().get_bit(2) && !self.bulk_2.val()) {
            self.is_open.d.next = false;
        }
        if self.clear.val() {
            self.deaf.d.next = true;
            self.opening.d.next = false;
            self.is_open.d.next = false;
        }

        if self.is_open.q.val() {
            self.member.next = self.row.q.val();
        } else {
            self.member.next = self.no_limits.val();
        }
        self.hang_up.next = self.deaf.q.val();
        self.open.next = self.is_open.q.val();
        self.vouched_5.next = self.vouched.q.val();
    }
}
