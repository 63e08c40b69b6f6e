//! A card behind one of Linux's UIO drivers.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;

use memmap2::{MmapOptions, MmapRaw};
use tickgate_layout::RINGS_BYTES;

use super::huge_page::HugePage;
use super::pci::Function;
use super::{cannot, resource};
use crate::memory::{REGISTER_BYTES, locked};
use crate::region::Region;
use crate::{Memory, os};

/// Its maps are all BARs, so it has no memory for the rings.
const GENERIC_PCI_DRIVER: &str = "uio_pci_generic";

/// Map 0 is the registers, and map 1 is memory that the device can reach. `allocate` stands in for
/// map 1 under the generic PCI driver.
pub(super) fn open(
    path: &Path,
    sysfs: &Path,
    allocate: impl FnOnce(&str) -> io::Result<HugePage>,
) -> io::Result<Memory> {
    if let Some(function) = Function::in_folder(&sysfs.join("device"))
        && function.driver().as_deref() == Some(GENERIC_PCI_DRIVER)
    {
        return resource::open(&function, 0, Some(path), allocate);
    }
    let file = locked(path)?;
    let first = Map::open(&file, sysfs, 0)?;
    let registers = Region::new(&first.mapping, first.offset, REGISTER_BYTES)?;
    let second = Map::open(&file, sysfs, 1)?;
    let bus_address = (second.first_page.checked_add(second.offset as u64))
        .and_then(|start| start.checked_next_multiple_of(RINGS_BYTES as u64))
        .ok_or_else(|| io::Error::other("its driver found no memory for map 1"))?;
    let skipped = (bus_address - second.first_page) as usize;
    let rings = Region::new(&second.mapping, skipped, RINGS_BYTES)?;
    Ok(Memory::device(registers, rings, bus_address, file))
}

struct Map {
    mapping: Arc<MmapRaw>,
    first_page: u64,
    /// Where in its first page the map begins.
    offset: usize,
}

impl Map {
    fn open(file: &File, sysfs: &Path, index: usize) -> io::Result<Map> {
        let number = |name: &str| {
            let path = sysfs.join(format!("maps/map{index}/{name}"));
            let text = fs::read_to_string(&path).unwrap_or_default();
            u64::from_str_radix(text.trim().trim_start_matches("0x"), 16).map_err(|_| {
                let needs = "map 0 must be the registers and map 1 memory for the rings";
                io::Error::other(format!("no number in {}: {needs}", path.display()))
            })
        };
        let address = number("addr")?;
        let page = os::page_bytes();
        let mut options = MmapOptions::new();
        options.offset((index * page) as u64).len(number("size")? as usize);
        let mapping = options.map_raw(file).map_err(cannot(format!("use map {index}")))?;
        Ok(Map {
            mapping: Arc::new(mapping),
            first_page: address - address % page as u64,
            offset: number("offset")? as usize,
        })
    }
}
