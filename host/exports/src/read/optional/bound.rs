//! How far a compressed file may expand.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

use tickgate_formats::{Bytes, Escaped, Stored};
use tickgate_types::SourceError;

/// Any file may expand to this.
const FREE_BYTES: u64 = 64 << 20;
/// Quotes shrink to a tenth or a fiftieth. No gzip file shrinks by more than 1,032 times.
const MAX_RATIO: u64 = 1100;

/// Every layer of a file is held to the size of the outermost.
#[derive(Default)]
pub struct Bound {
    /// How much of the outermost has been read.
    packed: Rc<Cell<u64>>,
    is_measuring: bool,
}

/// The cause of a refusal, which an outer layer passes on unchanged.
#[derive(Debug)]
struct Explained(String);

impl std::fmt::Display for Explained {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Explained {}

impl Bound {
    /// Counts these bytes as they are read, if they are the outermost.
    pub fn measure(&mut self, bytes: Bytes) -> impl Read + use<> {
        let is_inner = std::mem::replace(&mut self.is_measuring, true);
        Measured { bytes, count: if is_inner { Rc::default() } else { self.packed.clone() } }
    }

    /// Puts these bytes in a file, and counts them all if they are the outermost.
    pub fn store(&mut self, bytes: Bytes) -> io::Result<Stored> {
        let stored = bytes.into_stored()?;
        if !std::mem::replace(&mut self.is_measuring, true) {
            self.packed.set(stored.file().metadata()?.len());
        }
        Ok(stored)
    }

    /// An error if the file may not expand to this size.
    pub fn check(&self, size: u64) -> Result<(), String> {
        check(self.packed.get(), size)
    }

    /// What `expanded` gives, up to the bound. Its errors say that the `format` is at fault.
    pub fn limit<'a>(&self, format: &'static str, expanded: impl Read + 'a) -> Box<dyn Read + 'a> {
        Box::new(Limited { format, expanded, count: 0, packed: self.packed.clone() })
    }
}

fn check(packed: u64, size: u64) -> Result<(), String> {
    if size <= packed.saturating_mul(MAX_RATIO).saturating_add(FREE_BYTES) {
        return Ok(());
    }
    Err(format!(
        "it expands to more than {MAX_RATIO} times its size; if that is meant, unpack it or save \
         it as CSV"
    ))
}

struct Measured {
    bytes: Bytes,
    count: Rc<Cell<u64>>,
}

impl Read for Measured {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).inspect(|&read| self.count.update(|count| count + read as u64))
    }
}

struct Limited<R> {
    format: &'static str,
    expanded: R,
    count: u64,
    packed: Rc<Cell<u64>>,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let explained = |cause| io::Error::other(Explained(cause));
        let read = self.expanded.read(buffer).map_err(|error| match error.get_ref() {
            Some(inner) if inner.is::<Explained>() || inner.is::<SourceError>() => error,
            _ => {
                let cause = Escaped(&error.to_string()).to_string();
                explained(format!("the {} data is cut off or damaged ({cause})", self.format))
            }
        })?;
        self.count += read as u64;
        check(self.packed.get(), self.count).map_err(explained)?;
        Ok(read)
    }
}
