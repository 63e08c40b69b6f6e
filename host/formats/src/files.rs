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

/// A regular file, which any number of readers can go through.
#[derive(Clone)]
pub(crate) struct Stored {
    name: String,
    file: Rc<File>,
    position: u64,
}

impl Files {
    pub fn progress(&self) -> Progress {
        Progress { read: self.read.get(), total: (!self.has_pipe).then_some(self.total) }
    }

    /// With `store`, a pipe is first copied to a temporary file.
    pub fn open(&mut self, path: &Path, store: bool) -> Result<Document, SourceError> {
        let name = Escaped(&path.to_string_lossy()).to_string();
        let (reader, stored) = self.reader(&name, path, store).map_err(|error| SourceError {
            place: name.clone(),
            cause: match error.kind() {
                io::ErrorKind::NotFound => "no such file".into(),
                io::ErrorKind::IsADirectory => "this is a folder, not a file".into(),
                _ => error.to_string(),
            },
        })?;
        let document = Document::new(&name, Counted(reader, self.read.clone()))?;
        Ok(Document { stored, ..document })
    }

    fn reader(
        &mut self,
        name: &str,
        path: &Path,
        store: bool,
    ) -> io::Result<(Box<dyn Read>, Option<Stored>)> {
        let mut pipe: Box<dyn Read> = if path == Path::new(STDIN) {
            if std::mem::replace(&mut self.has_stdin, true) {
                return Err(io::Error::other("standard input can be read only once"));
            }
            Box::new(io::stdin())
        } else {
            let file = File::open(path)?;
            match file.metadata()?.file_type() {
                kind if kind.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
                kind if kind.is_file() => return self.stored(name, file),
                _ => Box::new(file),
            }
        };
        if !store {
            self.has_pipe = true;
            return Ok((pipe, None));
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut pipe, &mut copy)?;
        self.stored(name, copy)
    }

    fn stored(&mut self, name: &str, file: File) -> io::Result<(Box<dyn Read>, Option<Stored>)> {
        self.total += file.metadata()?.len();
        let stored = Stored { name: name.into(), file: Rc::new(file), position: 0 };
        Ok((Box::new(stored.clone()), Some(stored)))
    }
}

impl Stored {
    /// The file from its start again. These bytes do not count as progress.
    pub fn reopen(&self) -> Result<Document, SourceError> {
        Document::new(&self.name, self.clone())
    }
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

struct Counted(Box<dyn Read>, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.update(|read| read + count as u64))
    }
}
