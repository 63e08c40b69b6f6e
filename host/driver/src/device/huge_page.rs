//! Memory for the rings of a card that sees physical addresses.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::{MmapOptions, MmapRaw};

use super::cannot;
use crate::os;

const HUGE_PAGE_BITS: u8 = 21;
const HUGE_PAGE_BYTES: usize = 1 << HUGE_PAGE_BITS;
const FOLDER: &str = "/dev/hugepages";
/// The bits of an entry of `pagemap` that hold the page's frame.
const FRAME: u64 = (1 << 55) - 1;

/// A huge page is contiguous, and is never swapped out.
pub(super) struct HugePage {
    pub map: Arc<MmapRaw>,
    pub physical_address: u64,
    /// Keeps the page from other users if this process is killed while the card still has it.
    pub file: Option<PathBuf>,
}

impl HugePage {
    /// The page for the card at this PCI address: the one that a killed host left, or a new one.
    pub fn new(address: &str) -> io::Result<HugePage> {
        let file = is_mounted().then(|| Path::new(FOLDER).join(format!("tickgate-{address}")));
        let mut options = MmapOptions::new();
        options.len(HUGE_PAGE_BYTES).populate();
        let map = match &file {
            Some(path) => options.map_raw(&open(path)?),
            None => {
                log::warn!(
                    "if this process is killed, the card can write to memory that has been freed: \
                     use VFIO, or mount a hugetlbfs of 2 MiB pages at {FOLDER}"
                );
                options.huge(Some(HUGE_PAGE_BITS)).map_anon().map(MmapRaw::from)
            }
        };
        let map = map.map_err(|error| {
            io::Error::other(format!("no huge page for the rings ({error}): raise vm.nr_hugepages"))
        })?;
        Ok(HugePage { physical_address: physical_address(&map)?, map: Arc::new(map), file })
    }
}

fn is_mounted() -> bool {
    let mount = format!(" {FOLDER} hugetlbfs ");
    let mounts = fs::read_to_string("/proc/mounts").unwrap_or_default();
    mounts.lines().any(|line| line.contains(&mount) && line.contains("pagesize=2M"))
}

fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW);
    options.open(path).map_err(cannot(format!("open {}", path.display())))
}

fn physical_address(map: &MmapRaw) -> io::Result<u64> {
    let page = os::page_bytes() as u64;
    let mut entry = [0; 8];
    File::open("/proc/self/pagemap")
        .and_then(|pagemap| pagemap.read_exact_at(&mut entry, map.as_ptr() as u64 / page * 8))
        .map_err(cannot("read /proc/self/pagemap"))?;
    match u64::from_ne_bytes(entry) & FRAME {
        0 => Err(io::Error::other("finding the rings' physical address needs CAP_SYS_ADMIN")),
        frame => Ok(frame * page),
    }
}
