//! A PCI function: what sysfs says of it, and its command register.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::{cannot, name_of};
use crate::driver::identify;
use crate::region::Region;

pub(super) const VFIO_DRIVER: &str = "vfio-pci";
/// The offset of the command register in configuration space.
const COMMAND: u64 = 4;
/// In the command register: the function answers at its BARs.
pub(super) const MEMORY_DECODE: u16 = 1 << 1;
/// In the command register: the function may do DMA.
pub(super) const BUS_MASTER: u16 = 1 << 2;

/// A function's folder in sysfs.
pub(super) struct Function(PathBuf);

impl Function {
    pub fn at(address: &str) -> io::Result<Function> {
        Function::in_folder(&Path::new("/sys/bus/pci/devices").join(address))
            .ok_or_else(|| io::Error::other("no PCI device has this address: see `lspci -D`"))
    }

    pub fn in_folder(folder: &Path) -> Option<Function> {
        let folder = folder.canonicalize().ok()?;
        folder.join("config").is_file().then_some(Function(folder))
    }

    pub fn address(&self) -> String {
        name_of(&self.0)
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    /// The kernel driver that it is bound to.
    pub fn driver(&self) -> Option<String> {
        self.link("driver")
    }

    /// The name of what a link in its folder points to.
    pub fn link(&self, name: &str) -> Option<String> {
        self.file(name).read_link().ok().map(|target| name_of(&target))
    }
}

/// Configuration space, which begins at `offset` in `file`.
pub(super) struct Config {
    pub file: File,
    pub offset: u64,
}

impl Config {
    /// Turns memory decode on, and leaves it on only for a tickgate card.
    pub fn identify(&self, registers: &Region) -> io::Result<()> {
        let was_on = self.command()? & MEMORY_DECODE != 0;
        self.switch(MEMORY_DECODE, true)?;
        identify(|register| registers.read_device(register)).map_err(|refusal| {
            self.switch(MEMORY_DECODE, was_on).ok();
            io::Error::other(refusal)
        })
    }

    /// Sets or clears a bit of the command register.
    pub fn switch(&self, bit: u16, is_on: bool) -> io::Result<()> {
        let command = self.command()? & !bit | if is_on { bit } else { 0 };
        self.file
            .write_all_at(&command.to_le_bytes(), self.offset + COMMAND)
            .map_err(cannot("write its command register"))
    }

    fn command(&self) -> io::Result<u16> {
        let mut command = [0; 2];
        self.file
            .read_exact_at(&mut command, self.offset + COMMAND)
            .map_err(cannot("read its command register"))?;
        Ok(u16::from_le_bytes(command))
    }
}
