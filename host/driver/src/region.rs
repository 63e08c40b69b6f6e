//! Bounded access to part of a mapping: atomic for memory, and volatile for a device's registers.
#![allow(unsafe_code)]

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::MmapRaw;
use tickgate_layout::SLOT_BYTES;

use crate::barrier;

/// Part of a mapping, which it keeps alive.
#[derive(Clone)]
pub(crate) struct Region {
    start: *mut u8,
    bytes: usize,
    _map: Arc<MmapRaw>,
}

// SAFETY: the pointer is into the mapping that the region owns. Memory is reached only through
// atomics, and a device orders the accesses to its own registers.
unsafe impl Send for Region {}
// SAFETY: as above.
unsafe impl Sync for Region {}

impl Region {
    /// `bytes` from `offset` on. Both must be multiples of 8.
    pub fn new(map: &Arc<MmapRaw>, offset: usize, bytes: usize) -> io::Result<Region> {
        if !(offset | bytes).is_multiple_of(8) || offset.saturating_add(bytes) > map.len() {
            return Err(io::Error::other("its memory is too small or not aligned"));
        }
        Ok(Region { start: map.as_mut_ptr().wrapping_add(offset), bytes, _map: map.clone() })
    }

    #[inline]
    pub fn read(&self, offset: usize) -> u32 {
        self.word(offset).load(Acquire)
    }

    #[inline]
    pub fn write(&self, offset: usize, value: u32) {
        self.word(offset).store(value, Release);
    }

    /// Reads a device's register. No reference to it is made, since the compiler may read through
    /// a reference at will.
    #[inline]
    pub fn read_device(&self, offset: usize) -> u32 {
        // SAFETY: it is aligned and within the mapping.
        let value = unsafe { self.pointer(offset).read_volatile() };
        barrier::after_read();
        u32::from_le(value)
    }

    /// Writes a device's register, after everything that came before.
    #[inline]
    pub fn write_device(&self, offset: usize, value: u32) {
        barrier::before_write();
        // SAFETY: it is aligned and within the mapping.
        unsafe { self.pointer(offset).write_volatile(value.to_le()) }
    }

    #[inline]
    pub fn word(&self, offset: usize) -> &AtomicU32 {
        // SAFETY: it is aligned and within the mapping, and every access to it is atomic.
        unsafe { AtomicU32::from_ptr(self.pointer(offset)) }
    }

    #[inline]
    pub fn slot(&self, index: usize) -> &[AtomicU64; 4] {
        assert!(index < self.bytes / SLOT_BYTES);
        // SAFETY: it is aligned and within the mapping, and every access to it is atomic.
        unsafe { &*self.start.add(index * SLOT_BYTES).cast() }
    }

    #[inline]
    fn pointer(&self, offset: usize) -> *mut u32 {
        assert!(offset.is_multiple_of(4) && offset < self.bytes, "no register has this offset");
        self.start.wrapping_add(offset).cast()
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use memmap2::MmapMut;

    use super::*;

    #[test]
    fn an_offset_outside_the_region_is_refused_even_if_its_end_would_wrap() {
        let map = Arc::new(MmapMut::map_anon(64).unwrap().into());
        let region = Region::new(&map, 8, 16).unwrap();
        region.write_device(12, 7);
        assert_eq!(region.read_device(12), 7);
        for offset in [2, 16, usize::MAX - 3] {
            let refusal = catch_unwind(|| region.read(offset)).unwrap_err();
            assert_eq!(refusal.downcast_ref(), Some(&"no register has this offset"));
            assert!(catch_unwind(|| region.write_device(offset, 0)).is_err());
        }
        assert!(Region::new(&map, 8, 12).is_err());
    }
}
