//! The parts of a guest's memory that the card may reach, by bus address.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::{Arc, Weak};

use tickgate_layout::{SLOT_BYTES, Slot};
use vfio_user::DmaMapFlags;

/// Why a beat of DMA did not happen.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("bus mastering is off")]
    NotBusMaster,
    #[error("the address is not mapped for it")]
    NotMapped,
    #[error("the guest's memory is not shared: give QEMU a memory-backend-memfd with share=on")]
    NotShared,
    #[error("the file of the guest's memory cannot be used: {0}")]
    File(#[from] io::Error),
}

struct Mapping {
    end: u64,
    flags: DmaMapFlags,
    file: Option<Arc<File>>,
    offset: u64,
}

#[derive(Default)]
pub(super) struct GuestMemory {
    /// By their first address. No two overlap.
    mappings: BTreeMap<u64, Mapping>,
    /// By device and inode. Behind an IOMMU each page comes with a descriptor of the same file, and
    /// there would be too many to keep.
    files: BTreeMap<(u64, u64), Weak<File>>,
}

impl GuestMemory {
    pub fn map(
        &mut self,
        address: u64,
        bytes: u64,
        flags: DmaMapFlags,
        file: Option<File>,
        offset: u64,
    ) -> io::Result<()> {
        let (Some(end), Some(_), 1..) =
            (address.checked_add(bytes), offset.checked_add(bytes), bytes)
        else {
            return Err(io::Error::other("the mapping is empty, or ends past the last address"));
        };
        let file = file.map(|file| self.share(file)).transpose()?;
        self.unmap(address, bytes);
        self.mappings.insert(address, Mapping { end, flags, file, offset });
        Ok(())
    }

    /// Removes every mapping that has one of these addresses.
    pub fn unmap(&mut self, address: u64, bytes: u64) {
        while let Some((&start, last)) =
            self.mappings.range(..address.saturating_add(bytes)).next_back()
            && last.end > address
        {
            self.mappings.remove(&start);
        }
    }

    pub fn load(&self, address: u64) -> Result<Slot, Refusal> {
        let (file, offset) = self.find(address, DmaMapFlags::READ)?;
        let mut words = [[0; 8]; 4];
        file.read_exact_at(words.as_flattened_mut(), offset)?;
        Ok(words.map(u64::from_le_bytes))
    }

    /// The last byte holds the phase, so it is written after the others.
    pub fn store(&self, address: u64, slot: Slot) -> Result<(), Refusal> {
        let (file, offset) = self.find(address, DmaMapFlags::WRITE)?;
        let words = slot.map(u64::to_le_bytes);
        let (rest, last) = words.as_flattened().split_at(SLOT_BYTES - 1);
        file.write_all_at(rest, offset)?;
        Ok(file.write_all_at(last, offset + rest.len() as u64)?)
    }

    fn find(&self, address: u64, access: DmaMapFlags) -> Result<(&File, u64), Refusal> {
        let (start, mapping) =
            self.mappings.range(..=address).next_back().ok_or(Refusal::NotMapped)?;
        let is_within = mapping.end.saturating_sub(address) >= SLOT_BYTES as u64;
        if !is_within || !mapping.flags.contains(access) {
            return Err(Refusal::NotMapped);
        }
        Ok((mapping.file.as_ref().ok_or(Refusal::NotShared)?, mapping.offset + (address - start)))
    }

    fn share(&mut self, file: File) -> io::Result<Arc<File>> {
        let metadata = file.metadata()?;
        let known = self.files.entry((metadata.dev(), metadata.ino())).or_default();
        let file = known.upgrade().unwrap_or_else(|| Arc::new(file));
        *known = Arc::downgrade(&file);
        Ok(file)
    }
}
