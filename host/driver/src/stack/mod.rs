//! How the host directs a simulated card's stack: its MAC and its TCP engine.
//!
//! The host opens each socket, and shares it with the stack over a Unix socket. So software can
//! take a feed back at once, even from a card that hangs. Bytes from the network never pass here:
//! they go through the gateware, and reach the host by the completion ring.

mod link;

use std::net::SocketAddrV4;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use link::Link;

/// How many bytes a connection may bring before the host has granted more.
pub const WINDOW_BYTES: u32 = 16 * 1024;
/// [`Event::Sent`] waits until it can report this many bytes.
pub const SENT_BYTES: u32 = 64 * 1024;

/// Where the stack of the card in this file listens.
pub fn socket_path(card: &Path) -> PathBuf {
    card.with_added_extension("sock")
}

/// The network side of a simulated card that has no thread of its own. Each call runs the card
/// until nothing more can happen.
pub trait Wire {
    /// Whether the host has read all that the card has written by itself.
    fn is_read(&self) -> bool;

    /// Whether the card can take a frame or a segment.
    fn has_room(&self) -> bool;

    /// Gives the quote port a frame.
    fn send_frame(&mut self, frame: &[u8]);

    /// Gives the session port one segment from the front of `bytes`, and says how long it was.
    fn send_segment(&mut self, session: u8, is_first: bool, bytes: &[u8]) -> usize;

    /// The oldest packet that the card has sent, and its session.
    fn take_reply(&mut self) -> Option<(u8, Vec<u8>)>;
}

/// From the host. A session is a connection's id on the card.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Request {
    /// Comes with a UDP socket, whose datagrams are to be frames for this destination.
    Feed(SocketAddrV4),
    /// Comes with a TCP socket, which stands between two packets.
    Open(u8),
    /// Whole packets for the client.
    Write {
        /// Whose.
        session: u8,
        /// They wait until the card's own replies on the connection have come to so many bytes.
        after: u64,
        /// What to send.
        bytes: Vec<u8>,
    },
    /// The connection may bring this many more bytes.
    Grant(u8, u32),
    /// Nothing follows what has been written.
    EndWriting(u8),
    /// The host is done with the connection.
    Close(u8),
    /// Asks for [`Event::Marked`].
    Mark,
}

/// From the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Event {
    /// The card has written completions that no command asked for.
    Interrupt,
    /// The kernel has taken this many more of the host's bytes.
    Sent(u8, u32),
    /// The client has hung up, though some of its bytes may still be to come.
    HungUp(u8),
    /// The connection brings no more than this many bytes in all. It comes once for each.
    Ended(u8, u64),
    /// All that the sockets held at the oldest unanswered [`Request::Mark`] is in the ring.
    Marked,
}
