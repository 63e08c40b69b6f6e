//! A PCI card through VFIO. The IOMMU lets it reach only the rings.
//!
//! When the device's file is closed, even by the death of the process, the kernel turns bus
//! mastering off. Only then does it unmap the rings and free them.

mod ioctl;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::sync::Arc;

use memmap2::{Advice, MmapMut, MmapOptions, MmapRaw};
use tickgate_layout::RINGS_BYTES;
use vfio_bindings::bindings::vfio::{VFIO_PCI_CONFIG_REGION_INDEX, VFIO_REGION_INFO_FLAG_MMAP};

use super::cannot;
use super::pci::{BUS_MASTER, Config, Function, VFIO_DRIVER};
use crate::memory::REGISTER_BYTES;
use crate::region::Region;
use crate::{Memory, os};

/// The rings go at a multiple of this. They are never at 0, where a card that was reset points.
const BUS_ADDRESS_STEP: u64 = 1 << 28;
/// Drivers that do no DMA, and so may have other devices of the card's group.
const HARMLESS_DRIVERS: [&str; 3] = [VFIO_DRIVER, "pci-stub", "pcieport"];

pub(super) fn open(function: &Function, bar: u32) -> io::Result<Memory> {
    let group = open_group(&group_of(function)?)?;
    if !ioctl::is_viable(&group).map_err(cannot("ask about its IOMMU group"))? {
        return Err(shared_group(function));
    }
    let container = open_container(&group)?;
    let reserved = fs::read_to_string(function.file("iommu_group/reserved_regions"));
    let bus_address = free_bus_address(&reserved.unwrap_or_default())?;
    let rings = map_rings(&container, bus_address)?;

    let device = ioctl::device(&group, &function.address()).map_err(cannot("open the device"))?;
    let registers = map_registers(&device, bar)?;
    let space = ioctl::region(&device, VFIO_PCI_CONFIG_REGION_INDEX)
        .map_err(cannot("find its configuration space"))?;
    let config = Config { file: device, offset: space.offset };
    config.identify(&registers)?;
    // A card that a killed host left running may need the bus to stop. It can reach only the new
    // rings, which the driver empties once it has stopped.
    config.switch(BUS_MASTER, true)?;
    Ok(Memory::device(registers, rings, bus_address, (config, group, container)))
}

/// The number of its IOMMU group, if VFIO can have the function.
pub(super) fn group_of(function: &Function) -> io::Result<String> {
    let name = fs::read_to_string(function.file("iommu_group/name")).unwrap_or_default();
    let Some(group) = function.link("iommu_group").filter(|_| name.trim() != "vfio-noiommu") else {
        return Err(io::Error::other(
            "it is behind no IOMMU: turn on VT-d, AMD-Vi or the SMMU in the firmware, and on \
             Intel boot with intel_iommu=on",
        ));
    };
    let driver = function.driver();
    if driver.as_deref() == Some(VFIO_DRIVER) {
        return Ok(group);
    }
    let address = function.address();
    let folder = format!("/sys/bus/pci/devices/{address}");
    let unbind = driver.as_ref().map(|_| format!("  echo {address} > {folder}/driver/unbind\n"));
    Err(io::Error::other(format!(
        "it is bound to {}, and must be bound to {VFIO_DRIVER}. As root:\n  \
         modprobe {VFIO_DRIVER}\n  \
         echo {VFIO_DRIVER} > {folder}/driver_override\n{}  \
         echo {address} > /sys/bus/pci/drivers_probe",
        driver.as_deref().unwrap_or("no driver"),
        unbind.unwrap_or_default(),
    )))
}

fn open_group(group: &str) -> io::Result<File> {
    let path = format!("/dev/vfio/{group}");
    File::options().read(true).write(true).open(&path).map_err(|error| match error.kind() {
        ErrorKind::ResourceBusy => io::Error::other("another host is using it"),
        ErrorKind::PermissionDenied => {
            io::Error::other(format!("this user may not open {path}: as root, `chown USER {path}`"))
        }
        _ => cannot(format!("open {path}"))(error),
    })
}

/// Names the devices that keep VFIO from having the group.
pub(super) fn shared_group(function: &Function) -> io::Error {
    let members = function.file("iommu_group/devices").read_dir().into_iter().flatten().flatten();
    let mut others: Vec<String> = members
        .filter_map(|member| {
            let member = Function::in_folder(&member.path())?;
            let driver = member.driver().filter(|driver| !HARMLESS_DRIVERS.contains(&&**driver))?;
            Some(format!("{} ({driver})", member.address()))
        })
        .collect();
    others.sort();
    let others =
        if others.is_empty() { "another driver's device".into() } else { others.join(", ") };
    io::Error::other(format!(
        "it shares its IOMMU group with {others}: unbind each from its driver, or move the card \
         to a slot with a group of its own"
    ))
}

fn open_container(group: &File) -> io::Result<File> {
    let container = File::options().read(true).write(true).open("/dev/vfio/vfio");
    let container = container.map_err(cannot("open /dev/vfio/vfio"))?;
    ioctl::set_container(group, &container).map_err(cannot("claim its IOMMU group"))?;
    ioctl::set_iommu(&container).map_err(|error| {
        let remedy = match error.kind() {
            ErrorKind::PermissionDenied => "turn on interrupt remapping in the firmware",
            _ => "`modprobe vfio_iommu_type1`, and see `dmesg`",
        };
        io::Error::other(format!("cannot use its IOMMU ({error}): {remedy}"))
    })?;
    Ok(container)
}

/// The lowest place for the rings outside `reserved`, whose lines are `0xFIRST 0xLAST kind`. It is
/// below 4 GiB, so a PCIe core with 32 bits of address works too.
pub(super) fn free_bus_address(reserved: &str) -> io::Result<u64> {
    let range = |line: &str| {
        let mut ends = line.split(' ').map(|end| u64::from_str_radix(end.get(2..)?, 16).ok());
        Some((ends.next()??, ends.next()??))
    };
    let is_free = |&start: &u64| {
        let end = start + dma_bytes() as u64;
        reserved.lines().filter_map(range).all(|(first, last)| last < start || end <= first)
    };
    let mut places = (BUS_ADDRESS_STEP..1 << 32).step_by(BUS_ADDRESS_STEP as usize);
    places.find(is_free).ok_or_else(|| io::Error::other("its IOMMU has no room below 4 GiB"))
}

/// The IOMMU maps whole pages, and a page can be larger than the rings.
fn dma_bytes() -> usize {
    RINGS_BYTES.next_multiple_of(os::page_bytes())
}

fn map_rings(container: &File, bus_address: u64) -> io::Result<Region> {
    let map = MmapRaw::from(MmapMut::map_anon(dma_bytes())?);
    // After a fork, a write would otherwise move this process to a copy that the card cannot see.
    map.advise(Advice::DontFork)?;
    ioctl::map_dma(container, &map, bus_address).map_err(|error| match error.kind() {
        ErrorKind::OutOfMemory => io::Error::other(format!(
            "the memory-lock limit leaves no room for the rings' {} KiB: raise it with \
             `ulimit -l`, or with LimitMEMLOCK= in a systemd unit",
            dma_bytes() / 1024
        )),
        _ => cannot("map the rings in its IOMMU")(error),
    })?;
    Region::new(&Arc::new(map), 0, RINGS_BYTES)
}

fn map_registers(device: &File, bar: u32) -> io::Result<Region> {
    let region = ioctl::region(device, bar).map_err(cannot(format!("find BAR {bar}")))?;
    if region.flags & VFIO_REGION_INFO_FLAG_MMAP == 0 || region.size < REGISTER_BYTES as u64 {
        return Err(io::Error::other(format!(
            "its BAR {bar} cannot be mapped: the registers need a memory BAR of a page or more"
        )));
    }
    let map = MmapOptions::new().offset(region.offset).len(REGISTER_BYTES).map_raw(device);
    Region::new(&Arc::new(map.map_err(cannot("map its registers"))?), 0, REGISTER_BYTES)
}
