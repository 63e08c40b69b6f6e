//! Sends the bulk response to each message that the card answers. Latency: 2 cycles.
//!
//! ```text
//! 0 length   2 'U'   3 "LR"   5 message id   9 ' '   10 count   11 none rejected   12 time
//! 20 and every 13 bytes on: ' ', then an engine sequence and an open size of zero
//! ```

use super::stream::SessionId;
use crate::order_port::kills::lanes;
use crate::order_port::{StreamMaster, Word};
use crate::prelude::*;

const HEADER_BYTES: u64 = 20;
const RESULT_BYTES: u64 = 13;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Response {
    session: SessionId,
    message_id: Bits<32>,
    /// Of the message's last unit.
    index: Bits<5>,
    length: Bits<9>,
}

#[derive(LogicBlock, Default)]
pub struct Responses {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub answered: Signal<In, Bit>,
    pub session: Signal<In, SessionId>,
    pub message_id: Signal<In, Bits<32>>,
    pub index: Signal<In, Bits<5>>,
    pub time_of_day: Signal<In, Word>,
    /// The responses to all the units under way would fit.
    pub room: Signal<Out, Bit>,
    pub stream: StreamMaster,
    pub destination: Signal<Out, SessionId>,
    /// The response has gone, and the next waits for its message's kills.
    pub kills_due: Signal<Out, Bit>,
    pub kill_sent: Signal<In, Bit>,
    newest: Signal<Local, Response>,
    coming: Signal<Local, Response>,
    id: Signal<Local, Bits<32>>,
    results: Signal<Local, Word>,
    count: Signal<Local, Bits<5>>,
    last_byte: Signal<Local, Bits<9>>,
    moves: Signal<Local, Bit>,
    lengths: Lookup<Bits<9>, 5>,
    queue: Queue<Response>,
    /// The queue takes a cycle more than this way round it.
    latest: DFF<Response>,
    was_empty: DFF<Bit>,
    pending: DFF<Bit>,
    spacious: DFF<Bit>,
    busy: DFF<Bit>,
    valid: DFF<Bit>,
    data: DFF<Word>,
    keep: DFF<Bits<8>>,
    last: DFF<Bit>,
    own_session: DFF<SessionId>,
    /// The beat on the stream, one-hot, if it is one of the first two.
    beats: DFF<Bits<2>>,
    /// From the second beat on: those that have not gone, with the one on the stream.
    beats_left: DFF<Bits<6>>,
    last_lane: DFF<Bits<3>>,
    late_time: DFF<Bits<32>>,
    /// Bit `n` is set if a result begins `n` bytes into the next beat.
    statuses: DFF<Bits<13>>,
    notifying: DFF<Bit>,
    kills_after: DFF<Bits<5>>,
    head: Fixed<64, { lanes(2, b"ULR") }>,
    accepted: Fixed<64, { lanes(1, b" ") }>,
    first_result: Fixed<64, { lanes(4, b" ") }>,
    last_status: Fixed<64, { lanes(7, b" ") }>,
    blank: Zero<Word>,
    second_result: Fixed<13, { 1 << (HEADER_BYTES + RESULT_BYTES - 24) }>,
    all_lanes: Fixed<8, 0xff>,
    first_beat: Fixed<2, 1>,
    one_beat: Fixed<6, 1>,
    two_beats: Fixed<6, 2>,
    one_unit: Fixed<5, 1>,
    one_byte: Fixed<9, 1>,
}

impl Responses {
    pub fn new() -> Responses {
        let length = |index: u64| (HEADER_BYTES - 2 + RESULT_BYTES * (index + 1)).to_bits();
        Responses { lengths: Lookup::new(length), ..Responses::default() }
    }
}

impl Logic for Responses {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, latest, busy, valid, data, keep, last, own_session, beats);
        dff_setup!(self, clock, beats_left, last_lane, late_time, statuses, notifying);
        dff_setup!(self, clock, kills_after);
        clock!(self, clock, queue, was_empty, pending, spacious);
        self.lengths.key.next = self.index.val();
        self.newest.next = self.latest.q.val();
        self.newest.next.session = self.session.val();
        self.newest.next.message_id = self.message_id.val();
        self.newest.next.index = self.index.val();
        self.newest.next.length = self.lengths.value.val();
        self.moves.next = self.valid.q.val() && self.stream.tready.val();
        self.queue.clear.next = self.reset.val();
        self.queue.push.next = self.answered.val();
        self.queue.newest.next = self.newest.val();
        self.queue.pop.next = self.moves.val() && self.beats.q.val().get_bit(0);
        self.latest.d.next = self.newest.val();
        self.was_empty.d.next = !self.queue.length.val().any();
        self.pending.d.next = self.answered.val() || self.queue.length.val().any();
        self.spacious.d.next = !self.queue.length.val().get_bit(3);
        if self.was_empty.q.val() {
            self.coming.next = self.latest.q.val();
        } else {
            self.coming.next = self.queue.oldest.val();
        }

        self.results.next = self.blank.val();
        for i in 0..8_usize {
            self.results.next = self.results.val() >> 8;
            if self.statuses.q.val().get_bit(i) {
                self.results.next = self.results.val() | self.last_status.val();
            }
        }
        self.id.next = self.queue.oldest.val().message_id;
        self.count.next = self.queue.oldest.val().index + self.one_unit.val();
        self.last_byte.next = self.queue.oldest.val().length + self.one_byte.val();
        if !self.busy.q.val() {
            self.busy.d.next = self.pending.q.val();
            self.valid.d.next = self.pending.q.val();
            self.own_session.d.next = self.coming.val().session;
            self.kills_after.d.next = self.coming.val().index;
            self.beats.d.next = self.first_beat.val();
            self.keep.d.next = self.all_lanes.val();
            self.last.d.next = false;
            self.data.d.next = self.head.val()
                | bit_cast::<64, 9>(self.coming.val().length)
                | (bit_cast::<64, 32>(self.coming.val().message_id) << 40);
        } else if self.moves.val() {
            self.beats.d.next = self.beats.q.val() << 1;
            self.beats_left.d.next = self.beats_left.q.val() - self.one_beat.val();
            if self.beats.q.val().get_bit(0) {
                self.data.d.next = bit_cast::<64, 8>(self.id.val().get_bits::<8>(24))
                    | self.accepted.val()
                    | (bit_cast::<64, 5>(self.count.val()) << 16)
                    | (self.time_of_day.val() << 32);
                self.late_time.d.next = self.time_of_day.val().get_bits::<32>(32);
                self.beats_left.d.next = self.last_byte.val().get_bits::<6>(3);
                self.last_lane.d.next = self.last_byte.val().get_bits::<3>(0);
            } else if self.beats.q.val().get_bit(1) {
                self.data.d.next =
                    bit_cast::<64, 32>(self.late_time.q.val()) | self.first_result.val();
                self.statuses.d.next = self.second_result.val();
            } else {
                self.data.d.next = self.results.val();
                self.statuses.d.next = (self.statuses.q.val() << 5) | (self.statuses.q.val() >> 8);
                if self.beats_left.q.val() == self.two_beats.val() {
                    self.last.d.next = true;
                    self.keep.d.next = self.all_lanes.val() >> !self.last_lane.q.val();
                }
            }
            if self.last.q.val() {
                self.valid.d.next = false;
                self.notifying.d.next = true;
            }
        }
        if self.kill_sent.val() {
            self.kills_after.d.next = self.kills_after.q.val() - self.one_unit.val();
            self.notifying.d.next = self.kills_after.q.val().any();
            self.busy.d.next = self.kills_after.q.val().any();
        }
        if self.reset.val() {
            self.pending.d.next = false;
            self.busy.d.next = false;
            self.valid.d.next = false;
            self.notifying.d.next = false;
        }

        self.room.next = self.spacious.q.val();
        self.stream.tdata.next = self.data.q.val();
        self.stream.tkeep.next = self.keep.q.val();
        self.stream.tlast.next = self.last.q.val();
        self.stream.tvalid.next = self.valid.q.val();
        self.destination.next = self.own_session.q.val();
        self.kills_due.next = self.notifying.q.val();
    }
}
