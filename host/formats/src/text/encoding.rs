//! Compression and text encodings, told by a file's first bytes.

use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

const HEAD_BYTES: usize = 16;
const GZIP: &[u8] = b"\x1f\x8b";
/// What people bring by mistake, and what to do with it.
const REFUSED: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (b"PAR1", "a Parquet file; export it as CSV"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"),
    (b"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"),
    (b"BZh9", "compressed with bzip2; unpack it, or use gzip"),
    (GZIP, "gzipped twice; unpack it once"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

/// A stream whose first bytes have been looked at, and are still to be read.
pub(crate) struct Peeked {
    head: Vec<u8>,
    rest: Box<dyn Read>,
}

impl Peeked {
    /// Looks inside gzip.
    pub fn unpacked(reader: Box<dyn Read>) -> io::Result<Peeked> {
        let outer = Peeked::new(reader)?;
        if !outer.head.starts_with(GZIP) {
            return Ok(outer);
        }
        Peeked::new(Box::new(Gzip(MultiGzDecoder::new(outer.into_bytes()))))
    }

    fn new(mut rest: Box<dyn Read>) -> io::Result<Peeked> {
        let mut head = Vec::new();
        rest.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        Ok(Peeked { head, rest })
    }

    pub fn head(&self) -> &[u8] {
        &self.head
    }

    pub fn into_bytes(self) -> Box<dyn Read> {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }

    /// The stream with UTF-16 turned into UTF-8.
    pub fn into_text(self) -> Result<Box<dyn Read>, String> {
        if let Some((_, what)) = REFUSED.iter().find(|(magic, _)| self.head.starts_with(magic)) {
            return Err(format!("this file is {what}"));
        }
        // Without a byte-order mark, UTF-16 shows by the zero half of each Latin letter.
        let zeros = |first| self.head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
        let most = self.head.len() / 4 + 1;
        let encoding = match self.head[..] {
            [0xff, 0xfe, ..] => UTF_16LE,
            [0xfe, 0xff, ..] => UTF_16BE,
            _ if zeros(1) >= most && zeros(0) == 0 => UTF_16LE,
            _ if zeros(0) >= most && zeros(1) == 0 => UTF_16BE,
            _ if self.head.contains(&0) => {
                return Err("this file is neither a capture nor UTF-8 or UTF-16 text".into());
            }
            _ => return Ok(self.into_bytes()),
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        Ok(Box::new(decoder.encoding(Some(encoding)).build(self.into_bytes())))
    }
}

/// Says that an error came from the compression, not from the disk.
struct Gzip(MultiGzDecoder<Box<dyn Read>>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("the gzip data is cut off or damaged ({error})"))
        })
    }
}
