//! Commands straight into the gateware's pins: the rate that no driver can better.

use tickgate_hdl::{FeedInputs, Pins, Ports};
use tickgate_layout::{Slot, register};
use tickgate_protocols::frame::{FCS_BYTES, GAP_BYTES};

use crate::{Error, Gateware, Segment, Simulator};

/// Longer than a port takes over an order or a frame.
const QUIET_CYCLES: u32 = 100;

/// What [`Bare::stream`] saw, in cycles from its first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Streamed {
    /// When the card took the last beat.
    pub last_beat: u64,
    /// When it offered the first beat of each packet of its own.
    pub packets: Vec<u64>,
    /// Each completion, and when it was on the bus.
    pub completions: Vec<(u64, Slot)>,
}

/// What [`Bare::receive`] saw, in cycles from its first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Received {
    /// When the card took the last beat.
    pub last_beat: u64,
    /// Each completion, and when it was on the bus.
    pub completions: Vec<(u64, Slot)>,
}

/// The gateware with no rings, memory or second thread.
pub struct Bare {
    gateware: Gateware,
    answered: u32,
}

impl Bare {
    /// A started card without the quote port.
    pub fn new(simulator: Simulator) -> Result<Bare, Error> {
        Bare::with_ports(simulator, Ports::Orders)
    }

    /// A started card.
    pub fn with_ports(simulator: Simulator, ports: Ports) -> Result<Bare, Error> {
        let mut gateware = Gateware::new(simulator, ports, None)?;
        let inputs = &mut gateware.pins.inputs;
        (inputs.s_axi_awvalid, inputs.s_axi_wvalid, inputs.s_axi_bready) = (true, true, true);
        (inputs.s_axi_awaddr, inputs.s_axi_wdata) = (register::RUN as u8, 1);
        (inputs.s_axi_wstrb, inputs.m_axi_awready, inputs.m_axi_wready) = (0xf, true, true);
        while !gateware.pins.outputs.s_axi_bvalid {
            gateware.tick();
        }
        gateware.pins.inputs.s_axi_awaddr = register::DOORBELL as u8;
        (gateware.pins.inputs.s_axi_wdata, gateware.pins.inputs.m_axi_rvalid) = (0, false);
        (0..4).for_each(|_| gateware.tick());
        Ok(Bare { gateware, answered: 0 })
    }

    /// Offers a command (see [`tickgate_driver::slot`]) in every cycle, hands each completion to
    /// `answer`, and returns the cycles that took.
    pub fn run(&mut self, commands: &[Slot], mut answer: impl FnMut(Slot)) -> u64 {
        let (mut taken, mut unanswered, mut cycles) = (0, commands.len(), 0);
        while unanswered > 0 {
            let Pins { inputs, outputs, .. } = &mut self.gateware.pins;
            inputs.m_axi_rvalid = taken < commands.len();
            if let Some(&command) = commands.get(taken) {
                inputs.m_axi_rdata = command;
                taken += usize::from(outputs.m_axi_rready);
            }
            if let Some(completion) = self.take_completion() {
                answer(completion);
                unanswered -= 1;
            }
            self.gateware.tick();
            cycles += 1;
        }
        cycles
    }

    /// Offers the order port 8 of `bytes` in every cycle, and runs until it has been quiet a while.
    pub fn stream(&mut self, bytes: &[u8]) -> Streamed {
        let (mut beats, mut streamed) = (bytes.chunks(8).peekable(), Streamed::default());
        let (mut cycle, mut quiet_cycles, mut is_first_beat) = (0, 0, true);
        while quiet_cycles < QUIET_CYCLES {
            let Pins { inputs, outputs, segment, .. } = &mut self.gateware.pins;
            (inputs.m_axi_rvalid, inputs.m_axis_tready) = (false, true);
            inputs.s_axis_tvalid = beats.peek().is_some();
            if let Some(beat) = beats.next_if(|_| outputs.s_axis_tready) {
                (inputs.s_axis_tdata, inputs.s_axis_tkeep) = data_and_keep(beat);
                segment.s_axis_tlast = beats.peek().is_none();
                (streamed.last_beat, quiet_cycles) = (cycle, 0);
            }
            if outputs.m_axis_tvalid {
                streamed.packets.extend(is_first_beat.then_some(cycle));
                (is_first_beat, quiet_cycles) = (outputs.m_axis_tlast, 0);
            }
            streamed.completions.extend(self.take_completion().map(|slot| (cycle, slot)));
            self.gateware.tick();
            (cycle, quiet_cycles) = (cycle + 1, quiet_cycles + 1);
        }
        streamed
    }

    /// [`Bare::stream`], for the session port.
    pub fn send_segment(&mut self, segment: &Segment) -> Streamed {
        self.gateware.pins.segment.s_axis_tid = segment.session;
        self.gateware.pins.segment.s_axis_tuser = segment.user_bits();
        self.stream(&segment.bytes)
    }

    /// Gives the quote port `frames` as a MAC would from a full line of 8 bytes a cycle, and runs
    /// until the card has been quiet a while. A frame starts in the cycle that its first byte falls
    /// in. `with_fcs` adds four bytes to each for the check sequence, which the port does not read.
    pub fn receive(&mut self, frames: &[Vec<u8>], with_fcs: bool) -> Received {
        let mut beats = Vec::new();
        let mut line_bytes = 0;
        for frame in frames {
            beats.resize(line_bytes / 8, FeedInputs::default());
            line_bytes += frame.len() + FCS_BYTES + GAP_BYTES;
            let bytes = [&frame[..], if with_fcs { &[0xff; FCS_BYTES][..] } else { &[] }].concat();
            for (index, beat) in bytes.chunks(8).enumerate() {
                let (s_axis_feed_tdata, s_axis_feed_tkeep) = data_and_keep(beat);
                beats.push(FeedInputs {
                    s_axis_feed_tdata,
                    s_axis_feed_tkeep,
                    s_axis_feed_tlast: 8 * (index + 1) >= bytes.len(),
                    s_axis_feed_tuser: false,
                    s_axis_feed_tvalid: true,
                });
            }
        }
        let last_beat = beats.len().saturating_sub(1) as u64;
        let mut completions = Vec::new();
        let mut busy_until = last_beat;
        let mut cycle = 0;
        self.gateware.pins.inputs.m_axi_rvalid = false;
        while cycle <= busy_until + u64::from(QUIET_CYCLES) {
            self.gateware.pins.feed = beats.get(cycle as usize).copied().unwrap_or_default();
            if let Some(completion) = self.take_completion() {
                completions.push((cycle, completion));
                busy_until = busy_until.max(cycle);
            }
            self.gateware.tick();
            cycle += 1;
        }
        Received { last_beat, completions }
    }

    #[inline]
    fn take_completion(&mut self) -> Option<Slot> {
        let Pins { inputs, outputs, .. } = &mut self.gateware.pins;
        outputs.m_axi_wvalid.then(|| {
            self.answered = self.answered.wrapping_add(1);
            inputs.s_axi_wdata = self.answered << 16;
            outputs.m_axi_wdata
        })
    }
}

/// A stream's `tdata` and `tkeep` for 1 to 8 bytes.
fn data_and_keep(beat: &[u8]) -> (u64, u8) {
    let mut lanes = [0; 8];
    lanes[..beat.len()].copy_from_slice(beat);
    (u64::from_le_bytes(lanes), u8::MAX >> (8 - beat.len()))
}
