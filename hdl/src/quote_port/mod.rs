//! The quote port: OPRA and ToM go from Ethernet frames into the away table.
//!
//! ```text
//!                      ┌─ headers ─ lines
//! s_axis_feed ─ window ┼─ framer ─ decoder ┬─ quotes ───────────────┬─ backlog ─ gate ─ pipeline
//!                      │                   └─ channels ─ disposal ──┤     │                │
//!                      └─ extent ┬─ checksums ─┘                    │     └─── reports ────┘
//!                                └─ payloads ───────────────────────┘
//! ```
//!
//! A frame is parsed as it arrives, and nothing before the backlog can stall. What it gives is on
//! trial there until its last byte has been checked. A name that ends in a number is valid so many
//! cycles after the step that its block's heading names.

mod backlog;
#[cfg(test)]
mod benches;
mod bytes;
mod cents;
mod channels;
mod checksums;
mod counters;
mod decoder;
mod disposal;
mod extent;
mod framer;
mod gate;
mod headers;
mod lane;
mod level;
mod lines;
mod message;
mod opra;
mod opra_block;
mod participants;
mod payloads;
mod quotes;
mod receiver;
mod reports;
mod rounding;
mod setup;
mod stream;
mod symbols;
mod tally;
mod tom;
mod window;

use self::backlog::Backlog;
use self::counters::Counters;
use self::gate::Gate;
use self::receiver::Receiver;
use self::reports::Reports;
use self::setup::Setups;
pub use self::stream::FrameSlave;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct QuotePort<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub stream: FrameSlave,
    /// The completion ring has room for all that is under way here, and more.
    pub roomy: Signal<In, Bit>,
    pub order_claim: Signal<In, Bit>,
    /// The next cycle of the pipeline is this port's or the order port's.
    pub claim: Signal<Out, Bit>,
    pub admit: Signal<In, Bit>,
    pub from_ring: Signal<In, Slot>,
    /// `from_ring`, unless this port has the cycle.
    pub offered: Signal<Out, Slot>,
    pub answered: Signal<In, Bit>,
    pub answer: Signal<In, Slot>,
    pub push_1: Signal<In, Bit>,
    pub completion_1: Signal<In, Slot>,
    pub push_2: Signal<Out, Bit>,
    pub completion_2: Signal<Out, Slot>,
    /// The host has yet to act on something that puts the away market in doubt.
    pub doubted: Signal<Out, Bit>,
    pub counter: Signal<In, Bits<3>>,
    pub count: Signal<Out, Bits<32>>,
    setups: Setups,
    receiver: Receiver<S>,
    backlog: Backlog,
    gate: Gate,
    reports: Reports,
    counters: Counters,
    /// `clear` reaches far, so most of the port has it a cycle late.
    clearing: DFF<Bit>,
}

impl<const S: usize> QuotePort<S> {
    pub fn new() -> Self {
        QuotePort { receiver: Receiver::new(), ..QuotePort::default() }
    }
}

impl<const S: usize> Logic for QuotePort<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, setups, receiver, backlog, gate, reports, counters, clearing);
        FrameSlave::link(&mut self.stream, &mut self.receiver.stream);
        self.clearing.d.next = self.clear.val();
        self.claim.next = self.gate.claim.val() || self.order_claim.val();
        self.setups.claim.next = self.claim.val();
        self.setups.admit.next = self.admit.val();
        self.setups.from_ring.next = self.from_ring.val();

        self.receiver.reset.next = self.reset.val();
        self.receiver.clear.next = self.clearing.q.val();
        self.receiver.setting.next = self.setups.setting_1.val();
        self.receiver.setup.next = self.setups.slot_1.val();
        self.receiver.note_all.next = self.gate.note_all.val();
        self.receiver.nearly_full.next = self.backlog.nearly_full.val();
        self.receiver.no_room_for_note.next = self.backlog.no_room_for_note.val();
        self.backlog.clear.next = self.clearing.q.val();
        self.backlog.push_quote.next = self.receiver.push_quote.val();
        self.backlog.command.next = self.receiver.command.val();
        self.backlog.record.next = self.receiver.record.val();
        self.backlog.push_payload.next = self.receiver.push_payload.val();
        self.backlog.payload.next = self.receiver.payload.val();
        self.backlog.disposal.next = self.receiver.disposal.val();
        self.backlog.note.next = self.receiver.note.val();
        self.backlog.pop_command.next = self.gate.pop_command.val();
        self.backlog.pop_turn.next = self.gate.pop_turn.val();
        self.backlog.pop.next = self.reports.pop.val();

        self.gate.clear.next = self.clearing.q.val();
        self.gate.setting.next = self.setups.setting_1.val().gate;
        self.gate.setup.next = self.setups.slot_1.val().into();
        self.gate.command_waiting.next = self.backlog.command_waiting.val();
        self.gate.popped_commands.next = self.backlog.popped_commands.val();
        self.gate.command_2.next = self.backlog.command_2.val();
        self.gate.turn_waiting.next = self.backlog.turn_waiting.val();
        self.gate.turn_2.next = self.backlog.turn_2.val();
        self.gate.roomy.next = self.roomy.val();
        self.gate.order_claim.next = self.order_claim.val();
        self.gate.from_ring.next = self.from_ring.val();
        self.offered.next = self.gate.offered.val();

        self.reports.clear.next = self.clear.val();
        self.reports.answered.next = self.answered.val();
        self.reports.answer.next = self.answer.val();
        self.reports.push_1.next = self.push_1.val();
        self.reports.completion_1.next = self.completion_1.val();
        self.reports.record_2.next = self.backlog.record_2.val();
        self.reports.note_2.next = self.backlog.note_2.val();
        self.reports.payload_2.next = self.backlog.payload_2.val();
        self.push_2.next = self.reports.push_2.val();
        self.completion_2.next = self.reports.completion_2.val();

        self.counters.clear.next = self.clearing.q.val();
        self.counters.setting.next = self.setups.setting_1.val().gate;
        self.counters.setup.next = self.setups.slot_1.val().into();
        self.counters.disposal.next = self.receiver.disposal.val();
        self.counters.note.next = self.receiver.note.val();
        self.counters.is_record.next = self.reports.is_record_2.val();
        self.counters.applied.next = self.backlog.record_2.val().applied;
        self.doubted.next = self.counters.doubted.val();
        self.counters.counter.next = self.counter.val();
        self.count.next = self.counters.count.val();
    }
}
