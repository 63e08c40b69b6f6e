//! A member on FIX, whose sequence numbers last through every connection and day.

use std::time::Duration;

use tickgate_protocols::fix::{Fields, Message, tag, write_message};
use tickgate_types::{Name, OccSymbol, Order, Right, Time};

use super::ledger::{Ledger, Member, Request};
use super::{Clock, SERIES};
use crate::environment::{MemoryNetwork, Peer};
use crate::state::fix_reports::{TIMES_IN_FORCE, side_code};

pub(super) const PORT: u16 = 9002;
const HEARTBEAT: Duration = Duration::from_secs(1);
/// A gateway that was started on a wrong clock cannot tell whose is right.
const WRONG_SENDING_TIME: u64 = 10;

struct Sent {
    kind: &'static str,
    /// The ledger's id, unless it is a session message.
    request: Option<u32>,
    body: Vec<u8>,
    time: Time,
}

pub(super) struct FixMember {
    /// Its MPID and SenderCompID.
    name: &'static str,
    network: MemoryNetwork,
    clock: Clock,
    ledger: Ledger,
    peer: Option<Peer>,
    inbox: Vec<u8>,
    is_logged_in: bool,
    sent: Vec<Sent>,
    /// The last message that it has had.
    heard: u64,
    awaits_resend: bool,
}

impl FixMember {
    pub(super) fn new(name: &'static str, network: &MemoryNetwork, clock: &Clock) -> FixMember {
        FixMember {
            name,
            network: network.clone(),
            clock: clock.clone(),
            ledger: Ledger::new(format!("{name}/"), true),
            peer: None,
            inbox: Vec::new(),
            is_logged_in: false,
            sent: Vec::new(),
            heard: 0,
            awaits_resend: false,
        }
    }

    fn write(&self, kind: &str, number: u64, fill: impl FnOnce(&mut Fields)) {
        let mut bytes = Vec::new();
        write_message(&mut bytes, kind.as_bytes(), |fields| {
            fields.text(tag::SENDER_COMP_ID, self.name).text(tag::TARGET_COMP_ID, "MIAX");
            fields.uint(tag::MSG_SEQ_NUM, number).time(tag::SENDING_TIME, self.clock.actual());
            fill(fields.text(tag::SENDER_SUB_ID, self.name));
        });
        self.peer.iter().for_each(|peer| peer.send(&bytes));
    }

    fn send_next(&mut self, kind: &'static str, fill: impl FnOnce(&mut Fields)) {
        let mut body = Vec::new();
        fill(&mut Fields::new(&mut body));
        self.write(kind, self.sent.len() as u64 + 1, |fields| _ = fields.encoded(&body));
        self.sent.push(Sent { kind, request: None, body, time: self.clock.actual() });
    }

    fn resend(&self, first: u64) {
        for (number, sent) in (1..).zip(&self.sent).skip(first as usize - 1) {
            let is_request = sent.request.is_some();
            self.write(if is_request { sent.kind } else { "4" }, number, |fields| {
                fields.char(tag::POSS_DUP_FLAG, b'Y').time(tag::ORIG_SENDING_TIME, sent.time);
                if is_request {
                    fields.encoded(&sent.body);
                } else {
                    fields.char(tag::GAP_FILL_FLAG, b'Y').uint(tag::NEW_SEQ_NO, number + 1);
                }
            });
        }
    }

    fn take(&mut self, message: &Message) {
        let number = message.uint(tag::MSG_SEQ_NUM).unwrap();
        let is_duplicate = message.flag(tag::POSS_DUP_FLAG);
        match message.msg_type() {
            b"A" => self.is_logged_in = true,
            b"2" => self.resend(message.uint(tag::BEGIN_SEQ_NO).unwrap()),
            b"3" if message.text(tag::REF_MSG_TYPE) == Some("2") => self.awaits_resend = false,
            // One that refuses a Logon has no place in the sequence.
            b"5" => return,
            _ => {}
        }
        if number <= self.heard {
            assert!(is_duplicate, "message {number} comes again: {message}");
        } else if number == self.heard + 1 {
            self.heard = message.uint(tag::NEW_SEQ_NO).map_or(number, |next| next - 1);
            self.awaits_resend &= is_duplicate;
            self.take_answer(message);
        } else if !std::mem::replace(&mut self.awaits_resend, true) {
            let first = self.heard + 1;
            self.send_next("2", |fields| {
                fields.uint(tag::BEGIN_SEQ_NO, first).uint(tag::END_SEQ_NO, 0u8);
            });
        }
    }

    fn take_answer(&mut self, message: &Message) {
        let number = |tag| message.uint(tag).unwrap();
        let id = || number(tag::CL_ORD_ID) as u32;
        match (message.msg_type(), message.get(tag::EXEC_TYPE).unwrap_or_default()) {
            (b"8", b"0") => self.ledger.answer(id(), true),
            (b"8", b"8") | (b"9", _) => self.ledger.answer(id(), false),
            (b"8", b"1" | b"2") => {
                let price = message.price(tag::LAST_PX).unwrap();
                self.ledger.fill(
                    id(),
                    number(tag::TRADE_ID),
                    price,
                    number(tag::LAST_SHARES) as u32,
                );
            }
            (b"8", b"4") => match message.uint(tag::ORIG_CL_ORD_ID) {
                Some(target) => {
                    self.ledger.answer(id(), true);
                    self.ledger.cancel(target as u32);
                }
                None => self.ledger.cancel(id()),
            },
            (b"3", _) if number(tag::SESSION_REJECT_REASON) == WRONG_SENDING_TIME => {
                if let Some(id) = self.sent[number(tag::REF_SEQ_NUM) as usize - 1].request {
                    self.ledger.answer(id, false);
                }
            }
            (b"3" | b"j", _) => panic!("a well-formed request is rejected: {message}"),
            _ => {}
        }
    }
}

impl Member for FixMember {
    fn ledger(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    fn work(&mut self) {
        let Some(peer) = &self.peer else {
            self.peer = self.network.call(PORT);
            if self.peer.is_some() {
                self.send_next("A", |fields| {
                    fields.char(tag::ENCRYPT_METHOD, b'0').uint(tag::HEART_BT_INT, 2u8);
                });
            }
            return;
        };
        let mut inbox = std::mem::take(&mut self.inbox);
        let is_open = peer.receive(&mut inbox);
        while let Some((message, size)) = Message::split(&inbox, usize::MAX).unwrap() {
            self.take(&message);
            inbox.drain(..size);
        }
        self.inbox = inbox;
        let is_quiet = self.sent.last().is_some_and(|it| self.clock.actual() > it.time + HEARTBEAT);
        if !is_open {
            self.hang_up();
        } else if is_quiet && self.is_logged_in {
            self.send_next("0", |_| {});
        }
    }

    fn is_logged_in(&self) -> bool {
        self.is_logged_in
    }

    fn send(&mut self, id: u32, request: Request) {
        let now = self.clock.actual();
        match request {
            Request::New(order) => self.send_next("D", |fields| {
                write_subject(fields.uint(tag::CL_ORD_ID, id), &order, now);
                write_terms(fields, &order);
            }),
            Request::Cancel(target, order) => self.send_next("F", |fields| {
                fields.uint(tag::CL_ORD_ID, id).uint(tag::ORIG_CL_ORD_ID, target);
                write_subject(fields, &order, now);
            }),
        }
        self.sent.last_mut().expect("it has just been sent").request = Some(id);
    }

    fn hang_up(&mut self) {
        self.peer = None;
        self.inbox.clear();
        self.is_logged_in = false;
        self.awaits_resend = false;
    }
}

fn write_subject(fields: &mut Fields, order: &Order, now: Time) {
    let symbol = OccSymbol::parse(SERIES[order.series.index()]).unwrap();
    let OccSymbol { root, expiry, right, strike } = symbol;
    fields.text(tag::SYMBOL, root).text(tag::SECURITY_TYPE, "OPT");
    fields.uint(tag::MATURITY_MONTH_YEAR, expiry.year() as u64 * 100 + expiry.month() as u64);
    fields.display(tag::MATURITY_DAY, format_args!("{:02}", expiry.day()));
    fields.uint(tag::PUT_OR_CALL, right == Right::Call).price(tag::STRIKE_PRICE, strike);
    fields.char(tag::SIDE, side_code(order.side)).time(tag::TRANSACT_TIME, now);
}

fn write_terms(fields: &mut Fields, order: &Order) {
    let (time_in_force, _) = TIMES_IN_FORCE.iter().find(|(_, tif)| *tif == order.tif).unwrap();
    fields.uint(tag::ORDER_QTY, order.qty).char(tag::TIME_IN_FORCE, *time_in_force);
    fields.char(tag::CUSTOMER_OR_FIRM, b'1').char(tag::OPEN_CLOSE, b'O');
    fields.text(tag::EXEC_INST, if order.iso { "f" } else { "" });
    match order.price {
        Some(price) => fields.char(tag::ORD_TYPE, b'2').price(tag::PRICE, price),
        None => fields.char(tag::ORD_TYPE, b'1'),
    };
}
