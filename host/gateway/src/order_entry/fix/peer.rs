//! The session layer, once a client has named its login.

use std::time::Duration;

use tickgate_journal::{Fact, FixProfile, SessionId};
use tickgate_protocols::fix::{Message, tag};
use tickgate_types::Time;

use super::fields::{Fault, Reason, Required};
use super::header::{self, sequence_number};
use super::orders::Trader;
use super::outbound::{Outbound, undelivered_fills};
use crate::context::Context;
use crate::net::{End, MAX_MESSAGE_BYTES, Quiet};

const HEARTBEAT_SECONDS: std::ops::RangeInclusive<u64> = 1..=3600;
/// Of a connection's rejects, the log has this many, and then only each power of two.
const LOGGED_REJECTS: u64 = 16;
const LOGGED_TEXT_BYTES: usize = 200;

pub(super) struct Peer {
    pub(super) session: SessionId,
    pub(super) outbound: Outbound,
    profile: FixProfile,
    /// Its Logon has been answered with one.
    is_logged_on: bool,
    heartbeat: Duration,
    cancel_on_disconnect: bool,
    /// A TestRequest has gone out since the client last spoke.
    tested: bool,
    gap: Option<Gap>,
    /// How many of the gateway's messages it has rejected.
    rejects: u64,
}

/// Messages that the client has been asked to send again.
struct Gap {
    /// The highest number seen beyond it.
    last: u64,
    /// When it last grew smaller, or was asked for.
    moved: Time,
}

impl Peer {
    pub(super) fn new(
        session: SessionId,
        profile: FixProfile,
        cancel_on_disconnect: bool,
        context: &mut Context,
    ) -> Peer {
        Peer {
            session,
            outbound: Outbound::new(session, &mut context.sequencer),
            profile,
            is_logged_on: false,
            heartbeat: Duration::ZERO,
            cancel_on_disconnect,
            tested: false,
            gap: None,
            rejects: 0,
        }
    }

    fn name<'a>(&self, context: &'a Context) -> &'a str {
        &context.state().sessions()[self.session].name
    }

    pub(super) fn log_on(
        &mut self,
        message: &Message,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), End> {
        let number = sequence_number(message)?;
        header::check(message, context).map_err(End::bad)?;
        let seconds = message.uint(tag::HEART_BT_INT).filter(|n| HEARTBEAT_SECONDS.contains(n));
        let seconds = seconds.ok_or_else(|| End::bad("HeartBtInt (108) must be 1 to 3600"))?;
        self.heartbeat = Duration::from_secs(seconds);
        self.cancel_on_disconnect |= message.get(tag::RAW_DATA) == Some(b"1");
        let reset = message.flag(tag::RESET_SEQ_NUM_FLAG);
        // Many clients start each day from 1, and do not say so.
        let is_new_day = number == 1 && context.state().fix_start(self.session).is_unused;
        if reset && let fills @ 1.. = undelivered_fills(self.session, &mut context.sequencer) {
            log::warn!(
                "{} reset its sequence numbers, and so discarded {fills} fills, busts and \
                 corrections that it may not have received",
                self.name(context)
            );
        }
        if reset || is_new_day {
            self.gap = None;
            let restart = if reset { Fact::FixReset } else { Fact::FixNewDay };
            context.sequencer.note(restart(self.session));
            self.outbound = Outbound::new(self.session, &mut context.sequencer);
        }
        let expected = self.expected(context);
        if number < expected {
            return Err(too_low(number, expected));
        }
        self.outbound.send("A", &mut context.sequencer, |fields| {
            fields.char(tag::ENCRYPT_METHOD, b'0').uint(tag::HEART_BT_INT, seconds);
            fields.text(tag::RESET_SEQ_NUM_FLAG, if reset { "Y" } else { "" });
        });
        self.outbound.fill(out, usize::MAX, &mut context.sequencer);
        self.is_logged_on = true;
        match number == expected {
            true => self.expect(number + 1, context),
            false => self.ask_again(number, context),
        }
        Ok(())
    }

    fn trader(&mut self) -> Trader<'_> {
        Trader {
            session: self.session,
            profile: self.profile,
            cancel_on_disconnect: self.cancel_on_disconnect,
            outbound: &mut self.outbound,
        }
    }

    fn expected(&self, context: &Context) -> u64 {
        context.state().sessions()[self.session].expected
    }

    fn expect(&mut self, next: u64, context: &mut Context) {
        context.sequencer.note(Fact::FixExpect(self.session, next));
        let moved = context.now();
        self.gap = self.gap.take().filter(|gap| gap.last >= next).map(|gap| Gap { moved, ..gap });
    }

    /// Asks for everything from the expected number on, so message `number` need not be kept.
    fn ask_again(&mut self, number: u64, context: &mut Context) {
        let expected = self.expected(context);
        let now = context.now();
        match &mut self.gap {
            Some(gap) if now < gap.moved + self.heartbeat => gap.last = gap.last.max(number),
            gap => {
                *gap = Some(Gap { last: number, moved: now });
                self.outbound.send("2", &mut context.sequencer, |fields| {
                    fields.uint(tag::BEGIN_SEQ_NO, expected).uint(tag::END_SEQ_NO, 0u8);
                });
            }
        }
    }

    pub(super) fn take(
        &mut self,
        message: &Message,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), End> {
        header::check_version(message).map_err(End::bad)?;
        let expected = self.expected(context);
        let kind = message.msg_type();
        // A SequenceReset that is no gap fill holds whatever its own number.
        let reset = kind == b"4" && !message.flag(tag::GAP_FILL_FLAG);
        let number = match reset {
            true => message.uint(tag::MSG_SEQ_NUM).unwrap_or(0),
            false => sequence_number(message)?,
        };
        self.tested = false;
        if let Err(fault) = header::check_comp_ids(message, self.name(context)) {
            if number == expected && !reset {
                self.expect(number + 1, context);
            }
            return self.reject(message, number, fault, context);
        }
        let restarts = kind == b"A" && number == 1 && message.flag(tag::RESET_SEQ_NUM_FLAG);
        if restarts && !message.flag(tag::POSS_DUP_FLAG) {
            self.outbound.fill(out, context.backlog_bytes(), &mut context.sequencer);
            self.outbound.note_delivered(&mut context.sequencer);
            return self.log_on(message, out, context);
        } else if number < expected && !reset {
            if !message.flag(tag::POSS_DUP_FLAG) {
                return Err(too_low(number, expected));
            }
            let checked = header::check_duplicate(message);
            return checked.or_else(|fault| self.reject(message, number, fault, context));
        } else if number > expected && !reset {
            // Both sides may have a gap, and neither may wait for the other's to close.
            match kind {
                b"2" => drop(self.resend(message, out, context)),
                b"5" => return Err(End::Done),
                _ => {}
            }
            self.ask_again(number, context);
            return Ok(());
        }
        let next = if reset { expected } else { number + 1 };
        let handled =
            header::check(message, context).and_then(|()| self.act_on(message, next, out, context));
        self.expect(handled.unwrap_or(next), context);
        if let Err(fault) = handled {
            self.reject(message, number, fault, context)?;
        }
        match kind {
            b"5" => Err(End::Done),
            b"A" => Err(End::bad("already logged on")),
            _ => Ok(()),
        }
    }

    /// Gives the number that is due after the message, which is `next` unless it skips some.
    fn act_on(
        &mut self,
        message: &Message,
        next: u64,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<u64, Fault> {
        match message.msg_type() {
            b"0" | b"5" | b"A" => {}
            b"1" => {
                let id = message.required(tag::TEST_REQ_ID)?;
                context.charge(self.session);
                self.outbound.answer_test(id, &mut context.sequencer);
            }
            b"2" => self.resend(message, out, context)?,
            // An answer could be rejected in turn, without end.
            b"3" | b"j" => self.log_reject(message, context),
            b"4" => {
                let new = message.number(tag::NEW_SEQ_NO, |&new| new < u64::MAX)?;
                return if new < next {
                    Err(Fault(Reason::Lower, tag::NEW_SEQ_NO))
                } else {
                    Ok(new)
                };
            }
            _ => self.trader().request(message, context)?,
        }
        Ok(next)
    }

    fn reject(
        &mut self,
        message: &Message,
        number: u64,
        fault: Fault,
        context: &mut Context,
    ) -> Result<(), End> {
        context.counts.refused_requests += 1;
        context.charge(self.session);
        self.outbound.answer(message, "3", &mut context.sequencer, |fields, _| {
            fault.write(number, message.msg_type(), fields);
        });
        // A message that has waited through a lapse of the lease says nothing of the client's clock.
        let is_excused = context.is_late && matches!(fault.0, Reason::Clock);
        if fault.ends_session() && !is_excused { Err(End::bad(fault)) } else { Ok(()) }
    }

    fn log_reject(&mut self, message: &Message, context: &Context) {
        self.rejects += 1;
        if self.rejects > LOGGED_REJECTS && !self.rejects.is_power_of_two() {
            return;
        }
        let [number, tag, text] = [tag::REF_SEQ_NUM, tag::REF_TAG_ID, tag::TEXT].map(|tag| {
            let value = message.get(tag).unwrap_or(b"none");
            value[..value.len().min(LOGGED_TEXT_BYTES)].escape_ascii()
        });
        let name = self.name(context);
        let count = self.rejects;
        log::warn!("{name} rejected message {number} (tag {tag}, {count} so far): {text}");
    }

    fn resend(
        &mut self,
        message: &Message,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), Fault> {
        let first = message.number(tag::BEGIN_SEQ_NO, |&first| first > 0)?;
        let last = message.number(tag::END_SEQ_NO, |&last| last == 0 || last >= first)?;
        let limit = context.backlog_bytes().min(out.len() + MAX_MESSAGE_BYTES);
        self.outbound.fill(out, limit, &mut context.sequencer);
        self.outbound.resend(first, if last == 0 { u64::MAX } else { last });
        Ok(())
    }

    pub(super) fn tick(&mut self, quiet: Quiet, context: &mut Context) -> Result<(), End> {
        let overdue = self.heartbeat * 6 / 5;
        let sequencer = &mut context.sequencer;
        if quiet.client >= 2 * overdue && self.tested {
            return Err(End::Silent);
        } else if quiet.client >= overdue && !std::mem::replace(&mut self.tested, true) {
            self.outbound.send("1", sequencer, |fields| _ = fields.text(tag::TEST_REQ_ID, "TEST"));
        } else if quiet.gateway >= self.heartbeat && !self.outbound.is_behind(sequencer.state()) {
            self.outbound.send("0", sequencer, |_| {});
        }
        Ok(())
    }

    pub(super) fn farewell(&mut self, end: &End, out: &mut Vec<u8>, context: &mut Context) {
        let is_lost = matches!(end, End::Lost);
        if is_lost && self.is_logged_on {
            self.outbound.note_delivered(&mut context.sequencer);
        } else if !is_lost {
            let text = if let End::Done = end { "" } else { end.text() };
            self.outbound
                .send("5", &mut context.sequencer, |fields| _ = fields.text(tag::TEXT, text));
        }
        // What does not fit can be asked for after the next Logon.
        self.outbound.fill(out, context.backlog_bytes(), &mut context.sequencer);
        if !is_lost && self.is_logged_on {
            self.outbound.note_delivered(&mut context.sequencer);
        }
    }
}

fn too_low(number: u64, expected: u64) -> End {
    End::bad(format_args!("MsgSeqNum too low, expecting {expected} but received {number}"))
}
