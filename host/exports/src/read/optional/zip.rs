//! A zip archive of one file, or one that is a workbook.

use std::io::{self, BufReader, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use tickgate_formats::{Stored, excerpt};
use zip::{CompressionMethod, ZipArchive};

use super::bound::Bound;

/// How the names start of files that come with the data: macOS's, a vendor's notes, and those that
/// describe a batch from Databento.
const SIDE_FILES: [&str; 7] =
    [".", "readme", "license", "metadata.json", "manifest.json", "condition.json", "symbology."];
const MAX_WORKBOOK_BYTES: u64 = 2 << 30;

pub enum Content {
    File(Box<dyn Read>),
    Workbook,
}

fn is_data(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or_default().to_ascii_lowercase();
    !name.is_empty() && !SIDE_FILES.iter().any(|start| name.starts_with(start))
}

pub fn open(stored: &Stored, bound: &Bound) -> Result<Content, String> {
    let damaged = |error| format!("the zip archive is cut off or damaged ({error})");
    let mut archive = ZipArchive::new(BufReader::new(stored.file())).map_err(damaged)?;
    if archive.index_for_name("xl/workbook.xml").is_some() {
        // A workbook's strings are read whole, and the sizes that an archive states may be false.
        let mut size = 0;
        for index in 0..archive.len() {
            let part = bound.limit("zip", archive.by_index(index).map_err(damaged)?);
            size += io::copy(&mut part.take(MAX_WORKBOOK_BYTES + 1 - size), &mut io::sink())
                .map_err(|error| error.to_string())?;
            bound.check(size)?;
            if size > MAX_WORKBOOK_BYTES {
                return Err("the workbook holds more than 2 GiB; save it as CSV".to_owned());
            }
        }
        return Ok(Content::Workbook);
    }
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned());
    let files: Vec<_> = names.enumerate().filter(|(_, name)| is_data(name)).collect();
    let [(index, _)] = files[..] else {
        let names: Vec<_> = files.iter().take(3).map(|(_, name)| excerpt(name)).collect();
        return Err(match files.len() {
            0 => "the zip archive holds no file of data".to_owned(),
            count => format!(
                "the zip archive holds {count} files, such as {}; unpack it, and name those to read",
                names.join(", ")
            ),
        });
    };
    // The crate's own reader of a file borrows the archive, so it could not be handed on.
    let file = archive.by_index_raw(index).map_err(damaged)?;
    let start = file.data_start().ok_or("the zip archive is damaged")?;
    let packed = stored.starting_at(start).take(file.compressed_size());
    let unpacked: Box<dyn Read> = match file.compression() {
        _ if file.encrypted() => return Err("the zip archive has a password; unpack it".to_owned()),
        CompressionMethod::STORE => Box::new(packed),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
        _ => return Err("the zip archive is not compressed with deflate; unpack it".to_owned()),
    };
    let checked = Checked { bytes: CrcReader::new(unpacked), expected: file.crc32() };
    Ok(Content::File(bound.limit("zip", checked)))
}

struct Checked {
    bytes: CrcReader<Box<dyn Read>>,
    expected: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.bytes.read(buffer)? {
            0 if !buffer.is_empty() && self.bytes.crc().sum() != self.expected => {
                Err(io::Error::other("its checksum is wrong"))
            }
            count => Ok(count),
        }
    }
}
