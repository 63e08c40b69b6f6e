//! Away quotes for tickgate from ToM and OPRA feeds and their captures.
//!
//! A [`Channel`] decodes the datagrams of one feed channel, live or recorded. [`Capture`] reads a
//! pcap or pcapng file of any number of channels.

mod capture;
mod channel;
mod claims;
mod datagrams;
mod ethernet;
mod frames;
mod opra;
mod quotes;
mod sequence;
mod taken;
mod tom;
mod update;
mod warnings;

pub use capture::Capture;
pub use channel::{Channel, Standing};
pub use claims::Claims;
pub use datagrams::{Datagram, Datagrams, is_capture};
pub use taken::Taken;
pub use tom::{Bookmark, DEFAULT_VENUE, Exchange, Product};
pub use update::{Gap, Notice, Update};
