//! The demo's one frame of OPRA, and a capture that holds it.

use std::net::{Ipv4Addr, SocketAddrV4};

use tickgate_protocols::opra::{self, BlockHeader, Contract, Expiry, Quote};
use tickgate_protocols::{Error, Text, frame};
use tickgate_types::{Level, Price, Sides, Time};

/// 09:40:01 on the demo's day.
const SECOND: u32 = (Time::START.nanos() / 1_000_000_000) as u32 + 601;
const GROUP: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(239, 1, 1, 1), 5001);
const PHLX: u8 = b'X';

pub fn build() -> Result<Vec<u8>, Error> {
    let level = |cents, size| Level { price: Price::from_cents(cents), size };
    let contract = Contract {
        root: Text(*b"XYZ  "),
        expiry: Expiry { month: b'A', day: 16, year: 26 },
        strike: Price::from_cents(5_000),
    };
    let levels = Sides { bid: level(110, 10), ask: level(123, 30) };
    let quote = Quote { participant: PHLX, kind: b' ', contract, levels };
    let header = BlockHeader {
        retransmission: b' ',
        sequence: 1.into(),
        seconds: SECOND.into(),
        ..BlockHeader::default()
    };
    let mut block = Vec::new();
    opra::write_block(&mut block, header, &[&quote]);
    let mut bytes = Vec::new();
    frame::write(&mut bytes, GROUP, &[], &block).map(|()| bytes)
}

/// A pcap file of one frame.
pub fn capture(frame: &[u8]) -> Vec<u8> {
    let length = frame.len() as u32;
    // The magic number, version 2.4, two unused words, the snapshot length, and Ethernet.
    let file = [0xa1b2_c3d4, 4 << 16 | 2, 0, 0, length, 1];
    let packet = [SECOND, 0, length, length];
    let headers = file.into_iter().chain(packet).flat_map(u32::to_le_bytes);
    headers.chain(frame.iter().copied()).collect()
}
