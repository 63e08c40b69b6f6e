//! Exports of quotes and of fills, parted by a form feed, screened and reported in every form.
#![no_main]

use std::sync::LazyLock;

use tempfile::TempDir;
use tickgate_engine::Engine;
use tickgate_review::Reviewer;
use tickgate_screening::{Files, Screening};

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let save = |(name, file)| {
        let path = FOLDER.path().join(name);
        std::fs::write(&path, file).unwrap();
        path
    };
    let files = ["a", "b", "c"].into_iter().zip(bytes.split(|&byte| byte == b'\x0c'));
    let paths: Vec<_> = files.map(save).collect();
    let Ok(mut files) = Files::open(&paths, &Default::default()) else { return };
    let (reviewer, engine) = (Reviewer::new(Default::default()), || Engine::new(None));
    let mut screening = Screening::new(reviewer, files.need_venue.then(engine), files.names, true);
    screening.check(files.fills);
    while screening.feed(&mut files.inputs) == Ok(true) {}
    let report = screening.finish(files.notes, true);

    let (mut page, mut lines) = (Vec::new(), report.summary().into_bytes());
    lines.extend(report.warnings().concat().bytes());
    report.write_html(&mut page).unwrap();
    assert!(!String::from_utf8(page).unwrap().contains("<script"));
    report.write_table(&mut lines).unwrap();
    report.write_csv(&mut lines).unwrap();
    report.write_json(&mut lines).unwrap();
    assert!(!String::from_utf8(lines).unwrap().contains(|c: char| c.is_control() && c != '\n'));
});
