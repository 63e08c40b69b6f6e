//! The gateware's pins and clock, in either simulator.

use std::fs::File;
use std::path::Path;

use tickgate_hdl::{Native, Pins, Ports};

use crate::Error;
#[cfg(verilator)]
use crate::verilated::Verilated;

/// What runs the gateware.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simulator {
    /// The generated Verilog, compiled by Verilator.
    Verilator,
    /// rust-hdl's own simulator, which is far slower.
    RustHdl,
}

impl Simulator {
    /// Verilator, unless the build found none that works.
    pub const FASTEST: Simulator =
        if cfg!(verilator) { Simulator::Verilator } else { Simulator::RustHdl };
}

enum Chip {
    #[cfg(verilator)]
    Verilated(Verilated),
    Native(Box<Native>),
}

/// The core for 65,536 series and 20 venues, with nothing around it.
pub struct Gateware {
    /// What the next rising edge will see, and what the last one gave.
    pub pins: Pins,
    ports: Ports,
    chip: Chip,
    trace: Option<File>,
}

impl Gateware {
    /// Powers up, and writes a VCD waveform to `trace` if there is one. On Verilator a core
    /// that writes a waveform always has the quote port, and one with sessions holds 256.
    pub fn new(
        simulator: Simulator,
        ports: Ports,
        trace: Option<&Path>,
    ) -> Result<Gateware, Error> {
        let chip = match simulator {
            Simulator::Verilator if trace.is_some() && ports.sessions() > 0 => {
                return Err(Error::NoSessionWaveform);
            }
            #[cfg(verilator)]
            Simulator::Verilator => Chip::Verilated(Verilated::new(ports, trace.is_some())),
            #[cfg(not(verilator))]
            Simulator::Verilator => return Err(Error::NoVerilator),
            Simulator::RustHdl => Chip::Native(Box::new(Native::new(ports, trace.is_some()))),
        };
        let create = |path| File::create(path).map_err(|cause| Error::at(path, cause));
        let trace = trace.map(create).transpose()?;
        let mut gateware = Gateware { pins: Pins::default(), ports, chip, trace };
        gateware.reset();
        Ok(gateware)
    }

    /// Runs one clock cycle.
    #[inline]
    pub fn tick(&mut self) {
        match &mut self.chip {
            #[cfg(verilator)]
            Chip::Verilated(chip) => chip.tick(&mut self.pins),
            Chip::Native(chip) => chip.tick(&mut self.pins),
        }
        if self.trace.is_some() {
            self.write_waveform();
        }
    }

    /// Holds the reset for one cycle, with every other input low.
    pub fn reset(&mut self) {
        self.pins = Pins::default();
        self.tick();
        self.pins.inputs.aresetn = true;
    }

    pub(crate) fn has_sessions(&self) -> bool {
        self.ports.sessions() > 0
    }

    #[cold]
    fn write_waveform(&mut self) {
        let Some(file) = &mut self.trace else { return };
        let written = match &mut self.chip {
            #[cfg(verilator)]
            Chip::Verilated(chip) => chip.write_waveform(file),
            Chip::Native(chip) => chip.write_waveform(file),
        };
        if let Err(error) = written {
            log::warn!("the waveform is cut short: {error}");
            self.trace = None;
        }
    }
}
