//! What the host tells the card's session port, and what it hears from a card that is in front.

use std::os::unix::net::UnixStream;

use tickgate_layout::{
    self as layout, CompletionSlot, LoginSlot, NoteSlot, Op, Part, PermitSlot, RecordSlot,
    SPAN_SHIFT, SessionSlot, Setup, Slot, TopSlot,
};
use tickgate_types::card::{Bbo, Kind, Verdict};
use tickgate_types::{Cents, Side, Sides};

use crate::Fault;
use crate::order_port::{self, Replica};
use crate::quote_port::QuotePort;
use crate::slot::{self, bits, cents};

/// The bytes of a bulk message before its first unit.
pub const HEADER_BYTES: usize = 22;
/// The bytes of a unit.
pub const UNIT_BYTES: usize = 57;

/// A card with a session port, and so with a quote port too.
pub trait SessionPort: QuotePort {
    /// How many connections it can take.
    fn sessions(&self) -> usize;

    /// Queues a command, which counts towards [`Port::depth`](crate::Port::depth) like any other.
    fn tell(&mut self, setting: &Setting);

    /// Adds every completion that has come, and says how many of them are answers.
    fn read(&mut self, completions: &mut Vec<Slot>) -> Result<usize, Fault>;

    /// Asks the card whether it still runs.
    fn check(&mut self) -> Result<(), Fault>;

    /// The way to a simulated card's [stack](crate::stack). It is given once.
    fn take_stack(&mut self) -> Option<UnixStream>;
}

/// A command for the session port. `notes` counts those that the host has applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// Asks how many notes there have been since power-up. [`notes`] reads the answer.
    Count,
    /// Replaces the copy of a local top that lies at the low bits of `product`.
    Copy {
        /// The series' product id.
        product: u32,
        /// The series' row.
        row: u16,
        /// The top.
        replica: Replica,
        /// The card may answer orders that it dooms.
        open: bool,
        /// The notes that the copy reflects.
        notes: u64,
    },
    /// Says whose orders a session brings.
    Login {
        /// The stream's id.
        session: u8,
        /// The member's MPID.
        mpid: [u8; 4],
        /// Its row of limits, which must have no order rate: the wire carries no event time.
        member: u16,
        /// `None` unless the card may answer, and then the highest client order id so far.
        replies: Option<u32>,
        /// The notes to which the host has sent all its replies.
        notes: u64,
    },
    /// Lets the card answer for a while.
    Permit {
        /// For how long. 0 withdraws the permit.
        nanos: u64,
        /// How many pieces other than heartbeats the host has acted on. It wraps.
        pieces_seen: u16,
    },
}

impl Setting {
    /// The command's slot. The card echoes the low bits of `tag`.
    pub fn encode(&self, tag: u16) -> Slot {
        let tag = bits(tag);
        match *self {
            Setting::Count => SessionSlot { tag, op: Op::Session, ..Default::default() }.into(),
            Setting::Copy { product, row, replica, open, notes } => TopSlot {
                tag,
                op: Op::Top,
                open,
                series: bits(row),
                product: bits(product),
                notes: bits(notes),
                ..order_port::top(replica)
            }
            .into(),
            Setting::Login { session, mpid, member, replies, notes } => LoginSlot {
                tag,
                setup: Setup::Login,
                session: bits(session),
                replies: replies.is_some(),
                member: bits(member),
                mpid: bits(u32::from_le_bytes(mpid)),
                highest_id: bits(replies.unwrap_or(0)),
                notes: bits(notes),
                ..LoginSlot::default()
            }
            .into(),
            Setting::Permit { nanos, pieces_seen } => PermitSlot {
                tag,
                setup: Setup::Permit,
                span: bits((nanos >> SPAN_SHIFT).min(u16::MAX.into())),
                pieces_seen: bits(pieces_seen),
                ..PermitSlot::default()
            }
            .into(),
        }
    }
}

/// The answer to [`Setting::Count`].
pub fn notes(answer: Slot) -> u64 {
    CompletionSlot::from(answer).notes.0
}

/// The verdict in an order's answer or note, and the ABBO that it was given under.
#[inline]
pub fn verdict(completion: Slot) -> Option<(Verdict, Bbo)> {
    let fields = CompletionSlot::from(completion);
    Some((slot::verdict(&fields)?, Sides { bid: cents(fields.bid), ask: cents(fields.ask) }))
}

/// Where a completion comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// It answers the oldest command.
    Command,
    /// It is a record, a note or a payload of the quote port.
    Feed,
    /// It has the next bytes of the segments.
    Bytes,
    /// It is a [`Note`].
    Session,
}

impl Source {
    /// That of this completion.
    #[inline]
    pub fn of(completion: &Slot) -> Source {
        let fields = CompletionSlot::from(*completion);
        match (fields.from_feed, fields.from_wire, fields.op) {
            (true, ..) => Source::Feed,
            (_, true, Op::Order) => Source::Session,
            (_, true, _) => Source::Bytes,
            _ => Source::Command,
        }
    }
}

/// A unit or a piece that has taken its place among the commands. Its bytes may follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// A packet that is no bulk message, or a part of one that spans segments.
    Piece {
        /// The stream's id.
        session: u8,
        /// Its size.
        bytes: usize,
        /// It is a whole heartbeat, and so does not suspend the permit.
        is_heartbeat: bool,
    },
    /// A unit of a whole bulk message.
    Unit(Unit),
}

/// What the card made of a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    /// The stream's id.
    pub session: u8,
    /// The client message id.
    pub message_id: u32,
    /// Its place in the message.
    pub index: u8,
    /// It ends the message.
    pub is_last: bool,
    /// The low bits of its product id.
    pub product: u16,
    /// Its terms, if it is a valid new limit order of the session's member and met a copy.
    pub terms: Option<Terms>,
    /// The card would answer it. Any other unit outdates its series' copy.
    pub is_doomed: bool,
    /// The card has answered the message that it ends.
    pub is_answered: bool,
}

/// A new limit order, as the card read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// The client order id.
    pub order_id: u32,
    /// Buy or sell.
    pub side: Side,
    /// How it is handled.
    pub kind: Kind,
    /// Its time in force is IOC, which `kind` does not say of an ISO.
    pub is_ioc: bool,
    /// Its origin code.
    pub origin: u8,
    /// Ticks of price protection.
    pub protection: u8,
    /// The limit price.
    pub limit: Cents,
    /// Contracts.
    pub qty: u32,
}

impl Note {
    /// What a completion of [`Source::Session`] says.
    #[inline]
    pub fn decode(completion: Slot) -> Note {
        let fields = NoteSlot::from(completion);
        let session = fields.session.0 as u8;
        if !fields.unit {
            let bytes = fields.length.0 as usize;
            return Note::Piece { session, bytes, is_heartbeat: fields.heartbeat };
        }
        let terms = cents(fields.limit).filter(|_| fields.parsed).map(|limit| Terms {
            order_id: fields.order_id.0 as u32,
            side: if fields.sell { Side::Sell } else { Side::Buy },
            kind: match fields.kind {
                layout::Kind::Day => Kind::Day,
                layout::Kind::Ioc => Kind::Ioc,
                layout::Kind::Fok => Kind::Fok,
                layout::Kind::Iso => Kind::Iso,
            },
            is_ioc: fields.ioc,
            origin: b'0' + fields.origin.0 as u8,
            protection: fields.ticks.0 as u8,
            limit,
            qty: fields.qty.0 as u32,
        });
        Note::Unit(Unit {
            session,
            message_id: fields.message_id.0 as u32,
            index: fields.index.0 as u8,
            is_last: fields.last,
            product: fields.product.0 as u16,
            terms,
            is_doomed: fields.doomed,
            is_answered: fields.answered,
        })
    }
}

impl Unit {
    /// The bytes of the stream that it stands for, which for the first include the header.
    #[inline]
    pub fn bytes(&self) -> usize {
        if self.index == 0 { HEADER_BYTES + UNIT_BYTES } else { UNIT_BYTES }
    }
}

/// An applied record that states both sides, in the card's own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WholeQuote {
    /// The line that brought it.
    pub line: u8,
    /// Its sequence number.
    pub number: u32,
    /// For OPRA, the block's second.
    pub seconds: u32,
    /// Nanoseconds within the second.
    pub nanos: u32,
    /// The series' row.
    pub row: u16,
    /// The venue's column.
    pub column: u8,
    /// Before rounding.
    pub prices: Bbo,
    /// Contracts.
    pub sizes: Sides<u32>,
    /// The series' ABBO after it.
    pub abbo: Bbo,
}

impl WholeQuote {
    /// `None` for any other completion.
    #[inline]
    pub fn decode(completion: Slot) -> Option<WholeQuote> {
        let fields = RecordSlot::from(completion);
        let is_applied = fields.from_feed && fields.part == Part::Record && fields.applied;
        (is_applied && fields.has_bid && fields.has_ask).then(|| WholeQuote {
            line: fields.line.0 as u8,
            number: fields.number.0 as u32,
            seconds: fields.seconds.0 as u32,
            nanos: fields.nanos.0 as u32,
            row: fields.series.0 as u16,
            column: fields.venue.0 as u8,
            prices: Sides { bid: cents(fields.quoted_bid), ask: cents(fields.quoted_ask) },
            sizes: Sides { bid: fields.bid_size.0 as u32, ask: fields.ask_size.0 as u32 },
            abbo: Sides { bid: cents(fields.bid), ask: cents(fields.ask) },
        })
    }
}
