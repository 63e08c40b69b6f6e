//! Registers each beat and counts its bytes. Latency: 1 cycle.

use super::stream::{Address, StreamSlave, Word};
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Intake {
    pub clock: Signal<In, Clock>,
    pub hang_up: Signal<In, Bit>,
    pub stream: StreamSlave,
    /// There is room for a few more beats.
    pub room: Signal<In, Bit>,
    /// The stream's beat is taken in this cycle.
    pub taken: Signal<Out, Bit>,
    pub beat: Signal<Out, Word>,
    /// How many bytes of `beat` count: 0 in a cycle without one.
    pub bytes: Signal<Out, Bits<4>>,
    /// The bytes before this beat.
    pub received: Signal<Out, Address>,
    ready: DFF<Bit>,
    data: DFF<Word>,
    count: DFF<Bits<4>>,
    total: DFF<Address>,
    lane: Signal<Local, Bits<4>>,
    none: Zero<Bits<4>>,
    one: Fixed<4, 1>,
    start: Zero<Address>,
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ready, data, count, total);
        self.ready.d.next = self.room.val() && !self.hang_up.val();
        self.data.d.next = self.stream.tdata.val();
        self.count.d.next = self.none.val();
        self.lane.next = self.none.val();
        self.taken.next = self.stream.tvalid.val() && self.ready.q.val();
        if self.taken.val() {
            for i in 0..8_usize {
                self.lane.next = self.lane.val() + self.one.val();
                if self.stream.tkeep.val().get_bit(i) {
                    self.count.d.next = self.lane.val();
                }
            }
        }
        self.total.d.next = self.total.q.val() + bit_cast::<7, 4>(self.count.q.val());
        if self.hang_up.val() {
            self.count.d.next = self.none.val();
            self.total.d.next = self.start.val();
        }

        self.stream.tready.next = self.ready.q.val();
        self.beat.next = self.data.q.val();
        self.bytes.next = self.count.q.val();
        self.received.next = self.total.q.val();
    }
}
