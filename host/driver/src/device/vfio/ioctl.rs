//! The calls of `linux/vfio.h` that the driver makes.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int, c_void};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd};
use std::ptr;

use memmap2::MmapRaw;
use vfio_bindings::bindings::vfio::*;

/// Each request's number, from `VFIO_BASE` on.
#[derive(Clone, Copy)]
enum Request {
    SetIommu = 2,
    GroupGetStatus = 3,
    GroupSetContainer = 4,
    GroupGetDeviceFd = 6,
    DeviceGetRegionInfo = 8,
    IommuMapDma = 13,
}

/// # Safety
/// `argument` must be what the request takes.
unsafe fn call(file: &File, request: Request, argument: *mut c_void) -> io::Result<c_int> {
    let request = libc::_IO(VFIO_TYPE.into(), VFIO_BASE + request as u32);
    // SAFETY: the file is open, and the caller answers for the argument.
    match unsafe { libc::ioctl(file.as_raw_fd(), request, argument) } {
        -1 => Err(io::Error::last_os_error()),
        result => Ok(result),
    }
}

/// Whether no other kernel driver has a device of the group.
pub(super) fn is_viable(group: &File) -> io::Result<bool> {
    let mut status = vfio_group_status { argsz: size_of::<vfio_group_status>() as u32, flags: 0 };
    // SAFETY: the kernel writes no more than `argsz` bytes.
    unsafe { call(group, Request::GroupGetStatus, (&raw mut status).cast()) }?;
    Ok(status.flags & VFIO_GROUP_FLAGS_VIABLE != 0)
}

pub(super) fn set_container(group: &File, container: &File) -> io::Result<()> {
    let mut descriptor = container.as_raw_fd();
    // SAFETY: the request takes a pointer to a descriptor.
    unsafe { call(group, Request::GroupSetContainer, (&raw mut descriptor).cast()) }.map(drop)
}

/// Gives the container an empty address space, of the kind that x86-64 and AArch64 have.
pub(super) fn set_iommu(container: &File) -> io::Result<()> {
    let kind = ptr::without_provenance_mut(VFIO_TYPE1v2_IOMMU as usize);
    // SAFETY: the request takes a number.
    unsafe { call(container, Request::SetIommu, kind) }.map(drop)
}

/// Lets the container's devices read and write `memory` at this address.
pub(super) fn map_dma(container: &File, memory: &MmapRaw, bus_address: u64) -> io::Result<()> {
    let mut map = vfio_iommu_type1_dma_map {
        argsz: size_of::<vfio_iommu_type1_dma_map>() as u32,
        flags: VFIO_DMA_MAP_FLAG_READ | VFIO_DMA_MAP_FLAG_WRITE,
        vaddr: memory.as_ptr() as u64,
        iova: bus_address,
        size: memory.len() as u64,
    };
    // SAFETY: the kernel only reads the struct. It pins the pages, so they are not reused while
    // the device can reach them, and a raw mapping promises nothing about its contents.
    unsafe { call(container, Request::IommuMapDma, (&raw mut map).cast()) }.map(drop)
}

pub(super) fn device(group: &File, address: &str) -> io::Result<File> {
    let name = CString::new(address)?;
    // SAFETY: the kernel only reads the name, and gives a new descriptor that nothing else owns.
    unsafe {
        let descriptor = call(group, Request::GroupGetDeviceFd, name.as_ptr().cast_mut().cast())?;
        Ok(File::from_raw_fd(descriptor))
    }
}

/// Where a BAR or configuration space is in the device's file.
pub(super) fn region(device: &File, index: u32) -> io::Result<vfio_region_info> {
    let argsz = size_of::<vfio_region_info>() as u32;
    let mut info = vfio_region_info { argsz, index, ..Default::default() };
    // SAFETY: the kernel writes no more than `argsz` bytes.
    unsafe { call(device, Request::DeviceGetRegionInfo, (&raw mut info).cast()) }?;
    Ok(info)
}
