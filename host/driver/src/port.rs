//! What the driver needs of an attached card.

use tickgate_types::card::{Command, Completion};

use crate::order_port::OrderPort;
use crate::quote_port::QuotePort;
use crate::session_port::SessionPort;

/// A card at the far end of a pair of queues. No method blocks, except [`Port::restart`].
pub trait Port: Send {
    /// The most commands that may be sent and not yet received. The driver keeps within it, so
    /// both rings always have room.
    fn depth(&self) -> usize;

    /// How many series the card holds.
    fn series(&self) -> usize;

    /// How many away venues the card holds.
    fn venues(&self) -> usize;

    /// Queues a command. The card may not see it before [`Port::flush`].
    fn send(&mut self, command: &Command);

    /// Rings the doorbell.
    fn flush(&mut self);

    /// The completion of the oldest unanswered command, if it has come.
    fn receive(&mut self) -> Result<Option<Completion>, Fault>;

    /// Starts again with empty queues after [`Fault::Reset`]. The card's tables must be reloaded.
    fn restart(&mut self) -> Result<(), Fault>;

    /// Clock cycles that the card has run.
    fn cycles(&self) -> u64;

    /// The card's order port, if it has one.
    fn order_port(&mut self) -> Option<&mut dyn OrderPort> {
        None
    }

    /// The card's quote port, if it has one.
    fn quote_port(&mut self) -> Option<&mut dyn QuotePort> {
        None
    }

    /// The card's session port, which it has in the place of the order port, if at all.
    fn session_port(&mut self) -> Option<&mut dyn SessionPort> {
        None
    }
}

/// Why a card gave no completion.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It was reset and lost the commands in flight.
    #[error("the card was reset")]
    Reset,
    /// It cannot be used any more.
    #[error("the card failed: {0}")]
    Failed(String),
}
