//! Block RAM whose reads see a write of the same cycle. Latency: 2 cycles.
//!
//! The written value is forwarded, so nothing depends on what the RAM does when its ports collide.

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Table<T: Synth, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub read_row: Signal<In, Bits<N>>,
    pub read_data: Signal<Out, T>,
    pub write: Signal<In, Bit>,
    pub write_row: Signal<In, Bits<N>>,
    pub write_data: Signal<In, T>,
    ram: RAM<T, N>,
    collided: DFF<Bit>,
    written: DFF<T>,
    newest: DFF<T>,
}

impl<T: Synth, const N: usize> Logic for Table<T, N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, collided, written, newest);
        self.ram.read_clock.next = self.clock.val();
        self.ram.read_address.next = self.read_row.val();
        self.ram.write_clock.next = self.clock.val();
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.write_row.val();
        self.ram.write_data.next = self.write_data.val();

        self.collided.d.next = self.write.val() && (self.write_row.val() == self.read_row.val());
        self.written.d.next = self.write_data.val();
        if self.collided.q.val() {
            self.newest.d.next = self.written.q.val();
        } else {
            self.newest.d.next = self.ram.read_data.val();
        }
        self.read_data.next = self.newest.q.val();
    }
}
