//! The order port: one SesM connection's orders go straight into the pipeline as their bytes
//! arrive, and a doomed one is answered on the wire.
//!
//! ```text
//! s_axis ─ intake ─┬─ framer ─ parser ─┐            ┌─ kills ─ m_axis
//!                  └─ tap ─────────────┼─ pipeline ─ notes ─ completion ring
//! commands ────────┬───────────────────┘
//!                  └─ watch ─ session, tops
//! ```
//!
//! Latency: the pipeline takes a unit 5 cycles after its last beat, and its kill begins 3 cycles
//! after its verdict. It works with a pipeline of 4 to 19 cycles, and a longer one only makes it
//! leave more orders to the host.
//!
//! The wire goes first, and takes at most one cycle in 6 for units and one in 3 for bytes.

pub mod arbiter;
mod bank;
#[cfg(test)]
pub mod benches;
mod buffer;
mod cents;
pub mod cursor;
pub mod framer;
mod header;
pub mod intake;
pub mod kills;
mod notes;
pub mod overlap;
pub mod parser;
pub mod reflection;
mod session;
pub mod sorter;
mod stream;
pub mod tap;
pub mod terms;
pub mod tops;
pub mod watch;

use self::arbiter::Arbiter;
use self::framer::{Cycles, Framer};
use self::intake::Intake;
use self::kills::Kills;
use self::notes::Noting;
use self::overlap::Overlap;
use self::parser::Parser;
use self::session::Session;
pub use self::stream::{StreamMaster, StreamSlave, Word};
use self::tap::Tap;
use self::tops::Tops;
use self::watch::Watch;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct OrderPort<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub inbound: StreamSlave,
    pub outbound: StreamMaster,
    pub time_of_day: Signal<In, Word>,
    /// The completion ring has room for all that is under way here, and more.
    pub roomy: Signal<In, Bit>,
    /// The away market is in doubt, so no verdict on a unit counts.
    pub doubted: Signal<In, Bit>,
    /// The next cycle of the pipeline is the wire's.
    pub claim: Signal<Out, Bit>,
    /// The pipeline takes `offered`, which is `command` unless the wire claimed the cycle.
    pub admit: Signal<In, Bit>,
    pub command: Signal<In, Slot>,
    pub offered: Signal<Out, Slot>,
    pub valid: Signal<In, Bit>,
    pub completion: Signal<In, Slot>,
    pub push: Signal<Out, Bit>,
    pub pushed: Signal<Out, Slot>,
    cycles: Signal<Local, Cycles>,
    wide_row: Signal<Local, Bits<17>>,
    /// In a unit's cycles 0 to 5.
    row: Signal<Local, Bits<16>>,
    intake: Intake,
    tap: Tap,
    framer: Framer,
    parser: Parser,
    overlap: Overlap<S>,
    arbiter: Arbiter,
    watch: Watch,
    session: Session,
    tops: Tops<S>,
    noting: Noting,
    kills: Kills,
    no_row: Zero<Bits<16>>,
    may_read: DFF<Bit>,
    was_doubted: DFF<Bit>,
    /// In a unit's cycle 5: the away market was in doubt when the pipeline took it.
    entered_in_doubt: DFF<Bit>,
}

impl<const S: usize> Logic for OrderPort<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, tap, framer, parser, overlap, watch, session, tops, noting);
        clock!(self, clock, kills, may_read, was_doubted, entered_in_doubt, arbiter);
        StreamSlave::link(&mut self.inbound, &mut self.intake.stream);
        StreamMaster::link(&mut self.outbound, &mut self.kills.stream);
        self.cycles.next = self.framer.cycles.val();
        self.wide_row.next = self.parser.fields.val().row;
        self.row.next = self.wide_row.val().get_bits::<16>(0);

        self.intake.hang_up.next = self.session.hang_up.val();
        self.intake.room.next = self.framer.room.val() && self.tap.room.val();
        self.tap.clear.next = self.clear.val();
        self.tap.beat.next = self.intake.beat.val();
        self.tap.bytes.next = self.intake.bytes.val();
        self.tap.placed.next = self.arbiter.placed.val();
        self.tap.pop.next = self.noting.pop_bytes.val();
        self.may_read.d.next = self.roomy.val() && self.kills.room.val();
        self.framer.clear.next = self.clear.val();
        self.framer.hang_up.next = self.session.hang_up.val();
        self.framer.beat.next = self.intake.beat.val();
        self.framer.bytes.next = self.intake.bytes.val();
        self.framer.received.next = self.intake.received.val();
        self.framer.may_read.next = self.may_read.q.val();
        self.framer.refused.next = self.framer.heading.val().refused;
        self.framer.length.next = bit_cast::<18, 16>(self.framer.heading.val().length);
        self.framer.passed_over.next = self.framer.heading.val().heartbeat;
        self.framer.at_rest.next = false;
        self.was_doubted.d.next = self.doubted.val();
        self.entered_in_doubt.d.next = self.was_doubted.q.val();
        self.parser.cycles.next = self.cycles.val();
        self.parser.words.next = self.framer.words.val();
        self.parser.word.next = self.framer.word.val();
        self.parser.source_4.next = self.framer.source.val();
        self.parser.looked_up.next = false;
        self.parser.found_2.next = self.no_row.val();
        self.parser.tag_2.next = self.overlap.tag_2.val();
        self.parser.member_2.next = self.session.member.val();
        self.parser.replica.next = self.tops.replica.val();
        self.parser.vouched_5.next = self.session.vouched_5.val()
            && !self.entered_in_doubt.q.val()
            && !self.overlap.crowded_2.val();
        self.overlap.clear.next = self.clear.val();
        self.overlap.cycles.next = self.cycles.val();
        self.overlap.row.next = self.row.val();
        self.overlap.notes.next = self.noting.notes.val().get_bits::<10>(0);

        self.arbiter.clear.next = self.clear.val();
        self.arbiter.cycles.next = self.cycles.val();
        self.arbiter.bytes_waiting.next = self.tap.waiting.val();
        self.arbiter.roomy.next = self.roomy.val();
        self.arbiter.command.next = self.command.val();
        self.arbiter.unit.next = self.parser.slot.val();
        self.claim.next = self.arbiter.claim.val();
        self.offered.next = self.arbiter.offered.val();

        self.watch.admit.next = self.admit.val() && !self.arbiter.claimed.val();
        self.watch.command.next = self.command.val();
        self.session.clear.next = self.clear.val();
        self.session.seen.next = self.watch.seen.val();
        self.session.slot.next = self.watch.slot.val();
        self.session.notes.next = self.noting.notes.val();
        self.session.settled.next = self.overlap.settled.val();
        self.session.cycles.next = self.cycles.val();
        self.session.fields.next = self.parser.fields.val();
        self.session.bulk_2.next = self.framer.source.val().bulk;
        self.tops.seen.next = self.watch.seen.val();
        self.tops.slot.next = self.watch.slot.val();
        self.tops.left.next = self.noting.left.val();
        self.tops.left_row.next = self.noting.left_row.val();
        self.tops.notes.next = self.noting.notes.val();
        self.tops.cycles.next = self.cycles.val();
        self.tops.unit_row.next = self.row.val();

        self.noting.clear.next = self.clear.val();
        self.noting.cycles.next = self.cycles.val();
        self.noting.record_4.next.bulk = self.framer.source.val().bulk;
        self.noting.record_4.next.row = self.row.val();
        self.noting.kill_4.next = self.parser.kill_4.val();
        self.noting.standing_7.next.current =
            self.parser.valid_7.val() && self.tops.current_7.val();
        self.noting.standing_7.next.repeats = self.overlap.repeats_5.val();
        self.noting.was_doubted.next = self.was_doubted.q.val();
        self.noting.open.next = self.session.open.val();
        self.noting.valid.next = self.valid.val();
        self.noting.completion.next = self.completion.val();
        self.noting.bytes.next = self.tap.slot.val();
        self.push.next = self.noting.push.val();
        self.pushed.next = self.noting.pushed.val();
        self.kills.reset.next = self.reset.val();
        self.kills.kill.next = self.noting.kill.val();
        self.kills.newest.next = self.noting.killed.val();
        self.kills.time_of_day.next = self.time_of_day.val();
    }
}
