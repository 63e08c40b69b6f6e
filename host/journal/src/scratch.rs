//! Moving bytes that are seldom read again out of memory, into files that have no name.
//!
//! The journal can rebuild all of them, so the files are never synced, and go with the process.
#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io;
use std::ops::{Deref, Range};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};

use memmap2::{MmapOptions, MmapRaw};

use crate::{Error, Folder};

/// Each file takes one of the process's limited mappings.
const FILE_BYTES: usize = 256 << 20;

/// Bytes in a scratch file. The file goes when the last of its extents does.
#[derive(Debug)]
struct Extent {
    map: Arc<MmapRaw>,
    range: Range<usize>,
}

/// Bytes that are in memory until the scratch thread has written them. If it cannot, they stay.
#[derive(Debug)]
pub struct Sealed {
    in_memory: Option<Arc<Vec<u8>>>,
    written: Arc<OnceLock<Extent>>,
}

impl Sealed {
    /// Frees the memory if the bytes have been written. False if it was free already.
    pub fn release(&mut self) -> bool {
        let was_held = self.in_memory.is_some();
        self.in_memory.take_if(|_| self.written.get().is_some());
        was_held
    }
}

impl Deref for Sealed {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        if let Some(bytes) = &self.in_memory {
            return bytes;
        }
        let Extent { map, range } = self.written.get().expect("only what is written is released");
        // SAFETY: the range lies in the mapping and has been written. The file has no name, and
        // its one writer only appends.
        unsafe { std::slice::from_raw_parts(map.as_ptr().add(range.start), range.len()) }
    }
}

type Job = (Arc<Vec<u8>>, Arc<OnceLock<Extent>>);

/// The thread that writes the scratch files.
pub struct Scratch(Option<(Sender<Job>, JoinHandle<()>)>);

impl Scratch {
    /// The caller holds the folder's lock. On a disk that needs no threads, nothing leaves memory.
    pub fn start(folder: &Folder) -> Result<Scratch, Error> {
        if !folder.needs_threads() {
            return Ok(Scratch(None));
        }
        let path = folder.path().join("scratch");
        let (jobs, waiting) = mpsc::channel();
        let thread =
            thread::Builder::new().name("scratch".into()).spawn(|| write_all(path, waiting));
        let thread = thread.map_err(Error::io("start the scratch thread", folder.path()))?;
        Ok(Scratch(Some((jobs, thread))))
    }

    /// Has these bytes written soon.
    pub fn seal(&self, bytes: Vec<u8>) -> Sealed {
        let bytes = Arc::new(bytes);
        let written = Arc::default();
        if let Some((jobs, _)) = &self.0 {
            // If the thread has gone, they stay in memory.
            let _ = jobs.send((bytes.clone(), Arc::clone(&written)));
        }
        Sealed { in_memory: Some(bytes), written }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.0.take() {
            drop(jobs);
            // A panic there has been printed, and has lost nothing.
            let _ = thread.join();
        }
    }
}

struct ScratchFile {
    file: File,
    map: Arc<MmapRaw>,
    used: usize,
}

fn write_all(path: PathBuf, jobs: Receiver<Job>) {
    let mut current = None;
    let mut has_failed = false;
    for (bytes, written) in jobs {
        match append(&mut current, &path, &bytes) {
            Ok(extent) => _ = written.set(extent),
            Err(error) if !has_failed => {
                has_failed = true;
                log::warn!("{}: {error}; old messages stay in memory", path.display());
            }
            Err(_) => {}
        }
    }
}

fn append(current: &mut Option<ScratchFile>, path: &Path, bytes: &[u8]) -> io::Result<Extent> {
    let with_room = current.take().filter(|it| it.map.len() - it.used >= bytes.len());
    let ScratchFile { file, map, used } =
        current.insert(with_room.map_or_else(|| create(path, FILE_BYTES.max(bytes.len())), Ok)?);
    file.write_all_at(bytes, *used as u64)?;
    *used += bytes.len();
    Ok(Extent { map: map.clone(), range: *used - bytes.len()..*used })
}

fn create(path: &Path, bytes: usize) -> io::Result<ScratchFile> {
    let file = File::options().read(true).write(true).create(true).truncate(true).open(path)?;
    fs::remove_file(path)?;
    let map = Arc::new(MmapOptions::new().len(bytes).map_raw_read_only(&file)?);
    Ok(ScratchFile { file, map, used: 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sealed_in(path: &Path) -> Vec<Sealed> {
        let scratch = Scratch::start(&Folder::at(path)).unwrap();
        let mut all: Vec<_> =
            (1..4).map(|it| scratch.seal(vec![it; 5_000 * it as usize])).collect();
        drop(scratch);
        assert!(all.iter_mut().all(Sealed::release));
        assert!((1..4).all(|it| *all[it as usize - 1] == vec![it; 5_000 * it as usize]));
        all
    }

    #[test]
    fn written_bytes_leave_memory_and_no_file_is_seen() {
        let folder = tempfile::tempdir().unwrap();
        assert!(!sealed_in(folder.path()).iter_mut().any(Sealed::release));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn bytes_that_cannot_be_written_stay_in_memory() {
        let folder = tempfile::tempdir().unwrap();
        assert!(sealed_in(&folder.path().join("missing")).iter_mut().all(Sealed::release));
    }
}
