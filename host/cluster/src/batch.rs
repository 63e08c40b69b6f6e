//! One message of the stream.
//!
//! ```text
//! 0         1        9          13    25
//! | version | holder | lease_ms | end | frames |
//! ```

use std::time::Duration;

use tickgate_journal::{Frame, Mark};

const VERSION: u8 = 1;

/// Some frames of the journal, or none, and a claim on the lease.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Batch {
    /// A random number that the writer chose when it started.
    pub(crate) holder: u64,
    /// How long the writer may go on without another. Zero gives the lease up.
    pub(crate) lease: Duration,
    /// Where the stream's journal ends after it.
    pub end: Mark,
    pub(crate) frames: Vec<u8>,
}

impl Batch {
    pub(crate) fn encode(&self) -> Vec<u8> {
        let (holder, lease) = (self.holder.to_le_bytes(), self.lease.as_millis() as u32);
        [&[VERSION][..], &holder, &lease.to_le_bytes(), &self.end.to_bytes(), &self.frames].concat()
    }

    /// `None` unless this release wrote it and every frame is whole.
    pub(crate) fn decode(bytes: &[u8]) -> Option<Batch> {
        let (holder, rest) = bytes.strip_prefix(&[VERSION])?.split_first_chunk()?;
        let (lease, rest) = rest.split_first_chunk()?;
        let (end, frames) = Mark::split(rest)?;
        let lease = Duration::from_millis(u32::from_le_bytes(*lease).into());
        let batch =
            Batch { holder: u64::from_le_bytes(*holder), lease, end, frames: frames.into() };
        let whole: usize = batch.frames().map(|frame| frame.bytes().len()).sum();
        (whole == frames.len()).then_some(batch)
    }

    /// Its frames, in order.
    pub fn frames(&self) -> impl Iterator<Item = Frame<'_>> {
        let mut rest = &self.frames[..];
        std::iter::from_fn(move || {
            Frame::parse(rest).inspect(|frame| rest = &rest[frame.bytes().len()..])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_form_stays_readable_and_nothing_else_is_taken() {
        let bytes = b"\x01\x07\0\0\0\0\0\0\0\xd0\x07\0\0\x09\0\0\0\0\0\0\0\x04\x03\x02\x01";
        let (lease, end) = (Duration::from_secs(2), Mark { number: 9, checksum: 0x0102_0304 });
        let batch = Batch { holder: 7, lease, end, frames: Vec::new() };
        assert_eq!(batch.encode(), bytes);
        assert_eq!(Batch::decode(bytes), Some(batch));
        assert!((0..bytes.len()).all(|length| Batch::decode(&bytes[..length]).is_none()));
        assert_eq!(Batch::decode(&[&bytes[..], b"not a frame"].concat()), None);
        assert_eq!(Batch::decode(&[&[2], &bytes[1..]].concat()), None);
    }
}
