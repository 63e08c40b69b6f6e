//! A member on MEO, which asks for what it has missed whenever it logs in.

use std::time::Duration;

use tickgate_protocols::Text;
use tickgate_protocols::meo::{
    self, Bulk, CancelOrder, NewOrder, OrderStatus, Report, Terms, Unit, UnitHead,
};
use tickgate_protocols::sesm::{self, LoginStatus, Packet};
use tickgate_types::{Name, Order, Time};

use super::ledger::{Ledger, Member, Request};
use super::{Clock, SERIES};
use crate::environment::{MemoryNetwork, Peer};

pub(super) const PORT: u16 = 9001;
const HEARTBEAT: Duration = Duration::from_secs(1);

pub(super) struct MeoMember {
    /// Its MPID, username and computer id.
    name: &'static str,
    network: MemoryNetwork,
    clock: Clock,
    ledger: Ledger,
    peer: Option<Peer>,
    inbox: Vec<u8>,
    is_logged_in: bool,
    spoke: Time,
    /// 0 if it is not known.
    session: u8,
    /// The last sequenced message that it has had.
    heard: u64,
    products: [u32; SERIES.len()],
}

impl MeoMember {
    pub(super) fn new(name: &'static str, network: &MemoryNetwork, clock: &Clock) -> MeoMember {
        MeoMember {
            name,
            network: network.clone(),
            clock: clock.clone(),
            ledger: Ledger::new(format!("{name}:"), false),
            peer: None,
            inbox: Vec::new(),
            is_logged_in: false,
            spoke: clock.actual(),
            session: 0,
            heard: 0,
            products: [0; _],
        }
    }

    fn write(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = Vec::new();
        write(&mut bytes);
        self.peer.iter().for_each(|peer| peer.send(&bytes));
        self.spoke = self.clock.actual();
    }

    fn log_in(&mut self) {
        self.peer = self.network.call(PORT);
        let login = sesm::Login {
            version: Text::lossy(sesm::VERSION),
            username: Text::lossy(self.name),
            computer_id: Text::lossy(self.name),
            protocol: Text::lossy(meo::PROTOCOL),
            session: self.session,
            sequence: (self.heard + 1).into(),
        };
        self.write(|out| Packet::Login(login).write(out));
    }

    fn take(&mut self, packet: Packet) {
        match packet {
            Packet::LoginResponse(response) => match response.status {
                LoginStatus::ACCEPTED => {
                    self.session = response.session;
                    self.is_logged_in = true;
                }
                LoginStatus::BAD_SESSION => {
                    self.session = 0;
                    self.heard = 0;
                    self.products = [0; _];
                }
                LoginStatus::ALREADY_LOGGED_IN => {}
                status => panic!("{} is refused after message {}: {status}", self.name, self.heard),
            },
            Packet::Sequenced(number, message) => {
                self.heard += 1;
                assert_eq!(number, self.heard, "{} gets each message once", self.name);
                self.take_report(Report::parse(message).unwrap());
            }
            Packet::Unsequenced(message) => self.take_report(Report::parse(message).unwrap()),
            _ => {}
        }
    }

    fn take_report(&mut self, report: Report) {
        match report {
            Report::Series(update) => {
                let name = update.listing.symbol().map(|symbol| symbol.to_string());
                if let Some(series) = SERIES.iter().position(|&it| name.as_deref() == Some(it)) {
                    self.products[series] = update.listing.product.get();
                }
            }
            Report::Bulk(response) => {
                let result = response.results[0];
                // The card's own reply has no number, and promises only that nothing trades.
                let is_journaled =
                    result.status == OrderStatus::ACCEPTED && result.engine_sequence.get() > 0;
                self.ledger.answer(response.message_id, is_journaled);
            }
            Report::Execution(fill) => {
                let trade = fill.trade_id.get().into();
                self.ledger.fill(
                    fill.order.order_id.get(),
                    trade,
                    fill.price.get(),
                    fill.size.get(),
                );
            }
            Report::Cancel(notice) => self.ledger.cancel(notice.order.order_id.get()),
            _ => {}
        }
    }
}

impl Member for MeoMember {
    fn ledger(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    fn work(&mut self) {
        let Some(peer) = &self.peer else { return self.log_in() };
        let mut inbox = std::mem::take(&mut self.inbox);
        let is_open = peer.receive(&mut inbox);
        while let Some((packet, size)) = Packet::split(&inbox, usize::MAX).unwrap() {
            self.take(packet);
            inbox.drain(..size);
        }
        self.inbox = inbox;
        if !is_open {
            self.hang_up();
        } else if self.clock.actual() > self.spoke + HEARTBEAT {
            self.write(|out| Packet::ClientHeartbeat.write(out));
        }
    }

    fn is_logged_in(&self) -> bool {
        self.is_logged_in
    }

    fn send(&mut self, id: u32, request: Request) {
        let head = |order: &Order| UnitHead {
            order_id: id.into(),
            mpid: Text::lossy(self.name),
            product: self.products[order.series.index()].into(),
        };
        let unit = match request {
            Request::New(order) => Unit::New(NewOrder {
                head: head(&order),
                terms: Terms::from_order(&order).unwrap(),
                ..NewOrder::default()
            }),
            Request::Cancel(target, order) => Unit::Cancel(CancelOrder {
                head: head(&order),
                target: target.into(),
                ..CancelOrder::default()
            }),
        };
        let bulk = Bulk { message_id: id, send_time: 0, units: &[unit.into()] };
        self.write(|out| sesm::write_unsequenced(out, &bulk));
    }

    /// MEO's responses are not sequenced, so they end with their connection.
    fn hang_up(&mut self) {
        self.peer = None;
        self.inbox.clear();
        self.is_logged_in = false;
        self.ledger.unanswered.clear();
    }
}
