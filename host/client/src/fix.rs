//! A minimal FIX 4.2 initiator, for tests and benchmarks.
//!
//! It numbers what it sends and frames what it receives. Heartbeats, gaps and resends are left to
//! the caller, who can then also get them wrong on purpose. Trade through a full engine instead.

use std::io::Write;
use std::net::{TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use tickgate_protocols::fix::write_message;
pub use tickgate_protocols::fix::{Fields, Message, tag};
use tickgate_types::{OccSymbol, Right};

use crate::connection::{self, Inbox, now};
use crate::{Capacity, Error, Order, Side, TimeInForce};

/// Long enough that a test need send no heartbeat, and short enough to hear the gateway's.
const HEARTBEAT_SECONDS: u32 = 25;

/// A FIX connection. Its halves may move to different threads.
#[derive(Debug)]
pub struct Initiator {
    /// Sends messages.
    pub sender: Sender,
    /// Receives messages, those of the session layer too.
    pub receiver: Receiver,
}

impl Initiator {
    /// Connects as SenderCompID `comp_id`, for the MPID `member`. It sends nothing yet.
    pub fn connect(
        address: impl ToSocketAddrs,
        comp_id: &str,
        member: &str,
    ) -> Result<Self, Error> {
        let (stream, inbox) = connection::connect(address)?;
        let [comp_id, target, member] = [comp_id, "MIAX", member].map(str::to_owned);
        let sender =
            Sender { next_sequence: 1, target, comp_id, member, stream, buffer: Vec::new() };
        Ok(Initiator { sender, receiver: Receiver { inbox, used: 0 } })
    }

    /// Logs on and waits for the gateway's Logon. `reset` starts both sides' numbers at 1.
    pub fn logon(&mut self, reset: bool) -> Result<Message<'_>, Error> {
        if reset {
            self.sender.next_sequence = 1;
        }
        self.sender.send("A", |fields| {
            fields.char(tag::ENCRYPT_METHOD, b'0').uint(tag::HEART_BT_INT, HEARTBEAT_SECONDS);
            fields.text(tag::RESET_SEQ_NUM_FLAG, if reset { "Y" } else { "" });
        })?;
        match self.receiver.receive()? {
            answer if answer.msg_type() == b"A" => Ok(answer),
            answer => Err(Error::Goodbye(answer.to_string())),
        }
    }
}

/// The half of a FIX connection that writes.
#[derive(Debug)]
pub struct Sender {
    /// The MsgSeqNum of the next message.
    pub next_sequence: u64,
    /// The TargetCompID, at first `MIAX`.
    pub target: String,
    comp_id: String,
    member: String,
    stream: TcpStream,
    buffer: Vec<u8>,
}

impl Sender {
    /// Sends a message with the standard header, and then the fields that `fill` writes.
    pub fn send(&mut self, msg_type: &str, fill: impl FnOnce(&mut Fields)) -> Result<(), Error> {
        self.buffer.clear();
        write_message(&mut self.buffer, msg_type.as_bytes(), |fields| {
            fields.text(tag::SENDER_COMP_ID, &self.comp_id).text(tag::TARGET_COMP_ID, &self.target);
            fields.uint(tag::MSG_SEQ_NUM, self.next_sequence).time(tag::SENDING_TIME, now());
            fill(fields.text(tag::SENDER_SUB_ID, &self.member));
        });
        self.next_sequence += 1;
        Ok(self.stream.write_all(&self.buffer)?)
    }

    /// Enters `order` in the series with this name. Its product id is not used.
    pub fn new_order(&mut self, id: &str, series: &str, order: &Order) -> Result<(), Error> {
        self.send("D", |fields| write_order(fields.text(tag::CL_ORD_ID, id), series, order))
    }

    /// Gives the order `target` new terms, and the id `id`.
    pub fn replace(
        &mut self,
        id: &str,
        target: &str,
        series: &str,
        order: &Order,
    ) -> Result<(), Error> {
        self.send("G", |fields| {
            fields.text(tag::CL_ORD_ID, id).text(tag::ORIG_CL_ORD_ID, target);
            write_order(fields, series, order);
        })
    }

    /// Cancels the order `target`.
    pub fn cancel(
        &mut self,
        id: &str,
        target: &str,
        series: &str,
        side: Side,
    ) -> Result<(), Error> {
        self.send("F", |fields| {
            fields.text(tag::CL_ORD_ID, id).text(tag::ORIG_CL_ORD_ID, target);
            write_subject(fields, series, side);
        })
    }
}

fn write_subject(fields: &mut Fields, series: &str, side: Side) {
    let symbol = OccSymbol::parse(series);
    fields.text(tag::SYMBOL, symbol.map_or(series, |it| it.root)).text(tag::SECURITY_TYPE, "OPT");
    if let Some(OccSymbol { expiry, right, strike, .. }) = symbol {
        fields.uint(tag::MATURITY_MONTH_YEAR, expiry.year() as u64 * 100 + expiry.month() as u64);
        fields.display(tag::MATURITY_DAY, format_args!("{:02}", expiry.day()));
        fields.uint(tag::PUT_OR_CALL, right == Right::Call).price(tag::STRIKE_PRICE, strike);
    }
    fields.char(tag::SIDE, if side == Side::Buy { b'1' } else { b'2' });
    fields.time(tag::TRANSACT_TIME, now());
}

/// Writes the fields of a new order or a replace, but for the ids.
pub fn write_order(fields: &mut Fields, series: &str, order: &Order) {
    let time_in_force = match order.tif {
        TimeInForce::Gtc => b'1',
        TimeInForce::Opg => b'2',
        TimeInForce::Ioc => b'3',
        TimeInForce::Fok => b'4',
        _ => b'0',
    };
    let origin = match order.capacity {
        Capacity::Customer => b'0',
        Capacity::MarketMaker => b'4',
        Capacity::Professional => b'8',
        _ => b'1',
    };
    write_subject(fields, series, order.side);
    fields.uint(tag::ORDER_QTY, order.qty).char(tag::TIME_IN_FORCE, time_in_force);
    fields.char(tag::CUSTOMER_OR_FIRM, origin).char(tag::OPEN_CLOSE, b'O');
    let instructions = match (order.iso, order.post_only) {
        (true, true) => "6 f",
        (true, false) => "f",
        (false, true) => "6",
        (false, false) => "",
    };
    fields.text(tag::EXEC_INST, instructions);
    match order.price {
        Some(price) => fields.char(tag::ORD_TYPE, b'2').price(tag::PRICE, price),
        None => fields.char(tag::ORD_TYPE, b'1'),
    };
    if let Some(ticks) = order.protection {
        fields.uint(tag::MAX_PRICE_LEVELS, ticks);
    }
}

/// The half of a FIX connection that reads.
#[derive(Debug)]
pub struct Receiver {
    inbox: Inbox,
    /// The length of the message last lent out.
    used: usize,
}

impl Receiver {
    /// Waits for the next message.
    pub fn receive(&mut self) -> Result<Message<'_>, Error> {
        self.read(None)?.ok_or(Error::Silent)
    }

    /// Waits for the next message, but no longer than `timeout`. Zero polls, and never sleeps.
    pub fn receive_timeout(&mut self, timeout: Duration) -> Result<Option<Message<'_>>, Error> {
        self.read(Instant::now().checked_add(timeout))
    }

    fn read(&mut self, deadline: Option<Instant>) -> Result<Option<Message<'_>>, Error> {
        self.inbox.consume(std::mem::take(&mut self.used));
        while !Message::is_ready(self.inbox.unread(), usize::MAX) {
            if !self.inbox.fill(deadline)? {
                return Ok(None);
            }
        }
        let split = Message::split(self.inbox.unread(), usize::MAX).map_err(Error::protocol)?;
        self.used = split.as_ref().map_or(0, |&(_, length)| length);
        Ok(split.map(|(message, _)| message))
    }
}
