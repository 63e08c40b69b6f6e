//! A value for each session. Latency: 1 cycle.
//!
//! A read of a row in the cycle that writes it gives no defined value.

use super::stream::SessionId;
use crate::prelude::*;

/// As many as one distributed RAM holds.
pub const FEW_SESSIONS: usize = 16;

/// It has one of its two sizes, which spares every block above it a parameter.
#[derive(LogicBlock, Default)]
pub struct SessionTable<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub read_row: Signal<In, SessionId>,
    pub read_data: Signal<Out, T>,
    pub write: Signal<In, Bit>,
    pub write_row: Signal<In, SessionId>,
    pub write_data: Signal<In, T>,
    few: Vec<RAM<T, 4>>,
    many: Vec<RAM<T, 8>>,
}

impl<T: Synth> SessionTable<T> {
    pub fn new(sessions: usize) -> Self {
        let mut table = SessionTable::default();
        if sessions <= FEW_SESSIONS {
            table.few.push(RAM::default());
        } else {
            table.many.push(RAM::default());
        }
        table
    }
}

impl<T: Synth> Logic for SessionTable<T> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.few.len() {
            self.few[i].read_clock.next = self.clock.val();
            self.few[i].read_address.next = self.read_row.val().get_bits::<4>(0);
            self.few[i].write_clock.next = self.clock.val();
            self.few[i].write_enable.next = self.write.val();
            self.few[i].write_address.next = self.write_row.val().get_bits::<4>(0);
            self.few[i].write_data.next = self.write_data.val();
            self.read_data.next = self.few[i].read_data.val();
        }
        for i in 0..self.many.len() {
            self.many[i].read_clock.next = self.clock.val();
            self.many[i].read_address.next = self.read_row.val();
            self.many[i].write_clock.next = self.clock.val();
            self.many[i].write_enable.next = self.write.val();
            self.many[i].write_address.next = self.write_row.val();
            self.many[i].write_data.next = self.write_data.val();
            self.read_data.next = self.many[i].read_data.val();
        }
    }
}
