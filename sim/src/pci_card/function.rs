//! The PCI function around the core. Its clock runs during each access to a register, and after
//! a write until nothing more can happen.

use std::fs::File;
use std::io;
use std::ops::Range;

use vfio_bindings::bindings::vfio::{
    VFIO_DMA_UNMAP_FLAG_ALL, VFIO_PCI_BAR0_REGION_INDEX, VFIO_PCI_CONFIG_REGION_INDEX,
};
use vfio_user::{DmaMapFlags, DmaUnmapFlags, ServerBackend};

use super::config::{self, Config};
use super::guest_memory::GuestMemory;
use super::master::Master;
use crate::Gateware;

/// Twice as long as any command stays inside the core, out of the buses' sight.
const QUIET_CYCLES: u32 = 48;

pub(super) struct Function {
    gateware: Gateware,
    config: Config,
    master: Master,
    memory: GuestMemory,
}

impl Function {
    pub fn new(gateware: Gateware) -> Function {
        Function {
            gateware,
            config: Config::default(),
            master: Master::default(),
            memory: GuestMemory::default(),
        }
    }

    /// Forgets a virtual machine that has gone.
    pub fn unplug(&mut self) {
        self.memory = GuestMemory::default();
        self.reset_card();
    }

    fn reset_card(&mut self) {
        self.gateware.reset();
        self.config = Config::default();
        self.master = Master::default();
    }

    /// Runs one cycle, and says whether DMA moved in it.
    fn step(&mut self) -> bool {
        let pins = &mut self.gateware.pins;
        let memory = self.config.is_bus_master().then_some(&self.memory);
        let has_moved = self.master.step(&mut pins.inputs, &pins.outputs, memory);
        self.gateware.tick();
        has_moved
    }

    fn step_until(&mut self, is_done: impl Fn(&tickgate_hdl::Outputs) -> bool) {
        while !is_done(&self.gateware.pins.outputs) {
            self.step();
        }
    }

    fn read_register(&mut self, offset: usize) -> u32 {
        if !self.config.decodes_memory() {
            return u32::MAX;
        }
        let Ok(address) = u8::try_from(offset) else { return 0 };
        let inputs = &mut self.gateware.pins.inputs;
        inputs.s_axi_araddr = address;
        inputs.s_axi_arvalid = true;
        inputs.s_axi_rready = true;
        self.step_until(|outputs| outputs.s_axi_arready);
        self.step();
        self.gateware.pins.inputs.s_axi_arvalid = false;
        self.step_until(|outputs| outputs.s_axi_rvalid);
        let value = self.gateware.pins.outputs.s_axi_rdata;
        self.step();
        value
    }

    fn write_register(&mut self, offset: usize, value: u32, lanes: Range<usize>) {
        let (Ok(address), true) = (u8::try_from(offset), self.config.decodes_memory()) else {
            return;
        };
        self.master.log_next_refusal();
        let inputs = &mut self.gateware.pins.inputs;
        inputs.s_axi_awaddr = address;
        inputs.s_axi_wdata = value;
        inputs.s_axi_wstrb = lanes.map(|lane| 1 << lane).sum();
        inputs.s_axi_awvalid = true;
        inputs.s_axi_wvalid = true;
        inputs.s_axi_bready = true;
        self.step_until(|outputs| outputs.s_axi_awready);
        self.step();
        self.gateware.pins.inputs.s_axi_awvalid = false;
        self.gateware.pins.inputs.s_axi_wvalid = false;

        let mut quiet_cycles = 0;
        while quiet_cycles < QUIET_CYCLES {
            quiet_cycles = if self.step() { 0 } else { quiet_cycles + 1 };
        }
    }
}

pub(super) fn region_bytes(region: u32) -> usize {
    match region {
        VFIO_PCI_BAR0_REGION_INDEX => config::BAR_BYTES,
        VFIO_PCI_CONFIG_REGION_INDEX => config::BYTES,
        _ => 0,
    }
}

/// The part of an access that falls in one 32-bit word.
struct Piece {
    /// The word's offset in the region.
    word: usize,
    /// The bytes within the word, and the same bytes within the access.
    lanes: Range<usize>,
    data: Range<usize>,
}

fn pieces(region: u32, offset: u64, bytes: usize) -> io::Result<impl Iterator<Item = Piece>> {
    let size = region_bytes(region);
    if offset.saturating_add(bytes as u64) > size as u64 {
        return Err(io::Error::other(format!("region {region} has only {size} bytes")));
    }
    let start = offset as usize;
    let end = start + bytes;
    Ok((start / 4 * 4..end).step_by(4).map(move |word| {
        let first = start.max(word);
        let last = end.min(word + 4);
        Piece { word, lanes: first - word..last - word, data: first - start..last - start }
    }))
}

impl ServerBackend for Function {
    fn region_read(&mut self, region: u32, offset: u64, data: &mut [u8]) -> io::Result<()> {
        for piece in pieces(region, offset, data.len())? {
            let value = match region {
                VFIO_PCI_CONFIG_REGION_INDEX => self.config.read(piece.word),
                _ => self.read_register(piece.word),
            };
            data[piece.data].copy_from_slice(&value.to_le_bytes()[piece.lanes]);
        }
        Ok(())
    }

    fn region_write(&mut self, region: u32, offset: u64, data: &[u8]) -> io::Result<()> {
        for piece in pieces(region, offset, data.len())? {
            let merged = |old: u32| {
                let mut bytes = old.to_le_bytes();
                bytes[piece.lanes.clone()].copy_from_slice(&data[piece.data.clone()]);
                u32::from_le_bytes(bytes)
            };
            if region == VFIO_PCI_CONFIG_REGION_INDEX {
                self.config.write(piece.word, merged(self.config.read(piece.word)));
            } else {
                self.write_register(piece.word, merged(0), piece.lanes.clone());
            }
        }
        Ok(())
    }

    fn dma_map(
        &mut self,
        flags: DmaMapFlags,
        offset: u64,
        address: u64,
        bytes: u64,
        file: Option<File>,
    ) -> io::Result<()> {
        self.memory.map(address, bytes, flags, file, offset)
    }

    fn dma_unmap(&mut self, flags: DmaUnmapFlags, address: u64, bytes: u64) -> io::Result<()> {
        // QEMU sends the kernel's flag, which is not the crate's `UNMAP_ALL`.
        if flags.bits() & VFIO_DMA_UNMAP_FLAG_ALL != 0 || flags.contains(DmaUnmapFlags::UNMAP_ALL) {
            self.memory = GuestMemory::default();
        } else {
            self.memory.unmap(address, bytes);
        }
        Ok(())
    }

    fn reset(&mut self) -> io::Result<()> {
        self.reset_card();
        Ok(())
    }

    fn set_irqs(&mut self, _: u32, _: u32, _: u32, _: u32, _: Vec<File>) -> io::Result<()> {
        // The card raises no interrupt.
        Ok(())
    }
}
