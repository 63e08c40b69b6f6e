//! What the host tells the card's order port, and what it hears from it.

use tickgate_layout::{Bits, BytesSlot, CompletionSlot, Op, SessionSlot, Slot, TopSlot};
use tickgate_types::card::{Completion, Top, Verdict};
use tickgate_types::{Side, Sides, TickGrid};

use crate::member::Member;
use crate::slot::{bits, grid, price};
use crate::{Fault, Port, slot};

/// A card with an order port.
pub trait OrderPort: Port {
    /// Queues a command, which counts towards [`Port::depth`] like any other.
    fn configure(&mut self, setting: &Setting);

    /// Takes the place of [`Port::receive`] while the port has bytes or a [`Setting`] is unanswered.
    /// The room that it frees reaches the card with the next [`Port::flush`].
    fn hear(&mut self) -> Result<Option<Heard>, Fault>;

    /// The member in front of the port, if the card is simulated. It is given once.
    fn take_member(&mut self) -> Option<Box<dyn Member>>;
}

/// A command for the order port. `notes` counts those that the host has applied, from the number
/// that [`Heard::Session`] gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// Replaces the card's copy of a series' local top. Gives [`Completion::Done`].
    Top {
        /// The series' row.
        series: u16,
        /// `None` while the series is not trading.
        replica: Option<Replica>,
        /// The notes that the copy reflects.
        notes: u64,
    },
    /// Drops the connection's unread bytes, and takes no more. Gives [`Heard::Session`].
    HangUp,
    /// Takes bytes, and leaves every order to the host. Gives [`Heard::Session`].
    Listen,
    /// Takes bytes, and judges orders unless the host has a note to apply. Gives [`Heard::Session`].
    Open {
        /// Whose orders.
        session: Session,
        /// The notes applied.
        notes: u64,
    },
}

/// What the card needs to know of a trading series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Replica {
    /// The series' grid.
    pub grid: TickGrid,
    /// The series' multiplier.
    pub multiplier: u16,
    /// An away quote could change the book.
    pub managed: bool,
    /// What a buy and a sell meet.
    pub tops: Sides<Top>,
}

/// The member on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Session {
    /// Its MPID.
    pub mpid: [u8; 4],
    /// Its row of limits, which must have no order rate: the wire carries no event time.
    pub member: u16,
    /// Product ids from 1 to this name the rows from 0, and each has had a [`Setting::Top`].
    pub products: u32,
    /// No client order id above this has been used.
    pub highest_id: u32,
}

/// A completion of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heard {
    /// The answer to the oldest command.
    Answer(Completion),
    /// The answer to the oldest command, which was about the session.
    Session {
        /// The card judges orders.
        open: bool,
        /// The notes since power-up.
        notes: u64,
    },
    /// The next bytes from the member.
    Bytes(Chunk),
    /// The next unit or packet has taken its place among the commands. Its bytes may follow it.
    Note(Note),
}

/// Up to three beats of the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chunk {
    bytes: [u8; 24],
    length: usize,
}

impl Chunk {
    /// The bytes, earliest first.
    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// What the card made of a unit or packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    /// It was a unit of a bulk message. Otherwise it was a whole packet, and closed the session.
    pub is_unit: bool,
    /// The verdict, if it was a valid order and met a current copy of the top.
    pub verdict: Option<Verdict>,
    /// The card has sent the cancel notification, so the host must not.
    pub answered: bool,
}

impl Setting {
    /// The command's slot. The card echoes the low bits of `tag`.
    pub fn encode(&self, tag: u16) -> Slot {
        let deaf = SessionSlot { tag: bits(tag), op: Op::Session, ..SessionSlot::default() };
        match *self {
            Setting::Top { series, replica, notes } => TopSlot {
                tag: bits(tag),
                op: Op::Top,
                series: bits(series),
                notes: bits(notes),
                ..replica.map(top).unwrap_or_default()
            }
            .into(),
            Setting::HangUp => deaf.into(),
            Setting::Listen => SessionSlot { connected: true, ..deaf }.into(),
            Setting::Open { session, notes } => SessionSlot {
                connected: true,
                open: true,
                products: bits(session.products),
                mpid: bits(u32::from_le_bytes(session.mpid)),
                highest_id: bits(session.highest_id),
                member: bits(session.member),
                notes: bits(notes),
                ..deaf
            }
            .into(),
        }
    }
}

pub(crate) fn top(replica: Replica) -> TopSlot {
    let (buy, sell) = (replica.tops[Side::Buy], replica.tops[Side::Sell]);
    TopSlot {
        open: true,
        managed: replica.managed,
        grid: grid(replica.grid),
        multiplier: bits(replica.multiplier),
        display_bid: price(Side::Buy, buy.display.bid),
        display_ask: price(Side::Sell, buy.display.ask),
        book_bid: price(Side::Buy, sell.book),
        book_ask: price(Side::Sell, buy.book),
        bid_size: bits(sell.size),
        ask_size: bits(buy.size),
        ..TopSlot::default()
    }
}

impl Heard {
    /// What a completion says. `None` for one that no sound card gives.
    pub fn decode(completion: Slot) -> Option<Heard> {
        let fields = CompletionSlot::from(completion);
        Some(match (fields.from_wire, fields.op) {
            (true, Op::Order) => Heard::Note(Note {
                is_unit: fields.unit,
                verdict: if fields.current { Some(slot::verdict(&fields)?) } else { None },
                answered: fields.answered,
            }),
            (true, _) => Heard::Bytes(chunk(completion)?),
            (false, Op::Session) => Heard::Session { open: fields.open, notes: fields.notes.0 },
            (false, _) => Heard::Answer(slot::decode(completion)?),
        })
    }
}

/// The bytes in a completion that copies the wire. `None` if no sound card gives it.
#[inline]
pub fn chunk(completion: Slot) -> Option<Chunk> {
    let slot = BytesSlot::from(completion);
    let mut chunk = Chunk::default();
    for (Bits(count), Bits(beat)) in
        [(slot.count_0, slot.beat_0), (slot.count_1, slot.beat_1), (slot.count_2, slot.beat_2)]
    {
        // The next beat overwrites the lanes that do not count.
        chunk.bytes[chunk.length..][..8].copy_from_slice(&beat.to_le_bytes());
        chunk.length += Some(count as usize).filter(|&count| count <= 8)?;
    }
    chunk.bytes[chunk.length..].fill(0);
    Some(chunk)
}
