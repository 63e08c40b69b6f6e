//! Opens a card on a board, through Linux's UIO or a PCI resource file.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, FileTypeExt};
use std::path::Path;
use std::sync::Arc;

use memmap2::{MmapOptions, MmapRaw};
use tickgate_layout::RINGS_BYTES;

use crate::memory::{REGISTER_BYTES, Region, locked};
use crate::{Memory, os};

const HUGE_PAGE_BITS: u8 = 21;
/// In PCI configuration space, and the bits in it that allow memory access and DMA.
const PCI_COMMAND: u64 = 4;
const MEMORY_AND_BUS_MASTER: u8 = 0b110;

/// `None` if the path is no kind of device.
pub(crate) fn open(path: &Path) -> io::Result<Option<Memory>> {
    let path = path.canonicalize()?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.starts_with("uio") && path.metadata()?.file_type().is_char_device() {
        uio(&path, &Path::new("/sys/class/uio").join(&*name)).map(Some)
    } else if name.starts_with("resource") && path.with_file_name("config").is_file() {
        pci(&path, huge_page).map(Some)
    } else {
        Ok(None)
    }
}

fn memory(file: File, control: Region, rings: Region, bus_address: u64) -> Memory {
    let _lock = Some(Arc::new(file));
    Memory { control, rings, fibre: None, bus_address, is_simulated: false, clock: None, _lock }
}

/// Map 0 is the registers, and map 1 is memory that the device can reach.
fn uio(path: &Path, sysfs: &Path) -> io::Result<Memory> {
    let file = locked(path)?;
    // Gives the mapping, the address of its first page, and where in that page it begins.
    let map = |index: usize| -> io::Result<(Arc<MmapRaw>, u64, usize)> {
        let number = |name: &str| {
            let path = sysfs.join(format!("maps/map{index}/{name}"));
            let text = fs::read_to_string(&path).unwrap_or_default();
            u64::from_str_radix(text.trim().trim_start_matches("0x"), 16).map_err(|_| {
                let needs = "map 0 must be the registers and map 1 memory for the rings";
                io::Error::other(format!("no number in {}: {needs}", path.display()))
            })
        };
        let (address, page) = (number("addr")?, os::page_bytes());
        let mut options = MmapOptions::new();
        options.offset((index * page) as u64).len(number("size")? as usize);
        let first_page = address - address % page as u64;
        Ok((Arc::new(options.map_raw(&file)?), first_page, number("offset")? as usize))
    };
    let (registers, _, offset) = map(0)?;
    let control = Region::new(&registers, offset, REGISTER_BYTES)?;
    let (buffer, first_page, offset) = map(1)?;
    let bus_address = (first_page + offset as u64).next_multiple_of(RINGS_BYTES as u64);
    let rings = Region::new(&buffer, (bus_address - first_page) as usize, RINGS_BYTES)?;
    Ok(memory(file, control, rings, bus_address))
}

/// The resource is the BAR with the registers. `allocate` gives memory and its physical address.
fn pci(path: &Path, allocate: fn() -> io::Result<(MmapRaw, u64)>) -> io::Result<Memory> {
    let file = locked(path)?;
    let control = Region::new(&Arc::new(MmapRaw::map_raw(&file)?), 0, REGISTER_BYTES)?;
    let domain = fs::read_to_string(path.with_file_name("iommu_group/type"));
    if domain.is_ok_and(|domain| domain.trim() != "identity") {
        return Err(io::Error::other("an IOMMU translates its addresses: boot with iommu=pt"));
    }
    let (buffer, bus_address) = allocate()?;
    let memory =
        memory(file, control, Region::new(&Arc::new(buffer), 0, RINGS_BYTES)?, bus_address);
    // Another vendor's device must not be given the bus.
    crate::driver::identify(&memory).map_err(io::Error::other)?;
    let config = File::options().read(true).write(true).open(path.with_file_name("config"))?;
    let mut command = [0];
    config.read_exact_at(&mut command, PCI_COMMAND)?;
    config.write_all_at(&[command[0] | MEMORY_AND_BUS_MASTER], PCI_COMMAND)?;
    Ok(memory)
}

/// A huge page is contiguous, and is never swapped out.
fn huge_page() -> io::Result<(MmapRaw, u64)> {
    let mut options = MmapOptions::new();
    options.len(1 << HUGE_PAGE_BITS).huge(Some(HUGE_PAGE_BITS)).populate();
    let map = options.map_anon().map_err(|error| {
        io::Error::other(format!("no huge page for the rings ({error}): raise vm.nr_hugepages"))
    })?;
    let (page, mut entry) = (os::page_bytes() as u64, [0; 8]);
    File::open("/proc/self/pagemap")?.read_exact_at(&mut entry, map.as_ptr() as u64 / page * 8)?;
    match u64::from_ne_bytes(entry) & ((1 << 55) - 1) {
        0 => Err(io::Error::other("finding the rings' physical address needs CAP_SYS_ADMIN")),
        frame => Ok((map.into(), frame * page)),
    }
}

#[cfg(test)]
mod tests {
    use memmap2::MmapMut;
    use tickgate_layout::register::{MAGIC, MAGIC_VALUE, VERSION_VALUE};

    use super::*;

    fn write(path: &Path, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn registers(bytes: usize) -> Vec<u8> {
        let mut image = [MAGIC_VALUE, VERSION_VALUE].map(u32::to_ne_bytes).concat();
        image.resize(bytes, 0);
        image
    }

    #[test]
    fn uio_rings_start_at_the_first_aligned_address_of_map_1() {
        let (folder, page) = (tempfile::tempdir().unwrap(), os::page_bytes());
        let (device, sysfs) = (folder.path().join("uio0"), folder.path().join("sysfs"));
        write(&device, registers(page + 3 * RINGS_BYTES));
        let describe = |map: &str, address: usize, size: usize| {
            for (name, value) in [("addr", address), ("size", size), ("offset", 0)] {
                write(&sysfs.join("maps").join(map).join(name), format!("{value:#x}\n"));
            }
        };
        describe("map0", 0xa000_0000, page);
        assert!(uio(&device, &sysfs).err().unwrap().to_string().contains("map 1 memory"));
        describe("map1", 0x7000_0000 - page, RINGS_BYTES / 2);
        assert!(uio(&device, &sysfs).err().unwrap().to_string().contains("too small"));

        describe("map1", 0x7000_0000 - page, 3 * RINGS_BYTES);
        let memory = uio(&device, &sysfs).unwrap();
        assert_eq!(memory.read(MAGIC), MAGIC_VALUE);
        let skipped = memory.bus_address() as usize - (0x7000_0000 - page);
        assert!(memory.bus_address().is_multiple_of(RINGS_BYTES as u64));
        memory.store(0, [7, 0, 0, 0]);
        assert_eq!(fs::read(&device).unwrap()[page + skipped], 7);
    }

    #[test]
    fn pci_gives_the_bus_only_to_a_tickgate_card_that_sees_physical_addresses() {
        let folder = tempfile::tempdir().unwrap();
        let (bar, config) = (folder.path().join("resource0"), folder.path().join("config"));
        let open = || pci(&bar, || Ok((MmapMut::map_anon(RINGS_BYTES)?.into(), 0x4020_0000)));
        write(&config, [0, 0, 0, 0, 0x40, 0]);
        write(&bar, [0; 4096]);
        assert!(open().err().unwrap().to_string().contains("not a tickgate card"));
        write(&bar, registers(4096));
        write(&folder.path().join("iommu_group/type"), "DMA-FQ\n");
        assert!(open().err().unwrap().to_string().contains("iommu=pt"));
        assert_eq!(fs::read(&config).unwrap()[4], 0x40);

        write(&folder.path().join("iommu_group/type"), "identity\n");
        assert_eq!(open().unwrap().bus_address(), 0x4020_0000);
        assert_eq!(fs::read(&config).unwrap()[4], 0x46);
    }
}
