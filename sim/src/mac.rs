//! A 10 Gbit/s MAC between the fibre and the quote port's stream.

use tickgate_driver::{Fibre, Memory};
use tickgate_hdl::FeedInputs;
use tickgate_layout::register::{RUNNING, STATUS};

use crate::conditions::Timing;

/// Without its check sequence. A capture on the sending machine shows frames before their padding.
const SHORTEST_FRAME: usize = 60;
/// The check sequence, the gap between frames and the preamble.
const BYTES_BETWEEN_FRAMES: usize = 4 + 12 + 8;
/// Longer than the port works on a frame, after its last beat, with no sign on any bus.
const PARSING_CYCLES: usize = 48;

pub(crate) struct Mac {
    fibre: Fibre,
    frame: Vec<u8>,
    /// The bytes since the frame began, which run on past its end.
    position: usize,
    /// Until then the port may be at work on the frames so far.
    busy_until: u64,
}

impl Mac {
    pub fn new(memory: &Memory) -> Mac {
        let fibre = Fibre::of(memory).expect("a simulated card has a simulated card's memory");
        Mac { fibre, frame: Vec::new(), position: BYTES_BETWEEN_FRAMES, busy_until: 0 }
    }

    pub fn has_news(&self) -> bool {
        !self.fibre.is_empty()
    }

    /// Whether the port may still be at work on a frame.
    pub fn is_busy(&self, cycle: u64) -> bool {
        cycle < self.busy_until || self.has_news()
    }

    /// Queues a frame. One that is too long for the fibre is lost.
    pub fn send(&self, frame: &[u8]) {
        self.fibre.send(frame);
    }

    /// Plays one cycle, and says whether anything is under way.
    #[inline]
    pub fn step(&mut self, pins: &mut FeedInputs, memory: &Memory, timing: &mut Timing) -> bool {
        *pins = FeedInputs::default();
        // Frames that were meant for a card before its stop or reset must not reach it afterwards.
        if memory.read(STATUS) & RUNNING == 0 {
            self.fibre.discard();
        }
        if self.position >= self.frame.len() + BYTES_BETWEEN_FRAMES {
            if !self.fibre.receive(&mut self.frame) {
                return timing.cycle < self.busy_until;
            }
            self.frame.resize(self.frame.len().max(SHORTEST_FRAME), 0);
            self.position = 0;
        }
        let unsent = self.frame.get(self.position..).unwrap_or_default();
        if !unsent.is_empty() {
            let count = unsent.len().min(8);
            let (mut lanes, _) = timing.beat();
            lanes[..count].copy_from_slice(&unsent[..count]);
            pins.s_axis_feed_tdata = u64::from_le_bytes(lanes);
            pins.s_axis_feed_tkeep = u8::MAX >> (8 - count);
            pins.s_axis_feed_tlast = count == unsent.len();
            pins.s_axis_feed_tvalid = true;
            self.busy_until = timing.cycle + (PARSING_CYCLES + self.frame.len() / 8) as u64;
        }
        self.position += 8;
        true
    }
}
