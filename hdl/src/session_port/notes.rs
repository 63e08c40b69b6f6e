//! Decides which messages the card answers, and gives the host each order with its terms and its
//! verdict. Latency: 1 cycle.
//!
//! One response covers a whole message, so the card answers only if every unit in it is doomed.

use super::stream::SessionId;
use crate::order_port::framer::Cycles;
use crate::order_port::kills::Kill;
use crate::order_port::sorter::Sorter;
use crate::prelude::*;

/// What is kept of a unit or a piece while it is in the pipeline, beside its [`Kill`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Record {
    pub bulk: Bit,
    pub last: Bit,
    pub heartbeat: Bit,
    pub length: Bits<16>,
    pub kind: Kind,
    pub ioc: Bit,
    pub origin: Bits<4>,
    pub ticks: Bits<5>,
    pub limit: Price,
}

/// What is known of a unit later than its [`Record`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Standing {
    pub parsed: Bit,
    /// The card may answer it, unless one of the next two says otherwise.
    pub may_reply: Bit,
    /// Which of the three units before it had no note yet when it read the tables, and were in its
    /// series, and in its session.
    pub in_series: Bits<3>,
    pub in_session: Bits<3>,
}

#[derive(LogicBlock, Default)]
pub struct Noting {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    pub record_4: Signal<In, Record>,
    pub kill_4: Signal<In, Kill>,
    pub standing_7: Signal<In, Standing>,
    /// In the last cycle the away market was in doubt, or there was no permit.
    pub was_doubted: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub completion: Signal<In, Slot>,
    pub pop_bytes: Signal<Out, Bit>,
    pub bytes: Signal<In, Slot>,
    pub push: Signal<Out, Bit>,
    pub pushed: Signal<Out, Slot>,
    /// `unit` of `session` has its note, and the card answers the message that it ends.
    pub is_unit: Signal<Out, Bit>,
    pub answered: Signal<Out, Bit>,
    pub unit: Signal<Out, Kill>,
    pub session: Signal<Out, SessionId>,
    /// The last note's unit may change the book of `left_product`.
    pub left_unit: Signal<Out, Bit>,
    pub left_product: Signal<Out, Bits<16>>,
    /// The last note left the host something of `left_session` to answer.
    pub left_reply: Signal<Out, Bit>,
    pub left_session: Signal<Out, SessionId>,
    pub notes: Signal<Out, Notes>,
    record: Signal<Local, Record>,
    standing: Signal<Local, Standing>,
    note: Signal<Local, NoteSlot>,
    tag: Signal<Local, Count>,
    product: Signal<Local, Bits<32>>,
    overtaken: Signal<Local, Bits<3>>,
    doomed: Signal<Local, Bit>,
    sorter: Sorter,
    records: Queue<Record>,
    standings: Queue<Standing>,
    /// An earlier unit of this message is not doomed.
    is_spoiled: DFF<Bit>,
    /// Which of the last three notes left a unit, and a reply, the latest lowest.
    units_left: DFF<Bits<3>>,
    replies_left: DFF<Bits<3>>,
    was_unit_left: DFF<Bit>,
    was_reply_left: DFF<Bit>,
    last_product: DFF<Bits<16>>,
    last_session: DFF<SessionId>,
}

impl Logic for Noting {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_spoiled, units_left, replies_left);
        clock!(self, clock, sorter, records, standings);
        clock!(self, clock, was_unit_left, was_reply_left, last_product, last_session);
        self.sorter.clear.next = self.clear.val();
        self.sorter.cycles.next = self.cycles.val();
        self.sorter.kill_4.next = self.kill_4.val();
        self.sorter.open.next = false;
        self.sorter.valid.next = self.valid.val();
        self.sorter.completion.next = self.completion.val();
        self.sorter.bytes.next = self.bytes.val();
        self.records.clear.next = self.clear.val();
        self.records.push.next = self.cycles.val().get_bit(4);
        self.records.newest.next = self.record_4.val();
        self.records.pop.next = self.sorter.pop_unit.val();
        self.standings.clear.next = self.clear.val();
        self.standings.push.next = self.cycles.val().get_bit(7);
        self.standings.newest.next = self.standing_7.val();
        self.standings.pop.next = self.sorter.pop_unit.val();
        self.record.next = self.records.oldest.val();
        self.standing.next = self.standings.oldest.val();
        self.unit.next = self.sorter.kill.val();
        self.product.next = self.unit.val().product;

        self.overtaken.next = (self.standing.val().in_series & self.units_left.q.val())
            | (self.standing.val().in_session & self.replies_left.q.val());
        self.doomed.next = self.sorter.is_doomed.val()
            && self.standing.val().may_reply
            && !self.was_doubted.val()
            && !self.overtaken.val().any();
        self.answered.next =
            self.doomed.val() && self.record.val().last && !self.is_spoiled.q.val();
        self.is_unit.next = self.sorter.is_note.val() && self.record.val().bulk;
        self.was_unit_left.d.next = self.is_unit.val() && !self.doomed.val();
        if self.record.val().bulk {
            self.was_reply_left.d.next =
                self.sorter.is_note.val() && self.record.val().last && !self.answered.val();
        } else {
            self.was_reply_left.d.next = self.sorter.is_note.val() && !self.record.val().heartbeat;
        }
        if self.sorter.is_note.val() {
            self.units_left.d.next = (self.units_left.q.val() << 1)
                | bit_cast::<3, 1>(self.was_unit_left.d.val().into());
            self.replies_left.d.next = (self.replies_left.q.val() << 1)
                | bit_cast::<3, 1>(self.was_reply_left.d.val().into());
        }
        if self.is_unit.val() {
            self.is_spoiled.d.next =
                !self.record.val().last && (self.is_spoiled.q.val() || !self.doomed.val());
        }
        if self.clear.val() {
            self.is_spoiled.d.next = false;
        }

        self.note.next = self.sorter.verdict.val().into();
        self.note.next.heartbeat = self.record.val().heartbeat;
        self.note.next.doomed = self.doomed.val();
        self.note.next.last = self.record.val().last;
        self.note.next.sell = self.unit.val().sell;
        self.note.next.ioc = self.record.val().ioc;
        self.note.next.kind = self.record.val().kind;
        self.note.next.unit = self.record.val().bulk;
        self.note.next.parsed = self.standing.val().parsed;
        self.note.next.answered = self.answered.val();
        self.note.next.index = self.unit.val().index;
        self.note.next.origin = self.record.val().origin;
        self.note.next.ticks = self.record.val().ticks;
        self.note.next.length = self.record.val().length;
        self.note.next.product = self.product.val().get_bits::<16>(0);
        self.note.next.limit = self.record.val().limit;
        self.note.next.qty = self.unit.val().qty;
        self.note.next.order_id = self.unit.val().order_id;
        self.note.next.message_id = self.unit.val().message_id;
        self.sorter.note.next = self.note.val().into();
        self.tag.next = self.note.val().session;
        self.session.next = self.tag.val().get_bits::<8>(0);
        self.last_product.d.next = self.product.val().get_bits::<16>(0);
        self.last_session.d.next = self.session.val();

        self.pop_bytes.next = self.sorter.pop_bytes.val();
        self.push.next = self.sorter.push.val();
        self.pushed.next = self.sorter.pushed.val();
        self.left_unit.next = self.was_unit_left.q.val();
        self.left_product.next = self.last_product.q.val();
        self.left_reply.next = self.was_reply_left.q.val();
        self.left_session.next = self.last_session.q.val();
        self.notes.next = self.sorter.notes.val();
    }
}
