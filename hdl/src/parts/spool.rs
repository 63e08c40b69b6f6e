//! A queue in block RAM whose newest values are on trial until they are kept or dropped.

use tickgate_layout::quote_port::WAITING_SLOTS;

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Spool<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// Its user pushes nothing while it is full.
    pub push: Signal<In, Bit>,
    pub newest: Signal<In, T>,
    /// Settles the values on trial. A value that is pushed in this cycle may only be kept.
    pub keep: Signal<In, Bit>,
    pub discard: Signal<In, Bit>,
    pub pop: Signal<In, Bit>,
    /// Read the value after the head, as if it had been popped a cycle ago.
    pub look_ahead: Signal<In, Bit>,
    /// What was at the head two cycles ago.
    pub oldest_2: Signal<Out, T>,
    /// A kept value has not been popped.
    pub waiting: Signal<Out, Bit>,
    /// How many values have been kept and popped, and how many are on trial.
    pub kept: Signal<Out, Count>,
    pub popped: Signal<Out, Count>,
    pub on_trial: Signal<Out, Count>,
    /// The first leaves room for all that is under way in the port. Both are 2 cycles late.
    pub nearly_full: Signal<Out, Bit>,
    pub full: Signal<Out, Bit>,
    after_push: Signal<Local, Count>,
    rows: BlockRam<T, 9>,
    tail: DFF<Count>,
    kept_tail: DFF<Count>,
    head: DFF<Count>,
    /// One more than `head`, once the spool has been cleared. It keeps an adder from the RAM.
    after_head: DFF<Count>,
    trial_count: DFF<Count>,
    length: DFF<Count>,
    is_nearly_full: DFF<Bit>,
    is_full: DFF<Bit>,
    zero: Zero<Count>,
    one: Fixed<10, 1>,
    nearly_full_above: Fixed<10, { WAITING_SLOTS as u64 }>,
    full_above: Fixed<10, 504>,
}

impl<T: Synth> Logic for Spool<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept_tail, head, after_head, trial_count);
        clock!(self, clock, rows, tail, length, is_nearly_full, is_full);
        // The free row is written in every cycle, which keeps `push` off the way to the RAM.
        self.rows.write.next = true;
        self.rows.write_row.next = self.tail.q.val().get_bits::<9>(0);
        self.rows.write_data.next = self.newest.val();
        if self.look_ahead.val() {
            self.rows.read_row.next = self.after_head.q.val().get_bits::<9>(0);
        } else {
            self.rows.read_row.next = self.head.q.val().get_bits::<9>(0);
        }
        self.after_push.next = self.tail.q.val();
        if self.push.val() {
            self.after_push.next = self.tail.q.val() + self.one.val();
            self.trial_count.d.next = self.trial_count.q.val() + self.one.val();
        }
        self.tail.d.next = self.after_push.val();
        if self.keep.val() {
            self.kept_tail.d.next = self.after_push.val();
            self.trial_count.d.next = self.zero.val();
        }
        if self.discard.val() {
            self.tail.d.next = self.kept_tail.q.val();
            self.trial_count.d.next = self.zero.val();
        }
        if self.pop.val() {
            self.head.d.next = self.after_head.q.val();
            self.after_head.d.next = self.after_head.q.val() + self.one.val();
        }
        if self.clear.val() {
            self.tail.d.next = self.zero.val();
            self.kept_tail.d.next = self.zero.val();
            self.head.d.next = self.zero.val();
            self.after_head.d.next = self.one.val();
            self.trial_count.d.next = self.zero.val();
        }
        self.length.d.next = self.tail.q.val() - self.head.q.val();
        self.is_nearly_full.d.next = self.length.q.val() > self.nearly_full_above.val();
        self.is_full.d.next = self.length.q.val() > self.full_above.val();

        self.oldest_2.next = self.rows.read_data_2.val();
        self.waiting.next = self.kept_tail.q.val() != self.head.q.val();
        self.kept.next = self.kept_tail.q.val();
        self.popped.next = self.head.q.val();
        self.on_trial.next = self.trial_count.q.val();
        self.nearly_full.next = self.is_nearly_full.q.val();
        self.full.next = self.is_full.q.val();
    }
}
