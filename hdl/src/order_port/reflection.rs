//! Whether the host had applied a note when it wrote a command. Latency: 2 cycles.

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Reflection {
    pub clock: Signal<In, Clock>,
    /// The note's number, and how many notes the command says were applied.
    pub last_note: Signal<In, Notes>,
    pub given: Signal<In, Notes>,
    pub reflected_2: Signal<Out, Bit>,
    note: DFF<Notes>,
    applied: DFF<Notes>,
    high_less: DFF<Bit>,
    high_equal: DFF<Bit>,
    low_within: DFF<Bit>,
}

impl Logic for Reflection {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, note, applied, high_less, high_equal, low_within);
        self.note.d.next = self.last_note.val();
        self.applied.d.next = self.given.val();
        self.high_less.d.next =
            self.note.q.val().get_bits::<24>(24) < self.applied.q.val().get_bits::<24>(24);
        self.high_equal.d.next =
            self.note.q.val().get_bits::<24>(24) == self.applied.q.val().get_bits::<24>(24);
        self.low_within.d.next =
            self.note.q.val().get_bits::<24>(0) <= self.applied.q.val().get_bits::<24>(0);
        self.reflected_2.next =
            self.high_less.q.val() || (self.high_equal.q.val() && self.low_within.q.val());
    }
}
