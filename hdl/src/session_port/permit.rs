//! The watchdog: the card replies only under a permit, which runs out unless the host renews it.
//! Latency: 5 cycles from a command or from the time.
//!
//! A piece that the card cannot read, such as a mass cancel, may touch any series. So it suspends
//! the permit too, until the host has counted it.

use tickgate_layout::SPAN_SHIFT;

use crate::order_port::Word;
use crate::prelude::*;

/// The time of day, in the units of a span.
type Spans = Bits<27>;

#[derive(LogicBlock, Default)]
pub struct Permit {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// `slot` is a [`PermitSlot`] that the pipeline has taken.
    pub replace: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    pub time_of_day: Signal<In, Word>,
    /// The card has found a piece that it cannot read.
    pub piece: Signal<In, Bit>,
    pub withheld: Signal<Out, Bit>,
    command: Signal<Local, PermitSlot>,
    spans: Signal<Local, Word>,
    now: DFF<Spans>,
    since: DFF<Spans>,
    span: DFF<Bits<16>>,
    /// A clock that goes back, as at midnight, makes this huge.
    elapsed: DFF<Spans>,
    has_run_out: DFF<Bit>,
    granting: Delay<Bit, 3>,
    granted: DFF<Bit>,
    pieces: DFF<Bits<16>>,
    pieces_seen: DFF<Bits<16>>,
    is_withheld: DFF<Bit>,
    none: Zero<Bits<16>>,
    one: Fixed<16, 1>,
    shift: Fixed<6, { SPAN_SHIFT as u64 }>,
}

impl Logic for Permit {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, since, span, pieces, pieces_seen);
        clock!(self, clock, now, elapsed, has_run_out, granting, granted, is_withheld);
        self.command.next = self.slot.val().into();
        self.spans.next = self.time_of_day.val() >> self.shift.val();
        self.now.d.next = self.spans.val().get_bits::<27>(0);
        if self.replace.val() {
            self.since.d.next = self.now.q.val();
            self.span.d.next = self.command.val().span;
            self.pieces_seen.d.next = self.command.val().pieces_seen;
        }
        if self.piece.val() {
            self.pieces.d.next = self.pieces.q.val() + self.one.val();
        }
        if self.clear.val() {
            self.span.d.next = self.none.val();
            self.pieces.d.next = self.none.val();
        }
        self.elapsed.d.next = self.now.q.val() - self.since.q.val();
        self.has_run_out.d.next = self.elapsed.q.val() >= bit_cast::<27, 16>(self.span.q.val());
        self.granting.d.next = self.replace.val();
        self.granted.d.next =
            (self.granted.q.val() || self.granting.q.val()) && !self.has_run_out.q.val();
        self.is_withheld.d.next =
            !self.granted.q.val() || (self.pieces.q.val() != self.pieces_seen.q.val());
        self.withheld.next = self.is_withheld.q.val();
    }
}
