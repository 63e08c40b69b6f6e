//! The host's side of the card's quote port: what it sets, what it hears, and the symbol table.

mod heard;
mod payload;
mod setting;
mod symbols;

pub use heard::{Applied, Heard, Note, Record};
pub use payload::{Frame, Reassembly};
pub use setting::{Gate, Line, Position, Protocol, Setting, Symbol};
pub use symbols::{SymbolTable, key_of};
pub use tickgate_layout::Outcome;
pub use tickgate_layout::quote_port::{CHANNELS, FIRST_COPIED_BYTE, Key, LINES, WAITING_SLOTS};

use crate::{Fault, Fibre, Port};

/// A card with a quote port.
pub trait QuotePort: Port {
    /// Queues a command, which counts towards [`Port::depth`] like any other.
    fn set(&mut self, setting: &Setting);

    /// Takes the place of [`Port::receive`] while frames arrive. The room that it frees reaches
    /// the card with the next [`Port::flush`].
    fn listen(&mut self) -> Result<Option<Heard>, Fault>;

    /// What the port has counted since the card was last started.
    fn counters(&self) -> Counters;

    /// Whether an earlier host may have left symbols, which [`SymbolTable::wipe`] removes.
    fn may_hold_symbols(&self) -> bool;

    /// The network's end of the port, if the card is simulated.
    fn fibre(&self) -> Option<&Fibre>;
}

/// The port's counters, which wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// All frames.
    pub frames: u32,
    /// Frames for no line.
    pub other: u32,
    /// Frames that the MAC marked bad, that were cut short, or that failed a checksum.
    pub damaged: u32,
    /// Frames for which there was no room.
    pub lost: u32,
    /// Frames whose twin came first.
    pub duplicate: u32,
    /// Frames whose payload went to the host.
    pub raw: u32,
    /// Quotes that the card wrote to the away table.
    pub quotes_applied: u32,
    /// Quotes of taken frames that it left to the host.
    pub quotes_left: u32,
}
