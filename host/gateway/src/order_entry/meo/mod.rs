//! Binary order entry: a SesM session that carries MEO.

mod auto_replace;
mod orders;
mod protections;
mod responses;

use std::net::IpAddr;

use tickgate_engine::Parsed;
use tickgate_journal::{Protocol, SessionId};
use tickgate_protocols::meo::{self, BlockStatus, Bulk, BulkResponse, OrderStatus, Request};
use tickgate_protocols::sesm::{Login, LoginStatus, Packet, write_unsequenced};
use tickgate_types::OrderId;

use crate::config;
use crate::context::Context;
use crate::net::{CardLogin, CardUnit, Dialogue, End, MAX_MESSAGE_BYTES, Quiet, Units, sesm};
use crate::state::Session;
use orders::Trader;
use responses::{Refused, Response, Unanswered};

pub(crate) struct Meo {
    from: IpAddr,
    trader: Option<Trader>,
    /// The last sequenced message copied out.
    sent: u64,
    /// The last message that there was at the login.
    highest: u64,
    replaying: bool,
    unanswered: Unanswered,
}

impl Meo {
    pub(crate) fn greet(from: IpAddr) -> Box<dyn Dialogue> {
        let unanswered = Unanswered::default();
        Box::new(Meo { from, trader: None, sent: 0, highest: 0, replaying: false, unanswered })
    }

    fn log_in(
        &mut self,
        asked: &Login,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), End> {
        let checked = sesm::check(asked, meo::PROTOCOL, self.from, context).cloned();
        let verdict = checked.and_then(|login| {
            let name = login.username.to_ascii_uppercase();
            let session = context.sequencer.session(Protocol::Meo, &login.member, &name);
            let highest = context.settled().meo_stream(session).last();
            if context.connection_of(session).is_some() {
                return Err(LoginStatus::ALREADY_LOGGED_IN);
            } else if asked.sequence.get() > highest + 1 {
                return Err(LoginStatus::BAD_SEQUENCE);
            }
            let &Session { member, mpid, .. } = &context.state().sessions()[session];
            let config::Login { cancel_on_disconnect, card_replies, slap, .. } = login;
            self.trader =
                Some(Trader { session, member, mpid, cancel_on_disconnect, card_replies, slap });
            Ok(highest)
        });
        self.highest = sesm::respond(asked, context.state().session_id(), verdict, out)?;
        self.sent = asked.sequence.get().checked_sub(1).unwrap_or(self.highest);
        self.replaying = self.sent < self.highest;
        self.fill(out, out.len() + MAX_MESSAGE_BYTES, context).map(drop)
    }

    fn request(
        &mut self,
        trader: Trader,
        message: &[u8],
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), End> {
        let request = Request::parse(message).map_err(End::bad)?;
        if !matches!(request, Request::Bulk(_)) {
            // Responses keep the order of their requests.
            self.answer(out, context);
        }
        match request {
            Request::Bulk(bulk) => self.bulk(bulk, context),
            Request::InvalidBulk(header) => {
                let message_id = header.message_id.get();
                let status = BlockStatus::INVALID;
                let time = context.sequencer.time_of_day();
                write_unsequenced(out, &BulkResponse { message_id, status, time, results: &[] });
            }
            Request::MassCancel(request) => trader.mass_cancel(&request, out, context),
            Request::ProtectionReset(it) => write_unsequenced(out, &trader.reset(&it, context)),
            Request::RiskSettings(it) => {
                write_unsequenced(out, &trader.set_risk_limit(&it, context))
            }
            Request::SelfTrade(it) => write_unsequenced(out, &trader.set_self_trade(&it, context)),
            Request::SideReset(it) => write_unsequenced(out, &trader.reset_side(&it, context)),
            Request::TripCount(it) => write_unsequenced(out, &trader.refuse_trip_count(&it)),
            Request::Assignment(it) => write_unsequenced(out, &trader.refuse_assignment(&it)),
            Request::Unsupported(kind) => {
                return Err(End::bad(format_args!("MEO has no request of type {kind:?}")));
            }
        }
        Ok(())
    }

    fn bulk(&mut self, bulk: Bulk, context: &mut Context) {
        for (index, &unit) in (0..).zip(bulk.units) {
            self.take_unit(&CardUnit::Raw(unit), bulk.message_id, index, context);
        }
        self.end_message(bulk.message_id, bulk.units.len(), context);
    }

    fn trader(&self) -> Trader {
        self.trader.expect("units follow a login")
    }
}

impl Units for Meo {
    fn login(&self) -> CardLogin {
        let Trader { session, member, mpid, card_replies, slap, .. } = self.trader();
        CardLogin { session, member, mpid, card_replies: card_replies && !slap, slap }
    }

    #[inline]
    fn take_unit(&mut self, unit: &CardUnit, message_id: u32, index: u8, context: &mut Context) {
        let trader = self.trader();
        let names = context.state().names().count::<OrderId>();
        let entry = match unit {
            CardUnit::Raw(unit) => trader.enter_unit(unit.get(), message_id, index, context),
            CardUnit::Parsed(order) => trader.enter_parsed(order, message_id, index, context),
        };
        if let Err(Refused { status, .. }) = entry {
            context.counts.refused_requests += 1;
            // All that a refused unit costs is the name of its id, if that is new.
            let is_own_fault =
                ![OrderStatus::NOT_TRADABLE, OrderStatus::OUTSIDE_WINDOW].contains(&status);
            if is_own_fault && context.state().names().count::<OrderId>() > names {
                context.charge(trader.session);
            }
        }
        self.unanswered.add_unit(entry);
    }

    fn end_message(&mut self, message_id: u32, units: usize, context: &mut Context) {
        let session = self.trader().session;
        let last_sequenced = || context.settled().meo_stream(session).last();
        self.unanswered.end_bulk(message_id, units, last_sequenced);
    }

    fn confirm(&mut self, order: &Parsed, context: &mut Context) -> bool {
        self.trader().confirm(order, context)
    }
}

impl Dialogue for Meo {
    fn take(
        &mut self,
        bytes: &[u8],
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<usize, End> {
        let Some((packet, size)) = sesm::split(bytes)? else { return Ok(0) };
        match (packet, self.trader) {
            (Packet::Unsequenced(message), Some(trader)) => {
                self.request(trader, message, out, context)?;
            }
            (Packet::ClientHeartbeat | Packet::Test(_), _) | (Packet::Unknown(..), Some(_)) => {}
            (Packet::Logout(..), _) => return Err(End::Done),
            (Packet::Login(login), None) => self.log_in(&login, out, context)?,
            (_, None) => return Err(End::bad("the first packet must be a login")),
            (_, Some(_)) => return Err(End::bad("an order port does not take this packet type")),
        }
        Ok(size)
    }

    /// Each response follows the reports on earlier requests, and precedes those on its own.
    fn answer(&mut self, out: &mut Vec<u8>, context: &mut Context) {
        let Some(trader) = self.trader.filter(|_| !self.unanswered.is_empty()) else { return };
        let time = context.sequencer.time_of_day();
        self.unanswered.drain(&mut context.sequencer, |response, sequencer| {
            let Response { message_id, results, after } = response;
            if !self.replaying {
                let stream = sequencer.settled().meo_stream(trader.session);
                sesm::copy(
                    |number, out| stream.write(number, out),
                    &mut self.sent,
                    after,
                    out,
                    usize::MAX,
                );
            }
            let status = BlockStatus::ACCEPTED;
            write_unsequenced(out, &BulkResponse { message_id, status, time, results });
        });
    }

    fn fill(
        &mut self,
        out: &mut Vec<u8>,
        limit: usize,
        context: &mut Context,
    ) -> Result<bool, End> {
        let Some(trader) = self.trader else { return Ok(false) };
        let stream = context.settled().meo_stream(trader.session);
        if self.replaying {
            sesm::copy(
                |number, out| stream.write(number, out),
                &mut self.sent,
                self.highest,
                out,
                limit,
            );
            if self.sent < self.highest {
                return Ok(true);
            }
            self.replaying = false;
            Packet::ReplayComplete.write(out);
        }
        sesm::copy(
            |number, out| stream.write(number, out),
            &mut self.sent,
            stream.last(),
            out,
            limit,
        );
        Ok(self.sent < stream.last())
    }

    fn tick(&mut self, quiet: Quiet, out: &mut Vec<u8>, context: &mut Context) -> Result<(), End> {
        sesm::tick(quiet, out, context)
    }

    fn farewell(&mut self, end: &End, out: &mut Vec<u8>, context: &mut Context) {
        // What does not fit is there for the next login.
        let _ = self.fill(out, context.backlog_bytes(), context);
        if !matches!(end, End::Done) {
            sesm::goodbye(end, out);
        }
    }

    fn units(&mut self) -> Option<&mut dyn Units> {
        self.trader.is_some().then_some(self)
    }

    fn session(&self) -> Option<SessionId> {
        self.trader.map(|trader| trader.session)
    }

    fn backlog(&self, context: &Context) -> usize {
        let copied = self.sent.max(self.highest);
        self.session().map_or(0, |session| context.state().bytes_after(session, copied))
    }
}
