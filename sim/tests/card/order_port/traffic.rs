//! Seeded packets, sound and damaged, and the commands of a careless host.

use std::iter::repeat_with;

use fastrand::Rng;
use tickgate_driver::order_port::{Replica, Session, Setting};
use tickgate_protocols::Text;
use tickgate_protocols::meo::{Bulk, MAX_UNITS, NewOrder, Terms, Unit, UnitHead};
use tickgate_protocols::sesm::{self, Packet};
use tickgate_types::card::{Arrival, Command, Kind, MemberLimits};
use tickgate_types::{Name, Order, TimeInForce};

use super::{Link, replica};
use crate::commands::Commands;

pub const MPID: [u8; 4] = *b"ABCD";

pub fn unit(id: u32, arrival: &Arrival) -> NewOrder {
    let (name, series, price) =
        (Name::from_index(0), Name::from_index(0), arrival.limit.map(Into::into));
    let mut order = Order::new(name, series, arrival.side, arrival.qty, price);
    (order.tif, order.iso) = match arrival.kind {
        Kind::Day => (TimeInForce::Day, false),
        Kind::Ioc => (TimeInForce::Ioc, false),
        Kind::Fok => (TimeInForce::Fok, false),
        Kind::Iso => (TimeInForce::Ioc, true),
    };
    order.protection = arrival.protection.unwrap_or(0);
    let product = (u32::from(arrival.series) + 1).into();
    let head = UnitHead { order_id: id.into(), mpid: Text(MPID), product };
    NewOrder { head, terms: Terms::from_order(&order).unwrap(), ..NewOrder::default() }
}

pub fn bulk(message_id: u32, orders: &[NewOrder]) -> Vec<u8> {
    let units: Vec<_> = orders.iter().map(|&order| Unit::New(order).into()).collect();
    let mut packet = Vec::new();
    sesm::write_unsequenced(&mut packet, &Bulk { message_id, send_time: 0, units: &units });
    packet
}

pub struct Traffic {
    random: Rng,
    pub commands: Commands,
    pub last_id: u32,
}

impl Traffic {
    pub fn new(seed: u64) -> Traffic {
        let commands = Commands::new(seed, 1 + seed as usize % 5);
        Traffic { random: Rng::with_seed(seed), commands, last_id: 0 }
    }

    pub fn packet(&mut self) -> Vec<u8> {
        let mut packet = Vec::new();
        match self.random.u8(..100) {
            0..8 => Packet::ClientHeartbeat.write(&mut packet),
            8 => (0..200).for_each(|_| Packet::ClientHeartbeat.write(&mut packet)),
            // The card reads nothing shorter than a heartbeat, so an empty packet waits for more.
            9 => packet.extend([0, 0, 1, 0, b'1']),
            10..13 => {
                let most = if self.random.u8(..20) == 0 { usize::from(u16::MAX) } else { 100 };
                let mut text = vec![0; self.random.usize(..most)];
                self.random.fill(&mut text);
                Packet::Test(&text).write(&mut packet);
            }
            _ => return self.bulk(),
        }
        packet
    }

    fn bulk(&mut self) -> Vec<u8> {
        let most = if self.random.u8(..8) == 0 { MAX_UNITS + 1 } else { 3 };
        let orders = (0..self.random.usize(1..=most)).map(|_| {
            self.last_id += u32::from(self.random.u8(..30) > 0);
            unit(self.last_id, &self.commands.arrival())
        });
        let orders: Vec<_> = orders.collect();
        let mut packet = bulk(self.random.u32(..), &orders);
        if self.random.u8(..3) == 0 {
            let at = self.random.usize(2..packet.len());
            let codes = b"ABCDFINOPRSU0123458\x14\x15\x80\xff";
            let flipped = packet[at] ^ 1 << self.random.u8(..8);
            let code = codes[self.random.usize(..codes.len())];
            packet[at] = if self.random.bool() { flipped } else { code };
        }
        packet
    }

    fn replica(&mut self, series: u16) -> Replica {
        let arrival = repeat_with(|| self.commands.arrival()).find(|order| order.series == series);
        Replica { managed: self.random.bool(), ..replica(&arrival.unwrap()) }
    }

    pub fn refresh(&mut self, link: &mut Link) {
        for series in self.commands.rows().collect::<Vec<_>>() {
            link.copy(series, self.replica(series));
        }
        link.open(1);
    }

    /// The notes applied, or now and then one too few.
    fn notes(&mut self, link: &Link) -> u64 {
        link.notes.saturating_sub((self.random.u8(..10) == 0).into())
    }

    pub fn upset_session(&mut self, link: &mut Link) {
        let (series, notes) = (u32::from(self.commands.arrival().series), self.notes(link));
        let session = Session {
            mpid: MPID,
            member: self.random.u16(..3),
            products: [1 << 16, series, series + 1][self.random.usize(..3)],
            highest_id: (self.last_id + 3).saturating_sub(self.random.u32(..10)),
        };
        match self.random.u8(..5) {
            0 => link.send(Command::SelfHelp { venues: self.random.u32(..1 << 20) }),
            1 => link.set(Setting::Listen),
            _ => link.set(Setting::Open { session, notes }),
        }
    }

    pub fn command(&mut self, link: &mut Link) {
        let (series, notes) = (self.commands.arrival().series, self.notes(link));
        match self.random.u8(..100) {
            0..2 => link.set(Setting::Top { series, replica: None, notes }),
            2..70 => link.set(Setting::Top { series, replica: Some(self.replica(series)), notes }),
            _ => link.send(match self.commands.command() {
                Command::Limits { member, limits } => {
                    let max_orders = MemberLimits::NONE.max_orders;
                    Command::Limits { member, limits: MemberLimits { max_orders, ..limits } }
                }
                command => command,
            }),
        }
    }
}
