//! From a FIX session's stream to the wire, for the first time or again.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use tickgate_journal::{Fact, SessionId};
use tickgate_protocols::Text;
use tickgate_protocols::fix::{Fields, Message, SOH, tag, write_message};
use tickgate_types::Time;

use super::header::write_routing;
use crate::journaling::Sequencer;
use crate::state::fix_reports::stored;
use crate::state::{Session, Settled, State, Stream};

/// The venue's CompID.
pub(super) const VENUE: &str = "MIAX";

pub(super) struct Outbound {
    session: SessionId,
    /// The numbers that the messages before its stream took.
    earlier: u64,
    /// The last message copied out for the first time.
    sent: u64,
    /// What the client has asked for again and not had yet.
    wanted: Option<RangeInclusive<u64>>,
    /// The TestReqID of each Heartbeat that answers one and is not copied out yet, by its number.
    tests: VecDeque<(u64, Box<[u8]>)>,
    test_bytes: usize,
    body: Vec<u8>,
}

impl Outbound {
    /// Starts after all that the stream holds. The client asks for what it has missed.
    pub(super) fn new(session: SessionId, sequencer: &mut Sequencer) -> Outbound {
        let earlier = sequencer.state().fix_start(session).earlier;
        let sent = earlier + sequencer.settled().stream(session).last();
        let tests = VecDeque::new();
        Outbound { session, earlier, sent, wanted: None, tests, test_bytes: 0, body: Vec::new() }
    }

    /// A Heartbeat is never sent twice, so the journal need not keep the id that it repeats.
    pub(super) fn answer_test(&mut self, id: &[u8], sequencer: &mut Sequencer) {
        self.send("0", sequencer, |_| {});
        let number = self.earlier + sequencer.settled().stream(self.session).last();
        self.tests.push_back((number, id.into()));
        self.test_bytes += id.len();
    }

    /// Gives the next number to a message that no input of the engine caused.
    pub(super) fn send(
        &mut self,
        kind: &str,
        sequencer: &mut Sequencer,
        fill: impl FnOnce(&mut Fields),
    ) {
        self.send_with(kind, sequencer, |fields, _| fill(fields));
    }

    /// Like [`Outbound::send`], for an answer that goes back the way that `request` came.
    pub(super) fn answer(
        &mut self,
        request: &Message,
        kind: &str,
        sequencer: &mut Sequencer,
        fill: impl FnOnce(&mut Fields, Settled),
    ) {
        self.send_with(kind, sequencer, |fields, state| {
            write_routing(request, fields);
            fill(fields, state);
        });
    }

    fn send_with(
        &mut self,
        kind: &str,
        sequencer: &mut Sequencer,
        fill: impl FnOnce(&mut Fields, Settled),
    ) {
        self.body.clear();
        fill(&mut Fields::new(&mut self.body), sequencer.settled());
        let time = sequencer.now();
        sequencer.note(Fact::FixSend { session: self.session, time, kind, body: &self.body });
    }

    /// Requests that overlap are served as one, which covers them both.
    pub(super) fn resend(&mut self, first: u64, last: u64) {
        let (first, last) = match self.wanted.take() {
            Some(wanted) => (first.min(*wanted.start()), last.max(*wanted.end())),
            None => (first, last),
        };
        self.wanted = Some(first..=last.min(self.sent)).filter(|wanted| !wanted.is_empty());
    }

    /// Copies out what is due until `out` holds `limit` bytes. Whether more is due.
    pub(super) fn fill(
        &mut self,
        out: &mut Vec<u8>,
        limit: usize,
        sequencer: &mut Sequencer,
    ) -> bool {
        let now = sequencer.time().wall();
        let clock = (now, sequencer.time().lag_nanos());
        let state = sequencer.settled();
        let session = &state.sessions()[self.session];
        let stream = Numbered { stream: state.stream(self.session), earlier: self.earlier };
        while out.len() < limit {
            if let Some(wanted) = self.wanted.take() {
                let next = write_again(session, stream, &wanted, clock, out);
                self.wanted = Some(next..=*wanted.end()).filter(|wanted| !wanted.is_empty());
            } else if self.sent < stream.last() {
                self.sent += 1;
                let (_, kind, body) = stream.get(self.sent);
                let test = self.tests.pop_front_if(|(number, _)| *number == self.sent);
                let test = test.map(|(_, id)| id).unwrap_or_default();
                self.test_bytes -= test.len();
                write(session, kind, self.sent, now, out, |fields| {
                    fields.encoded(body).text(tag::TEST_REQ_ID, &*test);
                });
            } else {
                return false;
            }
        }
        self.is_behind(sequencer.state())
    }

    /// Records how far the client has been written to, for [`undelivered_fills`].
    pub(super) fn note_delivered(&self, sequencer: &mut Sequencer) {
        let last = self.wanted.as_ref().map_or(self.sent, |wanted| wanted.start() - 1);
        sequencer.note(Fact::FixDelivered(self.session, last.saturating_sub(self.earlier)));
    }

    pub(super) fn is_behind(&self, state: &State) -> bool {
        self.wanted.is_some() || self.backlog(state) > 0
    }

    pub(super) fn backlog(&self, state: &State) -> usize {
        state.bytes_after(self.session, self.sent - self.earlier) + self.test_bytes
    }
}

/// How many fills, busts and corrections the stream has gained since the end of the session's last
/// connection. A crash records no end, so after one this counts too many.
pub(super) fn undelivered_fills(session: SessionId, sequencer: &mut Sequencer) -> usize {
    let delivered = sequencer.state().fix().delivered(session);
    let stream = sequencer.settled().stream(session);
    let has_contracts = |field: &[u8]| field.starts_with(b"32=") && field != b"32=0";
    let bodies = (delivered + 1..=stream.last()).map(|number| stored(stream.get(number)).2);
    bodies.filter(|body| body.split(|&byte| byte == SOH).any(has_contracts)).count()
}

/// Whether a message is one that FIX never sends twice. A Reject is not.
fn is_gap(kind: &[u8]) -> bool {
    matches!(kind, b"0" | b"1" | b"2" | b"4" | b"5" | b"A")
}

/// A session's stream under its sequence numbers, which earlier days may have begun.
#[derive(Clone, Copy)]
struct Numbered<'a> {
    stream: &'a Stream,
    earlier: u64,
}

impl<'a> Numbered<'a> {
    fn last(self) -> u64 {
        self.earlier + self.stream.last()
    }

    fn get(self, number: u64) -> (Time, &'a [u8], &'a [u8]) {
        stored(self.stream.get(number - self.earlier))
    }

    /// The first of `wanted` that can be sent again, or the number after them.
    fn after_gap(self, wanted: &RangeInclusive<u64>) -> u64 {
        let mut kept = (self.earlier + 1).max(*wanted.start())..=*wanted.end();
        kept.find(|&number| !is_gap(self.get(number).1)).unwrap_or(wanted.end() + 1)
    }
}

/// Writes the first of `wanted` again, or fills the gap that it starts. Gives the next number.
fn write_again(
    session: &Session,
    stream: Numbered,
    wanted: &RangeInclusive<u64>,
    (now, lag_nanos): (Time, i64),
    out: &mut Vec<u8>,
) -> u64 {
    let first = *wanted.start();
    let next = stream.after_gap(wanted);
    if next > first {
        write(session, b"4", first, now, out, |fields| {
            fields.char(tag::POSS_DUP_FLAG, b'Y').time(tag::ORIG_SENDING_TIME, now);
            fields.char(tag::GAP_FILL_FLAG, b'Y').uint(tag::NEW_SEQ_NO, next);
        });
        return next;
    }
    let (venue_time, kind, body) = stream.get(first);
    let sent = Time::from_nanos(venue_time.nanos().saturating_add(lag_nanos));
    write(session, kind, first, now, out, |fields| {
        fields.char(tag::POSS_DUP_FLAG, b'Y').time(tag::ORIG_SENDING_TIME, sent.min(now));
        fields.encoded(body);
    });
    first + 1
}

fn write(
    session: &Session,
    kind: &[u8],
    number: u64,
    time: Time,
    out: &mut Vec<u8>,
    fill: impl FnOnce(&mut Fields),
) {
    write_message(out, kind, |fields| {
        header(session.name.as_bytes(), number, time, fields);
        if !is_gap(kind) && kind != b"3" {
            fields.text(tag::TARGET_SUB_ID, Text(session.mpid).trimmed());
        }
        fill(fields);
    });
}

fn header(target: &[u8], number: u64, time: Time, fields: &mut Fields) {
    fields.text(tag::SENDER_COMP_ID, VENUE).text(tag::TARGET_COMP_ID, target);
    fields.uint(tag::MSG_SEQ_NUM, number).time(tag::SENDING_TIME, time);
}

/// A Logout that belongs to no session.
pub(super) fn refuse(target: &[u8], cause: &str, now: Time, out: &mut Vec<u8>) {
    write_message(out, b"5", |fields| {
        header(target, 1, now, fields);
        fields.text(tag::TEXT, cause);
    });
}
