//! What the order port must have done, worked out with the host's own codecs and the model.

use std::collections::HashMap;

use tickgate_driver::order_port::{Heard, Note, Replica, Session, Setting};
use tickgate_model::Model;
use tickgate_protocols::meo::{
    CancelCode, CancelNotification, NewOrder, OrderReference, RawUnit, Report, Request, Unit,
};
use tickgate_protocols::sesm::{MAX_PACKET, Packet};
use tickgate_types::card::{Arrival, Card, Command, Completion, Kind, Verdict};
use tickgate_types::{Name, Order, TimeInForce};

use super::{Link, Sent};

#[derive(Clone, Copy, PartialEq)]
pub enum Strictness {
    /// The card judges every order that it may.
    Exact,
    /// It may also leave one that a command has raced.
    Safe,
}

/// What gets a note.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Unit { message_id: u32, index: u8, unit: NewOrder, is_new: bool },
    Packet,
}

fn packets(mut stream: &[u8]) -> impl Iterator<Item = (Option<Packet<'_>>, &[u8])> {
    std::iter::from_fn(move || {
        let length = 2 + usize::from(u16::from_le_bytes(*stream.first_chunk()?));
        let bytes = stream.split_off(..length).expect("a whole packet");
        Some((Packet::split(bytes, MAX_PACKET).ok().flatten().map(|(packet, _)| packet), bytes))
    })
}

pub fn items(stream: &[u8]) -> Vec<Item> {
    let mut items = Vec::new();
    for (packet, bytes) in packets(stream) {
        match packet {
            Some(Packet::ClientHeartbeat) if bytes.len() == 3 => {}
            Some(Packet::Unsequenced(message))
                if let Ok(Request::Bulk(bulk)) = Request::parse(message)
                    && bytes.len() == 22 + size_of_val(bulk.units) =>
            {
                for (index, raw) in (0..).zip(bytes[22..].chunks(size_of::<RawUnit>())) {
                    // Every type of unit begins alike, so each is read as a new order.
                    let as_new = [&bytes[3..17], &[1, 0, 0, 0, 0, b'O'], &raw[1..]].concat();
                    let Ok(Request::Bulk(one)) = Request::parse(&as_new) else { unreachable!() };
                    let Unit::New(unit) = one.units[0].get() else { unreachable!() };
                    let (message_id, is_new) = (bulk.message_id, raw[0] == b'O');
                    items.push(Item::Unit { message_id, index, unit, is_new });
                }
            }
            _ => items.push(Item::Packet),
        }
    }
    items
}

fn kills(stream: &[u8]) -> Vec<CancelNotification> {
    let kill = |(packet, bytes): (_, &[u8])| match packet {
        Some(Packet::Unsequenced(message))
            if let Ok(Report::Cancel(kill)) = Report::parse(message) =>
        {
            kill
        }
        _ => panic!("the card sent {bytes:02x?}"),
    };
    packets(stream).map(kill).collect()
}

#[derive(Default)]
pub struct Oracle {
    model: Model,
    session: Option<Session>,
    /// The copies that no command has outdated, each with the notes that it reflects.
    copies: HashMap<u16, (Replica, u64)>,
    /// The last note that left a unit in each series to the host.
    left: HashMap<u16, u64>,
    notes: u64,
}

impl Oracle {
    /// Goes through all that the card said, and returns the number of kills.
    pub fn check(link: &Link, strictness: Strictness) -> usize {
        let (mut oracle, mut copied) = (Oracle::default(), Vec::<u8>::new());
        let (mut items, mut kills) =
            (items(&link.stream).into_iter(), kills(&link.kills).into_iter());
        let count = kills.len();
        if let (_, Heard::Session { notes, .. }) = link.heard[0] {
            oracle.notes = notes;
        }
        for (at, &entry) in link.heard.iter().enumerate() {
            match entry {
                (Some(Sent::Command(command)), Heard::Answer(completion)) => {
                    assert_eq!(completion, oracle.execute(&command), "{at}: {command:?}");
                }
                (Some(Sent::Setting(setting)), _) => oracle.set(setting),
                (None, Heard::Bytes(chunk)) => copied.extend(chunk.as_slice()),
                (None, Heard::Note(note)) => {
                    let item = items.next().expect("an item for each note");
                    let verdict = oracle.verdict(item);
                    if note.verdict.is_some() || strictness == Strictness::Exact {
                        assert_eq!(note.verdict, verdict, "{at}: {item:?}");
                    }
                    assert_eq!(note.answered, matches!(note.verdict, Some(Verdict::Kill(_))));
                    if let Some(expected) = oracle.note(item, note) {
                        let kill = kills.next().expect("a kill for each answered note");
                        assert_eq!(kill, CancelNotification { time: kill.time, ..expected });
                    }
                }
                _ => panic!("{entry:?}"),
            }
        }
        assert!(copied == link.stream, "the host must get every byte");
        assert_eq!((items.len(), kills.len()), (0, 0), "items and kills without a note");
        count
    }

    fn execute(&mut self, command: &Command) -> Completion {
        match *command {
            Command::Order(arrival) => _ = self.copies.remove(&arrival.series),
            Command::Away { series, .. } | Command::Clear { series } => {
                self.copies.retain(|&row, (replica, _)| row != series || !replica.managed);
            }
            Command::SelfHelp { .. } => self.session = None,
            _ => {}
        }
        self.model.execute(command)
    }

    fn set(&mut self, setting: Setting) {
        match setting {
            Setting::Top { series, replica: Some(replica), notes } => {
                self.copies.insert(series, (replica, notes));
            }
            Setting::Top { series, .. } => _ = self.copies.remove(&series),
            Setting::Open { session, notes } if notes == self.notes => self.session = Some(session),
            _ => self.session = None,
        }
    }

    /// The verdict, if the card may give one.
    fn verdict(&mut self, item: Item) -> Option<Verdict> {
        let Item::Unit { unit, is_new: true, .. } = item else { return None };
        let (session, head) = (self.session?, unit.head);
        let product = Some(head.product.get()).filter(|id| (1..=session.products).contains(id))?;
        let series = (product - 1) as u16;
        let &(replica, notes) = self.copies.get(&series)?;
        let arrival = arrival(&unit, series, &replica, session.member)?;
        let may_judge = self.left.get(&series).is_none_or(|&left| left <= notes)
            && head.mpid.0 == session.mpid
            && head.order_id.get() > session.highest_id;
        match may_judge.then(|| self.model.execute(&Command::Order(arrival)))? {
            Completion::Verdict(verdict) => Some(verdict),
            other => panic!("{other:?}"),
        }
    }

    /// Follows a note, and gives the kill that goes with it.
    fn note(&mut self, item: Item, note: Note) -> Option<CancelNotification> {
        self.notes += 1;
        assert_eq!(note.is_unit, matches!(item, Item::Unit { .. }), "{item:?}");
        let Item::Unit { message_id, index, unit: unit @ NewOrder { head, .. }, .. } = item else {
            self.session = None;
            return None;
        };
        if let Some(session) = &mut self.session {
            session.highest_id = session.highest_id.max(head.order_id.get());
        }
        if !note.answered {
            self.left.insert(head.product.get().wrapping_sub(1) as u16, self.notes);
            return None;
        }
        Some(kill(message_id, index, &unit))
    }
}

/// `None` unless the card may judge an order with these terms.
pub fn arrival(unit: &NewOrder, series: u16, replica: &Replica, member: u16) -> Option<Arrival> {
    let order = unit.terms.to_order(Name::from_index(0), Name::from_index(0)).ok()?;
    let kind = match (order.iso, order.tif) {
        (true, TimeInForce::Fok) => return None,
        (true, _) => Kind::Iso,
        (_, TimeInForce::Ioc) => Kind::Ioc,
        (_, TimeInForce::Fok) => Kind::Fok,
        _ => Kind::Day,
    };
    let is_valid = (1..=Order::MAX_QTY).contains(&order.qty)
        && order.protection <= Order::MAX_PROTECTION
        && unit.terms.origin != b'5'
        && unit.slap_codes == 0;
    is_valid.then_some(Arrival {
        series,
        grid: replica.grid,
        multiplier: replica.multiplier,
        side: order.side,
        kind,
        limit: Some(replica.grid.exact(order.price?)?),
        qty: order.qty,
        protection: (!order.iso).then_some(order.protection),
        member,
        second: 0,
        top: replica.tops[order.side],
    })
}

/// But for its time.
pub fn kill(message_id: u32, index: u8, unit: &NewOrder) -> CancelNotification {
    let NewOrder { head, terms, .. } = unit;
    let order = OrderReference {
        mpid: head.mpid,
        product: head.product,
        liquidity_type: b'O',
        message_id: message_id.into(),
        order_id: head.order_id,
        bulk_index: index,
    };
    let (side, size, reason) = (terms.side, terms.size, CancelCode::UNFILLED);
    CancelNotification { order, side, size, reason, ..CancelNotification::default() }
}
