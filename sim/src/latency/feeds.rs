//! A card that takes an OPRA line and a ToM line, and a check of what it makes of their frames.

use std::net::{Ipv4Addr, SocketAddrV4};

use tickgate_driver::quote_port::{
    Heard, Line, Position, Protocol, Reassembly, Record, Setting, Symbol, SymbolTable,
};
use tickgate_driver::slot;
use tickgate_hdl::Ports;
use tickgate_protocols::frame;
use tickgate_types::card::{Bbo, Command, MAX_SERIES};
use tickgate_types::{Side, Sides, TickGrid};

use super::messages::{self, Message, PARTICIPANT, SESSION};
use super::wrong;
use crate::{Bare, Error, Simulator};

/// Each protocol's line, channel and venue.
const OPRA: u8 = 0;
const TOM: u8 = 1;
/// Line integrity repeats the number before this one, so it is not the first of the day.
const FIRST_NUMBER: u32 = 2;

/// Frames that are all alike.
#[derive(Clone, Copy, Debug)]
pub struct Frames {
    pub message: Message,
    /// Messages in each.
    pub messages: u32,
    pub vlans: &'static [u16],
    /// The MAC passes the frame check sequence on.
    pub with_fcs: bool,
    pub count: u32,
}

/// What the card made of [`Frames`].
pub struct Delivery {
    /// The length of each on the wire, with its check sequence.
    pub bytes: usize,
    /// How many did not reach the host whole, as records or, without quotes, as a payload.
    pub lost: u32,
    /// From the last frame's last beat to the last record, if one came after it.
    pub cycles_to_record: Option<u64>,
}

pub struct Feeds {
    card: Bare,
    /// By channel, the number of the next message.
    next: [u32; 2],
    /// By venue.
    quotes: [Bbo; 2],
}

/// The most cycles from the last beat of a frame with one quote to its record on the bus.
pub fn slowest_record(simulator: Simulator, ports: Ports) -> Result<u64, Error> {
    let mut feeds = Feeds::new(simulator, ports)?;
    let mut slowest = 0;
    for message in messages::quotes() {
        for vlans in [&[][..], &[100], &[200, 100]] {
            for with_fcs in [false, true] {
                let frame = Frames { message, messages: 1, vlans, with_fcs, count: 1 };
                let cycles = feeds.send(frame)?.cycles_to_record;
                slowest = slowest.max(cycles.ok_or_else(|| wrong(format!("it lost {frame:?}")))?);
            }
        }
    }
    Ok(slowest)
}

impl Feeds {
    pub fn new(simulator: Simulator, ports: Ports) -> Result<Feeds, Error> {
        let mut settings = vec![Setting::Participant { id: PARTICIPANT, venue: Some(OPRA) }];
        for (index, protocol, session) in
            [(OPRA, Protocol::Opra, 0), (TOM, Protocol::Tom { venue: TOM }, SESSION)]
        {
            let line = Some(Line { destination: destination(index), protocol, channel: index });
            let load = Some(Position { expected: FIRST_NUMBER, session, ..Position::default() });
            settings.push(Setting::Line { index, line });
            settings.push(Setting::Channel { index, load, take: true });
        }
        let mut symbols = SymbolTable::new(MAX_SERIES);
        for key in messages::keys(TOM) {
            symbols.insert(key, Symbol { row: 0, grid: TickGrid::Penny }, &mut settings);
        }
        let mut commands: Vec<_> = settings.iter().map(|setting| setting.encode(0)).collect();
        commands.push(slot::encode(&Command::Clear { series: 0 }, 0));
        let mut card = Bare::with_ports(simulator, ports)?;
        card.run(&commands, drop);
        Ok(Feeds { card, next: [FIRST_NUMBER; 2], quotes: Default::default() })
    }

    /// Sends frames back to back.
    pub fn send(&mut self, frames: Frames) -> Result<Delivery, Error> {
        let Frames { message, messages, vlans, with_fcs, count } = frames;
        let line = if message.is_opra() { OPRA } else { TOM };
        let first = self.next[usize::from(line)];
        let numbers_each = if message == Message::LineIntegrity { 0 } else { messages };
        self.next[usize::from(line)] += count * numbers_each;
        let datagram = |index| message.datagram(first + index * numbers_each, messages);
        let datagrams: Vec<_> = (0..count).map(datagram).collect();
        let mut wire = vec![Vec::new(); datagrams.len()];
        for (bytes, datagram) in wire.iter_mut().zip(&datagrams) {
            frame::write(bytes, destination(line), vlans, datagram).expect("a frame holds it");
        }
        let received = self.card.receive(&wire, with_fcs);

        let has_quotes = message.sides(first) != Sides::default();
        let mut records = vec![0; datagrams.len()];
        let mut unseen = datagrams.iter();
        let mut payloads = 0;
        let mut reassembly = Reassembly::default();
        let mut cycles_to_record = None;
        for (cycle, completion) in received.completions {
            let heard = Heard::decode(completion).ok_or_else(|| wrong("it wrote a bad slot"))?;
            if let Some(raw) = reassembly.take(&heard)? {
                payloads += usize::from(unseen.any(|datagram| datagram == raw.payload));
            } else if let Heard::Record(record) = heard {
                let frame =
                    records.get_mut((record.number.wrapping_sub(first) / messages) as usize);
                *frame.ok_or_else(|| wrong(format!("it made up {record:?}")))? += 1;
                self.check(&record, message, line)?;
                cycles_to_record = cycle.checked_sub(received.last_beat);
            }
        }
        let recorded = records.iter().filter(|&&records| records == messages).count();
        let whole = if has_quotes { recorded } else { payloads };
        let bytes = wire[0].len() + frame::FCS_BYTES;
        Ok(Delivery { bytes, lost: count - whole as u32, cycles_to_record })
    }

    /// Holds a record to the quote that had its number, and to the best of both venues' quotes.
    fn check(&mut self, record: &Record, message: Message, venue: u8) -> Result<(), Error> {
        let sides = message.sides(record.number);
        for side in Side::BOTH {
            if let Some(level) = sides[side] {
                self.quotes[usize::from(venue)][side] =
                    Some(TickGrid::Penny.round_down(level.price));
            }
        }
        let prices = |side| self.quotes.iter().filter_map(move |quote: &Bbo| quote[side]);
        let abbo = Sides { bid: prices(Side::Buy).max(), ask: prices(Side::Sell).min() };
        let expected = (0, venue, Sides::from_fn(|side| sides[side].map(Some)), abbo);
        match record.applied {
            Some(it) if (it.series, it.venue, it.sides, it.abbo) == expected => Ok(()),
            _ => Err(wrong(format!("it made {record:?} of {message:?}"))),
        }
    }
}

fn destination(line: u8) -> SocketAddrV4 {
    SocketAddrV4::new(Ipv4Addr::new(239, 1, 1, line + 1), 5_001)
}
