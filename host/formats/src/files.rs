//! Opens paths, and counts the bytes read from them.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;

use tickgate_types::SourceError;

use crate::document::Document;
use crate::escape::Escaped;

const STDIN: &str = "-";

/// How far a run is through its files, in bytes as stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// So far.
    pub read: u64,
    /// In all; `None` if one of them is a pipe.
    pub total: Option<u64>,
}

#[derive(Default)]
pub(crate) struct Files {
    read: Rc<Cell<u64>>,
    total: u64,
    has_pipe: bool,
    has_stdin: bool,
}

/// Makes a document of a file's bytes, given its name.
pub type Opener = fn(&str, Bytes) -> Result<Document, SourceError>;

/// A file as it is stored.
pub enum Bytes {
    /// One that can be read in any order.
    Stored(Stored),
    /// One that can be read only once.
    Pipe(Box<dyn Read>),
}

/// A regular file, which any number of readers can go through.
#[derive(Clone)]
pub struct Stored {
    file: Rc<File>,
    position: u64,
    read: Rc<Cell<u64>>,
}

/// What it takes to open a document again.
#[derive(Clone)]
pub struct Origin {
    name: String,
    file: Rc<File>,
    opener: Opener,
}

impl Files {
    pub fn progress(&self) -> Progress {
        Progress { read: self.read.get(), total: (!self.has_pipe).then_some(self.total) }
    }

    /// With `store`, a pipe is first copied to a temporary file.
    pub fn open(
        &mut self,
        path: &Path,
        store: bool,
        opener: Opener,
    ) -> Result<Document, SourceError> {
        let name = Escaped(&path.to_string_lossy()).to_string();
        let bytes = self.bytes(path, store).map_err(|error| SourceError {
            place: name.clone(),
            cause: match error.kind() {
                io::ErrorKind::NotFound => "no such file".into(),
                io::ErrorKind::IsADirectory => "this is a folder, not a file".into(),
                _ => error.to_string(),
            },
        })?;
        let origin = match &bytes {
            Bytes::Stored(stored) => {
                Some(Origin { name: name.clone(), file: stored.file.clone(), opener })
            }
            Bytes::Pipe(_) => None,
        };
        Ok(Document { origin, ..opener(&name, bytes)? })
    }

    fn bytes(&mut self, path: &Path, store: bool) -> io::Result<Bytes> {
        let mut pipe: Box<dyn Read> = if path == Path::new(STDIN) {
            if std::mem::replace(&mut self.has_stdin, true) {
                return Err(io::Error::other("standard input can be read only once"));
            }
            Box::new(io::stdin())
        } else {
            let file = File::open(path)?;
            match file.metadata()?.file_type() {
                kind if kind.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
                kind if kind.is_file() => return self.stored(file),
                _ => Box::new(file),
            }
        };
        if !store {
            self.has_pipe = true;
            return Ok(Bytes::Pipe(Box::new(Counted(pipe, self.read.clone()))));
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut pipe, &mut copy)?;
        self.stored(copy)
    }

    fn stored(&mut self, file: File) -> io::Result<Bytes> {
        self.total += file.metadata()?.len();
        Ok(Bytes::Stored(Stored { file: file.into(), position: 0, read: self.read.clone() }))
    }
}

impl Origin {
    /// The file from its start again. These bytes do not count as progress.
    pub fn reopen(&self) -> Result<Document, SourceError> {
        let stored = Stored { file: self.file.clone(), position: 0, read: Rc::default() };
        (self.opener)(&self.name, Bytes::Stored(stored))
    }
}

impl Bytes {
    /// The same bytes in a regular file, which for a pipe is a temporary one.
    pub fn into_stored(self) -> io::Result<Stored> {
        match self {
            Bytes::Stored(stored) => Ok(stored),
            Bytes::Pipe(mut pipe) => {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut pipe, &mut copy)?;
                Ok(Stored { file: copy.into(), position: 0, read: Rc::default() })
            }
        }
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Bytes::Stored(stored) => stored.read(buffer),
            Bytes::Pipe(pipe) => pipe.read(buffer),
        }
    }
}

impl Stored {
    /// The file itself. What is read from it is no progress until [`Stored::count`] says so.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Counts this many bytes as progress.
    pub fn count(&self, bytes: u64) {
        self.read.update(|read| read.saturating_add(bytes));
    }

    /// A reader of the same file from this byte on.
    pub fn starting_at(&self, position: u64) -> Stored {
        Stored { position, ..self.clone() }
    }
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        self.count(count as u64);
        Ok(count)
    }
}

struct Counted(Box<dyn Read>, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.update(|read| read + count as u64))
    }
}
