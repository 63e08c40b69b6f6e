//! Queues each segment's session and length. Latency: 3 cycles from its first beat.

use super::stream::{SegmentSlave, SessionId};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Segment {
    pub session: SessionId,
    pub length: Bits<16>,
    pub first: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Segments {
    pub clock: Signal<In, Clock>,
    pub hang_up: Signal<In, Bit>,
    pub stream: SegmentSlave,
    /// The port takes this cycle's beat.
    pub taken: Signal<In, Bit>,
    /// A few more segments will fit.
    pub room: Signal<Out, Bit>,
    /// The beats that the cursor has counted end a segment.
    pub at_rest: Signal<Out, Bit>,
    pub pop: Signal<In, Bit>,
    pub oldest: Signal<Out, Segment>,
    newest: DFF<Segment>,
    was_taken: DFF<Bit>,
    was_last: DFF<Bit>,
    in_segment: DFF<Bit>,
    queue: Queue<Segment>,
    spacious: DFF<Bit>,
}

impl Logic for Segments {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, newest, in_segment);
        clock!(self, clock, was_taken, was_last, queue, spacious);
        self.newest.d.next.session = self.stream.tid.val();
        self.newest.d.next.length = self.stream.tuser.val().get_bits::<16>(0);
        self.newest.d.next.first = self.stream.tuser.val().get_bit(16);
        self.was_taken.d.next = self.taken.val() && !self.hang_up.val();
        self.was_last.d.next = self.stream.tlast.val();
        if self.was_taken.q.val() {
            self.in_segment.d.next = !self.was_last.q.val();
        }
        if self.hang_up.val() {
            self.in_segment.d.next = false;
        }

        self.queue.clear.next = self.hang_up.val();
        self.queue.push.next = self.was_taken.q.val() && !self.in_segment.q.val();
        self.queue.newest.next = self.newest.q.val();
        self.queue.pop.next = self.pop.val();
        self.spacious.d.next = !self.queue.length.val().get_bit(3);
        self.room.next = self.spacious.q.val();
        self.at_rest.next = !self.in_segment.q.val();
        self.oldest.next = self.queue.oldest.val();
    }
}
