//! Cuts each segment into pieces: whole packets, and the parts of those that span segments.
//!
//! Only a whole packet can be a bulk message to the card. So all that a session keeps between its
//! segments is how much of a packet is still to come.
//!
//! A name that ends in a number holds so many cycles after the piece's `length` word. The next
//! piece's comes 9 cycles later at the earliest. Every length here leaves out 2 bytes, as a
//! packet's own length field does, so a piece of one byte has the length -1.

use super::segments::Segment;
use super::stream::SessionId;
use super::table::SessionTable;
use crate::order_port::Word;
use crate::order_port::cursor::Distance;
use crate::order_port::framer::Heading;
use crate::prelude::*;

/// Where a session stands in its packets. All clear between two packets.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Position {
    /// Only `low`, the first byte of a length field, has come.
    in_length: Bit,
    low: Bits<8>,
    /// The length field has come, and `rest` has not.
    in_body: Bit,
    rest: Bits<18>,
}

#[derive(LogicBlock, Default)]
pub struct Pieces {
    pub clock: Signal<In, Clock>,
    pub hang_up: Signal<In, Bit>,
    pub segment: Signal<In, Segment>,
    pub pop_segment: Signal<Out, Bit>,
    pub heading: Signal<In, Heading>,
    pub word: Signal<In, Word>,
    /// For one cycle: the piece is no bulk message. `length` holds in the next.
    pub refused: Signal<Out, Bit>,
    pub length: Signal<Out, Distance>,
    /// For one cycle: `session` begins a connection.
    pub connected: Signal<Out, Bit>,
    /// These three hold in cycles 0 to 4 of each of the piece's units.
    pub session: Signal<Out, SessionId>,
    pub heartbeat: Signal<Out, Bit>,
    pub bytes: Signal<Out, Bits<16>>,
    is_aligned: Signal<Local, Bit>,
    is_cut_2: Signal<Local, Bit>,
    positions: SessionTable<Position>,
    stages: DFF<Bits<3>>,
    /// No piece of the oldest segment has begun, so the next four follow the queue.
    between: DFF<Bit>,
    own_session: DFF<SessionId>,
    is_first: DFF<Bit>,
    position: DFF<Position>,
    room: DFF<Distance>,
    piece_session: DFF<SessionId>,
    /// The piece begins a packet, and the segment has all of its length field.
    is_headed_1: DFF<Bit>,
    byte_1: DFF<Bits<8>>,
    /// The piece's length, if the segment is long enough.
    wanted_1: DFF<Distance>,
    surplus_2: DFF<Distance>,
    is_other_2: DFF<Bit>,
    was_cut: DFF<Bit>,
    is_heartbeat: DFF<Bit>,
    length_3: DFF<Distance>,
    /// The bytes of the packet that come after the piece.
    owed_3: DFF<Distance>,
    ends_3: DFF<Bit>,
    ended_4: DFF<Bit>,
    bytes_4: DFF<Bits<16>>,
    aligned: Zero<Position>,
    none: Zero<Distance>,
    no_stages: Zero<Bits<3>>,
    one_byte: Fixed<18, { (1 << 18) - 1 }>,
    two: Fixed<18, 2>,
    length_field: Fixed<16, 2>,
}

impl Pieces {
    pub fn new(sessions: usize) -> Pieces {
        Pieces { positions: SessionTable::new(sessions), ..Pieces::default() }
    }
}

impl Logic for Pieces {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, between, own_session, is_first, position, room, piece_session);
        dff_setup!(self, clock, is_headed_1, byte_1, wanted_1, was_cut, is_heartbeat, length_3);
        clock!(self, clock, positions, stages, surplus_2, is_other_2, owed_3, ends_3, ended_4);
        clock!(self, clock, bytes_4);
        self.stages.d.next =
            (self.stages.q.val() << 1) | bit_cast::<3, 1>(self.heading.val().begins.into());
        self.positions.read_row.next = self.segment.val().session;
        if self.between.q.val() {
            self.own_session.d.next = self.segment.val().session;
            self.is_first.d.next = self.segment.val().first;
            self.room.d.next = bit_cast::<18, 16>(self.segment.val().length) - self.two.val();
            if self.is_first.q.val() {
                self.position.d.next = self.aligned.val();
            } else {
                self.position.d.next = self.positions.read_data.val();
            }
        }

        self.is_aligned.next = !self.position.q.val().in_length && !self.position.q.val().in_body;
        if self.heading.val().begins {
            self.between.d.next = false;
            self.piece_session.d.next = self.own_session.q.val();
            self.is_headed_1.d.next = self.is_aligned.val() && !self.room.q.val().get_bit(17);
            self.byte_1.d.next = self.word.val().get_bits::<8>(40);
            if self.position.q.val().in_body {
                self.wanted_1.d.next = self.position.q.val().rest;
            } else if self.position.q.val().in_length || self.room.q.val().get_bit(17) {
                self.wanted_1.d.next = self.one_byte.val();
            } else {
                self.wanted_1.d.next = bit_cast::<18, 16>(self.word.val().get_bits::<16>(40));
            }
        }
        self.connected.next = self.stages.q.val().get_bit(0) && self.is_first.q.val();
        if self.stages.q.val().get_bit(0) {
            self.is_first.d.next = false;
        }

        // The header refuses a short packet in cycle 1, and a long one in cycle 4 or later.
        self.surplus_2.d.next = self.room.q.val() - self.wanted_1.q.val();
        self.is_other_2.d.next = !self.is_headed_1.q.val() || self.heading.val().refused;
        self.is_cut_2.next = self.is_other_2.q.val() || self.surplus_2.q.val().get_bit(17);
        self.refused.next =
            self.heading.val().refused && !self.stages.q.val().get_bit(0) && !self.was_cut.q.val();
        if self.stages.q.val().get_bit(1) {
            self.refused.next = self.is_cut_2.val();
            self.was_cut.d.next = self.is_cut_2.val();
            self.is_heartbeat.d.next = self.heading.val().heartbeat
                && self.is_headed_1.q.val()
                && !self.surplus_2.q.val().get_bit(17);
            if self.surplus_2.q.val().get_bit(17) {
                self.length_3.d.next = self.room.q.val();
            } else {
                self.length_3.d.next = self.wanted_1.q.val();
            }
        }
        self.ends_3.d.next = self.stages.q.val().get_bit(1)
            && (self.surplus_2.q.val().get_bit(17) || !self.surplus_2.q.val().any());
        if self.position.q.val().in_length {
            self.owed_3.d.next = (bit_cast::<18, 8>(self.byte_1.q.val()) << 8)
                | bit_cast::<18, 8>(self.position.q.val().low);
        } else {
            self.owed_3.d.next = self.none.val() - self.surplus_2.q.val();
        }

        if self.stages.q.val().get_bit(2) {
            self.room.d.next = self.surplus_2.q.val() - self.two.val();
            self.position.d.next.in_length = self.is_aligned.val() && !self.is_headed_1.q.val();
            self.position.d.next.low = self.byte_1.q.val();
            self.position.d.next.in_body =
                self.owed_3.q.val().any() && !self.owed_3.q.val().get_bit(17);
            self.position.d.next.rest = self.owed_3.q.val() - self.two.val();
        }
        self.pop_segment.next = self.ends_3.q.val();
        self.ended_4.d.next = self.ends_3.q.val();
        if self.ends_3.q.val() {
            self.between.d.next = true;
        }
        self.positions.write.next = self.ended_4.q.val();
        self.positions.write_row.next = self.own_session.q.val();
        self.positions.write_data.next = self.position.q.val();
        self.bytes_4.d.next = self.length_3.q.val().get_bits::<16>(0) + self.length_field.val();
        if self.hang_up.val() {
            self.between.d.next = true;
            self.stages.d.next = self.no_stages.val();
            self.ends_3.d.next = false;
        }

        self.length.next = self.length_3.q.val();
        self.session.next = self.piece_session.q.val();
        self.heartbeat.next = self.is_heartbeat.q.val();
        self.bytes.next = self.bytes_4.q.val();
    }
}
