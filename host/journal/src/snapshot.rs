//! Snapshots, which spare a restart the frames before them.
//!
//! ```text
//! 0         1       16         20     32
//! | version | magic | checksum | mark | state |
//! ```
//!
//! A snapshot holds nothing that the journal lacks, so one that cannot be used is passed over.

use std::fs;
use std::io::Write;
use std::path::Path;

use crate::folder::{PREFIX_BYTES, SNAPSHOT};
use crate::{Cursor, Error, Mark};

/// The older one serves if the newer is damaged.
const KEPT: usize = 2;

/// Stores `state` as that after the frame at `mark`, and removes old snapshots.
pub fn write(folder: &Path, mark: Mark, state: &[u8]) -> Result<(), Error> {
    let mut checksum = crc32fast::Hasher::new();
    checksum.update(&mark.to_bytes());
    checksum.update(state);
    let checksum = checksum.finalize().to_le_bytes();
    SNAPSHOT.create(folder, mark.number, |mut file| {
        file.write_all(&[&SNAPSHOT.prefix()[..], &checksum, &mark.to_bytes()].concat())?;
        file.write_all(state)
    })?;
    let old = SNAPSHOT.list(folder)?.into_iter().rev().skip(KEPT);
    old.into_iter().try_for_each(|number| SNAPSHOT.remove(folder, number))
}

/// Where a restart begins.
#[derive(Debug)]
pub struct Start<T> {
    /// What was made of the newest usable snapshot.
    pub state: Option<T>,
    /// Just after that snapshot, or before the first frame.
    pub cursor: Cursor,
    /// Why any newer snapshots were passed over.
    pub notices: Vec<String>,
}

/// Finds the newest snapshot that is whole, belongs to this journal and that `decode` takes.
pub fn newest<T>(
    folder: &Path,
    mut decode: impl FnMut(&[u8]) -> Result<T, String>,
) -> Result<Start<T>, Error> {
    let mut notices = Vec::new();
    for number in SNAPSHOT.list(folder)?.into_iter().rev() {
        let path = SNAPSHOT.path(folder, number);
        let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
        let cause = match parse(&path, &bytes) {
            Err(Error::Damaged { cause, .. }) => cause,
            Err(error) => return Err(error),
            Ok((mark, state)) => {
                let cursor = Cursor::after(folder, mark.number)?;
                if cursor.mark().number + 1 < mark.number {
                    let (last, known) = (cursor.mark().number, mark.number);
                    let cause = format!("it ends at frame {last}, but had reached frame {known}");
                    return Err(Error::damaged(folder, cursor.place().1, cause));
                }
                match (cursor.mark() == mark).then(|| decode(state)) {
                    Some(Ok(state)) => return Ok(Start { state: Some(state), cursor, notices }),
                    Some(Err(cause)) => cause,
                    None => "the journal does not hold its last frame".into(),
                }
            }
        };
        notices.push(format!("{}: passed over this snapshot: {cause}", path.display()));
    }
    Ok(Start { state: None, cursor: Cursor::open(folder)?, notices })
}

fn parse<'a>(path: &Path, bytes: &'a [u8]) -> Result<(Mark, &'a [u8]), Error> {
    let checked = SNAPSHOT.body(path, bytes)?.split_first_chunk();
    checked
        .filter(|(checksum, rest)| crc32fast::hash(rest).to_le_bytes() == **checksum)
        .and_then(|(_, rest)| Mark::split(rest))
        .ok_or_else(|| Error::damaged(path, PREFIX_BYTES as u64, "its checksum is wrong"))
}
