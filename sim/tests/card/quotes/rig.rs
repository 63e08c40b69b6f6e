//! The core with both ports, driven at its pins by a MAC and a host that can both stall.

use std::collections::VecDeque;

use fastrand::Rng;
use tickgate_driver::quote_port::{Heard, Note, Reassembly, Record, Setting};
use tickgate_hdl::{FeedInputs, Pins, Ports};
use tickgate_layout::{Slot, register};
use tickgate_sim::{Gateware, Simulator};

/// Longer than anything stays in the core unseen.
const QUIET_CYCLES: u32 = 64;

/// A frame that the card sent a note on, or the records of frames that it sent none on.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reported {
    pub note: Option<Note>,
    pub payload: Vec<u8>,
    pub records: Vec<Record>,
}

/// Percentages of cycles.
#[derive(Clone, Copy, Default)]
pub struct Stalls {
    pub mac: u8,
    pub bus: u8,
}

pub struct Rig {
    pub gateware: Gateware,
    pub stalls: Stalls,
    pub is_host_reading: bool,
    /// Every completion, in order.
    pub heard: Vec<Heard>,
    pub random: Rng,
    commands: VecDeque<Slot>,
    beats: VecDeque<FeedInputs>,
    written: u32,
}

impl Rig {
    pub fn new(simulator: Simulator, seed: u64) -> Rig {
        let mut rig = Rig {
            gateware: Gateware::new(simulator, Ports::OrdersAndQuotes, None).unwrap(),
            stalls: Stalls::default(),
            is_host_reading: true,
            heard: Vec::new(),
            random: Rng::with_seed(seed),
            commands: VecDeque::new(),
            beats: VecDeque::new(),
            written: 0,
        };
        rig.start();
        rig
    }

    fn start(&mut self) {
        let inputs = &mut self.gateware.pins.inputs;
        inputs.s_axi_awvalid = true;
        inputs.s_axi_wvalid = true;
        inputs.s_axi_bready = true;
        inputs.s_axi_wstrb = 0xf;
        inputs.m_axi_awready = true;
        inputs.s_axi_awaddr = register::RUN as u8;
        inputs.s_axi_wdata = 1;
        for _ in 0..6 {
            self.drive_mac();
            self.gateware.tick();
        }
        // The write stays up, so the doorbell follows `s_axi_wdata`.
        self.gateware.pins.inputs.s_axi_awaddr = register::DOORBELL as u8;
        self.gateware.pins.inputs.s_axi_wdata = 0;
        self.written = 0;
    }

    /// Resets the core and starts it again. The MAC goes on with its frames.
    pub fn reset(&mut self) {
        self.gateware.reset();
        self.commands.clear();
        self.heard.clear();
        self.start();
    }

    pub fn command(&mut self, slot: Slot) {
        self.commands.push_back(slot);
    }

    pub fn set(&mut self, settings: &[Setting]) {
        self.commands.extend(settings.iter().map(|setting| setting.encode(0)));
        self.settle();
    }

    /// Queues a frame right behind the one before.
    pub fn send(&mut self, frame: &[u8], is_bad: bool) {
        let count = frame.len().div_ceil(8);
        for (index, bytes) in frame.chunks(8).enumerate() {
            let mut lanes = self.random.u64(..).to_le_bytes();
            lanes[..bytes.len()].copy_from_slice(bytes);
            let is_last = index + 1 == count;
            self.beats.push_back(FeedInputs {
                s_axis_feed_tdata: u64::from_le_bytes(lanes),
                s_axis_feed_tkeep: u8::MAX >> (8 - bytes.len()),
                s_axis_feed_tlast: is_last,
                s_axis_feed_tuser: is_last && is_bad,
                s_axis_feed_tvalid: true,
            });
        }
    }

    pub fn pause(&mut self, cycles: usize) {
        self.beats.extend(std::iter::repeat_n(FeedInputs::default(), cycles));
    }

    fn drive_mac(&mut self) {
        let beat = self.beats.pop_front_if(|_| self.random.u8(..100) >= self.stalls.mac);
        self.gateware.pins.feed =
            beat.filter(|beat| beat.s_axis_feed_tvalid).unwrap_or(FeedInputs {
                s_axis_feed_tdata: self.random.u64(..),
                s_axis_feed_tkeep: self.random.u8(..),
                s_axis_feed_tlast: self.random.bool(),
                s_axis_feed_tuser: self.random.bool(),
                s_axis_feed_tvalid: false,
            });
    }

    /// One cycle. True if anything moved.
    pub fn step(&mut self) -> bool {
        let mut has_moved = !self.beats.is_empty();
        self.drive_mac();
        let Pins { inputs, outputs, .. } = &mut self.gateware.pins;
        inputs.m_axi_rvalid = !self.commands.is_empty();
        inputs.m_axi_rdata = self.commands.front().copied().unwrap_or_default();
        if outputs.m_axi_rready {
            has_moved |= self.commands.pop_front().is_some();
        }
        inputs.m_axi_wready = self.random.u8(..100) >= self.stalls.bus;
        if outputs.m_axi_wvalid && inputs.m_axi_wready {
            self.heard.push(Heard::decode(outputs.m_axi_wdata).unwrap());
            self.written += 1;
        }
        if self.is_host_reading {
            inputs.s_axi_wdata = self.written << 16;
        }
        has_moved |= outputs.m_axi_wvalid;
        self.gateware.tick();
        has_moved
    }

    pub fn settle(&mut self) {
        let mut quiet_cycles = 0;
        for _ in 0..1_000_000 {
            quiet_cycles = if self.step() { 0 } else { quiet_cycles + 1 };
            if quiet_cycles == QUIET_CYCLES {
                return;
            }
        }
        panic!("the port never came to rest");
    }

    /// Runs until all is quiet, and takes what the port has said.
    pub fn reports(&mut self) -> Vec<Reported> {
        self.settle();
        let mut reassembly = Reassembly::default();
        let mut reports: Vec<Reported> = Vec::new();
        for heard in self.heard.drain(..) {
            if let Some(frame) = reassembly.take(&heard).unwrap() {
                let payload = frame.payload.to_vec();
                reports.push(Reported { note: Some(frame.note), payload, records: Vec::new() });
            }
            if let Heard::Record(record) = heard {
                let takes_more = |last: &Reported| {
                    last.note.is_none_or(|note| last.records.len() < note.records)
                };
                if !reports.last().is_some_and(takes_more) {
                    reports.push(Reported::default());
                }
                reports.last_mut().unwrap().records.push(record);
            }
        }
        reports
    }

    pub fn read(&mut self, register: usize) -> u32 {
        self.gateware.pins.inputs.s_axi_araddr = register as u8;
        self.gateware.pins.inputs.s_axi_arvalid = true;
        self.gateware.pins.inputs.s_axi_rready = true;
        while !self.gateware.pins.outputs.s_axi_rvalid {
            self.step();
        }
        let value = self.gateware.pins.outputs.s_axi_rdata;
        self.gateware.pins.inputs.s_axi_arvalid = false;
        self.step();
        value
    }
}
