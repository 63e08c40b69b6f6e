//! A quote that a card has read, for the channel that must still count it.

use tickgate_types::frame::Subject;
use tickgate_types::{Level, Sides};

/// The fields of a quote message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Taken {
    /// What it quotes.
    pub subject: Subject,
    /// Its sequence number.
    pub number: u32,
    /// For OPRA, its block's second.
    pub seconds: u32,
    /// Nanoseconds within the second.
    pub nanos: u32,
    /// `None` leaves a side as it is, and `Some(None)` empties it.
    pub sides: Sides<Option<Option<Level>>>,
}
