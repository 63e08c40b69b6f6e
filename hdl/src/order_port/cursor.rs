//! Follows one connection through its packets, a word at a time. Latency: 1 cycle from a beat to
//! the `step` of a word that it completes.
//!
//! A word is the eight bytes before some offset, and is read as soon as the last of them has come:
//!
//! | Word | Ends before byte | Holds |
//! |---|---|---|
//! | `length` | 3 of the packet | The length and the packet type |
//! | `name` | 9 | The message type and the message id |
//! | `count` | 18 | The count of units |
//! | `unit` 0 to 5 | 8, 16, 24, 32, 40 and 57 of each unit | The unit's fields |
//! | `rest` | The end of a packet that is no bulk | Nothing |
//!
//! That is 9 words for the shortest order, which takes nearly 10 cycles to arrive. Every packet is
//! taken for a bulk message until its header is `refused`, which is always before the first unit's
//! last word. The cursor then moves to the packet's end, backwards if need be.

use super::stream::Address;
use crate::prelude::*;

pub const HEADER_BYTES: u64 = 22;
pub const UNIT_BYTES: u64 = 57;

const LENGTH_END: u64 = 3;
const NAME_END: u64 = 9;
const COUNT_END: u64 = 18;

/// A signed number of bytes, wide enough for the longest packet.
pub type Distance = Bits<18>;

/// Which word. At most one bit is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Step {
    pub length: Bit,
    pub name: Bit,
    pub count: Bit,
    pub unit: Bits<6>,
    pub rest: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Cursor {
    pub clock: Signal<In, Clock>,
    pub hang_up: Signal<In, Bit>,
    /// How many bytes this cycle brings.
    pub bytes: Signal<In, Bits<4>>,
    /// A few more beats will not overwrite what may still be read.
    pub room: Signal<Out, Bit>,
    /// Nothing stalls a unit after its last word, so all that it needs is there beforehand.
    pub may_read: Signal<In, Bit>,
    /// The packet is no bulk message, and has `length` bytes after its length field.
    pub refused: Signal<In, Bit>,
    pub length: Signal<In, Distance>,
    /// The bytes so far end a segment, so no packet's `length` word waits for more.
    pub at_rest: Signal<In, Bit>,
    pub last_unit: Signal<In, Bit>,
    /// The word at `address` is read in this cycle. All clear if none is.
    pub step: Signal<Out, Step>,
    pub address: Signal<Out, Address>,
    moves: Signal<Local, Bit>,
    unit: Signal<Local, Bits<6>>,
    another_unit: Signal<Local, Bit>,
    waited: Signal<Local, Distance>,
    moved: Signal<Local, Distance>,
    /// The next word, and the address of its first byte.
    coming: DFF<Step>,
    start: DFF<Address>,
    /// The bytes that have come beyond that word, negative until it is whole.
    spare: DFF<Distance>,
    /// From that word's end to the end of the one after it.
    stride: DFF<Distance>,
    /// How far that word ends beyond the length field. It is used only before it wraps.
    offset: DFF<Address>,
    /// The two cycles after a refusal, in which no word is read.
    measuring: DFF<Bit>,
    jumping: DFF<Bit>,
    /// The `length` word is read with only one or two of its packet's bytes.
    forcing: DFF<Bit>,
    reading: DFF<Bit>,
    spacious: DFF<Bit>,
    no_step: Zero<Step>,
    to_length: Fixed<18, LENGTH_END>,
    to_name: Fixed<18, { NAME_END - LENGTH_END }>,
    to_count: Fixed<18, { COUNT_END - NAME_END }>,
    to_first_unit: Fixed<18, { HEADER_BYTES + 8 - COUNT_END }>,
    to_next_word: Fixed<18, 8>,
    to_last_word: Fixed<18, { UNIT_BYTES - 40 }>,
    length_offset: Fixed<7, { LENGTH_END - 2 }>,
    first_address: Fixed<7, { (1 << 7) + LENGTH_END - 8 }>,
    first_spare: Fixed<18, { (1 << 18) - LENGTH_END }>,
}

impl Logic for Cursor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, coming, start, stride, offset);
        clock!(self, clock, spare, measuring, jumping, forcing, reading, spacious);
        self.moves.next = self.jumping.q.val()
            || self.forcing.q.val()
            || (self.reading.q.val() && !self.spare.q.val().get_bit(17));
        // `spare` is -3 or more here, and -3 alone has bit 1 clear.
        self.forcing.d.next = self.at_rest.val()
            && self.coming.q.val().length
            && self.reading.q.val()
            && self.spare.q.val().get_bit(1)
            && !self.moves.val()
            && !self.hang_up.val();
        // Both sums are made, so that neither waits for `moves`.
        self.waited.next = self.spare.q.val() + bit_cast::<18, 4>(self.bytes.val());
        self.moved.next =
            self.spare.q.val() - self.stride.q.val() + bit_cast::<18, 4>(self.bytes.val());
        self.unit.next = self.coming.q.val().unit;
        self.another_unit.next =
            self.coming.q.val().count || (self.unit.val().get_bit(5) && !self.last_unit.val());

        self.step.next = self.no_step.val();
        self.spare.d.next = self.waited.val();
        if self.moves.val() {
            self.step.next = self.coming.q.val();
            self.spare.d.next = self.moved.val();
            self.start.d.next = self.start.q.val() + self.stride.q.val().get_bits::<7>(0);
            self.offset.d.next = self.offset.q.val() + self.stride.q.val().get_bits::<7>(0);

            self.coming.d.next.length = false;
            self.coming.d.next.name = self.coming.q.val().length;
            self.coming.d.next.count = self.coming.q.val().name;
            self.coming.d.next.unit =
                (self.unit.val() << 1) | bit_cast::<6, 1>(self.another_unit.val().into());
            self.coming.d.next.rest = self.jumping.q.val();
            self.stride.d.next = self.to_next_word.val();
            if self.coming.q.val().length {
                self.stride.d.next = self.to_count.val();
            }
            if self.coming.q.val().name {
                self.stride.d.next = self.to_first_unit.val();
            }
            if self.unit.val().get_bit(3) {
                self.stride.d.next = self.to_last_word.val();
            }
            if self.jumping.q.val() || (self.unit.val().get_bit(4) && self.last_unit.val()) {
                self.stride.d.next = self.to_length.val();
            }
            if self.coming.q.val().rest || (self.unit.val().get_bit(5) && self.last_unit.val()) {
                self.coming.d.next.length = true;
                self.stride.d.next = self.to_name.val();
                self.offset.d.next = self.length_offset.val();
            }
        }

        self.measuring.d.next = self.refused.val();
        self.jumping.d.next = self.measuring.q.val();
        self.reading.d.next = self.may_read.val() && !self.refused.val() && !self.measuring.q.val();
        if self.measuring.q.val() {
            self.coming.d.next = self.no_step.val();
            self.stride.d.next = self.length.val() - bit_cast::<18, 7>(self.offset.q.val());
        }
        if self.hang_up.val() {
            self.coming.d.next = self.no_step.val();
            self.coming.d.next.length = true;
            self.start.d.next = self.first_address.val();
            self.spare.d.next = self.first_spare.val();
            self.stride.d.next = self.to_name.val();
            self.offset.d.next = self.length_offset.val();
            self.measuring.d.next = false;
            self.jumping.d.next = false;
        }

        // The buffer's 128 bytes hold 31 spare ones, 4 beats on their way, the 8 lanes that are
        // written beyond the stream, and the 53 by which a jump can go back.
        self.spacious.d.next =
            self.spare.q.val().get_bit(17) || !self.spare.q.val().get_bits::<12>(5).any();
        self.room.next = self.spacious.q.val();
        self.address.next = self.start.q.val();
    }
}
