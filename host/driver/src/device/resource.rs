//! A PCI card with no IOMMU in its way, through the resource file of its BAR.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;

use memmap2::MmapRaw;
use tickgate_layout::RINGS_BYTES;
use tickgate_layout::register::{RUNNING, STATUS};

use super::cannot;
use super::huge_page::HugePage;
use super::pci::{BUS_MASTER, Config, Function};
use crate::memory::{REGISTER_BYTES, locked};
use crate::region::Region;
use crate::{Memory, driver};

/// Takes the bus from the card before its page is freed.
struct Claim {
    config: Config,
    registers: Region,
    page: HugePage,
    _uio: Option<File>,
    _lock: File,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.config.switch(BUS_MASTER, false).ok();
        // The answer to this read cannot overtake the card's last write.
        let is_stopped = self.registers.read_device(STATUS) & RUNNING == 0;
        if is_stopped && let Some(file) = &self.page.file {
            fs::remove_file(file).ok();
        }
    }
}

/// `uio` is the function's device under `uio_pci_generic`, which turns bus mastering off when it
/// is closed, even by the death of the process.
pub(super) fn open(
    function: &Function,
    bar: u32,
    uio: Option<&Path>,
    allocate: impl FnOnce(&str) -> io::Result<HugePage>,
) -> io::Result<Memory> {
    let lock = locked(&function.file(&format!("resource{bar}")))?;
    let domain = fs::read_to_string(function.file("iommu_group/type"));
    if domain.is_ok_and(|domain| domain.trim() != "identity") {
        return Err(io::Error::other(format!(
            "an IOMMU translates its addresses: use VFIO with `--card {}`, or boot with iommu=pt",
            function.address()
        )));
    }
    // Only after the lock, or a second host would turn the first one's card off as it gave up.
    let uio = uio.map(File::open).transpose()?;
    enable(function)?;
    let file = File::options().read(true).write(true).open(function.file("config"));
    let file = file.map_err(cannot("open its configuration space"))?;
    let config = Config { file, offset: 0 };
    let map = MmapRaw::map_raw(&lock).map_err(cannot("map its registers"))?;
    let registers = Region::new(&Arc::new(map), 0, REGISTER_BYTES)?;
    config.identify(&registers)?;

    let page = allocate(&function.address())?;
    let rings = Region::new(&page.map, 0, RINGS_BYTES)?;
    let bus_address = page.physical_address;
    let claim = Arc::new(Claim { config, registers, page, _uio: uio, _lock: lock });
    let memory = Memory::device(claim.registers.clone(), rings, bus_address, claim.clone());
    // A card that a killed host left running still has that host's address.
    driver::stop(&memory)
        .map_err(|fault| io::Error::other(format!("{fault}: reset the device")))?;
    claim.config.switch(BUS_MASTER, true)?;
    Ok(memory)
}

/// Has the kernel power the function up, and open the bridges above it. A driver has done so.
fn enable(function: &Function) -> io::Result<()> {
    let file = function.file("enable");
    let is_disabled = fs::read_to_string(&file).is_ok_and(|count| count.trim() == "0");
    if is_disabled && function.driver().is_none() {
        fs::write(file, "1").map_err(cannot("enable it"))?;
    }
    Ok(())
}
