//! Numbers the units, and finds the earlier ones in a unit's series that have no note yet.
//! Latency: from a unit's cycle 1 to its cycle 5.
//!
//! Such a unit may yet be left to the host, and the copy that this one read cannot show it.

use super::framer::Cycles;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Overlap<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    /// In cycles 0 to 4. The session port also gives a session here.
    pub row: Signal<In, Bits<16>>,
    /// The low bits of the count of notes.
    pub notes: Signal<In, Count>,
    /// The low bits of the number of this unit's note.
    pub tag_2: Signal<Out, Count>,
    /// Every unit that is past its cycle 1 has its note.
    pub settled: Signal<Out, Bit>,
    /// Which of the three units before this one were in its series and had no note in its cycle 1,
    /// the latest lowest.
    pub repeats_5: Signal<Out, Bits<3>>,
    /// A fourth, whose series is forgotten, had none either. That takes a pipeline of 20 cycles.
    pub crowded_2: Signal<Out, Bit>,
    own_row: Signal<Local, Bits<S>>,
    equal_rows: Signal<Local, Bits<3>>,
    begun: DFF<Count>,
    ahead: DFF<Bits<4>>,
    unsettled: DFF<Bits<3>>,
    /// The rows of the three units before this one, the latest first.
    earlier: [DFF<Bits<S>>; 3],
    same_rows: DFF<Bits<3>>,
    repeats: DFF<Bits<3>>,
    one: Fixed<10, 1>,
    none: Zero<Bits<3>>,
    all_three: Fixed<3, 0b111>,
    top_bit: Fixed<3, 0b100>,
}

impl<const S: usize> Logic for Overlap<S> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, begun, ahead, repeats);
        clock!(self, clock, unsettled, same_rows);
        if self.cycles.val().get_bit(1) {
            self.begun.d.next = self.begun.q.val() + self.one.val();
            self.ahead.d.next =
                self.begun.q.val().get_bits::<4>(0) - self.notes.val().get_bits::<4>(0);
        }
        if self.clear.val() {
            self.begun.d.next = self.notes.val();
        }
        self.unsettled.d.next = !(self.all_three.val() << self.ahead.q.val().get_bits::<2>(0));

        self.own_row.next = bit_cast::<S, 16>(self.row.val());
        self.equal_rows.next = self.none.val();
        for i in 0..3_usize {
            self.earlier[i].clock.next = self.clock.val();
            self.earlier[i].d.next = self.earlier[i].q.val();
            self.equal_rows.next = self.equal_rows.val() >> 1;
            if self.earlier[i].q.val() == self.own_row.val() {
                self.equal_rows.next = self.equal_rows.val() | self.top_bit.val();
            }
        }
        self.same_rows.d.next = self.equal_rows.val();
        if self.cycles.val().get_bit(4) {
            self.repeats.d.next = self.same_rows.q.val() & self.unsettled.q.val();
            self.earlier[0].d.next = self.own_row.val();
            self.earlier[1].d.next = self.earlier[0].q.val();
            self.earlier[2].d.next = self.earlier[1].q.val();
        }

        self.tag_2.next = self.begun.q.val();
        self.settled.next = self.begun.q.val() == self.notes.val();
        self.repeats_5.next = self.repeats.q.val();
        self.crowded_2.next = self.ahead.q.val().get_bits::<2>(2).any();
    }
}
