//! What the session port must have done, worked out with the host's own codecs and the model.

use std::collections::{HashMap, VecDeque};

use tickgate_driver::order_port::{self, Replica};
use tickgate_driver::session_port::{self, Note, Setting, Source, Terms, Unit};
use tickgate_driver::{Slot, slot};
use tickgate_model::Model;
use tickgate_protocols::meo::{
    BlockStatus, BulkResponse, CancelNotification, OrderStatus, Report, UnitResult,
};
use tickgate_protocols::sesm::{self, MAX_PACKET, Packet};
use tickgate_sim::{Reply, Segment};
use tickgate_types::Order;
use tickgate_types::card::{Card, Command, Completion, Verdict};

use super::Sent;
use crate::order_port::oracle::{Item, arrival, items, kill};

const HEARTBEAT: [u8; 3] = [1, 0, b'1'];

/// What the notes must account for.
#[derive(Clone, Copy, Debug)]
enum Expected {
    /// A unit of a message that lies whole in a segment, and whether it is the last.
    Unit(Item, bool),
    Heartbeat,
    /// One or more pieces.
    Bytes(usize),
}

#[derive(Clone, Copy)]
struct Copy {
    product: u32,
    row: u16,
    replica: Replica,
    is_open: bool,
    notes: u64,
}

#[derive(Clone, Default)]
struct Session {
    /// The start of the packet that its latest segment ended in.
    partial: Vec<u8>,
    mpid: [u8; 4],
    replies: Option<u32>,
    notes: u64,
    highest_id: u32,
    /// The last note that left the host something to answer.
    left: u64,
}

#[derive(Default)]
pub struct Oracle {
    pub notes: u64,
    /// But for heartbeats.
    pub pieces: u16,
    pub parsed: usize,
    pub answered: usize,
    model: Model,
    /// Each with its session, and whether it begins a connection.
    expected: VecDeque<(u8, bool, Expected)>,
    uncopied: VecDeque<u8>,
    sessions: HashMap<u8, Session>,
    /// By the low bits of a product id: its copy, and the last note that may have changed its book.
    copies: HashMap<u16, Copy>,
    left: HashMap<u16, u64>,
    /// The pieces that the host had seen when it gave the permit.
    permit: Option<u16>,
    /// The number of notes at the latest command. The next few may have raced it.
    commanded: u64,
    /// The kills of the message so far, unless a unit of it is not doomed.
    kills: Option<Vec<CancelNotification>>,
    replies: Vec<(u8, Vec<CancelNotification>)>,
}

fn packet_bytes(stream: &[u8]) -> usize {
    stream.first_chunk().map_or(usize::MAX, |&field| 2 + usize::from(u16::from_le_bytes(field)))
}

impl Oracle {
    pub fn add(&mut self, Segment { session: id, mut is_first, bytes }: Segment) {
        self.uncopied.extend(&bytes);
        let partial = &mut self.sessions.entry(id).or_default().partial;
        let mut earlier = if is_first { 0 } else { partial.len() };
        let stream = [&partial[..earlier], &bytes].concat();
        let mut rest = &stream[..];
        partial.clear();
        while !rest.is_empty() {
            let size = packet_bytes(rest);
            let packet = rest.split_off(..size.min(rest.len())).unwrap();
            let is_whole = earlier == 0 && packet.len() == size;
            let units = if is_whole { items(packet) } else { Vec::new() };
            let expected = match units[..] {
                [Item::Unit { .. }, ..] => {
                    (1..).zip(&units).map(|(n, &it)| Expected::Unit(it, n == units.len())).collect()
                }
                _ if is_whole && packet == HEARTBEAT => vec![Expected::Heartbeat],
                _ => vec![Expected::Bytes(packet.len() - earlier)],
            };
            self.expected
                .extend(expected.into_iter().map(|it| (id, std::mem::take(&mut is_first), it)));
            partial.extend(if packet.len() < size { packet } else { &[] });
            earlier = 0;
        }
    }

    pub fn take(&mut self, sent: Option<Sent>, completion: Slot) {
        self.commanded = if sent.is_some() { self.notes } else { self.commanded };
        match (sent, Source::of(&completion)) {
            (Some(Sent::Command(command)), _) => {
                assert_eq!(slot::decode(completion), Some(self.model.execute(&command)));
            }
            (Some(Sent::Setting(setting)), _) => self.set(setting),
            (None, Source::Bytes) => {
                let chunk = order_port::chunk(completion).unwrap();
                let sent = self.uncopied.drain(..chunk.as_slice().len());
                assert!(sent.eq(chunk.as_slice().iter().copied()), "the host must get every byte");
            }
            (None, Source::Session) => self.note(completion),
            (None, source) => panic!("{source:?}"),
        }
    }

    fn set(&mut self, setting: Setting) {
        match setting {
            Setting::Copy { product, row, replica, open: is_open, notes } => {
                self.copies.insert(product as u16, Copy { product, row, replica, is_open, notes });
            }
            Setting::Login { session, mpid, replies, notes, .. } => {
                let session = self.sessions.entry(session).or_default();
                (session.mpid, session.replies, session.notes) = (mpid, replies, notes);
            }
            Setting::Permit { nanos, pieces_seen } => {
                self.permit = (nanos > 0).then_some(pieces_seen);
            }
            Setting::Count => {}
        }
    }

    fn note(&mut self, completion: Slot) {
        self.notes += 1;
        let (id, is_first, expected) = self.expected.pop_front().expect("bytes for each note");
        let session = self.sessions.get_mut(&id).unwrap();
        session.highest_id = if is_first { 0 } else { session.highest_id };
        match (Note::decode(completion), expected) {
            (Note::Unit(unit), Expected::Unit(item, is_last)) => {
                assert_eq!((unit.session, unit.is_last), (id, is_last));
                self.unit(unit, item, completion);
            }
            (note, Expected::Heartbeat) => {
                assert_eq!(note, Note::Piece { session: id, bytes: 3, is_heartbeat: true });
            }
            (Note::Piece { session: of, bytes, is_heartbeat: false }, Expected::Bytes(most))
                if of == id && (1..=most).contains(&bytes) =>
            {
                session.left = self.notes;
                self.pieces = self.pieces.wrapping_add(1);
                if bytes < most {
                    self.expected.push_front((id, false, Expected::Bytes(most - bytes)));
                }
            }
            (note, _) => panic!("note {} is {note:?}, for {expected:?} of {id}", self.notes),
        }
    }

    fn unit(&mut self, noted: Unit, item: Item, completion: Slot) {
        let Item::Unit { message_id, index, unit, is_new } = item else { unreachable!() };
        let (order_id, product) = (unit.head.order_id.get(), unit.head.product.get());
        assert_eq!(
            (noted.message_id, noted.index, noted.product),
            (message_id, index, product as u16)
        );
        let session = self.sessions.get_mut(&noted.session).unwrap();
        let copy = self.copies.get(&(product as u16)).filter(|copy| copy.product == product);
        let copy = copy.filter(|_| is_new && unit.head.mpid.0 == session.mpid);
        let arrival = copy.and_then(|copy| arrival(&unit, copy.row, &copy.replica, 0));
        let terms = arrival.map(|arrival| Terms {
            order_id,
            side: arrival.side,
            kind: arrival.kind,
            is_ioc: unit.terms.time_in_force == b'I',
            origin: unit.terms.origin,
            protection: u8::try_from(unit.terms.protection).unwrap_or(Order::DEFAULT_PROTECTION),
            limit: arrival.limit.unwrap(),
            qty: arrival.qty,
        });
        if noted.terms.is_some() || self.notes > self.commanded + 3 {
            assert_eq!(noted.terms, terms, "note {}: {unit:?}", self.notes);
        }
        let mut is_doomed = false;
        if let Some((arrival, copy)) = arrival.zip(copy).filter(|_| noted.terms.is_some()) {
            let (verdict, abbo) = session_port::verdict(completion).unwrap();
            assert_eq!(Completion::Verdict(verdict), self.model.execute(&Command::Order(arrival)));
            assert_eq!(abbo, self.model.abbo(copy.row));
            self.parsed += 1;
            is_doomed = matches!(verdict, Verdict::Kill(_))
                && copy.is_open
                && self.left.get(&(product as u16)).is_none_or(|&left| left <= copy.notes)
                && session.replies.is_some_and(|given| order_id > given.max(session.highest_id))
                && session.left <= session.notes
                && self.permit == Some(self.pieces);
        }
        assert!(is_doomed || !noted.is_doomed, "note {} dooms {unit:?}", self.notes);
        session.highest_id = session.highest_id.max(order_id);

        if index == 0 {
            self.kills = Some(Vec::new());
        }
        if noted.is_doomed {
            self.kills.iter_mut().for_each(|kills| kills.push(kill(message_id, index, &unit)));
        } else {
            self.kills = None;
            self.left.insert(product as u16, self.notes);
        }
        assert_eq!(noted.is_answered, noted.is_last && self.kills.is_some());
        match self.kills.take_if(|_| noted.is_last) {
            Some(kills) => {
                self.answered += kills.len();
                self.replies.push((noted.session, kills));
            }
            None if noted.is_last => session.left = self.notes,
            None => {}
        }
    }

    /// With the card at rest: everything has its note, and `replies` are those of the notes.
    pub fn finish(&mut self, replies: Vec<Reply>) {
        assert!(self.expected.is_empty(), "no note for {:?}", self.expected[0]);
        assert!(self.uncopied.is_empty(), "the host must get every byte");
        let mut replies = replies.into_iter();
        for (session, kills) in self.replies.drain(..) {
            let mut expect = |write: &dyn Fn(u64, &mut Vec<u8>)| {
                let (reply, mut bytes) = (replies.next().expect("a reply"), Vec::new());
                write(time_of(&reply.bytes), &mut bytes);
                assert_eq!(reply, Reply { session, bytes });
            };
            let killed = UnitResult { status: OrderStatus::ACCEPTED, ..UnitResult::default() };
            let (message_id, results) =
                (kills[0].order.message_id.get(), &vec![killed; kills.len()]);
            let status = BlockStatus::ACCEPTED;
            expect(&|time, out| {
                sesm::write_unsequenced(out, &BulkResponse { message_id, status, time, results });
            });
            for kill in kills {
                expect(&|time, out| {
                    sesm::write_unsequenced(out, &CancelNotification { time: time.into(), ..kill });
                });
            }
        }
        assert_eq!(replies.next(), None);
    }
}

fn time_of(packet: &[u8]) -> u64 {
    let Ok(Some((Packet::Unsequenced(message), _))) = Packet::split(packet, MAX_PACKET) else {
        panic!("the card sent {packet:02x?}");
    };
    match Report::parse(message) {
        Ok(Report::Bulk(response)) => response.time,
        Ok(Report::Cancel(kill)) => kill.time.get(),
        other => panic!("the card sent {other:?}"),
    }
}
