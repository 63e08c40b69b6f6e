//! A folder of the operating system.
//!
//! A segment is allocated whole and mapped, so an append is a copy with no system call, and is in
//! the kernel's hands if the process is killed right after.
#![allow(unsafe_code)]

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Write};
use std::ops::Range;
use std::os::unix::fs::{DirBuilderExt, FileExt};
use std::path::PathBuf;
use std::sync::Arc;

use memmap2::MmapRaw;
use memmap2::UncheckedAdvice::DontNeed;

use super::{Contents, Disk, Guard, Pages, Tail};

#[derive(Debug)]
pub(crate) struct RealDisk(pub(crate) PathBuf);

impl RealDisk {
    fn edit(&self, name: &str) -> io::Result<File> {
        File::options().read(true).write(true).open(self.0.join(name))
    }
}

impl Disk for RealDisk {
    fn needs_threads(&self) -> bool {
        true
    }

    fn lock(&self) -> io::Result<Option<Guard>> {
        // A new folder is its owner's alone: it holds every order.
        DirBuilder::new().recursive(true).mode(0o700).create(&self.0)?;
        let file = File::create(self.0.join("lock"))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Box::new(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => Err(cause),
        }
    }

    fn names(&self) -> io::Result<Vec<String>> {
        let entries = fs::read_dir(&self.0)?;
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn open(&self, name: &str) -> io::Result<Box<dyn Contents>> {
        Ok(Box::new(File::open(self.0.join(name))?))
    }

    fn create(&self, name: &str, parts: &[&[u8]], room: usize) -> io::Result<()> {
        let mut file = File::create(self.0.join(name))?;
        if room > 0 {
            allocate(&file, room)?;
        }
        parts.iter().try_for_each(|part| file.write_all(part))?;
        file.sync_all()
    }

    fn map(&self, name: &str) -> io::Result<(Box<dyn Tail>, Box<dyn Pages>)> {
        let file = self.edit(name)?;
        let map = MmapRaw::map_raw(&file)?;
        let file_bytes = map.len();
        let mapped = Arc::new(Mapped { file, map });
        Ok((Box::new(MappedTail { mapped: mapped.clone(), file_bytes }), Box::new(mapped)))
    }

    fn write_header(&self, name: &str, header: &[u8]) -> io::Result<()> {
        let file = self.edit(name)?;
        file.write_all_at(header, 0)?;
        file.sync_all()
    }

    fn trim(&self, name: &str, bytes: u64) -> io::Result<()> {
        let file = self.edit(name)?;
        file.set_len(bytes)?;
        file.sync_all()
    }

    fn sync(&self, name: &str) -> io::Result<()> {
        File::open(self.0.join(name))?.sync_all()
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        let subfolder = to.split_once('/').map(|(subfolder, _)| subfolder);
        subfolder.map_or(Ok(()), |name| fs::create_dir_all(self.0.join(name)))?;
        fs::rename(self.0.join(from), self.0.join(to))?;
        subfolder.map_or(Ok(()), |name| self.sync(name))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.0.join(name))
    }

    fn sync_names(&self) -> io::Result<()> {
        File::open(&self.0)?.sync_all()
    }
}

impl Contents for File {
    fn read_at(&self, into: &mut [u8], offset: u64) -> io::Result<usize> {
        FileExt::read_at(self, into, offset)
    }

    fn extent(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }
}

#[derive(Debug)]
struct Mapped {
    file: File,
    map: MmapRaw,
}

impl Mapped {
    /// To write a mapped page back, Linux protects it and interrupts the core that stores to the
    /// mapping. Dropping the filled pages first takes one interrupt for them all.
    fn unmap_filled(&self, range: &Range<usize>) {
        /// A multiple of any size of page.
        const STEP_BYTES: usize = 64 * 1024;
        let [start, end] = [range.start, range.end].map(|at| at - at % STEP_BYTES);
        if cfg!(target_os = "linux") && start < end {
            // SAFETY: the mapping is shared, so the file keeps the pages, and nothing refers to them.
            let _ = unsafe { self.map.unchecked_advise_range(DontNeed, start, end - start) };
        }
    }
}

#[derive(Debug)]
struct MappedTail {
    mapped: Arc<Mapped>,
    /// The file's length, beyond which a store would fault.
    file_bytes: usize,
}

impl Tail for MappedTail {
    fn store(&mut self, offset: usize, bytes: &[u8]) -> io::Result<bool> {
        if offset.saturating_add(bytes.len()) > self.file_bytes {
            return Ok(false);
        }
        let start = self.mapped.map.as_mut_ptr();
        // SAFETY: the range ends within `file_bytes`, which is at most the mapping's length. No
        // reference into the mapping is ever made. This is the only store to it, and it takes
        // `&mut` of the mapping's only tail.
        unsafe { start.add(offset).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        Ok(true)
    }

    fn trim(&mut self, bytes: usize) -> io::Result<()> {
        self.file_bytes = self.file_bytes.min(bytes);
        self.mapped.file.set_len(self.file_bytes as u64)?;
        self.mapped.file.sync_all()
    }
}

impl Pages for Arc<Mapped> {
    fn sync(&self, range: Range<usize>) -> io::Result<()> {
        self.unmap_filled(&range);
        self.map.flush_range(range.start, range.len())
    }

    fn write_header(&self, header: &[u8]) -> io::Result<()> {
        self.file.write_all_at(header, 0)?;
        self.sync(0..header.len())
    }

    #[cfg(target_os = "linux")]
    fn warm(&self, Range { start: offset, end }: Range<usize>) {
        let bytes = end.min(self.map.len()) - offset;
        // Only a hint, which kernels before 5.14 refuse.
        let _ = self.map.advise_range(memmap2::Advice::PopulateWrite, offset, bytes);
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_store_stops_at_the_end_of_the_file_even_after_a_trim() {
        let folder = tempfile::tempdir().unwrap();
        let disk = RealDisk(folder.path().to_owned());
        disk.create("file", &[b"a "], 8192).unwrap();
        let (mut tail, _) = disk.map("file").unwrap();
        assert!(!tail.store(2, &[1; 8191]).unwrap());
        assert!(tail.store(2, b"frame").unwrap());
        tail.trim(7).unwrap();
        assert!(!tail.store(7, &[1; 5000]).unwrap());
        assert_eq!(fs::read(folder.path().join("file")).unwrap(), b"a frame");
    }
}
