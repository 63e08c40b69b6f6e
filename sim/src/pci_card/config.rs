//! Configuration space: a type 0 header with one BAR, no interrupt and no capability.
//!
//! Without a capability the guest has no way to reset the function, which is the harder case for
//! a driver: the card is still running after its host was killed.

pub(super) const BYTES: usize = 0x100;
pub(super) const BAR_BYTES: usize = 0x1000;

/// The project has no registered ids, and the driver looks at none.
const VENDOR_AND_DEVICE: u32 = 0x7467_1234;
/// A processing accelerator, of revision 1.
const CLASS_AND_REVISION: u32 = 0x1200_0001;

const IDS: usize = 0x00;
const COMMAND: usize = 0x04;
const CLASS: usize = 0x08;
const BAR_0: usize = 0x10;

const MEMORY_DECODE: u32 = 1 << 1;
const BUS_MASTER: u32 = 1 << 2;
const INTERRUPT_DISABLE: u32 = 1 << 10;

/// The registers that can be written. They are zero after a reset.
#[derive(Default)]
pub(super) struct Config {
    command: u32,
    bar: u32,
}

impl Config {
    pub fn read(&self, offset: usize) -> u32 {
        match offset {
            IDS => VENDOR_AND_DEVICE,
            COMMAND => self.command,
            CLASS => CLASS_AND_REVISION,
            BAR_0 => self.bar,
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: usize, value: u32) {
        match offset {
            COMMAND => self.command = value & (MEMORY_DECODE | BUS_MASTER | INTERRUPT_DISABLE),
            BAR_0 => self.bar = value & !(BAR_BYTES as u32 - 1),
            _ => {}
        }
    }

    pub fn decodes_memory(&self) -> bool {
        self.command & MEMORY_DECODE != 0
    }

    pub fn is_bus_master(&self) -> bool {
        self.command & BUS_MASTER != 0
    }
}
