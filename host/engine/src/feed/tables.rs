//! What the quote port's tables hold, and what must change in them before a frame arrives.
//!
//! Each frame is held against the tables just before it is sent. That one step covers a series
//! that was listed or renamed, a new session, twins that were paired late, and a place that has
//! gone to another channel.

use std::collections::VecDeque;
use std::net::SocketAddrV4;

use tickgate_driver::quote_port::{
    CHANNELS, LINES, Line, Position, Protocol, Setting, Symbol, SymbolTable, key_of,
};
use tickgate_market::Market;
use tickgate_types::VenueId;
use tickgate_types::frame::{Content, FeedQuote, Frame, Start, Subject};

use super::batch::Foreseen;
use super::recent::Recent;

/// A capture, and a channel in it.
pub type ChannelId = (u64, usize);

pub fn channel_of(frame: &Frame) -> ChannelId {
    (frame.id.capture, frame.channel)
}

pub struct Tables {
    /// The changes that have been made here, and not yet on the card.
    pub settings: Vec<Setting>,
    symbols: SymbolTable,
    /// A channel has its protocol here while the card takes its quotes.
    channels: Recent<ChannelId, Option<Protocol>>,
    lines: Recent<SocketAddrV4, Option<Line>>,
    /// Columns, by participant id.
    participants: [Option<u8>; 256],
    max_venues: usize,
}

/// The venues' columns. The market gives a new venue the next one with its first quote, so those
/// of one frame are known in advance.
struct Columns<'a> {
    market: &'a Market,
    new: Vec<VenueId>,
    most: usize,
}

impl Columns<'_> {
    fn of(&mut self, venue: VenueId) -> Option<u8> {
        self.market.column(venue).or_else(|| {
            let index = self.new.iter().position(|&new| new == venue).unwrap_or_else(|| {
                self.new.push(venue);
                self.new.len() - 1
            });
            let column = self.market.columns() + index;
            (column < self.most).then_some(column as u8)
        })
    }
}

impl Tables {
    pub fn new(series: usize, max_venues: usize) -> Tables {
        Tables {
            settings: Vec::new(),
            symbols: SymbolTable::new(series),
            channels: Recent::new(CHANNELS),
            lines: Recent::new(LINES),
            participants: [None; _],
            max_venues,
        }
    }

    /// Forgets what a card forgets when it is started, and gives the settings for the rest.
    pub fn restart(&mut self, wipe: bool) -> Box<dyn Iterator<Item = Setting> + '_> {
        self.settings.clear();
        self.channels.clear();
        self.lines.clear();
        self.participants.fill(None);
        if wipe { Box::new(self.symbols.wipe()) } else { Box::new(self.symbols.reload()) }
    }

    /// Removes every symbol. Each comes back with its next quote.
    pub fn clear_symbols(&mut self) {
        self.symbols.clear(&mut self.settings);
    }

    /// Sends a channel's frames no more, until one with quotes says where it stands.
    pub fn unload(&mut self, channel: ChannelId) {
        if let Some((_, protocol)) = self.channels.get(channel) {
            *protocol = None;
        }
    }

    /// Makes the changes that a frame needs, and foresees its records. `None` if it is not to go
    /// to the card. Planning a frame again changes nothing more.
    pub fn plan(&mut self, frame: &Frame, market: &Market) -> Option<VecDeque<Foreseen>> {
        let destination = frame.destination;
        let Content::Quotes(start, quotes) = &frame.content else {
            let (channel, &mut protocol) = self.channels.get(channel_of(frame))?;
            // Only quotes are worth another destination's line.
            if let Some(protocol) = protocol.filter(|_| self.lines.has_room_for(destination)) {
                self.listen(Line { destination, protocol, channel });
                return Some(VecDeque::new());
            }
            if frame.content == Content::Irregular {
                self.unload(channel_of(frame));
            }
            return None;
        };
        let mut columns = Columns { market, new: Vec::new(), most: self.max_venues };
        let first = quotes.first()?;
        let protocol = match first.subject {
            Subject::Tom(_) => Protocol::Tom { venue: columns.of(first.away.venue)? },
            Subject::Opra { .. } => Protocol::Opra,
        };
        let channel = self.load(channel_of(frame), protocol, start);
        self.listen(Line { destination, protocol, channel });
        let foresee = |&quote: &FeedQuote| {
            let row = self.install(&quote, channel, market);
            let column = self.name_venue(quote.subject, columns.of(quote.away.venue));
            Foreseen { quote, cell: row.zip(column) }
        };
        Some(quotes.iter().map(foresee).collect())
    }

    fn load(&mut self, channel: ChannelId, protocol: Protocol, start: &Start) -> u8 {
        let (index, loaded) = self.channels.claim(channel);
        if loaded.replace(protocol) != Some(protocol) {
            let Start { number: expected, session, seconds, nanos } = *start;
            let load = Some(Position { expected, session, seconds, nanos });
            self.settings.push(Setting::Channel { index, load, take: false });
            self.settings.push(Setting::Channel { index, load: None, take: true });
        }
        index
    }

    fn listen(&mut self, line: Line) {
        let (index, held) = self.lines.claim(line.destination);
        if held.replace(line) != Some(line) {
            self.settings.push(Setting::Line { index, line: Some(line) });
        }
    }

    /// The row that the card will find for a quote.
    fn install(&mut self, quote: &FeedQuote, channel: u8, market: &Market) -> Option<u16> {
        let key = key_of(quote.subject, channel)?;
        let series = quote.away.series;
        let Some((row, definition)) = market.row(series).zip(market.definition(series)) else {
            self.symbols.remove(key, &mut self.settings);
            return None;
        };
        let symbol = Symbol { row, grid: definition.ticks };
        self.symbols.insert(key, symbol, &mut self.settings).then_some(row)
    }

    /// The column that the card will find for a quote.
    fn name_venue(&mut self, subject: Subject, column: Option<u8>) -> Option<u8> {
        let Subject::Opra { participant: id, .. } = subject else { return column };
        if !Setting::PARTICIPANTS.contains(&id) {
            return None;
        }
        if std::mem::replace(&mut self.participants[usize::from(id)], column) != column {
            self.settings.push(Setting::Participant { id, venue: column });
        }
        column
    }
}
