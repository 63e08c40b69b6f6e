//! Reading a journal's frames in order, and telling a torn tail from damage.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::folder::SEGMENT;
use crate::{Error, Frame, Mark, frame, segment};

const READ_BYTES: usize = 64 * 1024;
/// A power cut loses whole sectors.
const SECTOR_BYTES: u64 = 512;

/// A place in a journal. It needs no lock, and may follow a journal that is being written.
#[derive(Debug)]
pub struct Cursor {
    folder: PathBuf,
    /// `None` while the folder has no segment.
    window: Option<Window>,
    mark: Mark,
    torn: Option<String>,
}

impl Cursor {
    /// Before the first frame.
    pub fn open(folder: &Path) -> Result<Cursor, Error> {
        let first = SEGMENT.list(folder)?.first().map(|&index| Window::open(folder, index));
        let (window, mark) = (first.transpose()?, Mark::default());
        Ok(Cursor { folder: folder.to_owned(), window, mark, torn: None })
    }

    /// Just after frame `number`, or at the end if that comes first. Earlier segments are not read.
    pub fn after(folder: &Path, number: u64) -> Result<Cursor, Error> {
        let mut start = None;
        for index in SEGMENT.list(folder)?.into_iter().rev() {
            let mut window = Window::open(folder, index)?;
            let previous = window.frame()?.map(Frame::previous);
            if let Some(mark) = previous.filter(|mark| mark.number < number) {
                let (folder, window) = (folder.to_owned(), Some(window));
                start = Some(Cursor { folder, window, mark, torn: None });
                break;
            }
        }
        let mut cursor = start.map_or_else(|| Cursor::open(folder), Ok)?;
        while cursor.mark.number < number && cursor.next_frame()?.is_some() {}
        Ok(cursor)
    }

    /// The last frame read.
    pub fn mark(&self) -> Mark {
        self.mark
    }

    /// Takes the notice that the journal ended in a torn tail.
    pub fn torn_tail(&mut self) -> Option<String> {
        self.torn.take()
    }

    /// The segment and the offset in it, or zeros if there is no segment.
    pub(crate) fn place(&self) -> (u64, u64) {
        self.window.as_ref().map_or((0, 0), |window| (window.index, window.offset))
    }

    /// The next frame, or `None` at the end.
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>, Error> {
        let Some(bytes) = self.find()? else { return Ok(None) };
        let Some(window) = &mut self.window else { return Ok(None) };
        let offset = window.offset;
        window.offset += bytes as u64;
        let frame = Frame::checked(&window.buffer[(offset - window.start) as usize..][..bytes]);
        if frame.previous() != self.mark {
            let (due, found) = (self.mark.number + 1, frame.mark().number);
            let cause = match due == found {
                true => format!("frame {found} belongs to another journal"),
                false => format!("frame {due} is due, but frame {found} is there"),
            };
            return Err(Error::damaged(&window.path, offset, cause));
        }
        self.mark = frame.mark();
        Ok(Some(frame))
    }

    /// Moves to the next whole frame, and gives its size.
    fn find(&mut self) -> Result<Option<usize>, Error> {
        let Some(window) = &mut self.window else { return Ok(None) };
        if let Some(frame) = window.frame()? {
            return Ok(Some(frame.bytes().len()));
        }
        // A live writer may have got further since the buffer was filled.
        if let Some(bytes) = window.reread()? {
            return Ok(Some(bytes));
        }
        let (due, mut synced, mut later) = (self.mark.number + 1, window.synced()?, None);
        let current = window.index;
        for index in SEGMENT.list(&self.folder)?.into_iter().filter(|&index| index > current) {
            let mut next = Window::open(&self.folder, index)?;
            synced = synced.max(next.synced()?);
            let first = next.frame()?.map(|frame| (frame.mark().number, frame.bytes().len()));
            if let (None, Some(first)) = (&later, first) {
                later = Some((first, next));
            } else if later.is_none() && !next.is_blank()? && window.is_blank()? {
                // The break is at the start of that segment.
                *window = next;
            }
        }
        let rest = window.rest()?;
        if let Some(bytes) = window.reread()? {
            return Ok(Some(bytes));
        }
        let blank = is_zero(&rest);
        match later {
            Some(((number, bytes), next)) if blank && (number <= due || synced >= due) => {
                *window = next;
                return Ok(Some(bytes));
            }
            None if blank && synced < due => return Ok(None),
            _ => {}
        }
        let follower = first_frame(&rest, due);
        let torn = match follower {
            None if later.is_none() => synced <= due,
            _ => {
                synced < due && lost_sector(window.offset, &rest[..follower.unwrap_or(rest.len())])
            }
        };
        if !torn {
            let cause = format!("frame {due} is not as it was written, and later frames were");
            return Err(Error::damaged(&window.path, window.offset, cause));
        }
        let (path, last) = (window.path.display(), self.mark.number);
        self.torn = Some(format!("{path}: dropped a torn tail after frame {last}"));
        Ok(None)
    }
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.chunks(4096).all(|chunk| chunk.iter().fold(0, |any, byte| any | byte) == 0)
}

/// Where in `bytes` the first whole frame after frame `due` starts.
fn first_frame(bytes: &[u8], due: u64) -> Option<usize> {
    let near = due..=due + bytes.len() as u64;
    let end = bytes.chunks(4096).rposition(|chunk| !is_zero(chunk))? * 4096 + 4096;
    (1..end.min(bytes.len())).find(|&at| {
        Frame::claimed_number(&bytes[at..]).is_some_and(|number| near.contains(&number))
            && Frame::parse(&bytes[at..]).is_some()
    })
}

/// Whether `gap`, which starts at `offset`, is blank to the end of some sector.
fn lost_sector(offset: u64, gap: &[u8]) -> bool {
    let Some((first, rest)) = gap.split_at_checked((SECTOR_BYTES - offset % SECTOR_BYTES) as usize)
    else {
        return is_zero(gap);
    };
    is_zero(first) || rest.chunks_exact(SECTOR_BYTES as usize).any(is_zero)
}

/// A buffered view of one segment. Reads, unlike a mapping, survive the writer trimming the file.
#[derive(Debug)]
struct Window {
    index: u64,
    path: PathBuf,
    file: File,
    /// Where the next frame is due.
    offset: u64,
    /// The file's bytes from `start` on.
    buffer: Vec<u8>,
    start: u64,
}

impl Window {
    fn open(folder: &Path, index: u64) -> Result<Window, Error> {
        let path = SEGMENT.path(folder, index);
        let file = File::open(&path).map_err(Error::io("open", &path))?;
        let offset = segment::HEADER_BYTES as u64;
        let window = Window { index, path, file, offset, buffer: Vec::new(), start: offset };
        window.synced()?;
        Ok(window)
    }

    fn synced(&self) -> Result<u64, Error> {
        let mut header = Vec::new();
        self.read(0, segment::HEADER_BYTES, &mut header)?;
        Ok(segment::synced(SEGMENT.body(&self.path, &header)?))
    }

    fn read(&self, offset: u64, most: usize, into: &mut Vec<u8>) -> Result<(), Error> {
        into.resize(most, 0);
        let mut filled = 0;
        while filled < most {
            let read = self.file.read_at(&mut into[filled..], offset + filled as u64);
            match read.map_err(Error::io("read", &self.path))? {
                0 => break,
                bytes => filled += bytes,
            }
        }
        into.truncate(filled);
        Ok(())
    }

    /// At least `bytes` from the offset on, if the file has them.
    fn ahead(&mut self, bytes: usize) -> Result<&[u8], Error> {
        if self.offset + bytes as u64 > self.start + self.buffer.len() as u64 {
            let mut buffer = std::mem::take(&mut self.buffer);
            self.start = self.offset;
            self.read(self.offset, bytes.max(READ_BYTES), &mut buffer)?;
            self.buffer = buffer;
        }
        Ok(&self.buffer[(self.offset - self.start) as usize..])
    }

    fn frame(&mut self) -> Result<Option<Frame<'_>>, Error> {
        match Frame::claimed_bytes(self.ahead(frame::HEADER_BYTES)?) {
            Some(bytes) => Ok(Frame::parse(self.ahead(bytes)?)),
            None => Ok(None),
        }
    }

    /// The size of the frame at the offset, by the file and not the buffer.
    fn reread(&mut self) -> Result<Option<usize>, Error> {
        self.buffer.clear();
        Ok(self.frame()?.map(|frame| frame.bytes().len()))
    }

    fn is_blank(&mut self) -> Result<bool, Error> {
        self.buffer.clear();
        Ok(is_zero(self.ahead(READ_BYTES)?))
    }

    fn rest(&self) -> Result<Vec<u8>, Error> {
        let length = self.file.metadata().map_err(Error::io("read", &self.path))?.len();
        let mut rest = Vec::new();
        self.read(self.offset, length.saturating_sub(self.offset) as usize, &mut rest)?;
        Ok(rest)
    }
}
