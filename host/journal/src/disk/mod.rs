//! The file operations that a journal needs, so that a simulation can stand in for the disk.

mod real;

use std::fmt::Debug;
use std::io;
use std::ops::Range;

pub(crate) use real::RealDisk;

/// A power cut keeps or loses whole sectors.
pub(crate) const SECTOR_BYTES: usize = 512;

/// Holds a folder's lock until it is dropped.
pub(crate) type Guard = Box<dyn Debug + Send + Sync>;

/// The files of one folder. A change may be lost in a power cut until it has been synced.
pub(crate) trait Disk: Debug + Send + Sync {
    /// Whether work that waits for this disk belongs on threads of its own.
    fn needs_threads(&self) -> bool;
    /// Makes the folder if need be. `None` if another process holds the lock.
    fn lock(&self) -> io::Result<Option<Guard>>;
    fn names(&self) -> io::Result<Vec<String>>;
    fn open(&self, name: &str) -> io::Result<Box<dyn Contents>>;
    /// Makes or replaces a file that starts with `parts` and has `room` bytes allocated, and syncs
    /// its contents.
    fn create(&self, name: &str, parts: &[&[u8]], room: usize) -> io::Result<()>;
    fn map(&self, name: &str) -> io::Result<(Box<dyn Tail>, Box<dyn Pages>)>;
    /// Overwrites the start of a file, and syncs the file.
    fn write_header(&self, name: &str, header: &[u8]) -> io::Result<()>;
    /// Ends a file after `bytes`, and syncs it.
    fn trim(&self, name: &str, bytes: u64) -> io::Result<()>;
    fn sync(&self, name: &str) -> io::Result<()>;
    /// `to` may be `SUBFOLDER/NAME`, which makes the subfolder.
    fn rename(&self, from: &str, to: &str) -> io::Result<()>;
    fn remove(&self, name: &str) -> io::Result<()>;
    /// Syncs the folder's list of names.
    fn sync_names(&self) -> io::Result<()>;
}

/// A file that is open for reading.
pub(crate) trait Contents: Debug + Send + Sync {
    fn read_at(&self, into: &mut [u8], offset: u64) -> io::Result<usize>;
    /// An offset from which the file has nothing but zeros.
    fn extent(&self) -> io::Result<u64>;
}

/// The sole right to store to a mapped file, and to shorten it.
pub(crate) trait Tail: Debug + Send {
    /// Whether the file has room for `bytes` at `offset`. If not, nothing is stored.
    fn store(&mut self, offset: usize, bytes: &[u8]) -> io::Result<bool>;
    /// Ends the file after `bytes`, and syncs it.
    fn trim(&mut self, bytes: usize) -> io::Result<()>;
}

/// What another thread may do with a mapped file meanwhile.
pub(crate) trait Pages: Debug + Send + Sync {
    fn sync(&self, range: Range<usize>) -> io::Result<()>;
    /// Overwrites the start of the file, and syncs that part.
    fn write_header(&self, header: &[u8]) -> io::Result<()>;
    /// Takes the page faults of the stores to `range` on the caller's thread instead.
    fn warm(&self, _range: Range<usize>) {}
}
