//! The routes against ordinary files that stand in for sysfs. `make pci-test` has a real kernel.

use std::fs;
use std::os::unix::fs::{FileExt, symlink};
use std::path::PathBuf;
use std::sync::Arc;

use memmap2::MmapMut;
use tempfile::TempDir;
use tickgate_layout::RINGS_BYTES;
use tickgate_layout::register::{MAGIC, MAGIC_VALUE, RUN, RUNNING, STATUS, VERSION_VALUE};

use super::*;
use crate::os;

const CARD: &str = "0000:05:00.0";
/// Parity checking, which is none of the driver's business.
const OTHER_BITS: u8 = 0x40;

fn registers(bytes: usize) -> Vec<u8> {
    let mut image = [MAGIC_VALUE, VERSION_VALUE].map(u32::to_le_bytes).concat();
    image.resize(bytes, 0);
    image
}

#[track_caller]
fn assert_refused<T>(result: io::Result<T>, words: &str) {
    let refusal = result.err().expect("a refusal").to_string();
    assert!(refusal.contains(words), "{refusal}");
}

/// A card that firmware left disabled.
struct Sysfs(TempDir);

impl Sysfs {
    fn new() -> Sysfs {
        let sysfs = Sysfs(tempfile::tempdir().unwrap());
        sysfs.write(&format!("{CARD}/config"), [0, 0, 0, 0, OTHER_BITS, 0]);
        sysfs.write(&format!("{CARD}/enable"), "0\n");
        sysfs.write(&format!("{CARD}/resource0"), registers(4096));
        sysfs
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn link(&self, name: &str, target: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::remove_file(self.path(name)).ok();
        symlink(self.path(target), self.path(name)).unwrap();
    }

    fn card(&self) -> Function {
        Function::in_folder(&self.path(CARD)).unwrap()
    }

    fn command(&self) -> u8 {
        fs::read(self.card().file("config")).unwrap()[4]
    }

    fn set_register(&self, offset: usize, value: u32) {
        let bar = fs::File::options().write(true).open(self.card().file("resource0")).unwrap();
        bar.write_all_at(&value.to_le_bytes(), offset as u64).unwrap();
    }

    fn page(&self) -> io::Result<HugePage> {
        self.write("page", "");
        let map = Arc::new(MmapMut::map_anon(RINGS_BYTES)?.into());
        Ok(HugePage { map, physical_address: 0x4020_0000, file: Some(self.path("page")) })
    }

    fn open_resource(&self) -> io::Result<Memory> {
        resource::open(&self.card(), 0, None, |_| self.page())
    }

    fn open_uio(&self) -> io::Result<Memory> {
        uio::open(&self.path("uio0"), &self.path("class"), |_| self.page())
    }
}

#[test]
fn an_address_may_be_spelt_as_sysfs_or_lspci_spells_it() {
    for (written, expected) in [
        ("0000:05:00.0", "0000:05:00.0"),
        ("05:00.0", "0000:05:00.0"),
        ("0:AF:1F.7", "0000:af:1f.7"),
        ("10000:e1:0.1", "10000:e1:00.1"),
    ] {
        assert_eq!(address::normalise(Path::new(written)).as_deref(), Some(expected));
    }
    for other in ["", "card", "05:00", "05:20.0", "05:00.8", "100:00.0", "./05:00.0", "+5:0.0"] {
        assert!(!is_pci_address(Path::new(other)), "{other}");
    }
}

#[test]
fn uio_rings_start_at_the_first_aligned_address_of_map_1() {
    let sysfs = Sysfs::new();
    let page = os::page_bytes();
    sysfs.write("uio0", registers(page + 3 * RINGS_BYTES));
    let describe = |map: &str, address: usize, size: usize| {
        for (name, value) in [("addr", address), ("size", size), ("offset", 0)] {
            sysfs.write(&format!("class/maps/{map}/{name}"), format!("{value:#x}\n"));
        }
    };
    describe("map0", 0xa000_0000, page);
    assert_refused(sysfs.open_uio(), "map 1 memory");
    describe("map1", 0x7000_0000 - page, RINGS_BYTES / 2);
    assert_refused(sysfs.open_uio(), "too small");
    // What `uio_dmem_genirq` shows when it could not allocate.
    describe("map1", usize::MAX, RINGS_BYTES);
    assert_refused(sysfs.open_uio(), "no memory for map 1");

    describe("map1", 0x7000_0000 - page, 3 * RINGS_BYTES);
    let memory = sysfs.open_uio().unwrap();
    assert_eq!(memory.read(MAGIC), MAGIC_VALUE);
    assert_eq!(memory.bus_address(), 0x7000_0000);
    memory.store(0, [7, 0, 0, 0]);
    assert_eq!(fs::read(sysfs.path("uio0")).unwrap()[2 * page], 7);
}

#[test]
fn the_generic_uio_driver_gets_a_huge_page_and_is_not_opened_by_a_second_host() {
    let sysfs = Sysfs::new();
    sysfs.write("uio0", "");
    sysfs.link("class/device", CARD);
    sysfs.link(&format!("{CARD}/driver"), "uio_pci_generic");
    let memory = sysfs.open_uio().unwrap();
    assert_eq!(memory.bus_address(), 0x4020_0000);
    fs::remove_file(sysfs.path("uio0")).unwrap();
    assert_refused(sysfs.open_uio(), "another host is using it");
}

#[test]
fn only_a_tickgate_card_that_sees_physical_addresses_is_given_the_bus() {
    let sysfs = Sysfs::new();
    for (magic, words) in [(0, "not a tickgate card"), (u32::MAX, "do not answer")] {
        sysfs.set_register(MAGIC, magic);
        assert_refused(sysfs.open_resource(), words);
        assert_eq!(sysfs.command(), OTHER_BITS);
    }
    sysfs.set_register(MAGIC, MAGIC_VALUE);
    sysfs.write(&format!("{CARD}/iommu_group/type"), "DMA-FQ\n");
    assert_refused(sysfs.open_resource(), "`--card 0000:05:00.0`, or boot with iommu=pt");
    assert_eq!(sysfs.command(), OTHER_BITS);

    sysfs.write(&format!("{CARD}/iommu_group/type"), "identity\n");
    let memory = sysfs.open_resource().unwrap();
    assert_eq!(memory.bus_address(), 0x4020_0000);
    assert_eq!(sysfs.command(), OTHER_BITS | 0b110);
    assert_eq!(fs::read_to_string(sysfs.card().file("enable")).unwrap(), "1");
}

#[test]
fn the_bus_is_taken_back_and_the_page_is_freed_only_if_the_card_has_stopped() {
    for status in [0, RUNNING] {
        let sysfs = Sysfs::new();
        sysfs.set_register(RUN, 1);
        let memory = sysfs.open_resource().unwrap();
        assert_eq!(memory.read(RUN), 0);
        sysfs.set_register(STATUS, status);
        drop(memory);
        assert_eq!(sysfs.command(), OTHER_BITS | 0b010);
        assert_eq!(sysfs.path("page").exists(), status == RUNNING);
    }
}

#[test]
fn a_resource_file_that_is_no_bar_is_refused() {
    let sysfs = Sysfs::new();
    for name in ["resource", "resource0_resize", "resource6"] {
        sysfs.write(&format!("{CARD}/{name}"), registers(4096));
        assert_refused(open(&sysfs.card().file(name)), "resource0 to resource5");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn vfio_says_what_the_card_lacks() {
    let sysfs = Sysfs::new();
    let group = || vfio::group_of(&sysfs.card());
    assert_refused(group(), "intel_iommu=on");
    sysfs.link(&format!("{CARD}/iommu_group"), "groups/26");
    assert_refused(group(), "bound to no driver");
    assert_refused(group(), "driver_override\n  echo 0000:05:00.0 > /sys/bus/pci/drivers_probe");
    sysfs.link(&format!("{CARD}/driver"), "xdma");
    assert_refused(group(), "bound to xdma");
    assert_refused(group(), "echo 0000:05:00.0 > /sys/bus/pci/devices/0000:05:00.0/driver/unbind");
    sysfs.link(&format!("{CARD}/driver"), "vfio-pci");
    assert_eq!(group().unwrap(), "26");
    sysfs.write("groups/26/name", "vfio-noiommu\n");
    assert_refused(group(), "behind no IOMMU");

    sysfs.link(&format!("groups/26/devices/{CARD}"), CARD);
    for (address, driver) in [("0000:00:01.0", "pcieport"), ("0000:05:00.1", "nvme")] {
        sysfs.write(&format!("{address}/config"), "");
        sysfs.link(&format!("{address}/driver"), driver);
        sysfs.link(&format!("groups/26/devices/{address}"), address);
    }
    assert_refused::<()>(Err(vfio::shared_group(&sysfs.card())), "with 0000:05:00.1 (nvme): ");
}

#[cfg(target_os = "linux")]
#[test]
fn the_rings_avoid_the_addresses_that_the_iommu_reserves() {
    let msi = "0x00000000fee00000 0x00000000feefffff msi\n";
    assert_eq!(vfio::free_bus_address(msi).unwrap(), 0x1000_0000);
    let windows = "0x0000000010007000 0x000000002fffffff reserved\n";
    assert_eq!(vfio::free_bus_address(&[msi, windows].concat()).unwrap(), 0x3000_0000);
    assert_refused(vfio::free_bus_address("0x0 0xffffffff reserved"), "no room");
}
