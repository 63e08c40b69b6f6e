//! What the software decoders and the model make of the same frames.

use std::collections::HashMap;

use tickgate_driver::quote_port::{Applied, Key, Note, Outcome, Symbol};
use tickgate_feeds::{Channel, Notice, Update};
use tickgate_model::Model;
use tickgate_protocols::{mach, opra, tom};
use tickgate_types::card::{Bbo, Card, Command, Completion};
use tickgate_types::{Away, Cents, Event, Level, Names, Price, Side, Sides, Time};

use super::listing::{self, CHANNELS, PARTICIPANTS, is_opra, tom_venue};
use super::rig::Reported;
use super::traffic::Arrival;

/// A quote message, apart from its series and levels.
struct Message {
    number: u32,
    venue: Option<u8>,
    stated: Sides<bool>,
    seconds: u32,
    nanos: u32,
    has_negative_price: bool,
}

#[derive(Default)]
pub struct Oracle {
    channels: [Channel; CHANNELS as usize],
    /// Whether the decoder has had a number, without which it sees no gap.
    joined: [bool; CHANNELS as usize],
    pub lapsed: [bool; CHANNELS as usize],
    /// Nonsense may have moved the channel anywhere, so that a sound frame can lapse it.
    garbled: [bool; CHANNELS as usize],
    names: Names,
    series: HashMap<String, (Vec<Key>, Symbol)>,
    model: Model,
    quoted: HashMap<(u16, u8), Bbo>,
    pub outcomes: [u32; 8],
    pub applied: u32,
    pub left: u32,
    pub raw: u32,
    pub gaps: u32,
}

impl Oracle {
    pub fn new() -> Oracle {
        Oracle { series: listing::series(), ..Oracle::default() }
    }

    /// The host starts the channel afresh.
    pub fn rejoin(&mut self, channel: u8) {
        let channel = usize::from(channel);
        self.channels[channel] = Channel::default();
        self.joined[channel] = false;
        self.lapsed[channel] = false;
        self.garbled[channel] = false;
    }

    pub fn needs_rejoining(&self, channel: u8) -> bool {
        self.lapsed[usize::from(channel)] || self.garbled[usize::from(channel)]
    }

    pub fn check(&mut self, arrival: &Arrival, report: &Reported) {
        let note = report.note.expect("a note on every frame");
        self.outcomes[note.outcome as usize] += 1;
        self.raw += u32::from(!report.payload.is_empty());
        assert_eq!(note.records, report.records.len());
        assert!(note.outcome == Outcome::Taken || note.records == 0);
        if matches!(note.outcome, Outcome::Other | Outcome::Damaged | Outcome::Lost) {
            assert!(report.payload.is_empty() && !note.doubt);
            if let Some((line, datagram)) = &arrival.delivered {
                let is_refused = is_opra(line / 2) && opra::Block::parse(datagram).is_err();
                let has_stray_bytes = is_opra(line / 2) && arrival.is_garbled;
                assert!(note.outcome == Outcome::Lost || is_refused || has_stray_bytes);
            }
            return;
        }
        let (line, datagram) = arrival.delivered.as_ref().expect("a damaged frame to be dropped");
        let channel = usize::from(line / 2);
        assert_eq!(note.line, *line);
        assert!(report.payload.is_empty() || report.payload == *datagram);
        self.garbled[channel] |= arrival.is_garbled;
        self.lapsed[channel] |= note.outcome == Outcome::Lapsed;
        if self.lapsed[channel] {
            assert_eq!((note.outcome, note.doubt), (Outcome::Lapsed, true));
            assert!(self.garbled[channel], "a sound frame lapsed its channel");
            return assert_eq!(report.payload, *datagram);
        }

        let (aways, has_gap) = self.decode(channel, datagram);
        match note.outcome {
            Outcome::Taken => {
                assert!(note.gap == has_gap || !self.joined[channel]);
                self.gaps += u32::from(note.gap);
                self.check_taken(arrival, report, &note, &aways);
            }
            Outcome::Duplicate => assert_eq!(aways, []),
            _ => assert!(report.payload == *datagram && note.doubt),
        }
        // Before it has joined, the decoder would take a late frame for the first.
        self.joined[channel] = true;
    }

    fn decode(&mut self, channel: usize, datagram: &[u8]) -> (Vec<Away>, bool) {
        let mut aways = Vec::new();
        let mut has_gap = false;
        self.channels[channel].decode(
            datagram,
            Time::START,
            &mut self.names,
            |update| match update {
                Update::Input(input) => {
                    if let Event::Away(away) = input.event {
                        aways.push(away);
                    }
                }
                Update::Notice(Notice::Gap(_)) => has_gap = true,
                _ => {}
            },
        );
        (aways, has_gap)
    }

    fn check_taken(&mut self, arrival: &Arrival, report: &Reported, note: &Note, aways: &[Away]) {
        let (line, datagram) = arrival.delivered.as_ref().unwrap();
        let (messages, has_others) = messages(line / 2, datagram);
        assert_eq!(messages.len(), report.records.len());
        let mut aways = aways.iter();
        let mut is_doubt = note.gap;
        for (message, record) in messages.iter().zip(&report.records) {
            assert_eq!(record.line, *line);
            let Some(message) = message else {
                // The decoder finds no series in it.
                assert_eq!(record.applied, None);
                self.left += 1;
                is_doubt = true;
                continue;
            };
            assert_eq!(record.number, message.number);
            let away = aways.next().expect("the decoder to apply what the card takes");
            let symbol = self.series.get(&self.names[away.series]).map(|(_, symbol)| *symbol);
            let sides = Sides::from_fn(|side| message.stated[side].then_some(away.levels[side]));
            let is_usable = Side::BOTH.iter().all(|&side| sides[side].flatten().is_none_or(fits));
            let expected = symbol.zip(message.venue).filter(|_| is_usable);
            if let Some(applied) = record.applied {
                let (symbol, venue) = expected.expect("the card to leave this to the host");
                let (abbo, changed) = self.quote(symbol, venue, sides);
                let Message { seconds, nanos, .. } = *message;
                let series = symbol.row;
                assert_eq!(
                    applied,
                    Applied { series, venue, sides, seconds, nanos, abbo, changed }
                );
                self.applied += 1;
            } else {
                assert!(expected.is_none() || message.has_negative_price || arrival.is_garbled);
                self.left += 1;
                is_doubt = true;
            }
        }
        assert_eq!(aways.next(), None);
        assert_eq!(!report.payload.is_empty(), has_others || is_doubt);
        assert!(note.doubt == is_doubt || arrival.is_garbled);
    }

    fn quote(
        &mut self,
        symbol: Symbol,
        venue: u8,
        sides: Sides<Option<Option<Level>>>,
    ) -> (Bbo, bool) {
        let prices = self.quoted.entry((symbol.row, venue)).or_default();
        for side in Side::BOTH {
            if let Some(level) = sides[side] {
                prices[side] = level.map(|level| symbol.grid.round_aggressive(side, level.price));
            }
        }
        let series = symbol.row;
        let before = self.model.execute(&Command::Read { series });
        let after = self.model.execute(&Command::Away { series, venue, prices: *prices });
        let Completion::Abbo(abbo) = after else { unreachable!() };
        (abbo, after != before)
    }

    /// The commands that empty the card's rows, and the model's with them.
    pub fn clear(&mut self) -> Vec<Command> {
        self.quoted.clear();
        self.model = Model::default();
        self.rows().map(|series| Command::Clear { series }).collect()
    }

    pub fn rows(&self) -> impl Iterator<Item = u16> {
        self.series.values().map(|(_, symbol)| symbol.row)
    }

    pub fn abbo(&mut self, series: u16) -> Completion {
        self.model.execute(&Command::Read { series })
    }
}

fn fits(level: Level) -> bool {
    let is_whole = level.price.nanos() % Price::from_cents(1).nanos() == 0;
    is_whole && level.price <= Cents::MAX.into() && level.size < 1 << 20
}

/// A datagram's quotes, with `None` for one that names no series, and whether it has other messages.
fn messages(channel: u8, datagram: &[u8]) -> (Vec<Option<Message>>, bool) {
    let mut quotes = Vec::new();
    let mut has_others = false;
    if is_opra(channel) {
        let block = opra::Block::parse(datagram).unwrap();
        for (number, message) in (block.header.sequence.get()..).zip(block.messages()) {
            let opra::Message::Quote(quote) = message.unwrap() else {
                has_others = true;
                continue;
            };
            let venue = PARTICIPANTS.iter().position(|&id| id == quote.participant);
            quotes.push(quote.contract.symbol().map(|_| Message {
                number,
                venue: venue.map(|venue| venue as u8),
                stated: Sides { bid: true, ask: true },
                seconds: block.header.seconds.get(),
                nanos: block.header.nanos.get(),
                has_negative_price: quote.levels.bid.price.min(quote.levels.ask.price)
                    < Price::ZERO,
            }));
        }
    } else {
        for packet in mach::packets(datagram).map(Result::unwrap) {
            let Ok(tom::Message::Quote(quote)) = tom::Message::parse(packet.message) else {
                has_others = true;
                continue;
            };
            quotes.push(Some(Message {
                number: packet.sequence as u32,
                venue: Some(tom_venue(channel)),
                stated: Sides::from_fn(|side| quote.sides[side].is_some()),
                seconds: 0,
                nanos: quote.nanos,
                has_negative_price: false,
            }));
        }
    }
    (quotes, has_others)
}
