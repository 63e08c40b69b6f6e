//! Claims the pipeline's cycles for the wire: at most one in 6 for units, and one in 3 for bytes.

use super::framer::Cycles;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Arbiter {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub cycles: Signal<In, Cycles>,
    pub bytes_waiting: Signal<In, Bit>,
    pub roomy: Signal<In, Bit>,
    /// A slot of bytes has been given a cycle.
    pub placed: Signal<Out, Bit>,
    /// The pipeline's next cycle is the wire's, and this one is.
    pub claim: Signal<Out, Bit>,
    pub claimed: Signal<Out, Bit>,
    pub command: Signal<In, Slot>,
    pub unit: Signal<In, Slot>,
    pub offered: Signal<Out, Slot>,
    from_ring: Signal<Local, QuoteSlot>,
    placing_bytes: DFF<Bit>,
    claiming: DFF<Bit>,
    is_claimed: DFF<Bit>,
}

impl Logic for Arbiter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, placing_bytes, claiming, is_claimed);
        self.placing_bytes.d.next = self.bytes_waiting.val()
            && self.roomy.val()
            && !self.cycles.val().get_bit(1)
            && !self.placing_bytes.q.val()
            && !self.clear.val();
        self.claiming.d.next = self.cycles.val().get_bit(1) || self.placing_bytes.d.val();
        self.is_claimed.d.next = self.claiming.q.val();
        self.from_ring.next = self.command.val().into();
        self.from_ring.next.from_wire = false;
        if self.is_claimed.q.val() {
            self.offered.next = self.unit.val();
        } else {
            self.offered.next = self.from_ring.val().into();
        }
        self.placed.next = self.placing_bytes.q.val();
        self.claim.next = self.claiming.q.val();
        self.claimed.next = self.is_claimed.q.val();
    }
}
