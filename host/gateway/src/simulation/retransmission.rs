//! A ToM exchange's retransmission port, by ToM 3.2.

use tickgate_protocols::sesm::{self, CloseReason, LoginResponse, LoginStatus, Packet};
use tickgate_protocols::tom::{RefreshEnd, RefreshKind, RefreshRequest, Refreshed, SystemState};
use tickgate_protocols::{Encode, SystemStatus};
use tickgate_types::Side;

use super::exchange::Exchange;
use crate::environment::Peer;

/// One connection, which serves one request.
pub(super) struct Retransmission {
    peer: Peer,
    inbox: Vec<u8>,
    /// The session that it logged in to.
    session: Option<u8>,
}

impl Retransmission {
    pub(super) fn new(peer: Peer) -> Retransmission {
        Retransmission { peer, inbox: Vec::new(), session: None }
    }

    /// Answers what has come. Whether the connection goes on.
    pub(super) fn work(&mut self, exchange: &mut Exchange) -> bool {
        let mut is_open = self.peer.receive(&mut self.inbox);
        is_open &= self.session.is_none_or(|session| session == exchange.session);
        let highest = exchange.messages.len() as u64;
        let mut out = Vec::new();
        while is_open && let Some((packet, size)) = Packet::split(&self.inbox, usize::MAX).unwrap()
        {
            match packet {
                Packet::Login(_) => {
                    let session = *self.session.insert(exchange.session);
                    let status = LoginStatus::ACCEPTED;
                    let response = LoginResponse { status, session, highest: highest.into() };
                    Packet::LoginResponse(response).write(&mut out);
                }
                Packet::Retransmission(range) => {
                    for number in range.first.get()..=range.last.get().min(highest) {
                        let message = &exchange.messages[number as usize - 1];
                        Packet::Sequenced(number, message).write(&mut out);
                    }
                    is_open = false;
                }
                Packet::Unsequenced(request) => {
                    refresh(RefreshRequest::parse(request).unwrap().kind, exchange, &mut out);
                    is_open = false;
                }
                _ => {}
            }
            self.inbox.drain(..size);
            exchange.market.reveal();
        }
        if !is_open {
            Packet::Goodbye(CloseReason::NORMAL, b"").write(&mut out);
        }
        self.peer.send(&out);
        is_open
    }
}

fn refresh(kind: RefreshKind, exchange: &Exchange, out: &mut Vec<u8>) {
    let highest = exchange.messages.len() as u64;
    let mut write =
        |message: &dyn Encode| sesm::write_unsequenced(out, &Refreshed(highest, message));
    let quotes = exchange.market.quotes();
    let listed = 0..exchange.listed;
    match kind {
        RefreshKind::SERIES => listed.for_each(|series| write(&exchange.series_update(series))),
        RefreshKind::QUOTES => listed
            .filter(|&series| quotes[series] != Default::default())
            .for_each(|series| write(&exchange.tom_quote(series, quotes[series], &Side::BOTH))),
        _ => write(&SystemState { status: SystemStatus::STARTED, ..SystemState::default() }),
    }
    sesm::write_unsequenced(out, &RefreshEnd { kind });
}
