//! A card in its slot: the gateware, with the simulator as its bus and its host's memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{hint, thread};

use tickgate_driver::Memory;
use tickgate_hdl::Pins;
use tickgate_layout::{COUNT_BITS, CompletionSlot, Op, Slot, register};

use crate::bridge::{Bridge, has_quote_port};
use crate::conditions::Timing;
use crate::dma::Dma;
use crate::mac::Mac;
use crate::plug::Plug;
use crate::segments::Segments;
use crate::stack::Stack;
use crate::{Conditions, Gateware, Reply, Segment};

/// Longer than any command stays inside the core, out of the buses' sight.
const QUIET_CYCLES: u32 = 24;
const CYCLES_PER_REFRESH: u64 = 1_024;
/// Waking a thread takes tens of microseconds, so a short lull is waited out.
const LINGER: Duration = Duration::from_micros(300);

/// A frame waits while this many completions are unread. A real MAC cannot wait, but a real card
/// is a hundred times as fast, so here the socket's buffer stands for its speed.
const UNREAD_BEFORE_FRAME: u16 = 256;

/// A simulated card that serves the rings in a [`Memory`].
pub struct Board {
    gateware: Gateware,
    memory: Memory,
    bridge: Bridge,
    dma: Dma,
    plug: Plug,
    /// In the place of the plug, for a core with the session port.
    pub(crate) segments: Option<Segments>,
    mac: Mac,
    pub(crate) timing: Timing,
    quiet_cycles: u32,
    reset_every: Option<u64>,
    orders: u64,
    pub(crate) resets: u64,
    /// Completions since the start, and whether one that no command asked for is new to the host.
    written: u16,
    pub(crate) has_unasked: bool,
    /// The answers that have followed the last such completion.
    answers_since: u16,
    recording: Option<Vec<Slot>>,
}

impl Board {
    /// Plugs the gateware in.
    pub fn new(gateware: Gateware, memory: Memory, conditions: &Conditions) -> Board {
        Board {
            segments: gateware.has_sessions().then(Segments::default),
            gateware,
            bridge: Bridge::new(&memory),
            plug: Plug::new(&memory),
            mac: Mac::new(&memory),
            memory,
            dma: Dma::default(),
            timing: Timing::new(conditions),
            quiet_cycles: 0,
            reset_every: conditions.reset_every,
            orders: 0,
            resets: 0,
            written: 0,
            has_unasked: false,
            answers_since: 0,
            recording: None,
        }
    }

    /// The pins, as they were in the last cycle.
    pub fn gateware(&self) -> &Gateware {
        &self.gateware
    }

    /// Runs one clock cycle. False once nothing more can happen until the host acts.
    #[inline]
    pub fn step(&mut self) -> bool {
        let pins = &mut self.gateware.pins;
        let is_ordering = match &mut self.segments {
            Some(segments) => segments.step(pins, &self.memory, &mut self.timing),
            None => self.plug.step(&mut pins.inputs, &pins.outputs, &self.memory, &mut self.timing),
        };
        let Pins { inputs, feed, outputs, .. } = pins;
        let is_active = self.bridge.step(inputs, outputs, &self.memory, &mut self.timing)
            | self.dma.step(inputs, outputs, &self.memory, &mut self.timing)
            | is_ordering
            | (has_quote_port(&self.memory) && self.mac.step(feed, &self.memory, &mut self.timing));
        if outputs.m_axi_wvalid && inputs.m_axi_wready {
            let completion = CompletionSlot::from(outputs.m_axi_wdata);
            self.orders += u64::from(completion.op == Op::Order && !completion.from_feed);
            self.answers_since = self.answers_since.saturating_add(1);
            if completion.from_wire || completion.from_feed {
                (self.has_unasked, self.answers_since) = (true, 0);
                self.recording.iter_mut().for_each(|slots| slots.push(outputs.m_axi_wdata));
            }
            self.written = self.written.wrapping_add(1);
        } else if self.segments.is_some() && self.memory.read(register::RUN) == 0 {
            self.written = 0;
        }
        self.gateware.tick();
        self.timing.cycle += 1;
        self.quiet_cycles = if is_active { 0 } else { self.quiet_cycles.saturating_add(1) };

        // As on PCIe, a register's value never overtakes a write to memory.
        let is_due = self.timing.cycle.is_multiple_of(CYCLES_PER_REFRESH) && !self.dma.is_posting();
        if is_due || self.quiet_cycles == QUIET_CYCLES {
            self.bridge.refresh(&self.memory);
        }
        if self.reset_every.is_some_and(|orders| self.orders >= orders) {
            self.dma.deliver(&self.memory);
            self.reset();
        }
        self.quiet_cycles < QUIET_CYCLES + self.plug.hidden_cycles() || self.bridge.is_reading()
    }

    /// Resets the card and its bus, with whatever is in flight.
    pub fn reset(&mut self) {
        self.gateware.reset();
        (self.bridge, self.dma) = (Bridge::new(&self.memory), Dma::default());
        self.mac = Mac::new(&self.memory);
        self.quiet_cycles = 0;
        self.orders = 0;
        self.resets += 1;
    }

    /// Runs until nothing more can happen.
    pub fn settle(&mut self) {
        while self.step() {}
    }

    /// Whether the MAC can be given a frame without a risk that the card loses it.
    pub fn has_room_for_frame(&self) -> bool {
        !self.mac.has_news() && self.unread() < UNREAD_BEFORE_FRAME
    }

    /// Whether the host has read all but some answers to its own commands.
    pub(crate) fn is_read(&self) -> bool {
        self.unread() <= self.answers_since
    }

    /// The completions that the host has not said it has read.
    fn unread(&self) -> u16 {
        let read = (self.memory.read(register::DOORBELL) >> 16) as u16;
        self.written.wrapping_sub(read) % (1 << COUNT_BITS)
    }

    /// The completions that answered no command, since the last call. The first call begins the
    /// recording.
    pub fn take_recording(&mut self) -> Vec<Slot> {
        self.recording.replace(Vec::new()).unwrap_or_default()
    }

    /// Gives the MAC a frame.
    pub fn send_frame(&mut self, frame: &[u8]) {
        self.mac.send(frame);
    }

    /// Whether the quote port may still be at work on a frame.
    pub(crate) fn is_taking_frame(&self) -> bool {
        self.mac.is_busy(self.timing.cycle)
    }

    /// Whether every completion that has left the core is in memory, and none is leaving.
    pub(crate) fn is_written(&self) -> bool {
        !self.dma.is_posting() && !self.gateware.pins.outputs.m_axi_wvalid
    }

    /// Queues a segment for the session port, if the core has one.
    pub fn send_segment(&mut self, segment: Segment) {
        if let Some(segments) = &mut self.segments {
            segments.waiting.push_back(segment);
        }
    }

    /// The oldest packet that the session port has sent.
    pub fn take_reply(&mut self) -> Option<Reply> {
        self.segments.as_mut()?.replies.pop_front()
    }

    /// Sets the session port's clock, in nanoseconds since midnight.
    pub fn set_time_of_day(&mut self, nanos: u64) {
        self.segments.iter_mut().for_each(|segments| segments.time_of_day = nanos);
    }

    /// Serves the rings until `stop` is set. The clock runs only while there is work.
    pub(crate) fn serve(&mut self, mut stack: Option<Stack>, stop: &AtomicBool) {
        while !stop.load(Ordering::Relaxed) {
            let is_active = self.step();
            let has_fed = stack.as_mut().is_some_and(|stack| stack.work(self, is_active));
            if !is_active && !has_fed {
                self.wait(|| {
                    stop.load(Ordering::Relaxed)
                        || stack.as_ref().is_some_and(Stack::has_news)
                        || self.bridge.has_news(&self.memory)
                        || self.plug.has_news()
                        || (has_quote_port(&self.memory) && self.mac.has_news())
                });
                stack.iter_mut().for_each(|stack| stack.read_clock(self));
            }
        }
        // The host's goodbyes may not have been read yet.
        stack.iter_mut().for_each(Stack::obey);
    }

    #[cold]
    fn wait(&self, has_work: impl Fn() -> bool) {
        let start = Instant::now();
        while !has_work() {
            if start.elapsed() > LINGER {
                self.memory.sleep_unless(&has_work);
            } else if !(0..32).any(|_| {
                hint::spin_loop();
                has_work()
            }) {
                // The host may be waiting for this very core.
                thread::yield_now();
            }
        }
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.memory.write(register::STATUS, register::GONE);
    }
}
