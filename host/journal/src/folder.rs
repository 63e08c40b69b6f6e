//! The files of a journal's folder, and the lock on them.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use crate::Error;

/// A kind of file. Each starts with its format's version, then its magic.
pub(crate) struct Kind {
    extension: &'static str,
    magic: &'static [u8; 15],
    version: u8,
}

pub(crate) const SEGMENT: Kind =
    Kind { extension: "journal", magic: b"tickgate frames", version: 1 };
pub(crate) const SNAPSHOT: Kind =
    Kind { extension: "snapshot", magic: b"tickgate state\n", version: 1 };
pub(crate) const PREFIX_BYTES: usize = 16;

impl Kind {
    pub(crate) fn path(&self, folder: &Path, number: u64) -> PathBuf {
        folder.join(format!("{number:012}.{}", self.extension))
    }

    /// The numbers of the folder's files of this kind, in order.
    pub(crate) fn list(&self, folder: &Path) -> Result<Vec<u64>, Error> {
        let mut numbers = Vec::new();
        for entry in fs::read_dir(folder).map_err(Error::io("list the journal", folder))? {
            let path = entry.map_err(Error::io("list the journal", folder))?.path();
            let number = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok());
            numbers.extend(number.filter(|&number| path == self.path(folder, number)));
        }
        numbers.sort_unstable();
        Ok(numbers)
    }

    pub(crate) fn prefix(&self) -> [u8; PREFIX_BYTES] {
        let mut prefix = [self.version; PREFIX_BYTES];
        prefix[1..].copy_from_slice(self.magic);
        prefix
    }

    /// What follows the version and the magic.
    pub(crate) fn body<'a>(&self, path: &Path, bytes: &'a [u8]) -> Result<&'a [u8], Error> {
        match bytes.split_first_chunk::<PREFIX_BYTES>() {
            Some((prefix, body)) if *prefix == self.prefix() => Ok(body),
            Some((&[version, ref magic @ ..], _)) if magic == self.magic && version != 0 => {
                Err(Error::Version { path: path.to_owned(), version })
            }
            _ => Err(Error::damaged(path, 0, format!("not a tickgate {} file", self.extension))),
        }
    }

    /// Makes a file under a temporary name first, so that a crash never leaves half of one.
    pub(crate) fn create(
        &self,
        folder: &Path,
        number: u64,
        fill: impl FnOnce(&File) -> std::io::Result<()>,
    ) -> Result<File, Error> {
        let (path, partial) = (self.path(folder, number), format!("{}.partial", self.extension));
        let partial = folder.join(partial);
        let made = (|| {
            let mut options = File::options();
            let file = options.read(true).write(true).create(true).truncate(true).open(&partial)?;
            fill(&file)?;
            file.sync_all()?;
            fs::rename(&partial, &path)?;
            File::open(folder)?.sync_all()?;
            Ok(file)
        })();
        if made.is_err() {
            // Gives back what space it took. The first error is the one to report.
            let _ = fs::remove_file(&partial);
        }
        made.map_err(Error::io("write to the disk", &path))
    }

    pub(crate) fn remove(&self, folder: &Path, number: u64) -> Result<(), Error> {
        let path = self.path(folder, number);
        fs::remove_file(&path).map_err(Error::io("remove", &path))
    }
}

/// Whether `path` is a folder that holds a journal.
pub fn is_journal(path: &Path) -> bool {
    SEGMENT.list(path).is_ok_and(|segments| !segments.is_empty())
}

/// The sole right to write a journal. It ends with the process, however that ends.
#[derive(Debug)]
pub struct Lock {
    folder: PathBuf,
    _file: File,
}

impl Lock {
    /// Takes the journal in `folder`. A new folder is its owner's alone: it holds every order.
    pub fn take(folder: &Path) -> Result<Lock, Error> {
        let made = DirBuilder::new().recursive(true).mode(0o700).create(folder);
        made.map_err(Error::io("make the journal's folder", folder))?;
        let path = folder.join("lock");
        let file = File::create(&path).map_err(Error::io("open", &path))?;
        match file.try_lock() {
            Ok(()) => Ok(Lock { folder: folder.to_owned(), _file: file }),
            Err(TryLockError::WouldBlock) => Err(Error::InUse(folder.to_owned())),
            Err(TryLockError::Error(cause)) => Err(Error::io("lock", &path)(cause)),
        }
    }

    /// The journal's folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Moves every segment and snapshot into the new subfolder `name`, which is then a journal.
    pub fn set_aside(&self, name: &str) -> Result<PathBuf, Error> {
        let aside = self.folder.join(name);
        fs::create_dir(&aside).map_err(Error::io("make the folder", &aside))?;
        for kind in [SNAPSHOT, SEGMENT] {
            for number in kind.list(&self.folder)?.into_iter().rev() {
                let from = kind.path(&self.folder, number);
                fs::rename(&from, kind.path(&aside, number)).map_err(Error::io("move", &from))?;
            }
        }
        Ok(aside)
    }
}
