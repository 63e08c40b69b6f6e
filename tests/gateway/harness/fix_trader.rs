//! A FIX client that never resets its numbers, and recovers by resends in both directions.

use std::net::SocketAddr;
use std::thread;

use tickgate_client::fix::{Initiator, Message, Sender, tag, write_order};
use tickgate_client::{Error, Order};
use tickgate_types::Time;

use super::audit::{Account, Execution};
use super::load::{GLANCE, Trader, Venue, WINDOW, random_order};
use super::site::initiator;

pub struct FixTrader {
    user: usize,
    series: &'static str,
    random: fastrand::Rng,
    /// By MsgSeqNum, less one: an order, whose ClOrdID is that number, or a session message.
    sent: Vec<Option<Order>>,
    unanswered: usize,
    expected: u64,
    account: Account,
}

impl FixTrader {
    pub fn boxed(user: usize, series: &'static str) -> Box<dyn Trader> {
        let (random, account) =
            (fastrand::Rng::with_seed(!user as u64), Account::new(format!("M{user}/")));
        let sent = Vec::new();
        Box::new(FixTrader { user, series, random, sent, unanswered: 0, expected: 1, account })
    }

    /// Takes the next number, before the message that may fail to leave.
    fn number<'a>(&mut self, sender: &'a mut Sender, order: Option<Order>) -> &'a mut Sender {
        self.sent.push(order);
        self.unanswered += usize::from(order.is_some());
        sender.next_sequence = self.sent.len() as u64;
        sender
    }

    fn resend(&self, sender: &mut Sender, first: u64) -> Result<(), Error> {
        for (number, order) in (first..).zip(&self.sent[first as usize - 1..]) {
            sender.next_sequence = number;
            sender.send(if order.is_some() { "D" } else { "4" }, |fields| {
                // The gateway asks only that the first sending was not later than this one.
                fields.char(tag::POSS_DUP_FLAG, b'Y').time(tag::ORIG_SENDING_TIME, Time::START);
                match order {
                    Some(order) => {
                        write_order(fields.uint(tag::CL_ORD_ID, number), self.series, order)
                    }
                    None => {
                        _ = fields.char(tag::GAP_FILL_FLAG, b'Y').uint(tag::NEW_SEQ_NO, number + 1)
                    }
                }
            })?;
        }
        Ok(())
    }

    fn take(&mut self, message: &Message, sender: &mut Sender, venue: &Venue) -> Result<(), Error> {
        let number = message.uint(tag::MSG_SEQ_NUM).unwrap();
        assert!(number >= self.expected || message.flag(tag::POSS_DUP_FLAG), "reused: {message}");
        if message.msg_type() == b"2" {
            self.resend(sender, message.uint(tag::BEGIN_SEQ_NO).unwrap())?;
        }
        // What lies beyond a gap comes again with the resend.
        if number != self.expected {
            return Ok(());
        }
        self.expected = message.uint(tag::NEW_SEQ_NO).unwrap_or(number + 1);
        let order = message.text(tag::CL_ORD_ID).unwrap_or_default().to_owned();
        match (message.msg_type(), message.get(tag::EXEC_TYPE)) {
            (b"8", Some(b"0")) => {
                self.unanswered -= 1;
                self.account.orders.push(order);
                venue.count_acknowledgement();
            }
            (b"8", Some(b"1" | b"2")) => {
                let [trade, qty] =
                    [tag::TRADE_ID, tag::LAST_SHARES].map(|tag| message.uint(tag).unwrap());
                let price = message.price(tag::LAST_PX).unwrap();
                self.account.fills.push(Execution { trade, order, qty, price });
            }
            // It waited through a lapse of the lease.
            (b"8", Some(b"8")) if message.uint(tag::ORD_REJ_REASON) == Some(8) => {
                self.unanswered -= 1
            }
            (b"8", Some(b"4")) | (b"0" | b"1" | b"2" | b"4" | b"5" | b"A", _) => {}
            _ => panic!("unexpected: {message}"),
        }
        Ok(())
    }
}

impl Trader for FixTrader {
    fn service(&self) -> &'static str {
        "fix"
    }

    fn trade(&mut self, address: SocketAddr, venue: &Venue) -> Result<(), Error> {
        let mut client = initiator(address, self.user)?;
        self.number(&mut client.sender, None);
        let logon = client.logon(false)?.uint(tag::MSG_SEQ_NUM).unwrap();
        assert!(logon >= self.expected, "the gateway has forgotten message {logon}");
        let (Initiator { mut sender, mut receiver }, first) = (client, self.expected);
        self.number(&mut sender, None).send("2", |fields| {
            fields.uint(tag::BEGIN_SEQ_NO, first).uint(tag::END_SEQ_NO, 0u8);
        })?;
        while self.unanswered > 0 || self.expected <= logon || !venue.is_ending() {
            if self.unanswered == 0 && !venue.is_ending() {
                thread::sleep(venue.pause);
                for _ in 0..WINDOW {
                    let order = random_order(&mut self.random);
                    let sender = self.number(&mut sender, Some(order));
                    sender.new_order(&self.sent.len().to_string(), self.series, &order)?;
                }
            } else if let Some(message) = receiver.receive_timeout(GLANCE)? {
                self.take(&message, &mut sender, venue)?;
            } else {
                venue.check(address)?;
            }
        }
        self.number(&mut sender, None).send("5", |_| {})?;
        while let Ok(message) = receiver.receive() {
            self.take(&message, &mut sender, venue)?;
        }
        Ok(())
    }

    fn account(&self) -> &Account {
        &self.account
    }
}
