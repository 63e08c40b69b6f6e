//! The session port: an order port for many SesM connections, which gives the host each order
//! parsed and decided, and answers a doomed message as the host would.
//!
//! ```text
//!         ┌─ segments ─ pieces ─┬─ logins ─┐            ┌─ replies ─ m_axis
//! s_axis ─┴─ intake ─┬─ framer ─┴─ parser ─┤            │
//!                    └─ tap ───────────────┼─ pipeline ─ notes ─ completion ring
//! commands ──────────┬─────────────────────┘
//!                    └─ watch ─ logins, copies, permit
//! ```
//!
//! The segments of all connections pass through the order port's blocks as one stream, so the
//! latency is the same: a response begins 16 cycles after its message's last beat.

#[cfg(test)]
mod benches;
mod copies;
mod logins;
mod notes;
mod permit;
mod pieces;
mod replies;
mod responses;
mod segments;
mod stream;
mod table;

use self::copies::Copies;
use self::logins::Logins;
use self::notes::Noting;
use self::permit::Permit;
use self::pieces::Pieces;
use self::replies::Replies;
use self::segments::Segments;
pub use self::stream::{ReplyMaster, SegmentSlave};
pub use self::table::FEW_SESSIONS;
use crate::order_port::arbiter::Arbiter;
use crate::order_port::framer::{Cycles, Framer};
use crate::order_port::intake::Intake;
use crate::order_port::overlap::Overlap;
use crate::order_port::parser::Parser;
use crate::order_port::tap::Tap;
use crate::order_port::watch::Watch;
use crate::order_port::{StreamMaster, StreamSlave, Word};
use crate::prelude::*;

/// The ports that it shares with [`OrderPort`](crate::order_port::OrderPort) mean the same.
#[derive(LogicBlock, Default)]
pub struct SessionPort<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub inbound: StreamSlave,
    pub segment: SegmentSlave,
    pub outbound: StreamMaster,
    pub reply: ReplyMaster,
    pub time_of_day: Signal<In, Word>,
    pub roomy: Signal<In, Bit>,
    pub doubted: Signal<In, Bit>,
    pub claim: Signal<Out, Bit>,
    pub admit: Signal<In, Bit>,
    pub command: Signal<In, Slot>,
    pub offered: Signal<Out, Slot>,
    pub valid: Signal<In, Bit>,
    pub completion: Signal<In, Slot>,
    pub push: Signal<Out, Bit>,
    pub pushed: Signal<Out, Slot>,
    cycles: Signal<Local, Cycles>,
    product: Signal<Local, Bits<32>>,
    intake: Intake,
    segments: Segments,
    tap: Tap,
    framer: Framer,
    pieces: Pieces,
    parser: Parser,
    in_series: Overlap<S>,
    in_session: Overlap<8>,
    arbiter: Arbiter,
    watch: Watch,
    logins: Logins,
    copies: Copies<S>,
    permit: Permit,
    noting: Noting,
    replies: Replies,
    /// A stop ends every connection.
    hang_up: DFF<Bit>,
    may_read: DFF<Bit>,
    was_doubted: DFF<Bit>,
    /// In a unit's cycle 6: there was doubt when the pipeline took it.
    entered_in_doubt: Delay<Bit, 2>,
    may_reply_7: DFF<Bit>,
}

impl<const S: usize> SessionPort<S> {
    pub fn new(sessions: usize) -> Self {
        SessionPort {
            pieces: Pieces::new(sessions),
            logins: Logins::new(sessions),
            replies: Replies::new(),
            ..SessionPort::default()
        }
    }
}

impl<const S: usize> Logic for SessionPort<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, intake, segments, tap, framer, pieces, parser, in_series, in_session);
        clock!(self, clock, arbiter, watch, logins, copies, permit, noting, replies);
        clock!(self, clock, hang_up, may_read, was_doubted, entered_in_doubt, may_reply_7);
        StreamSlave::link(&mut self.inbound, &mut self.intake.stream);
        SegmentSlave::link(&mut self.segment, &mut self.segments.stream);
        StreamMaster::link(&mut self.outbound, &mut self.replies.stream);
        ReplyMaster::link(&mut self.reply, &mut self.replies.reply);
        self.cycles.next = self.framer.cycles.val();
        self.product.next = self.parser.fields.val().product;
        self.hang_up.d.next = self.clear.val();

        self.intake.hang_up.next = self.hang_up.q.val();
        self.intake.room.next =
            self.framer.room.val() && self.tap.room.val() && self.segments.room.val();
        self.segments.hang_up.next = self.hang_up.q.val();
        self.segments.taken.next = self.intake.taken.val();
        self.segments.pop.next = self.pieces.pop_segment.val();
        self.tap.clear.next = self.clear.val();
        self.tap.beat.next = self.intake.beat.val();
        self.tap.bytes.next = self.intake.bytes.val();
        self.tap.placed.next = self.arbiter.placed.val();
        self.tap.pop.next = self.noting.pop_bytes.val();
        self.may_read.d.next = self.roomy.val() && self.replies.room.val();
        self.framer.clear.next = self.clear.val();
        self.framer.hang_up.next = self.hang_up.q.val();
        self.framer.beat.next = self.intake.beat.val();
        self.framer.bytes.next = self.intake.bytes.val();
        self.framer.received.next = self.intake.received.val();
        self.framer.may_read.next = self.may_read.q.val();
        self.framer.refused.next = self.pieces.refused.val();
        self.framer.length.next = self.pieces.length.val();
        self.framer.passed_over.next = false;
        self.framer.at_rest.next = self.segments.at_rest.val();
        self.pieces.hang_up.next = self.hang_up.q.val();
        self.pieces.segment.next = self.segments.oldest.val();
        self.pieces.heading.next = self.framer.heading.val();
        self.pieces.word.next = self.framer.word.val();

        self.parser.cycles.next = self.cycles.val();
        self.parser.words.next = self.framer.words.val();
        self.parser.word.next = self.framer.word.val();
        self.parser.source_4.next = self.framer.source.val();
        self.parser.looked_up.next = true;
        self.parser.found_2.next = self.copies.row.val();
        self.parser.tag_2.next = bit_cast::<10, 8>(self.pieces.session.val());
        self.parser.member_2.next = self.logins.member_2.val();
        self.parser.replica.next = self.copies.replica.val();
        self.parser.vouched_5.next = self.framer.source.val().bulk
            && self.logins.vouched_5.val()
            && self.copies.found_5.val();
        self.in_series.clear.next = self.clear.val();
        self.in_series.cycles.next = self.cycles.val();
        self.in_series.row.next = self.product.val().get_bits::<16>(0);
        self.in_series.notes.next = self.noting.notes.val().get_bits::<10>(0);
        self.in_session.clear.next = self.clear.val();
        self.in_session.cycles.next = self.cycles.val();
        self.in_session.row.next = bit_cast::<16, 8>(self.pieces.session.val());
        self.in_session.notes.next = self.noting.notes.val().get_bits::<10>(0);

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
        self.logins.replace.next = self.watch.seen.val().login;
        self.logins.slot.next = self.watch.slot.val();
        self.logins.left.next = self.noting.left_reply.val();
        self.logins.left_session.next = self.noting.left_session.val();
        self.logins.notes.next = self.noting.notes.val();
        self.logins.cycles.next = self.cycles.val();
        self.logins.session.next = self.pieces.session.val();
        self.logins.connected.next = self.pieces.connected.val();
        self.logins.fields.next = self.parser.fields.val();
        self.logins.bulk_4.next = self.framer.source.val().bulk;
        self.copies.replace.next = self.watch.seen.val().top;
        self.copies.slot.next = self.watch.slot.val();
        self.copies.left.next = self.noting.left_unit.val();
        self.copies.left_product.next = self.noting.left_product.val();
        self.copies.notes.next = self.noting.notes.val();
        self.copies.cycles.next = self.cycles.val();
        self.copies.product.next = self.product.val();
        self.permit.clear.next = self.hang_up.q.val();
        self.permit.replace.next = self.watch.seen.val().permit;
        self.permit.slot.next = self.watch.slot.val();
        self.permit.time_of_day.next = self.time_of_day.val();
        self.permit.piece.next = self.cycles.val().get_bit(2)
            && !self.framer.source.val().bulk
            && !self.pieces.heartbeat.val();
        self.was_doubted.d.next = self.doubted.val() || self.permit.withheld.val();
        self.entered_in_doubt.d.next = self.was_doubted.q.val();
        self.may_reply_7.d.next = self.logins.may_reply_6.val()
            && !self.entered_in_doubt.q.val()
            && !self.in_series.crowded_2.val();

        self.noting.clear.next = self.clear.val();
        self.noting.cycles.next = self.cycles.val();
        self.noting.record_4.next.bulk = self.framer.source.val().bulk;
        self.noting.record_4.next.last = self.framer.source.val().last;
        self.noting.record_4.next.heartbeat = self.pieces.heartbeat.val();
        self.noting.record_4.next.length = self.pieces.bytes.val();
        self.noting.record_4.next.kind = self.parser.fields.val().kind;
        self.noting.record_4.next.ioc = self.parser.fields.val().ioc;
        self.noting.record_4.next.origin = self.parser.fields.val().origin;
        self.noting.record_4.next.ticks = self.parser.fields.val().ticks;
        self.noting.record_4.next.limit = self.parser.limit_4.val();
        self.noting.kill_4.next = self.parser.kill_4.val();
        self.noting.standing_7.next.parsed = self.parser.valid_7.val();
        self.noting.standing_7.next.may_reply =
            self.parser.valid_7.val() && self.copies.current_7.val() && self.may_reply_7.q.val();
        self.noting.standing_7.next.in_series = self.in_series.repeats_5.val();
        self.noting.standing_7.next.in_session = self.in_session.repeats_5.val();
        self.noting.was_doubted.next = self.was_doubted.q.val();
        self.noting.valid.next = self.valid.val();
        self.noting.completion.next = self.completion.val();
        self.noting.bytes.next = self.tap.slot.val();
        self.push.next = self.noting.push.val();
        self.pushed.next = self.noting.pushed.val();
        self.replies.reset.next = self.reset.val();
        self.replies.is_unit.next = self.noting.is_unit.val();
        self.replies.answered.next = self.noting.answered.val();
        self.replies.unit.next = self.noting.unit.val();
        self.replies.session.next = self.noting.session.val();
        self.replies.abandoned.next = self.noting.left_reply.val() || self.hang_up.q.val();
        self.replies.time_of_day.next = self.time_of_day.val();
    }
}
