//! Binary order entry: a SesM session that carries MEO.

mod orders;

use tickgate_journal::{Protocol, SessionId};
use tickgate_wire::meo::{self, BlockStatus, Bulk, BulkResponse, OrderStatus, Request, UnitResult};
use tickgate_wire::sesm::{Login, LoginStatus, Packet, write_unsequenced};

use crate::net::{Dialogue, End, Floor, Quiet, sesm};
use crate::venue::MEO_SESSION;
use orders::Trader;

#[derive(Default)]
pub(crate) struct Meo {
    trader: Option<Trader>,
    /// The last sequenced message copied out.
    sent: u64,
    /// The last message that there was at the login.
    highest: u64,
    replaying: bool,
    /// The bulk messages that are not answered yet.
    bulks: Vec<Unanswered>,
    /// Their units' results. Those that went to the engine are still blank.
    results: Vec<UnitResult>,
}

struct Unanswered {
    message_id: u32,
    units: usize,
    /// The session's last message once the units had been read.
    after: u64,
}

impl Meo {
    pub(crate) fn greet() -> Box<dyn Dialogue> {
        Box::<Meo>::default()
    }

    fn log_in(&mut self, asked: &Login, out: &mut Vec<u8>, floor: &mut Floor) -> Result<(), End> {
        let checked = sesm::check(asked, meo::PROTOCOL, MEO_SESSION, &floor.config.logins).cloned();
        let verdict = checked.and_then(|login| {
            let name = login.username.to_ascii_uppercase();
            let session = floor.ledger.session(Protocol::Meo, &login.member, &name);
            let theirs = &floor.ledger.settled().sessions[session];
            let (highest, member, mpid) = (theirs.stream.last(), theirs.member, theirs.mpid);
            if floor.seat(session).is_some() {
                return Err(LoginStatus::ALREADY_LOGGED_IN);
            } else if asked.sequence.get() > highest + 1 {
                return Err(LoginStatus::BAD_SEQUENCE);
            }
            let cancel_on_disconnect = login.cancel_on_disconnect;
            self.trader = Some(Trader { session, member, mpid, cancel_on_disconnect });
            Ok(highest)
        });
        self.highest = sesm::respond(asked, MEO_SESSION, verdict, out)?;
        self.sent = asked.sequence.get().checked_sub(1).unwrap_or(self.highest);
        self.replaying = self.sent < self.highest;
        self.fill(out, out.len() + crate::net::MAX_MESSAGE_BYTES, floor).map(drop)
    }

    #[inline]
    fn request(
        &mut self,
        trader: Trader,
        message: &[u8],
        out: &mut Vec<u8>,
        floor: &mut Floor,
    ) -> Result<(), End> {
        let request = Request::parse(message).map_err(End::bad)?;
        if let Request::Bulk(bulk) = request {
            self.bulk(trader, bulk, floor);
            return Ok(());
        }
        self.answer(out, floor);
        match request {
            Request::InvalidBulk(header) => {
                let (message_id, status) = (header.message_id.get(), BlockStatus::INVALID);
                let time = time_of_day(floor);
                write_unsequenced(out, &BulkResponse { message_id, status, time, results: &[] });
            }
            Request::MassCancel(request) => {
                let (response, blocked) = trader.mass_cancel(&request, floor);
                write_unsequenced(out, &response);
                blocked.inspect(|blocked| write_unsequenced(out, blocked));
            }
            Request::ProtectionReset(reset) => write_unsequenced(out, &trader.reset(&reset, floor)),
            Request::Unsupported(kind) => {
                return Err(End::bad(format_args!("message type {kind:?} is not supported")));
            }
            Request::Bulk(_) => {}
        }
        Ok(())
    }

    #[inline]
    fn bulk(&mut self, trader: Trader, bulk: Bulk, floor: &mut Floor) {
        for (index, unit) in bulk.units.iter().enumerate() {
            let status = trader.unit(unit.get(), bulk.message_id, index as u8, floor).err();
            floor.counts.refused_requests += u64::from(status.is_some());
            self.results.push(UnitResult::rejected(status.unwrap_or(OrderStatus::ACCEPTED)));
        }
        let after = floor.ledger.desk().sessions[trader.session].stream.last();
        self.bulks.push(Unanswered { message_id: bulk.message_id, units: bulk.units.len(), after });
    }
}

fn time_of_day(floor: &mut Floor) -> u64 {
    floor.ledger.venue.desk.passing.clock.time_of_day(floor.ledger.now)
}

impl Dialogue for Meo {
    fn take(&mut self, bytes: &[u8], out: &mut Vec<u8>, floor: &mut Floor) -> Result<usize, End> {
        let Some((packet, size)) = sesm::split(bytes)? else { return Ok(0) };
        match (packet, self.trader) {
            (Packet::Unsequenced(message), Some(trader)) => {
                self.request(trader, message, out, floor)?;
            }
            (Packet::ClientHeartbeat | Packet::Test(_), _) | (Packet::Unknown(..), Some(_)) => {}
            (Packet::Logout(..), _) => return Err(End::Done),
            (Packet::Login(login), None) => self.log_in(&login, out, floor)?,
            (_, None) => return Err(End::bad("the first packet must be a login")),
            (_, Some(_)) => return Err(End::bad("an order port does not take this packet type")),
        }
        Ok(size)
    }

    /// Each response follows the reports on earlier requests, and precedes those on its own.
    fn answer(&mut self, out: &mut Vec<u8>, floor: &mut Floor) {
        let Some(trader) = self.trader.filter(|_| !self.bulks.is_empty()) else { return };
        floor.ledger.venue.settle();
        let (time, desk) = (time_of_day(floor), &mut floor.ledger.venue.desk);
        let mut rest = &mut self.results[..];
        for Unanswered { message_id, units, after } in self.bulks.drain(..) {
            let results;
            (results, rest) = rest.split_at_mut(units);
            let mut first = None;
            for result in results.iter_mut().filter(|unit| unit.status == OrderStatus::ACCEPTED) {
                let answer = desk.passing.answers.pop_front().expect("the engine answers each");
                *result = answer.result;
                first.get_or_insert(answer.after);
            }
            if !self.replaying {
                let stream = &desk.sessions[trader.session].stream;
                sesm::copy(stream, &mut self.sent, first.unwrap_or(after), out, usize::MAX);
            }
            let status = BlockStatus::ACCEPTED;
            write_unsequenced(out, &BulkResponse { message_id, status, time, results });
        }
        self.results.clear();
    }

    fn fill(&mut self, out: &mut Vec<u8>, limit: usize, floor: &Floor) -> Result<bool, End> {
        let Some(trader) = self.trader else { return Ok(false) };
        let stream = &floor.ledger.desk().sessions[trader.session].stream;
        if self.replaying {
            sesm::copy(stream, &mut self.sent, self.highest, out, limit);
            if self.sent < self.highest {
                return Ok(true);
            }
            self.replaying = false;
            Packet::ReplayComplete.write(out);
        }
        sesm::copy(stream, &mut self.sent, stream.last(), out, limit);
        Ok(self.sent < stream.last())
    }

    fn tick(&mut self, quiet: Quiet, out: &mut Vec<u8>, floor: &mut Floor) -> Result<(), End> {
        sesm::tick(quiet, out, floor)
    }

    fn farewell(&mut self, end: &End, out: &mut Vec<u8>, floor: &mut Floor) {
        // What does not fit is there for the next login.
        let _ = self.fill(out, floor.backlog_bytes(), floor);
        if !matches!(end, End::Done) {
            sesm::goodbye(end, out);
        }
    }

    fn session(&self) -> Option<SessionId> {
        self.trader.map(|trader| trader.session)
    }

    fn backlog(&self, floor: &Floor) -> usize {
        let stream = self.session().map(|id| &floor.ledger.desk().sessions[id].stream);
        stream.map_or(0, |stream| stream.bytes_after(self.sent.max(self.highest)))
    }
}
