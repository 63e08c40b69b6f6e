//! The core in rust-hdl's own simulator.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rust_hdl_core::prelude::*;
use rust_hdl_core::vcd_probe::VCDProbe;
use tickgate_layout::{MAX_SERIES, MAX_VENUES};

use crate::shell::Core;
use crate::{HALF_PERIOD_PS, Outputs, Pins, Ports, SegmentOutputs};

/// Far more passes than the deepest path through the blocks needs.
const MOST_PASSES: usize = 100;

/// The largest core, simulated without Verilog.
pub struct Native {
    core: Box<Core<{ MAX_SERIES.ilog2() as usize }>>,
    probe: Option<VCDProbe<Waveform>>,
    waveform: Waveform,
    picoseconds: u64,
}

/// rust-hdl panics when a write fails, so it writes to memory.
#[derive(Clone, Default)]
struct Waveform(Arc<Mutex<Vec<u8>>>);

impl Waveform {
    fn text(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Waveform {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.text().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Native {
    /// A core at power-up, which records a waveform if `traced`.
    pub fn new(ports: Ports, traced: bool) -> Native {
        let (core, waveform) = (Core::new(MAX_VENUES, ports), Waveform::default());
        let probe =
            traced.then(|| write_vcd_dump(write_vcd_header(waveform.clone(), &*core), &*core));
        Native { core, probe, waveform, picoseconds: 0 }
    }

    /// Runs one clock cycle, and samples the outputs after its rising edge.
    pub fn tick(&mut self, pins: &mut Pins) {
        pins.inputs.drive(&mut self.core);
        pins.feed.drive(&mut self.core);
        pins.segment.drive(&mut self.core);
        for clk in [false, true] {
            self.core.aclk.next = Clock { clk };
            assert!(simulate(&mut *self.core, MOST_PASSES), "the gateware has a logic loop");
            self.picoseconds += HALF_PERIOD_PS;
            if let Some(mut probe) = self.probe.take() {
                probe.timestamp(self.picoseconds).expect("memory takes every write");
                self.probe = Some(write_vcd_change(probe, &*self.core));
            }
        }
        pins.outputs = Outputs::sample(&self.core);
        pins.reply = SegmentOutputs::sample(&self.core);
    }

    /// Moves the VCD text recorded since the last call to `file`.
    pub fn write_waveform(&mut self, file: &mut impl Write) -> io::Result<()> {
        file.write_all(&std::mem::take(&mut *self.waveform.text()))
    }
}
