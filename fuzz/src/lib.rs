//! What the targets for the readers of exports share.

use std::sync::LazyLock;

use tempfile::TempDir;
use tickgate_exports::Files;
use tickgate_types::{Event, Source, Time};

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

/// Reads a file as `tickgate review` would. An export's times never go back, its prices are above
/// zero, and nothing that is said of it holds a control character.
pub fn read_export(bytes: &[u8]) {
    let is_safe = |text: &str| assert!(!text.contains(char::is_control), "{text:?}");
    let path = FOLDER.path().join("export");
    std::fs::write(&path, bytes).unwrap();
    let mut files = match Files::open(&[path], &Default::default()) {
        Ok(files) => files,
        Err(error) => return is_safe(&error.to_string()),
    };
    let mut latest = Time::MIN;
    while let Ok(Some(input)) =
        files.inputs.next(&mut files.names).inspect_err(|error| is_safe(&error.to_string()))
    {
        assert!(input.time >= latest || files.need_venue);
        latest = input.time;
        if let Event::Away(away) = input.event {
            let mut levels = [away.levels.bid, away.levels.ask].into_iter().flatten();
            assert!(levels.all(|level| level.price.nanos() > 0));
        }
    }
    files.notes.iter().chain(&files.inputs.warnings()).for_each(|text| is_safe(text));
}
