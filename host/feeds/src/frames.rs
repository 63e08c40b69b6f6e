//! Keeps a capture's frames for a card's quote port, with what the decoder found in each.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicU64, Ordering};

use tickgate_protocols::mach::{self, Kind};
use tickgate_protocols::{opra, tom};
use tickgate_types::frame::{Content, Delivery, FeedQuote, Frame, FrameId, Start, Subject};
use tickgate_types::{Away, Event, Sides};

use crate::{Datagram, Notice, Update};

/// Of a longer run of frames without a quote, only the last are kept.
const MAX_UNDELIVERED: usize = 1024;

static CAPTURES: AtomicU64 = AtomicU64::new(0);

pub struct Frames {
    capture: u64,
    undelivered: VecDeque<Frame>,
    /// What the datagram that is being decoded has given so far.
    aways: Vec<Away>,
    is_irregular: bool,
    /// Where the next away quote stands.
    next_quote: Option<(FrameId, usize)>,
}

impl Frames {
    pub fn new() -> Frames {
        Frames {
            capture: CAPTURES.fetch_add(1, Ordering::Relaxed),
            undelivered: VecDeque::new(),
            aways: Vec::new(),
            is_irregular: false,
            next_quote: None,
        }
    }

    /// Notes one result of the datagram that is being decoded.
    pub fn observe(&mut self, update: &Update) {
        match update {
            Update::Input(input) => {
                if let Event::Away(away) = input.event {
                    self.aways.push(away);
                }
            }
            Update::Notice(Notice::Gap(_)) => {}
            Update::Notice(_) => self.leave_to_host(),
            _ => {}
        }
    }

    /// Notes that the card would not make of the datagram what the decoder does.
    pub fn leave_to_host(&mut self) {
        self.is_irregular = true;
    }

    /// Keeps the frame of a datagram that has been decoded.
    pub fn keep(&mut self, datagram: &Datagram, channel: usize) {
        let is_irregular = std::mem::take(&mut self.is_irregular) || datagram.truncated;
        let content =
            if is_irregular { Content::Irregular } else { content(&datagram.payload, &self.aways) };
        self.aways.clear();
        self.next_quote = None;
        let SocketAddr::V4(destination) = datagram.destination else { return };
        let id = FrameId { capture: self.capture, packet: datagram.packet };
        if matches!(content, Content::Quotes(..)) {
            self.next_quote = Some((id, 0));
        }
        if self.undelivered.len() == MAX_UNDELIVERED {
            self.undelivered.pop_front();
        }
        let bytes = datagram.frame.clone();
        self.undelivered.push_back(Frame { id, channel, destination, bytes, content });
    }

    /// What comes with the next away quote.
    pub fn deliver(&mut self) -> Delivery {
        let quote = self.next_quote;
        self.next_quote = quote.map(|(frame, index)| (frame, index + 1));
        Delivery { frames: self.undelivered.drain(..).collect(), quote }
    }
}

/// A quote message, before it is joined to its away quote.
struct Message {
    number: u32,
    seconds: Option<u32>,
    nanos: u32,
    subject: Subject,
    stated: Sides<bool>,
}

fn content(payload: &[u8], aways: &[Away]) -> Content {
    let read = match opra::Block::parse(payload) {
        Ok(block) => read_opra(&block),
        Err(_) => read_tom(payload),
    };
    match read {
        Some(_) if aways.is_empty() => Content::Nothing,
        // In a regular datagram only a quote message gives an away quote, and it gives one at most.
        Some((start, messages)) if messages.len() == aways.len() => {
            let join = |(message, &away)| {
                let Message { number, seconds, nanos, subject, stated } = message;
                FeedQuote { number, seconds, nanos, subject, stated, away }
            };
            Content::Quotes(start, messages.into_iter().zip(aways).map(join).collect())
        }
        _ => Content::Irregular,
    }
}

/// `None` for an irregular block.
fn read_opra(block: &opra::Block) -> Option<(Start, Vec<Message>)> {
    let (seconds, nanos) = (block.header.seconds.get(), block.header.nanos.get());
    let start = Start { number: block.header.sequence.get(), session: 0, seconds, nanos };
    let mut messages = Vec::new();
    for (index, message) in (0..).zip(block.messages()) {
        let number = start.number.checked_add(index)?;
        match message.ok()? {
            opra::Message::Quote(opra::Quote { participant, contract, .. }) => {
                let subject = crate::opra::subject(&contract, participant);
                let stated = Sides::from_fn(|_| true);
                messages.push(Message { number, seconds: Some(seconds), nanos, subject, stated });
            }
            opra::Message::Control(opra::Control::LINE_INTEGRITY) => {}
            // Category C is administrative text.
            opra::Message::Control(_) | opra::Message::Other(b'C') => return None,
            opra::Message::Other(_) => {}
        }
    }
    Some((start, messages))
}

/// `None` for an irregular datagram.
fn read_tom(datagram: &[u8]) -> Option<(Start, Vec<Message>)> {
    let mut start = None;
    let mut messages = Vec::new();
    for packet in mach::packets(datagram) {
        let packet = packet.ok()?;
        let number = u32::try_from(packet.sequence).ok()?;
        let first = number.checked_add(u32::from(packet.kind == Kind::HEARTBEAT))?;
        start.get_or_insert(Start { number: first, session: packet.session, ..Start::default() });
        match packet.kind {
            Kind::HEARTBEAT => continue,
            Kind::DATA => {}
            _ => return None,
        }
        match tom::Message::parse(packet.message).ok()? {
            tom::Message::Quote(quote) => messages.push(Message {
                number,
                seconds: None,
                nanos: quote.nanos,
                subject: Subject::Tom(quote.product),
                stated: Sides::from_fn(|side| quote.sides[side].is_some()),
            }),
            tom::Message::Series(_) | tom::Message::System(_) => return None,
            _ => {}
        }
    }
    Some((start?, messages))
}
