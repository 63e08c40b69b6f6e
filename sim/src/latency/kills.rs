//! The order port's time to a kill.

use tickgate_driver::order_port::{Replica, Session, Setting};
use tickgate_hdl::Ports;
use tickgate_protocols::meo::{Bulk, NewOrder, Terms, Unit, UnitHead};
use tickgate_protocols::{Text, sesm};
use tickgate_types::{Name, Order, Price, Side, Sides, TickGrid, TimeInForce};

use super::wrong;
use crate::{Bare, Error, Simulator};

pub const MPID: [u8; 4] = *b"MPID";

/// Cycles from the last beat of a packet of IOCs, which meet an empty book, to the first beat of
/// the last one's kill: the most over every alignment.
pub fn slowest_last(simulator: Simulator, orders: u32) -> Result<u64, Error> {
    let mut slowest = 0;
    let mut card = open_card(simulator)?;
    for early in 0..8 {
        let mut bytes = Vec::new();
        let units: Vec<_> = (1..=orders).map(|id| ioc(early * orders + id).into()).collect();
        sesm::write_unsequenced(&mut bytes, &Bulk { message_id: 1, send_time: 0, units: &units });
        // The bytes that go ahead move the packet's end through the lanes of a beat.
        let (ahead, rest) = bytes.split_at(early as usize);
        card.stream(ahead);
        let streamed = card.stream(rest);
        if streamed.packets.len() != units.len() {
            return Err(wrong(format!(
                "it killed {} of {orders} doomed IOCs",
                streamed.packets.len()
            )));
        }
        // A beat that had to wait counts from when it was due.
        let last_beat = rest.len().div_ceil(8) as u64 - 1;
        slowest = slowest.max(streamed.packets[units.len() - 1] - last_beat);
    }
    Ok(slowest)
}

pub fn empty_book() -> Replica {
    Replica { grid: TickGrid::Penny, multiplier: 100, managed: false, tops: Sides::default() }
}

fn open_card(simulator: Simulator) -> Result<Bare, Error> {
    let session = Session { mpid: MPID, member: 0, products: 1, highest_id: 0 };
    let top = Setting::Top { series: 0, replica: Some(empty_book()), notes: 0 };
    let mut card = Bare::with_ports(simulator, Ports::OrdersAndQuotes)?;
    card.run(&[top, Setting::Open { session, notes: 0 }].map(|setting| setting.encode(0)), drop);
    Ok(card)
}

pub fn ioc(id: u32) -> Unit {
    let price = Some(Price::from_cents(100));
    let mut order = Order::new(Name::from_index(0), Name::from_index(0), Side::Buy, 1, price);
    order.tif = TimeInForce::Ioc;
    Unit::New(NewOrder {
        head: UnitHead { order_id: id.into(), mpid: Text(MPID), product: 1.into() },
        terms: Terms::from_order(&order).expect("MEO expresses an IOC"),
        ..NewOrder::default()
    })
}
