//! What waits for the pipeline and for the host.
//!
//! The gate reads commands and turns as it feeds the pipeline. The wide records, notes and payloads
//! are read only as their places in the pipeline come out, so nothing has to carry them through.

use super::disposal::{Disposal, Note};
use super::payloads::Payload;
use super::quotes::{Command, Record};
use crate::prelude::*;

/// When a note goes, among the records.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Turn {
    pub records_before: Count,
    pub payload_slots: Count,
}

/// Which of the three the pipeline has finished with. All clear if none.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Parts {
    pub record: Bit,
    pub note: Bit,
    pub payload: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Backlog {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub push_quote: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    pub record: Signal<In, Record>,
    pub push_payload: Signal<In, Bit>,
    pub payload: Signal<In, Payload>,
    pub disposal: Signal<In, Disposal>,
    pub note: Signal<In, Note>,
    pub nearly_full: Signal<Out, Bit>,
    pub no_room_for_note: Signal<Out, Bit>,
    pub command_waiting: Signal<Out, Bit>,
    pub popped_commands: Signal<Out, Count>,
    pub pop_command: Signal<In, Bit>,
    pub command_2: Signal<Out, Command>,
    pub turn_waiting: Signal<Out, Bit>,
    pub pop_turn: Signal<In, Bit>,
    pub turn_2: Signal<Out, Turn>,
    pub pop: Signal<In, Parts>,
    pub record_2: Signal<Out, Record>,
    pub note_2: Signal<Out, Note>,
    pub payload_2: Signal<Out, Payload>,
    commands: Spool<Command>,
    records: Spool<Record>,
    turns: Spool<Turn>,
    notes: Spool<Note>,
    payloads: Spool<Payload>,
    is_nearly_full: DFF<Bit>,
    none: Zero<Count>,
    no_length: Zero<Bits<14>>,
}

impl Logic for Backlog {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, commands, records, turns, notes, payloads, is_nearly_full);
        self.records.clear.next = self.clear.val();
        self.records.push.next = self.push_quote.val() && !self.records.full.val();
        self.records.newest.next = self.record.val();
        self.records.keep.next = self.disposal.val().keep_records;
        self.records.discard.next =
            self.disposal.val().settled && !self.disposal.val().keep_records;
        self.records.pop.next = self.pop.val().record;
        self.records.look_ahead.next = false;
        self.commands.clear.next = self.clear.val();
        self.commands.push.next = self.push_quote.val() && !self.records.full.val();
        self.commands.newest.next = self.command.val();
        self.commands.keep.next = self.disposal.val().keep_records;
        self.commands.discard.next =
            self.disposal.val().settled && !self.disposal.val().keep_records;
        self.commands.pop.next = self.pop_command.val();
        self.commands.look_ahead.next = self.pop_command.val();
        self.payloads.clear.next = self.clear.val();
        self.payloads.push.next = self.push_payload.val() && !self.payloads.full.val();
        self.payloads.newest.next = self.payload.val();
        self.payloads.keep.next = self.disposal.val().keep_payload;
        self.payloads.discard.next =
            self.disposal.val().settled && !self.disposal.val().keep_payload;
        self.payloads.pop.next = self.pop.val().payload;
        self.payloads.look_ahead.next = false;

        self.notes.clear.next = self.clear.val();
        self.notes.push.next = self.disposal.val().send_note;
        self.notes.newest.next = self.note.val();
        self.notes.keep.next = true;
        self.notes.discard.next = false;
        self.notes.pop.next = self.pop.val().note;
        self.notes.look_ahead.next = false;
        self.turns.clear.next = self.clear.val();
        self.turns.push.next = self.disposal.val().send_note;
        self.turns.newest.next.records_before = self.commands.kept.val();
        self.turns.newest.next.payload_slots = self.payloads.on_trial.val();
        self.turns.keep.next = true;
        self.turns.discard.next = false;
        self.turns.pop.next = self.pop_turn.val();
        self.turns.look_ahead.next = false;
        if self.disposal.val().keep_records {
            self.notes.newest.next.records = self.records.on_trial.val();
        }
        if !self.disposal.val().keep_payload {
            self.notes.newest.next.length = self.no_length.val();
            self.turns.newest.next.payload_slots = self.none.val();
        }

        self.is_nearly_full.d.next = self.records.nearly_full.val()
            || self.notes.nearly_full.val()
            || self.payloads.nearly_full.val();
        self.nearly_full.next = self.is_nearly_full.q.val();
        self.no_room_for_note.next = self.notes.full.val();
        self.command_waiting.next = self.commands.waiting.val();
        self.popped_commands.next = self.commands.popped.val();
        self.command_2.next = self.commands.oldest_2.val();
        self.turn_waiting.next = self.turns.waiting.val();
        self.turn_2.next = self.turns.oldest_2.val();
        self.record_2.next = self.records.oldest_2.val();
        self.note_2.next = self.notes.oldest_2.val();
        self.payload_2.next = self.payloads.oldest_2.val();
    }
}
