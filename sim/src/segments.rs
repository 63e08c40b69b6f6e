//! A TCP engine's side of the session port's two streams.

use std::collections::VecDeque;

use tickgate_driver::Memory;
use tickgate_hdl::Pins;
use tickgate_layout::FIRST_SEGMENT;
use tickgate_layout::register::{RUNNING, STATUS};

use crate::conditions::Timing;

/// Longer than the port takes to bring a piece to the pipeline.
const PARSING_CYCLES: u64 = 24;
/// Longer than the port pauses between two replies.
const REPLY_GAP_CYCLES: u64 = 8;

/// The next bytes of one connection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// The connection's id.
    pub session: u8,
    /// It has had no segment before.
    pub is_first: bool,
    /// 1 to 65,535 of them.
    pub bytes: Vec<u8>,
}

impl Segment {
    /// Its first beat's `tuser`.
    pub(crate) fn user_bits(&self) -> u32 {
        self.bytes.len() as u32 | if self.is_first { FIRST_SEGMENT } else { 0 }
    }
}

/// A packet from the card.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reply {
    /// The connection's id.
    pub session: u8,
    /// The whole packet.
    pub bytes: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Segments {
    pub waiting: VecDeque<Segment>,
    pub replies: VecDeque<Reply>,
    pub time_of_day: u64,
    /// The bytes of the oldest segment that have been offered.
    offered: usize,
    /// The beat on the inbound stream has not been taken.
    offering: bool,
    reply: Vec<u8>,
    parsing_until: u64,
    replying_until: u64,
}

impl Segments {
    /// Whether the card has taken every beat.
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && !self.offering
    }

    /// Whether the card may have more replies to send.
    pub fn is_replying(&self, cycle: u64) -> bool {
        cycle < self.replying_until
    }

    /// Plays one cycle, and says whether anything is under way.
    #[inline]
    pub fn step(&mut self, pins: &mut Pins, memory: &Memory, timing: &mut Timing) -> bool {
        // A stop or a reset ends every connection.
        if memory.read(STATUS) & RUNNING == 0 {
            *self = Segments { time_of_day: self.time_of_day, ..Segments::default() };
        }
        if !self.offering && !self.waiting.is_empty() && timing.flows() {
            self.offer(pins, timing);
        }
        pins.inputs.s_axis_tvalid = self.offering;
        if self.offering && pins.outputs.s_axis_tready {
            self.offering = false;
            self.parsing_until = timing.cycle + PARSING_CYCLES;
        }

        pins.inputs.time_of_day = self.time_of_day;
        pins.inputs.m_axis_tready = timing.flows();
        if pins.outputs.m_axis_tvalid {
            self.replying_until = timing.cycle + REPLY_GAP_CYCLES;
        }
        if pins.outputs.m_axis_tvalid && pins.inputs.m_axis_tready {
            let count = pins.outputs.m_axis_tkeep.count_ones() as usize;
            assert!(count == 8 || pins.outputs.m_axis_tlast, "only a last beat may be short");
            self.reply.extend(&pins.outputs.m_axis_tdata.to_le_bytes()[..count]);
            if pins.outputs.m_axis_tlast {
                let bytes = std::mem::take(&mut self.reply);
                self.replies.push_back(Reply { session: pins.reply.m_axis_tdest, bytes });
            }
        }
        // A beat that the card refuses waits for the host, not for the clock.
        timing.cycle < self.parsing_until.max(self.replying_until)
            || (!self.offering && !self.waiting.is_empty())
    }

    fn offer(&mut self, pins: &mut Pins, timing: &mut Timing) {
        let Some(segment @ Segment { session, bytes, .. }) = self.waiting.front() else { return };
        let (mut lanes, most) = timing.beat();
        let count = most.min(bytes.len() - self.offered);
        lanes[..count].copy_from_slice(&bytes[self.offered..][..count]);
        pins.inputs.s_axis_tdata = u64::from_le_bytes(lanes);
        pins.inputs.s_axis_tkeep = u8::MAX >> (8 - count);
        pins.segment.s_axis_tid = *session;
        // Only the first beat's counts.
        pins.segment.s_axis_tuser = if self.offered == 0 { segment.user_bits() } else { 0 };
        self.offered += count;
        self.offering = true;
        pins.segment.s_axis_tlast = self.offered == bytes.len();
        if pins.segment.s_axis_tlast {
            self.offered = 0;
            self.waiting.pop_front();
        }
    }
}
