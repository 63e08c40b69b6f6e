//! The session port's time to a response, and to an order in the host's memory.

use tickgate_driver::session_port::{Note, Setting, Source};
use tickgate_protocols::meo::Bulk;
use tickgate_protocols::sesm::{self, Packet};

use super::kills::{MPID, empty_book, ioc};
use super::wrong;
use crate::{Bare, Error, IN_FRONT, Segment, Simulator};

const SESSIONS: u8 = 16;
const PERMIT_NS: u64 = 1_000_000_000;

/// Cycles from a message's last beat.
#[derive(Default)]
pub struct Slowest {
    /// To the first beat of its response.
    pub to_response: u64,
    /// To the note of its last order.
    pub to_note: u64,
}

/// For messages of IOCs that meet an empty book: the most over every session and alignment.
pub fn slowest(simulator: Simulator, orders: u32) -> Result<Slowest, Error> {
    let (mut card, mut slowest) = (open_card(simulator)?, Slowest::default());
    for session in 0..SESSIONS {
        card.send_segment(&Segment { session, is_first: true, bytes: heartbeat() });
    }
    for turn in 0..2 * u32::from(SESSIONS) {
        let session = (turn % u32::from(SESSIONS)) as u8;
        // These move the message's end through the lanes of the port's own words.
        if turn % 3 == 0 {
            card.send_segment(&Segment { session, is_first: false, bytes: heartbeat() });
        }
        let mut bytes = Vec::new();
        let units: Vec<_> = (1..=orders).map(|id| ioc(turn * orders + id).into()).collect();
        sesm::write_unsequenced(&mut bytes, &Bulk { message_id: 1, send_time: 0, units: &units });
        // A beat that had to wait counts from when it was due.
        let last_beat = bytes.len().div_ceil(8) as u64 - 1;
        let streamed = card.send_segment(&Segment { session, is_first: false, bytes });
        let answered = streamed.completions.iter().find(|(_, slot)| {
            let is_answered = matches!(Note::decode(*slot), Note::Unit(unit) if unit.is_answered);
            Source::of(slot) == Source::Session && is_answered
        });
        let (Some(&(noted, _)), true) = (answered, streamed.packets.len() == 1 + units.len())
        else {
            return Err(wrong(format!("it did not answer {orders} doomed IOCs")));
        };
        slowest.to_response = slowest.to_response.max(streamed.packets[0] - last_beat);
        slowest.to_note = slowest.to_note.max(noted - last_beat);
    }
    Ok(slowest)
}

fn heartbeat() -> Vec<u8> {
    let mut bytes = Vec::new();
    Packet::ClientHeartbeat.write(&mut bytes);
    bytes
}

fn open_card(simulator: Simulator) -> Result<Bare, Error> {
    let login =
        |session| Setting::Login { session, mpid: MPID, member: 0, replies: Some(0), notes: 0 };
    let copy = Setting::Copy { product: 1, row: 0, replica: empty_book(), open: true, notes: 0 };
    let permit = Setting::Permit { nanos: PERMIT_NS, pieces_seen: 0 };
    let settings = (0..SESSIONS).map(login).chain([copy, permit]);
    let mut card = Bare::with_ports(simulator, IN_FRONT)?;
    card.run(&settings.map(|setting| setting.encode(0)).collect::<Vec<_>>(), drop);
    Ok(card)
}
