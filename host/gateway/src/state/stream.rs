//! Numbered messages, kept for whoever missed them. All but the latest are in a scratch file.

use serde::{Deserialize, Serialize, Serializer};
use tickgate_journal::{Scratch, Sealed};

/// Fewer bytes than this are not worth a write.
const LEAST_BLOCK_BYTES: usize = 64 << 10;
const END_BYTES: usize = size_of::<usize>();

/// Messages count from 1.
#[derive(Debug, Default, Deserialize)]
#[serde(from = "Messages")]
pub(crate) struct Stream {
    blocks: Vec<Block>,
    /// How many messages and bytes the blocks hold.
    sealed: Extent,
    latest: Messages,
}

/// A stream is stored as one of these.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Messages {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    messages: u64,
    bytes: usize,
}

#[derive(Debug)]
struct Block {
    /// Of the earlier blocks.
    before: Extent,
    /// The messages, and then the end of each, last first.
    bytes: Sealed,
}

impl Block {
    /// The size of its first `count` messages.
    fn end(&self, count: usize) -> usize {
        let (_, ends) = self.bytes.as_rchunks::<END_BYTES>();
        if count == 0 { 0 } else { usize::from_ne_bytes(ends[ends.len() - count]) }
    }
}

impl Stream {
    /// Adds the message that `write` appends.
    #[inline]
    pub(super) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        write(&mut self.latest.bytes);
        self.latest.ends.push(self.latest.bytes.len());
    }

    /// The number of the last message, or zero.
    #[inline]
    pub(crate) fn last(&self) -> u64 {
        self.sealed.messages + self.latest.ends.len() as u64
    }

    pub(crate) fn get(&self, number: u64) -> &[u8] {
        assert!((1..=self.last()).contains(&number), "message {number} is not in the stream");
        let (before, bytes) = match self.block_of(number) {
            Some(block) => (block.before, &block.bytes[..]),
            None => (self.sealed, &self.latest.bytes[..]),
        };
        &bytes[self.end(number - 1) - before.bytes..self.end(number) - before.bytes]
    }

    /// The size of all the messages after `number`.
    pub(crate) fn bytes_after(&self, number: u64) -> usize {
        self.sealed.bytes + self.latest.bytes.len() - self.end(number.min(self.last()))
    }

    /// Frees the blocks that have been written, and makes the latest messages one if they are enough.
    pub(super) fn move_out(&mut self, scratch: &Scratch) {
        // They are written in order, so those that are older than a freed one are freed too.
        _ = self.blocks.iter_mut().rev().all(|block| block.bytes.release());
        if self.latest.bytes.len() >= LEAST_BLOCK_BYTES {
            let before = self.sealed;
            self.sealed = Extent { messages: self.last(), bytes: self.bytes_after(0) };
            let Messages { mut bytes, ends } = std::mem::take(&mut self.latest);
            bytes.reserve_exact(END_BYTES * ends.len());
            ends.iter().rev().for_each(|end| bytes.extend_from_slice(&end.to_ne_bytes()));
            self.blocks.push(Block { before, bytes: scratch.seal(bytes) });
        }
    }

    #[inline]
    fn block_of(&self, number: u64) -> Option<&Block> {
        let later = || self.blocks.partition_point(|block| block.before.messages < number);
        (number <= self.sealed.messages).then(|| &self.blocks[later() - 1])
    }

    /// The size of the messages up to `number`.
    #[inline]
    fn end(&self, number: u64) -> usize {
        if number == self.sealed.messages {
            return self.sealed.bytes;
        } else if number == 0 {
            return 0;
        }
        match self.block_of(number) {
            Some(block) => {
                block.before.bytes + block.end((number - block.before.messages) as usize)
            }
            None => {
                self.sealed.bytes + self.latest.ends[(number - self.sealed.messages) as usize - 1]
            }
        }
    }
}

impl From<Messages> for Stream {
    fn from(latest: Messages) -> Stream {
        Stream { latest, ..Stream::default() }
    }
}

impl Serialize for Stream {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.blocks.is_empty() {
            return self.latest.serialize(serializer);
        }
        let mut whole = Stream::default();
        (1..=self.last()).for_each(|number| whole.push(|out| out.extend(self.get(number))));
        whole.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use tickgate_journal::Folder;

    use super::*;

    #[test]
    fn a_stream_reads_and_is_stored_the_same_wherever_its_messages_are() {
        let folder = tempfile::tempdir().unwrap();
        let scratch = Scratch::start(&Folder::at(folder.path())).unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let messages: Vec<Vec<u8>> =
            (0..5_000).map(|_| vec![random.u8(..); random.usize(..200)]).collect();
        let (mut moved, mut kept) = (Stream::default(), Stream::default());
        for message in &messages {
            moved.push(|out| out.extend(message));
            kept.push(|out| out.extend(message));
            moved.move_out(&scratch);
        }
        drop(scratch);
        moved.move_out(&Scratch::start(&Folder::at(folder.path())).unwrap());
        assert!(moved.blocks.len() > 5 && !moved.blocks.iter_mut().any(|it| it.bytes.release()));

        let mut after: usize = messages.iter().map(Vec::len).sum();
        for (number, message) in (1..).zip(&messages) {
            assert_eq!((moved.bytes_after(number - 1), moved.get(number)), (after, &message[..]));
            after -= message.len();
        }
        assert_eq!(postcard::to_stdvec(&moved).unwrap(), postcard::to_stdvec(&kept).unwrap());
    }
}
