//! A simulated card's market-data connection: a queue of Ethernet frames in its shared memory.
//!
//! It stands for the network in front of the MAC. A device has none.
//!
//! ```text
//! 0x00 words written   0x40 words read   0x80 words: a frame's length, its bytes, the next length
//! ```

use crate::Memory;
use crate::region::Region;

const WRITTEN: usize = 0x00;
const READ: usize = 0x40;
const DATA: usize = 0x80;
const WORDS: u32 = 1 << 12;
pub(crate) const FIBRE_BYTES: usize = DATA + 4 * WORDS as usize;

/// A queue of whole frames, with one writer and one reader.
#[derive(Clone)]
pub struct Fibre {
    memory: Memory,
    region: Region,
}

impl Fibre {
    /// The fibre of the card in this memory, if that card is simulated.
    pub fn of(memory: &Memory) -> Option<Fibre> {
        Some(Fibre { memory: memory.clone(), region: memory.fibre.clone()? })
    }

    /// Whether there is no frame to receive.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.region.read(WRITTEN) == self.region.read(READ)
    }

    /// Queues a frame if there is room for all of it. An empty fibre has room for 16,380 bytes.
    pub fn send(&self, frame: &[u8]) -> bool {
        let mut written = self.region.read(WRITTEN);
        let used = written.wrapping_sub(self.region.read(READ));
        if used as usize + 1 + frame.len().div_ceil(4) > WORDS as usize {
            return false;
        }
        let pack = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        for word in [frame.len() as u32].into_iter().chain(frame.chunks(4).map(pack)) {
            self.region.write(offset(written), word);
            written = written.wrapping_add(1);
        }
        self.region.write(WRITTEN, written);
        self.memory.wake();
        true
    }

    /// Replaces `frame` with the oldest one, if there is any.
    pub fn receive(&self, frame: &mut Vec<u8>) -> bool {
        if self.is_empty() {
            return false;
        }
        let read = self.region.read(READ);
        let word = |index: u32| self.region.read(offset(read.wrapping_add(index)));
        let length = word(0).min(4 * (WORDS - 1));
        let words = length.div_ceil(4);
        frame.clear();
        frame.extend((1..=words).flat_map(|index| word(index).to_le_bytes()));
        frame.truncate(length as usize);
        self.region.write(READ, read.wrapping_add(1 + words));
        true
    }

    /// For the reader: drops every frame.
    pub fn discard(&self) {
        self.region.write(READ, self.region.read(WRITTEN));
    }
}

fn offset(count: u32) -> usize {
    DATA + 4 * (count % WORDS) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frames_of_every_length_stay_whole_as_the_queue_fills_and_wraps() {
        let fibre = Fibre::of(&Memory::anonymous().unwrap()).unwrap();
        let mut received = Vec::new();
        for length in (0..70).chain([1_514, 16_380]) {
            let frame = |seed: usize| (0..length).map(|at| (seed + at) as u8).collect::<Vec<_>>();
            let sent = (0..).take_while(|&seed| fibre.send(&frame(seed))).count();
            assert_eq!(sent, 4_096 / (1 + usize::div_ceil(length, 4)));
            assert!((0..sent).all(|seed| fibre.receive(&mut received) && received == frame(seed)));
            assert!(!fibre.receive(&mut received));
        }
        assert!(!fibre.send(&[0; 16_381]));
    }
}
