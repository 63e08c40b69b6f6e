//! Cuts the slots up to a count into bursts.
//!
//! A burst takes all that is waiting, up to the next multiple of 16 slots. It therefore crosses
//! neither 4 KiB nor the end of a ring, and bursts grow by themselves under load.

use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Bursts {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub target: Signal<In, Count>,
    /// The last burst has been taken.
    pub free: Signal<In, Bit>,
    /// `offset` and `length` describe a new burst from the next cycle.
    pub start: Signal<Out, Bit>,
    /// In bytes, within the ring.
    pub offset: Signal<Out, Bits<14>>,
    /// The slots in it, less one.
    pub length: Signal<Out, Bits<4>>,
    /// The slots in all bursts so far.
    pub planned: Signal<Out, Count>,
    count: DFF<Count>,
    first: DFF<Bits<9>>,
    more: DFF<Bits<4>>,
    zero: Zero<Count>,
    one: Fixed<10, 1>,
    fifteen: Fixed<10, 15>,
}

impl Logic for Bursts {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, first, more);
        self.start.next = self.free.val() && (self.count.q.val() != self.target.val());
        // With nothing waiting, the first branch leaves the count as it is.
        if self.free.val() {
            self.first.d.next = self.count.q.val().get_bits::<9>(0);
            if self.count.q.val().get_bits::<6>(4) == self.target.val().get_bits::<6>(4) {
                self.more.d.next =
                    self.target.val().get_bits::<4>(0) + !self.count.q.val().get_bits::<4>(0);
                self.count.d.next = self.target.val();
            } else {
                self.more.d.next = !self.count.q.val().get_bits::<4>(0);
                self.count.d.next = (self.count.q.val() | self.fifteen.val()) + self.one.val();
            }
        }
        if self.clear.val() {
            self.count.d.next = self.zero.val();
        }
        self.offset.next = bit_cast::<14, 9>(self.first.q.val()) << 5;
        self.length.next = self.more.q.val();
        self.planned.next = self.count.q.val();
    }
}
