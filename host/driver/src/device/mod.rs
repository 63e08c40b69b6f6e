//! Opens a card on a board: through VFIO, a PCI resource file or UIO. `docs/pci.md` compares them.

mod address;
mod huge_page;
mod pci;
mod resource;
mod uio;
#[cfg(target_os = "linux")]
mod vfio;

use std::fmt::Display;
use std::io;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use crate::Memory;
use huge_page::HugePage;
use pci::{Function, VFIO_DRIVER};

/// Whether this is written as a PCI address, such as `0000:05:00.0` or `05:00.0`.
pub fn is_pci_address(name: &Path) -> bool {
    address::normalise(name).is_some()
}

/// `None` if the path is no kind of device.
pub(crate) fn open(path: &Path) -> io::Result<Option<Memory>> {
    // A card's file may have any name.
    if let Some(address) = address::normalise(path).filter(|_| !path.is_file()) {
        return vfio::open(&Function::at(&address)?, 0).map(Some);
    }
    let path = path.canonicalize()?;
    let name = name_of(&path);
    if name.starts_with("uio") && path.metadata()?.file_type().is_char_device() {
        return uio::open(&path, &Path::new("/sys/class/uio").join(name), HugePage::new).map(Some);
    }
    let function = path.parent().and_then(Function::in_folder);
    let Some((function, bar)) = function.zip(name.strip_prefix("resource")) else {
        return Ok(None);
    };
    // Writes through a `resource0_wc` could be merged or reordered, so `resource0` stands in for it.
    let Ok(bar @ 0..6) = bar.trim_end_matches("_wc").parse() else {
        return Err(io::Error::other("name one of the files resource0 to resource5"));
    };
    // Another host may have it through VFIO, which takes no lock on the resource file.
    if function.driver().as_deref() == Some(VFIO_DRIVER) {
        return vfio::open(&function, bar).map(Some);
    }
    resource::open(&function, bar, None, HugePage::new).map(Some)
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Says what an error of the system kept us from doing.
fn cannot(action: impl Display) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot {action}: {error}"))
}

#[cfg(not(target_os = "linux"))]
mod vfio {
    pub(super) fn open(_: &super::Function, _bar: u32) -> std::io::Result<crate::Memory> {
        Err(std::io::Error::other("VFIO needs Linux"))
    }
}

#[cfg(test)]
mod tests;
