//! A queue of up to 15 values, in distributed RAM. Its user keeps it from overflowing.

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Queue<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub push: Signal<In, Bit>,
    pub newest: Signal<In, T>,
    pub pop: Signal<In, Bit>,
    /// What was at the head in the last cycle, so a value comes out one cycle after its `pop`.
    pub oldest: Signal<Out, T>,
    pub length: Signal<Out, Bits<4>>,
    rows: RAM<T, 4>,
    head: DFF<Bits<4>>,
    tail: DFF<Bits<4>>,
    zero: Zero<Bits<4>>,
    one: Fixed<4, 1>,
}

impl<T: Synth> Logic for Queue<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, tail);
        // The free row is written in every cycle, so a late `push` has only the tail to move.
        self.rows.write_clock.next = self.clock.val();
        self.rows.write_enable.next = true;
        self.rows.write_address.next = self.tail.q.val();
        self.rows.write_data.next = self.newest.val();
        self.rows.read_clock.next = self.clock.val();
        self.rows.read_address.next = self.head.q.val();
        if self.push.val() {
            self.tail.d.next = self.tail.q.val() + self.one.val();
        }
        if self.pop.val() {
            self.head.d.next = self.head.q.val() + self.one.val();
        }
        if self.clear.val() {
            self.head.d.next = self.zero.val();
            self.tail.d.next = self.zero.val();
        }
        self.oldest.next = self.rows.read_data.val();
        self.length.next = self.tail.q.val() - self.head.q.val();
    }
}
