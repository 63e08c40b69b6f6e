//! Sends each kill as a MEO cancel notification, in 6 beats. Latency: 2 cycles.
//!
//! ```text
//! 0 length   2 'U'   3 "XN"   5 time   13 MPID   17 product   21 'O'   22 message id
//! 26 order id   30 index   31 side   32 size   36 engine sequence, zero   44 'S'
//! ```

use super::stream::{StreamMaster, Word};
use crate::prelude::*;

/// `bytes` as they lie in a word from lane `at` on.
pub const fn lanes(at: usize, bytes: &[u8]) -> u64 {
    match bytes {
        [first, rest @ ..] => (*first as u64) << (8 * at) | lanes(at + 1, rest),
        [] => 0,
    }
}

/// The order that a cancel notification is about.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Kill {
    pub mpid: Bits<32>,
    pub product: Bits<32>,
    pub message_id: Bits<32>,
    pub order_id: Bits<32>,
    pub index: Bits<5>,
    pub sell: Bit,
    pub qty: Bits<20>,
}

#[derive(LogicBlock, Default)]
pub struct Kills {
    pub clock: Signal<In, Clock>,
    /// Not a stop: the host has been told of these kills, and a packet must not be cut short.
    pub reset: Signal<In, Bit>,
    pub kill: Signal<In, Bit>,
    pub newest: Signal<In, Kill>,
    pub time_of_day: Signal<In, Word>,
    /// The kills of all the units under way, and one more, would fit.
    pub room: Signal<Out, Bit>,
    pub stream: StreamMaster,
    order: Signal<Local, Kill>,
    moves: Signal<Local, Bit>,
    side: Signal<Local, Word>,
    queue: Queue<Kill>,
    spacious: DFF<Bit>,
    pending: DFF<Bit>,
    /// The beat on the stream, one-hot.
    beats: DFF<Bits<6>>,
    /// That beat is not the last of its packet.
    inside_packet: DFF<Bit>,
    valid: DFF<Bit>,
    data: DFF<Word>,
    late_time: DFF<Bits<40>>,
    head: Fixed<64, { lanes(0, b"\x2b\0UXN") }>,
    binary_order: Fixed<64, { lanes(5, b"O") }>,
    buy: Fixed<64, { lanes(7, b"B") }>,
    sell: Fixed<64, { lanes(7, b"S") }>,
    unfilled: Fixed<64, { lanes(4, b"S") }>,
    all_lanes: Fixed<8, 0xff>,
    last_lanes: Fixed<8, 0x1f>,
    no_beats: Zero<Bits<6>>,
}

impl Logic for Kills {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, beats, inside_packet, valid, data, late_time);
        clock!(self, clock, queue, spacious, pending);
        self.moves.next = !self.valid.q.val() || self.stream.tready.val();
        self.queue.clear.next = self.reset.val();
        self.queue.push.next = self.kill.val();
        self.queue.newest.next = self.newest.val();
        self.queue.pop.next = self.moves.val() && self.beats.q.val().get_bit(3);
        self.order.next = self.queue.oldest.val();
        if self.order.val().sell {
            self.side.next = self.sell.val();
        } else {
            self.side.next = self.buy.val();
        }
        self.spacious.d.next = !self.queue.length.val().get_bit(3);
        // It lags a pop by two cycles, which is as long as the last two beats take.
        self.pending.d.next = self.kill.val() || self.queue.length.val().any();

        if self.moves.val() {
            self.beats.d.next = (self.beats.q.val() << 1)
                | bit_cast::<6, 1>((self.pending.q.val() && !self.inside_packet.q.val()).into());
            self.valid.d.next = self.pending.q.val() || self.inside_packet.q.val();
            if !self.inside_packet.q.val() {
                self.inside_packet.d.next = self.pending.q.val();
                self.data.d.next = self.head.val() | (self.time_of_day.val() << 40);
                self.late_time.d.next = self.time_of_day.val().get_bits::<40>(24);
            } else if self.beats.q.val().get_bit(0) {
                self.data.d.next = bit_cast::<64, 40>(self.late_time.q.val())
                    | (bit_cast::<64, 32>(self.order.val().mpid) << 40);
            } else if self.beats.q.val().get_bit(1) {
                self.data.d.next = (bit_cast::<64, 32>(self.order.val().mpid) >> 24)
                    | (bit_cast::<64, 32>(self.order.val().product) << 8)
                    | self.binary_order.val()
                    | (bit_cast::<64, 32>(self.order.val().message_id) << 48);
            } else if self.beats.q.val().get_bit(2) {
                self.data.d.next = (bit_cast::<64, 32>(self.order.val().message_id) >> 16)
                    | (bit_cast::<64, 32>(self.order.val().order_id) << 16)
                    | (bit_cast::<64, 5>(self.order.val().index) << 48)
                    | self.side.val();
            } else if self.beats.q.val().get_bit(3) {
                self.data.d.next = bit_cast::<64, 20>(self.order.val().qty);
            } else {
                self.data.d.next = self.unfilled.val();
                self.inside_packet.d.next = false;
            }
        }
        if self.reset.val() {
            self.beats.d.next = self.no_beats.val();
            self.inside_packet.d.next = false;
            self.valid.d.next = false;
            self.pending.d.next = false;
        }

        self.room.next = self.spacious.q.val();
        self.stream.tdata.next = self.data.q.val();
        self.stream.tvalid.next = self.valid.q.val();
        self.stream.tlast.next = self.beats.q.val().get_bit(5);
        if self.beats.q.val().get_bit(5) {
            self.stream.tkeep.next = self.last_lanes.val();
        } else {
            self.stream.tkeep.next = self.all_lanes.val();
        }
    }
}
