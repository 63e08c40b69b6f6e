//! One venue's quote in every series. Latency: 2 cycles.

use crate::prelude::*;

/// A bid and an offer as ranks: the bid as it is and the offer inverted. On both sides the higher
/// rank is then the better price, and 0 is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Ranks {
    pub bid: Price,
    pub ask: Price,
}

#[derive(LogicBlock, Default)]
pub struct Column<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub row: Signal<In, Bits<S>>,
    pub write: Signal<In, Bit>,
    pub quote: Signal<In, Ranks>,
    /// `quote` a cycle later, from a register that all the columns share.
    pub quote_1: Signal<In, Ranks>,
    /// The venue is under self-help.
    pub masked_1: Signal<In, Bit>,
    pub bid_2: Signal<Out, Price>,
    pub ask_2: Signal<Out, Price>,
    ram: RAM<Ranks, S>,
    written_1: DFF<Bit>,
    ranks_2: DFF<Ranks>,
    none: Zero<Ranks>,
}

impl<const S: usize> Logic for Column<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, written_1, ranks_2);
        self.ram.read_clock.next = self.clock.val();
        self.ram.read_address.next = self.row.val();
        self.ram.write_clock.next = self.clock.val();
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.row.val();
        self.ram.write_data.next = self.quote.val();
        self.written_1.d.next = self.write.val();

        if self.masked_1.val() {
            self.ranks_2.d.next = self.none.val();
        } else if self.written_1.q.val() {
            self.ranks_2.d.next = self.quote_1.val();
        } else {
            self.ranks_2.d.next = self.ram.read_data.val();
        }
        self.bid_2.next = self.ranks_2.q.val().bid;
        self.ask_2.next = self.ranks_2.q.val().ask;
    }
}
