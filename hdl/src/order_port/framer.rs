//! Finds the units in the stream as their bytes arrive. All that the port remembers of a
//! connection's packets is here, and between packets that is only an address.
//!
//! Latency: a unit's cycle 0 is 1 cycle after its last beat, and a word comes out 4 cycles after
//! the beat that completes it.
//!
//! A packet that is no bulk message goes through as one unit whose fields mean nothing, so that it
//! too has a place in the card's sequence.

use super::buffer::Buffer;
use super::cursor::{Cursor, Distance, Step};
use super::header::Header;
use super::stream::{Address, Word};
use crate::prelude::*;

/// Bit `n` is set in a unit's cycle `n`, from 1 on. Units are at least 6 cycles apart.
///
/// In cycle 0 the cursor reads the unit's last word, and in cycle 3 the pipeline takes the unit.
pub type Cycles = Bits<8>;

/// Where a unit came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Source {
    pub bulk: Bit,
    pub message_id: Bits<32>,
    pub index: Bits<5>,
    pub last: Bit,
}

/// What a packet's header says.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Heading {
    /// `word` is its `length` word. The other fields follow that.
    pub begins: Bit,
    /// For one cycle: it is no bulk message.
    pub refused: Bit,
    pub length: Bits<16>,
    pub heartbeat: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub hang_up: Signal<In, Bit>,
    pub beat: Signal<In, Word>,
    pub bytes: Signal<In, Bits<4>>,
    pub received: Signal<In, Address>,
    /// A few more beats will fit.
    pub room: Signal<Out, Bit>,
    /// A few more units have room for their notes and kills.
    pub may_read: Signal<In, Bit>,
    pub heading: Signal<Out, Heading>,
    /// The port's decision on the heading: the packet goes through as one unit. It is made at most
    /// a cycle after the header's own, and `length` holds in the cycle after it.
    pub refused: Signal<In, Bit>,
    pub length: Signal<In, Distance>,
    /// The refused packet is to have no place.
    pub passed_over: Signal<In, Bit>,
    /// The bytes so far end a segment.
    pub at_rest: Signal<In, Bit>,
    /// Bit `n` is set while `word` is a unit's word `n`, which is in its cycle `n - 2` or earlier.
    pub words: Signal<Out, Bits<6>>,
    pub word: Signal<Out, Word>,
    pub cycles: Signal<Out, Cycles>,
    /// In cycles 2 to 5.
    pub source: Signal<Out, Source>,
    step: Signal<Local, Step>,
    unit: Signal<Local, Bits<6>>,
    ends: Signal<Local, Bit>,
    cursor: Cursor,
    buffer: Buffer,
    header: Header,
    /// The steps whose words are on their way out of the buffer, the latest first.
    steps: [DFF<Step>; 3],
    elapsed: DFF<Cycles>,
    is_bulk: DFF<Bit>,
    is_last: DFF<Bit>,
    unit_ended: DFF<Bit>,
    no_step: Zero<Step>,
    no_cycles: Zero<Cycles>,
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_bulk, is_last);
        clock!(self, clock, cursor, buffer, header, elapsed, unit_ended);
        self.cursor.hang_up.next = self.hang_up.val();
        self.cursor.bytes.next = self.bytes.val();
        self.cursor.may_read.next = self.may_read.val();
        self.cursor.refused.next = self.refused.val();
        self.cursor.length.next = self.length.val();
        self.cursor.at_rest.next = self.at_rest.val();
        self.cursor.last_unit.next = self.header.last_unit.val();
        self.room.next = self.cursor.room.val();
        self.buffer.beat.next = self.beat.val();
        self.buffer.received.next = self.received.val();
        self.buffer.address.next = self.cursor.address.val();
        self.word.next = self.buffer.word.val();

        self.step.next = self.cursor.step.val();
        self.steps[0].d.next = self.step.val();
        for i in 1..3_usize {
            self.steps[i].d.next = self.steps[i - 1].q.val();
        }
        for i in 0..3_usize {
            self.steps[i].clock.next = self.clock.val();
            if self.hang_up.val() {
                self.steps[i].d.next = self.no_step.val();
            }
        }
        self.header.hang_up.next = self.hang_up.val();
        self.header.step.next = self.steps[2].q.val();
        self.header.word.next = self.buffer.word.val();
        self.header.unit_ended.next = self.unit_ended.q.val();
        self.words.next = self.header.step.val().unit;
        self.heading.next.begins = self.header.step.val().length;
        self.heading.next.refused = self.header.refused.val();
        self.heading.next.length = self.header.length.val();
        self.heading.next.heartbeat = self.header.heartbeat.val();

        self.unit.next = self.step.val().unit;
        self.unit_ended.d.next = self.unit.val().get_bit(5);
        self.ends.next = !self.hang_up.val()
            && (self.unit.val().get_bit(5) || (self.step.val().rest && !self.passed_over.val()));
        self.elapsed.d.next =
            (self.elapsed.q.val() | bit_cast::<8, 1>(self.ends.val().into())) << 1;
        if self.clear.val() {
            self.elapsed.d.next = self.no_cycles.val();
        }
        if self.elapsed.q.val().get_bit(1) {
            self.is_bulk.d.next = self.unit_ended.q.val();
            self.is_last.d.next = self.header.last_unit.val();
        }
        self.cycles.next = self.elapsed.q.val();
        self.source.next.bulk = self.is_bulk.q.val();
        self.source.next.message_id = self.header.message_id.val();
        self.source.next.index = self.header.index.val();
        self.source.next.last = self.is_last.q.val();
    }
}
