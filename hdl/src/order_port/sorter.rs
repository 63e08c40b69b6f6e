//! Puts each note and each slot of bytes in the place that it held in the pipeline.
//! Latency: 1 cycle.
//!
//! Every completion passes through here, so notes, bytes and the ring's own answers reach the host
//! in the order in which the pipeline took them.

use super::framer::Cycles;
use super::kills::Kill;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Sorter {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    pub kill_4: Signal<In, Kill>,
    pub open: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub completion: Signal<In, Slot>,
    /// `completion` is a unit's, or keeps a place for bytes. The rest is a cycle later.
    pub pop_unit: Signal<Out, Bit>,
    pub pop_bytes: Signal<Out, Bit>,
    pub bytes: Signal<In, Slot>,
    /// `verdict` and `kill` are a unit's, and `note` goes to the host.
    pub is_note: Signal<Out, Bit>,
    /// Its verdict is one that the card may answer.
    pub is_doomed: Signal<Out, Bit>,
    pub verdict: Signal<Out, Slot>,
    pub kill: Signal<Out, Kill>,
    pub note: Signal<In, Slot>,
    pub push: Signal<Out, Bit>,
    pub pushed: Signal<Out, Slot>,
    /// Since power-up: block RAM has no reset, so the numbers in it must never come again.
    pub notes: Signal<Out, Notes>,
    coming: Signal<Local, CompletionSlot>,
    answer: Signal<Local, CompletionSlot>,
    kills: Queue<Kill>,
    held: DFF<Slot>,
    is_valid: DFF<Bit>,
    noting: DFF<Bit>,
    is_bytes: DFF<Bit>,
    is_session: DFF<Bit>,
    doomed: DFF<Bit>,
    count: DFF<Notes>,
    one: Fixed<48, 1>,
}

impl Logic for Sorter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count);
        clock!(self, clock, kills, held, is_valid, noting, is_bytes, is_session, doomed);
        self.coming.next = self.completion.val().into();
        self.pop_unit.next =
            self.valid.val() && self.coming.val().from_wire && (self.coming.val().op == Op::Order);
        self.pop_bytes.next =
            self.valid.val() && self.coming.val().from_wire && (self.coming.val().op != Op::Order);
        self.kills.clear.next = self.clear.val();
        self.kills.push.next = self.cycles.val().get_bit(4);
        self.kills.newest.next = self.kill_4.val();
        self.kills.pop.next = self.pop_unit.val();

        self.held.d.next = self.completion.val();
        self.is_valid.d.next = self.valid.val() && !self.clear.val();
        self.noting.d.next = self.pop_unit.val() && !self.clear.val();
        self.is_bytes.d.next = self.pop_bytes.val();
        self.is_session.d.next =
            (self.coming.val().op == Op::Session) && !self.coming.val().from_feed;
        self.doomed.d.next = self.noting.d.val()
            && ((self.coming.val().decision == Decision::NotExecutable)
                || (self.coming.val().decision == Decision::NotAtNbbo)
                || (self.coming.val().decision == Decision::FokSize))
            && !self.coming.val().kill_switch
            && !self.coming.val().over_rate
            && !self.coming.val().over_size
            && !self.coming.val().over_value
            && !self.coming.val().too_far;

        self.answer.next = self.held.q.val().into();
        if self.is_session.q.val() {
            self.answer.next.open = self.open.val();
            self.answer.next.notes = self.count.q.val();
        }
        if self.noting.q.val() {
            self.count.d.next = self.count.q.val() + self.one.val();
        }
        if self.noting.q.val() {
            self.pushed.next = self.note.val();
        } else if self.is_bytes.q.val() {
            self.pushed.next = self.bytes.val();
        } else {
            self.pushed.next = self.answer.val().into();
        }
        self.is_note.next = self.noting.q.val();
        self.is_doomed.next = self.doomed.q.val();
        self.verdict.next = self.held.q.val();
        self.kill.next = self.kills.oldest.val();
        self.push.next = self.is_valid.q.val();
        self.notes.next = self.count.q.val();
    }
}
