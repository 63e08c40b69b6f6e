//! A journal's segment, read and replayed through the engine as `tickgate run` does.
#![no_main]

use std::sync::LazyLock;

use tempfile::TempDir;
use tickgate_engine::Engine;
use tickgate_journal::Reader;
use tickgate_types::{Names, Source};

const SEGMENT_HEADER: usize = 32;
const FRAME_HEADER: usize = 20;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut segment = bytes.to_vec();
    // An odd length leaves the checksums as they are.
    if segment.len().is_multiple_of(2) {
        mend(&mut segment);
    }
    let path = FOLDER.path().join("000000000001.journal");
    std::fs::write(&path, segment).unwrap();
    if let Ok(mut reader) = Reader::open(FOLDER.path()) {
        let (mut engine, mut names, mut tape) = (Engine::new(None), Names::default(), Vec::new());
        while let Ok(Some(input)) = reader.next(&mut names) {
            if let Err(error) = engine.submit(&input, &mut tape) {
                error.describe(&names);
            }
        }
        reader.warnings();
        engine.finish(&mut tape);
    }
    std::fs::remove_file(path).unwrap();
});

/// Chains the frames' checksums afresh, so that mutations reach the records.
fn mend(segment: &mut [u8]) -> Option<()> {
    let (mut rest, mut previous) = (segment.get_mut(SEGMENT_HEADER..)?, [0; 4]);
    loop {
        let length = u32::from_le_bytes(*rest.get(4..)?.first_chunk()?) as usize;
        let frame = rest.split_off_mut(..FRAME_HEADER + length)?;
        frame[16..FRAME_HEADER].copy_from_slice(&previous);
        previous = crc32fast::hash(&frame[4..]).to_le_bytes();
        frame[..4].copy_from_slice(&previous);
    }
}
