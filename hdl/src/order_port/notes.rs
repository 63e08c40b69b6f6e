//! Decides which kills the card answers, and tells the host in a note. Latency: 1 cycle.

use super::framer::Cycles;
use super::kills::Kill;
use super::sorter::Sorter;
use crate::prelude::*;

/// What is kept of a unit while it is in the pipeline, beside its [`Kill`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Record {
    pub bulk: Bit,
    pub row: Bits<16>,
}

/// Whether a unit's verdict counts, which is known later than its [`Record`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Standing {
    /// A valid order met a current copy, unless one of `repeats` is left to the host.
    pub current: Bit,
    /// Which of the three units before it were in its series, and had no note yet when it read
    /// the copy.
    pub repeats: Bits<3>,
}

#[derive(LogicBlock, Default)]
pub struct Noting {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    pub record_4: Signal<In, Record>,
    pub kill_4: Signal<In, Kill>,
    pub standing_7: Signal<In, Standing>,
    /// The away market was in doubt in the last cycle.
    pub was_doubted: Signal<In, Bit>,
    pub open: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub completion: Signal<In, Slot>,
    pub pop_bytes: Signal<Out, Bit>,
    pub bytes: Signal<In, Slot>,
    pub push: Signal<Out, Bit>,
    pub pushed: Signal<Out, Slot>,
    /// The card answers `killed` on the wire.
    pub kill: Signal<Out, Bit>,
    pub killed: Signal<Out, Kill>,
    /// The last note left a unit in `left_row` to the host.
    pub left: Signal<Out, Bit>,
    pub left_row: Signal<Out, Bits<16>>,
    pub notes: Signal<Out, Notes>,
    note: Signal<Local, CompletionSlot>,
    outdating: Signal<Local, Bits<3>>,
    current: Signal<Local, Bit>,
    sorter: Sorter,
    records: Queue<Record>,
    standings: Queue<Standing>,
    /// Which of the last three notes left their unit to the host, the latest lowest.
    history: DFF<Bits<3>>,
    was_left: DFF<Bit>,
    last_row: DFF<Bits<16>>,
}

impl Logic for Noting {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, history);
        clock!(self, clock, sorter, records, standings, was_left, last_row);
        self.sorter.clear.next = self.clear.val();
        self.sorter.cycles.next = self.cycles.val();
        self.sorter.kill_4.next = self.kill_4.val();
        self.sorter.open.next = self.open.val();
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

        self.outdating.next = self.standings.oldest.val().repeats & self.history.q.val();
        self.current.next = self.standings.oldest.val().current
            && !self.was_doubted.val()
            && !self.outdating.val().any();
        self.kill.next = self.current.val() && self.sorter.is_doomed.val();
        self.was_left.d.next =
            self.sorter.is_note.val() && self.records.oldest.val().bulk && !self.kill.val();
        self.last_row.d.next = self.records.oldest.val().row;
        if self.sorter.is_note.val() {
            self.history.d.next =
                (self.history.q.val() << 1) | bit_cast::<3, 1>(self.was_left.d.val().into());
        }
        self.note.next = self.sorter.verdict.val().into();
        self.note.next.unit = self.records.oldest.val().bulk;
        self.note.next.current = self.current.val();
        self.note.next.answered = self.kill.val();
        self.sorter.note.next = self.note.val().into();

        self.pop_bytes.next = self.sorter.pop_bytes.val();
        self.push.next = self.sorter.push.val();
        self.pushed.next = self.sorter.pushed.val();
        self.killed.next = self.sorter.kill.val();
        self.left.next = self.was_left.q.val();
        self.left_row.next = self.last_row.q.val();
        self.notes.next = self.sorter.notes.val();
    }
}
