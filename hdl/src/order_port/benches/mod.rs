//! A bench for each block of the order port, in rust-hdl's own simulator.

mod buffer;
mod cursor;
mod framer;
mod header;
mod overlap;
mod port;

use crate::bench::{settle, tick, to_bits};
use crate::prelude::*;

/// Up to 8 bytes as a beat, with noise in the lanes that they leave.
pub fn beat(bytes: &[u8], random: &mut fastrand::Rng) -> Bits<64> {
    let mut lanes = random.u64(..).to_le_bytes();
    lanes[..bytes.len()].copy_from_slice(bytes);
    to_bits(u64::from_le_bytes(lanes))
}

/// A SesM packet.
pub fn packet(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u16).to_le_bytes(), body].concat()
}

pub fn bulk(message_id: u32, units: &[[u8; 57]]) -> Vec<u8> {
    let count = [units.len() as u8, 0, 0, 0, 0];
    packet(&[b"Ulm", &message_id.to_le_bytes()[..], &[0; 8], &count, units.as_flattened()].concat())
}
