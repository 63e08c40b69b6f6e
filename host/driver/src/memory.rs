//! The two regions that host and card share: the control registers and the rings.
//!
//! A simulated card has both in one mapping:
//!
//! ```text
//! 0x0000 registers   0x0800 asleep   0x1000 command ring   0x5000 completion ring   0x9000 fibre
//! ```

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::time::Duration;

use memmap2::{MmapMut, MmapRaw};
use tickgate_layout::{RING_SLOTS, RINGS_BYTES, Slot, register};

use crate::fibre::FIBRE_BYTES;
use crate::region::Region;
use crate::{barrier, device, os};

pub(crate) const REGISTER_BYTES: usize = 0x100;
/// 1 while a simulated card has stopped its clock and must be woken.
const ASLEEP: usize = 0x800;
const SIMULATED_RINGS: usize = 0x1000;
/// The file of an older card ends here.
const SIMULATED_FIBRE: usize = SIMULATED_RINGS + RINGS_BYTES;
const SIMULATED_BYTES: usize = SIMULATED_FIBRE + FIBRE_BYTES;
/// Where a simulated card sees the rings. Both halves are in use, as they may be on a device.
const SIMULATED_BUS_ADDRESS: u64 = 0x1_2345_8000;

/// A handle on a card's registers and rings. Clones share them.
#[derive(Clone)]
pub struct Memory {
    pub(crate) control: Region,
    pub(crate) rings: Region,
    pub(crate) fibre: Option<Region>,
    pub(crate) bus_address: u64,
    pub(crate) is_simulated: bool,
    /// Runs a simulated card that has no thread of its own.
    pub(crate) clock: Option<Arc<dyn Fn() + Send + Sync>>,
    /// Keeps a second host out, or a second card. Dropping it ends a device's DMA.
    _claim: Option<Arc<dyn Send + Sync>>,
}

impl Memory {
    /// For a simulated card in this process.
    pub fn anonymous() -> io::Result<Memory> {
        Memory::simulated(MmapMut::map_anon(SIMULATED_BYTES)?.into(), None)
    }

    /// For a simulated card that hosts attach to by this path. The file of a card that has gone
    /// is replaced, and any other file is left alone.
    pub fn create(path: &Path) -> io::Result<Memory> {
        if path.symlink_metadata().is_ok() {
            if !is_card_file(path)? {
                return Err(io::Error::other("it exists, and is not a card's file"));
            }
            if os::is_served(&File::open(path)?) == Some(true) {
                return Err(io::Error::other("another card is serving it"));
            }
            std::fs::remove_file(path)?;
        }
        let file = File::options().read(true).write(true).create_new(true).open(path)?;
        file.set_len(SIMULATED_BYTES as u64)?;
        os::mark_served(&file);
        let memory = Memory::simulated(MmapRaw::map_raw(&file)?, Some(Arc::new(file)))?;
        memory.write(register::MAGIC, register::MAGIC_VALUE);
        Ok(memory)
    }

    /// Attaches to a simulated card's file, a PCI address, a UIO device or a PCI resource file.
    pub fn open(path: &Path) -> io::Result<Memory> {
        if let Some(memory) = device::open(path)? {
            return Ok(memory);
        }
        if !is_card_file(path)? {
            return Err(io::Error::other(
                "it is not a card's file, a PCI address, a UIO device or a PCI resource",
            ));
        }
        let file = locked(path)?;
        if os::is_served(&file) == Some(false) {
            return Err(io::Error::other("no card is serving it: start `tickgate card` again"));
        }
        Memory::simulated(MmapRaw::map_raw(&file)?, Some(Arc::new(file)))
    }

    fn simulated(map: MmapRaw, claim: Option<Arc<dyn Send + Sync>>) -> io::Result<Memory> {
        let map = Arc::new(map);
        Ok(Memory {
            control: Region::new(&map, 0, SIMULATED_RINGS)?,
            rings: Region::new(&map, SIMULATED_RINGS, RINGS_BYTES)?,
            fibre: Region::new(&map, SIMULATED_FIBRE, FIBRE_BYTES).ok(),
            bus_address: SIMULATED_BUS_ADDRESS,
            is_simulated: true,
            clock: None,
            _claim: claim,
        })
    }

    /// `claim` is dropped with the last handle.
    pub(crate) fn device(
        registers: Region,
        rings: Region,
        bus_address: u64,
        claim: impl Send + Sync + 'static,
    ) -> Memory {
        Memory {
            control: registers,
            rings,
            fibre: None,
            bus_address,
            is_simulated: false,
            clock: None,
            _claim: Some(Arc::new(claim)),
        }
    }

    /// A handle that calls `clock` wherever it would wake the card.
    pub fn with_clock(&self, clock: impl Fn() + Send + Sync + 'static) -> Memory {
        Memory { clock: Some(Arc::new(clock)), ..self.clone() }
    }

    /// Where the card sees the rings.
    pub fn bus_address(&self) -> u64 {
        self.bus_address
    }

    /// Reads the register at this offset.
    #[inline]
    pub fn read(&self, register: usize) -> u32 {
        if self.is_simulated {
            self.control.read(register)
        } else {
            self.control.read_device(register)
        }
    }

    /// Writes the register at this offset.
    #[inline]
    pub fn write(&self, register: usize, value: u32) {
        if self.is_simulated {
            self.control.write(register, value);
        } else {
            self.control.write_device(register, value);
        }
    }

    /// A slot, counting through the command ring and on into the completion ring.
    #[inline]
    pub fn load(&self, index: usize) -> Slot {
        let [a, b, c, last] = self.rings.slot(index);
        let last = last.load(Acquire);
        // On x86-64 the acquiring load is barrier enough, and this test would only cost time.
        if !cfg!(target_arch = "x86_64") && !self.is_simulated {
            barrier::after_read();
        }
        [a.load(Relaxed), b.load(Relaxed), c.load(Relaxed), last]
    }

    /// Writes a slot, with the word that holds the phase bit last.
    #[inline]
    pub fn store(&self, index: usize, slot: Slot) {
        let [a, b, c, last] = self.rings.slot(index);
        a.store(slot[0], Relaxed);
        b.store(slot[1], Relaxed);
        c.store(slot[2], Relaxed);
        last.store(slot[3], Release);
    }

    pub(crate) fn clear_completions(&self) {
        (RING_SLOTS..2 * RING_SLOTS).for_each(|index| self.store(index, Slot::default()));
    }

    /// Wakes a simulated card that has gone to sleep.
    ///
    /// A fence before this would slow every doorbell. Without one a card that is just falling
    /// asleep can be missed, so its first sleep is short.
    #[inline]
    pub fn wake(&self) {
        if let Some(clock) = &self.clock {
            clock();
        } else if self.is_simulated && self.read(ASLEEP) != 0 {
            self.write(ASLEEP, 0);
            os::wake(self.control.word(ASLEEP));
        }
    }

    /// For a simulated card: sleeps until [`Memory::wake`], unless there is work after all.
    pub fn sleep_unless(&self, has_work: impl Fn() -> bool) {
        let asleep = self.control.word(ASLEEP);
        asleep.store(1, SeqCst);
        for timeout in [Duration::from_micros(500), Duration::from_millis(200)] {
            if !has_work() {
                os::wait(asleep, timeout);
            }
        }
        asleep.store(0, Relaxed);
    }
}

fn is_card_file(path: &Path) -> io::Result<bool> {
    let metadata = path.metadata()?;
    let mut magic = [0; 4];
    Ok(metadata.is_file()
        && [SIMULATED_FIBRE as u64, SIMULATED_BYTES as u64].contains(&metadata.len())
        && File::open(path)?.read_exact(&mut magic).is_ok()
        && u32::from_ne_bytes(magic) == register::MAGIC_VALUE)
}

pub(crate) fn locked(path: &Path) -> io::Result<File> {
    let file = File::options().read(true).write(true).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(std::fs::TryLockError::WouldBlock) => Err(io::Error::other("another host is using it")),
        Err(std::fs::TryLockError::Error(error)) => Err(error),
    }
}
