//! Back-to-back frames at the quote port, while the host keeps up.

use tickgate_protocols::opra::Form;

use super::WITH_QUOTES;
use super::feeds::{Feeds, Frames};
use super::messages::Message;
use crate::{Error, Simulator};

/// A name, the message, and how many of it a frame has. The fullest frames hold as many of the
/// shortest quote as fit in 1,000 bytes of OPRA or 1,472 of MACH.
const LOADS: [(&str, Message, u32); 6] = [
    ("OPRA, smallest", Message::LineIntegrity, 1),
    ("OPRA, one quote", Message::Opra(Form::Short, 0), 1),
    ("OPRA, fullest", Message::Opra(Form::Short, 0), 33),
    ("ToM, smallest", Message::Seconds, 1),
    ("ToM, one quote", Message::Tom(b'B'), 1),
    ("ToM, fullest", Message::Tom(b'B'), 52),
];

/// A run of like frames with Ethernet's least gap, at 8 bytes a cycle. At 156.25 MHz that is
/// 10 Gbit/s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineRate {
    /// The protocol, and how full the frames are.
    pub name: &'static str,
    /// The length of each frame, with its check sequence.
    pub frame_bytes: usize,
    /// How many were sent.
    pub frames: u32,
    /// How many did not reach the host whole: as a right record of each quote, or without quotes
    /// as a payload.
    pub lost: u32,
}

impl LineRate {
    /// Sends about `messages` messages in each kind of frame.
    pub fn measure(simulator: Simulator, messages: u32) -> Result<Vec<LineRate>, Error> {
        let run = |&(name, message, each): &(_, _, u32)| {
            let count = messages.div_ceil(each).max(1);
            let frames = Frames { message, messages: each, vlans: &[], with_fcs: true, count };
            let mut run = LineRate { name, frame_bytes: 0, frames: count, lost: 0 };
            for ports in WITH_QUOTES {
                let delivery = Feeds::new(simulator, ports)?.send(frames)?;
                (run.frame_bytes, run.lost) = (delivery.bytes, run.lost.max(delivery.lost));
            }
            Ok(run)
        };
        LOADS.iter().map(run).collect()
    }
}
