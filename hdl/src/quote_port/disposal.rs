//! Decides what the host gets of a frame. Stage 11 after its last step.

use super::extent::Ends;
use super::headers::Length;
use super::tally::Summary;
use crate::prelude::*;

/// All clear, but in the cycle that settles a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Disposal {
    pub settled: Bit,
    pub keep_records: Bit,
    pub keep_payload: Bit,
    pub send_note: Bit,
}

/// The fields of a [`FrameSlot`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Note {
    pub line: Bits<4>,
    pub gap: Bit,
    pub doubt: Bit,
    pub outcome: Outcome,
    pub records: Count,
    pub length: Length,
    pub skip: Bits<4>,
}

#[derive(LogicBlock, Default)]
pub struct Disposer {
    pub clock: Signal<In, Clock>,
    pub ends: Signal<In, Ends>,
    pub summary: Signal<In, Summary>,
    pub outcome_9: Signal<In, Outcome>,
    pub gap_9: Signal<In, Bit>,
    /// A frame's last quote comes by stage 10, since it starts three beats or more before the end.
    pub is_left: Signal<In, Bit>,
    pub note_all: Signal<In, Bit>,
    pub no_room_for_note: Signal<In, Bit>,
    pub disposal_11: Signal<Out, Disposal>,
    /// Without its count of records.
    pub note_11: Signal<Out, Note>,
    is_taken: Signal<Local, Bit>,
    is_for_host: Signal<Local, Bit>,
    is_doubt: Signal<Local, Bit>,
    is_raw: Signal<Local, Bit>,
    outcome_10: DFF<Outcome>,
    gap_10: DFF<Bit>,
    any_left: DFF<Bit>,
    disposal: DFF<Disposal>,
    note: DFF<Note>,
    no_disposal: Zero<Disposal>,
    no_note: Zero<Note>,
}

impl Logic for Disposer {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, any_left, disposal, note, outcome_10, gap_10);
        self.outcome_10.d.next = self.outcome_9.val();
        self.gap_10.d.next = self.gap_9.val();
        self.is_taken.next = self.outcome_10.q.val() == Outcome::Taken;
        self.is_for_host.next = (self.outcome_10.q.val() == Outcome::Followed)
            || (self.outcome_10.q.val() == Outcome::Late)
            || (self.outcome_10.q.val() == Outcome::Lapsed);
        self.is_doubt.next = self.is_for_host.val()
            || self.gap_10.q.val()
            || (self.is_taken.val() && (self.any_left.q.val() || self.is_left.val()));
        // A duplicate's time or heartbeat may be the only sign that a feed has started again.
        self.is_raw.next = self.is_doubt.val()
            || (self.summary.val().has_others
                && (self.is_taken.val() || (self.outcome_10.q.val() == Outcome::Duplicate)));

        self.any_left.d.next = self.any_left.q.val() || self.is_left.val();
        self.disposal.d.next = self.no_disposal.val();
        if self.ends.val().get_bit(10) {
            self.any_left.d.next = false;
            self.disposal.d.next.settled = true;
            self.disposal.d.next.keep_records = self.is_taken.val();
            self.disposal.d.next.keep_payload =
                self.is_raw.val() && self.summary.val().length.any();
            self.disposal.d.next.send_note =
                self.is_raw.val() || (self.note_all.val() && !self.no_room_for_note.val());
        }

        self.note.d.next = self.no_note.val();
        self.note.d.next.line = self.summary.val().line;
        self.note.d.next.gap = self.gap_10.q.val();
        self.note.d.next.doubt = self.is_doubt.val();
        self.note.d.next.outcome = self.outcome_10.q.val();
        self.note.d.next.length = self.summary.val().length;
        self.note.d.next.skip = self.summary.val().skip;
        self.disposal_11.next = self.disposal.q.val();
        self.note_11.next = self.note.q.val();
    }
}
