use std::collections::VecDeque;

use fastrand::Rng;

use super::super::framer::Framer;
use super::{beat, bulk, packet, tick, to_bits};
use crate::prelude::bit_cast;

/// A unit's message id, index and six words. `None` for a packet that is no bulk.
type Found = Option<(u64, u64, [u64; 6])>;

/// Packets of every kind, and what is to be found in them, each with the offset at which it ends.
fn traffic(random: &mut Rng, packets: usize) -> (Vec<u8>, Vec<(usize, Found)>) {
    let mut stream = Vec::new();
    let mut found = Vec::new();
    for _ in 0..packets {
        let mut units = vec![[0; 57]; [1, 1, 2, 3, 25][random.usize(..5)]];
        random.fill(units.as_flattened_mut());
        match random.u8(..4) {
            0 => stream.extend(packet(b"1")),
            1 => {
                let length = [1, 2, 63, 64, 76, 77, random.usize(1..300)][random.usize(..7)];
                // It begins as a bulk does, and its count is 0.
                let body = b"Ulm".iter().copied().chain(std::iter::repeat(0)).take(length);
                stream.extend(packet(&body.collect::<Vec<_>>()));
                found.push((stream.len(), None));
            }
            _ => {
                let message_id = random.u32(..);
                for (index, unit) in units.iter().enumerate() {
                    let word = |at: usize| u64::from_le_bytes(*unit[at..].first_chunk().unwrap());
                    let words = [0, 8, 16, 24, 32, 49].map(word);
                    let end = stream.len() + 22 + 57 * (index + 1);
                    found.push((end, Some((message_id.into(), index as u64, words))));
                }
                stream.extend(bulk(message_id, &units));
            }
        }
    }
    (stream, found)
}

/// Begins a connection and plays `stream`, with beats of any length and stalls if `is_rough`.
fn play(framer: &mut Framer, stream: &[u8], is_rough: bool, random: &mut Rng) -> Vec<Found> {
    framer.hang_up.next = true;
    framer.may_read.next = true;
    tick(framer, |framer| &mut framer.clock);
    framer.hang_up.next = false;

    // The intake's registers stand between `room` and the beats that it lets in.
    let mut rooms = VecDeque::from([true; 2]);
    let mut found = Vec::new();
    let mut words = [0; 6];
    let mut received = 0;
    let mut quiet_cycles = 0;
    while quiet_cycles < 400 {
        rooms.push_back(framer.room.val());
        let most = if is_rough { [0, 8, 8, random.usize(..8)][random.usize(..4)] } else { 8 };
        let has_room = rooms.pop_front().unwrap();
        let bytes = if has_room { most.min(stream.len() - received) } else { 0 };
        framer.beat.next = beat(&stream[received..][..bytes], random);
        framer.bytes.next = to_bits(bytes);
        framer.received.next = to_bits(received % 128);
        received += bytes;
        quiet_cycles = if bytes == 0 { quiet_cycles + 1 } else { 0 };
        framer.may_read.next ^= is_rough && random.u8(..20) == 0;
        framer.may_read.next |= received == stream.len();
        let heading = framer.heading.val();
        framer.refused.next = heading.refused;
        framer.length.next = bit_cast(heading.length);
        framer.passed_over.next = heading.heartbeat;
        tick(framer, |framer| &mut framer.clock);

        if framer.words.val().any() {
            words[framer.words.val().to_u64().ilog2() as usize] = framer.word.val().to_u64();
        }
        if framer.cycles.val().get_bit(3) {
            let source = framer.source.val();
            let unit = (source.message_id.to_u64(), source.index.to_u64(), words);
            found.push(source.bulk.then_some(unit));
        }
    }
    assert_eq!(received, stream.len(), "the framer has stopped");
    found
}

#[test]
fn every_whole_unit_is_found_whatever_the_gaps_stalls_and_earlier_connections() {
    let mut framer = Framer::default();
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let (stream, expected) = traffic(&mut random, 30);
        let cut = random.usize(stream.len() / 2..=stream.len());
        let whole = expected.into_iter().filter(|&(end, _)| end <= cut).map(|(_, found)| found);
        let found = play(&mut framer, &stream[..cut], seed % 3 > 0, &mut random);
        assert_eq!(found, whole.collect::<Vec<_>>(), "seed {seed}");
    }
}
