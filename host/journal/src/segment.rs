//! A segment that is open for writing.
//!
//! ```text
//! 0         1       16       24        32
//! | version | magic | synced | !synced | frames, then zeros |
//! ```
//!
//! `synced` is a frame that is known to have reached the disk. It tells damage from the holes
//! that a power cut may leave after it.
//!
//! The file is allocated whole and mapped, so an append is a copy with no system call, and is in
//! the kernel's hands if the process is killed right after.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use memmap2::MmapRaw;

use crate::Error;
use crate::folder::{PREFIX_BYTES, SEGMENT};

pub(crate) const HEADER_BYTES: usize = PREFIX_BYTES + 16;

/// The `synced` of a header's part after the prefix, or zero if it is not whole.
pub(crate) fn synced(body: &[u8]) -> u64 {
    match body.as_chunks().0 {
        &[number, check, ..] if u64::from_le_bytes(number) == !u64::from_le_bytes(check) => {
            u64::from_le_bytes(number)
        }
        _ => 0,
    }
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub(crate) index: u64,
    path: PathBuf,
    file: File,
    map: MmapRaw,
    used: AtomicUsize,
    flushed: AtomicUsize,
}

impl Segment {
    /// A full disk shows here, and not as a fault in a later append.
    pub(crate) fn create(folder: &Path, index: u64, bytes: usize) -> Result<Segment, Error> {
        let file = SEGMENT.create(folder, index, |file| {
            allocate(file, bytes)?;
            file.write_all_at(&SEGMENT.prefix(), 0)
        })?;
        let path = SEGMENT.path(folder, index);
        let map = MmapRaw::map_raw(&file).map_err(Error::io("map", &path))?;
        let (used, flushed) = (HEADER_BYTES.into(), HEADER_BYTES.into());
        Ok(Segment { index, path, file, map, used, flushed })
    }

    /// Whether it had room. Only the journal's one writer calls this.
    pub(crate) fn append(&self, bytes: &[u8]) -> bool {
        let used = self.used.load(Ordering::Relaxed);
        if bytes.len() > self.map.len() - used {
            return false;
        }
        // SAFETY: the range lies within the mapping, no reference into the mapping exists, and
        // the folder's lock and `&mut Writer` make this the only thread that stores to it.
        unsafe {
            self.map.as_mut_ptr().add(used).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        }
        self.used.store(used + bytes.len(), Ordering::Release);
        true
    }

    /// Waits until what has been appended is on the disk.
    pub(crate) fn sync(&self) -> Result<(), Error> {
        let (from, to) = (self.flushed.load(Ordering::Relaxed), self.used.load(Ordering::Acquire));
        if from < to {
            self.map.flush_range(from, to - from).map_err(Error::io("sync", &self.path))?;
            self.flushed.store(to, Ordering::Relaxed);
        }
        Ok(())
    }

    pub(crate) fn note_synced(&self, number: u64) -> Result<(), Error> {
        let words = [number.to_le_bytes(), (!number).to_le_bytes()];
        let written = self.file.write_all_at(words.as_flattened(), PREFIX_BYTES as u64);
        written.map_err(Error::io("write", &self.path))
    }

    /// Takes the page faults of the next appends on the caller's thread instead.
    pub(crate) fn warm(&self) {
        #[cfg(target_os = "linux")]
        {
            const AHEAD_BYTES: usize = 1 << 20;
            let from = self.used.load(Ordering::Relaxed);
            let bytes = AHEAD_BYTES.min(self.map.len() - from);
            // Only a hint, which kernels before 5.14 refuse.
            let _ = self.map.advise_range(memmap2::Advice::PopulateWrite, from, bytes);
        }
    }

    /// Gives back the room that was not used. Nothing may be appended afterwards.
    pub(crate) fn trim(&self) -> Result<(), Error> {
        trim(&self.path, self.used.load(Ordering::Acquire) as u64)
    }
}

/// Ends a segment's file after `bytes`, and waits until all of it is on the disk.
pub(crate) fn trim(path: &Path, bytes: u64) -> Result<(), Error> {
    let file = File::options().write(true).open(path);
    let trimmed = file.and_then(|file| file.set_len(bytes).and_then(|()| file.sync_all()));
    trimmed.map_err(Error::io("trim", path))
}

#[cfg(target_os = "linux")]
fn allocate(file: &File, bytes: usize) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    // SAFETY: the descriptor is open for the whole call, which takes no pointer.
    match unsafe { libc::posix_fallocate(file.as_raw_fd(), 0, bytes as libc::off_t) } {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code)),
    }
}

#[cfg(not(target_os = "linux"))]
fn allocate(file: &File, bytes: usize) -> io::Result<()> {
    file.write_all_at(&vec![0; bytes], 0)
}
