//! FIX 4.2 as tags and values: framing, a view of a message's fields, and a writer.

mod groups;
mod message;
pub mod tag;
mod value;
mod writer;

pub use groups::Repetition;
pub use message::{Flaw, FrameError, MAX_FIELDS, Message, resync};
pub use value::{parse_date, parse_price, parse_qty, parse_time, parse_uint};
pub use writer::{Fields, write_message};

/// The messages, fields and values of the gateway, as a QuickFIX data dictionary.
pub const DICTIONARY: &str = include_str!("../../FIX42-tickgate.xml");

/// The byte that ends every field.
pub const SOH: u8 = 1;

/// How every message starts, up to its length.
const BEGIN: &[u8] = b"8=FIX.4.2\x019=";

fn checksum(bytes: &[u8]) -> [u8; 7] {
    let sum = bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte));
    [b'1', b'0', b'=', b'0' + sum / 100, b'0' + sum / 10 % 10, b'0' + sum % 10, SOH]
}
