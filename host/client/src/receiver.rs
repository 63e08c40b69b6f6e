//! The half of a session that reads.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tickgate_protocols::meo::{self, BlockStatus, BulkResponse, Report};
use tickgate_protocols::sesm::{self, LoginResponse, Packet};

use crate::connection::Inbox;
use crate::{Error, Event, Fill, LoginStatus, OrderStatus, Series};

/// Receives events, in the order that the gateway sent them.
#[derive(Debug)]
pub struct Receiver {
    inbox: Inbox,
    session: Session,
}

#[derive(Debug)]
struct Session {
    login: Option<LoginResponse>,
    /// The number of the next sequenced message to be read.
    expected: u64,
    /// Each with the sequence number to resume from if it is the first not handled.
    events: VecDeque<(u64, Event)>,
    series: Vec<Series>,
}

impl Receiver {
    /// Reads the answer to a login, and then the replay that it asked for.
    pub(crate) fn start(inbox: Inbox, from_sequence: u64) -> Result<Receiver, Error> {
        let (events, series) = Default::default();
        let session = Session { login: None, expected: from_sequence, events, series };
        let mut receiver = Receiver { inbox, session };
        while receiver.session.login.is_none_or(|it| receiver.session.expected <= it.highest.get())
        {
            receiver.read(None)?;
        }
        Ok(receiver)
    }

    /// Waits for the next event.
    pub fn receive(&mut self) -> Result<Event, Error> {
        loop {
            if let Some(event) = self.buffered() {
                return Ok(event);
            }
            self.read(None)?;
        }
    }

    /// Waits for the next event, but no longer than `timeout`. Zero polls, and never sleeps.
    pub fn receive_timeout(&mut self, timeout: Duration) -> Result<Option<Event>, Error> {
        let deadline = Instant::now().checked_add(timeout);
        while self.session.events.is_empty() && self.read(deadline)? {}
        Ok(self.buffered())
    }

    /// The next event that is already decoded. Right after a login, those are the whole replay.
    pub fn buffered(&mut self) -> Option<Event> {
        self.session.events.pop_front().map(|(_, event)| event)
    }

    /// The sequence number to log in with next, so as to miss nothing and see nothing twice.
    pub fn next_sequence(&self) -> u64 {
        self.session.events.front().map_or(self.session.expected, |&(sequence, _)| sequence)
    }

    /// The session that [`Receiver::next_sequence`] counts in; see [`crate::Login::in_session`].
    pub fn session(&self) -> u8 {
        self.session.login.map_or(0, |login| login.session)
    }

    /// The series announced so far: all of them, after a login that replayed from 1.
    pub fn series(&self) -> &[Series] {
        &self.session.series
    }

    /// Takes one packet, and says whether it came by the deadline.
    fn read(&mut self, deadline: Option<Instant>) -> Result<bool, Error> {
        loop {
            let split = Packet::split(self.inbox.unread(), sesm::MAX_PACKET);
            if let Some((packet, length)) = split.map_err(Error::protocol)? {
                self.session.take(packet)?;
                self.inbox.consume(length);
                return Ok(true);
            }
            if !self.inbox.fill(deadline)? {
                return Ok(false);
            }
        }
    }
}

impl Session {
    fn take(&mut self, packet: Packet) -> Result<(), Error> {
        match packet {
            Packet::LoginResponse(response) if response.status == LoginStatus::ACCEPTED => {
                self.login = Some(response);
                if self.expected == 0 {
                    self.expected = response.highest.get().saturating_add(1);
                }
            }
            Packet::LoginResponse(response) => return Err(Error::Refused(response.status)),
            Packet::Sequenced(sequence, message) if sequence == self.expected => {
                self.report(message)?;
                self.expected = sequence.saturating_add(1);
            }
            Packet::Sequenced(sequence, _) => {
                let expected = self.expected;
                return Err(Error::Protocol(format!("message {sequence} in place of {expected}")));
            }
            Packet::Unsequenced(message) => self.report(message)?,
            Packet::Goodbye(reason, []) => return Err(Error::Goodbye(reason.to_string())),
            Packet::Goodbye(_, text) => {
                return Err(Error::Goodbye(text.escape_ascii().to_string()));
            }
            Packet::EndOfSession => return Err(Error::Goodbye("the session is over".into())),
            _ => {}
        }
        Ok(())
    }

    fn report(&mut self, message: &[u8]) -> Result<(), Error> {
        let event = match Report::parse(message).map_err(Error::protocol)? {
            Report::Bulk(response) => return self.answers(&response),
            Report::Execution(it) => Event::Filled(Fill {
                id: it.order.order_id.get(),
                product: it.order.product.get(),
                side: meo::side_of(it.side).ok_or_else(|| Error::protocol("a fill has no side"))?,
                qty: it.size.get(),
                price: it.price.get(),
                trade: it.trade_id.get(),
                execution: it.execution_id.get(),
                liquidity: it.liquidity,
            }),
            Report::Cancel(it) => Event::Cancelled {
                id: it.order.order_id.get(),
                qty: it.size.get(),
                reason: it.reason,
            },
            Report::MassCancel(it) => Event::MassCancel(it.status),
            Report::ProtectionReset(it) => Event::ProtectionReset(it.status),
            Report::ProtectionTriggered(it) => Event::Blocked(it.underlying.to_string()),
            Report::Series(it) => Event::Series(self.list(Series::new(&it.listing))),
            Report::System(it) => Event::System(it.status),
            Report::Underlying(it) => Event::Underlying(it.underlying.to_string(), it.status),
            Report::RiskSettings(it) => Event::RiskLimit(it.status),
            Report::SelfTrade(it) => Event::SelfTrade(it.status),
            Report::SideReset(it) => Event::SideReset(it.status),
            Report::SideTriggered(it) => Event::SideBlocked(
                it.product.get(),
                meo::side_of(it.side).ok_or_else(|| Error::protocol("a block has no side"))?,
            ),
            Report::PurgeTriggered(it) => Event::Purged(it.underlying.to_string(), it.purged),
            Report::RiskNotification(_) | Report::Unknown(_) => return Ok(()),
        };
        self.events.push_back((self.expected, event));
        Ok(())
    }

    fn answers(&mut self, response: &BulkResponse) -> Result<(), Error> {
        if response.status != BlockStatus::ACCEPTED && response.results.is_empty() {
            return Err(Error::Protocol(format!("{}: {}", response.message_id, response.status)));
        }
        for (index, result) in (0..).zip(response.results) {
            let id = response.message_id.wrapping_add(index);
            let event = match result.status {
                OrderStatus::ACCEPTED => Event::Accepted { id, open: result.open_size.get() },
                status => Event::Rejected { id, status },
            };
            self.events.push_back((self.expected, event));
        }
        Ok(())
    }

    fn list(&mut self, series: Series) -> Series {
        match self.series.binary_search_by_key(&series.product, |known| known.product) {
            Ok(at) => self.series[at] = series.clone(),
            Err(at) => self.series.insert(at, series.clone()),
        }
        series
    }
}
