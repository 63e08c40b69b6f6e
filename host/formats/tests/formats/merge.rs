//! The clock, and the merging of files.

use std::io::Cursor;
use std::path::Path;

use tempfile::TempDir;
use tickgate_formats::{Inputs, Progress, Scenario};
use tickgate_types::{Names, Source};

use crate::error;

/// Files named `a`, `b` and so on.
fn add(inputs: &mut Inputs, files: &[&str]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (text, name) in files.iter().zip('a'..) {
        let path = folder.path().join(name.to_string());
        std::fs::write(&path, text).unwrap();
        inputs.add_path(&path).unwrap();
    }
    folder
}

/// Each input as `FILE:LINE MM-DDTHH:MM`.
fn order(mut inputs: Inputs, files: &[&str]) -> Vec<String> {
    let (_folder, mut names) = (add(&mut inputs, files), Names::default());
    let next = || {
        let time = inputs.next(&mut names).unwrap()?.time.to_string();
        Some(format!("{} {}", inputs.place().rsplit('/').next().unwrap(), &time[5..16]))
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn a_missing_date_or_time_is_the_previous_events() {
    let file = "type,time\ntime,\ntime,10:00\ntime,2026-03-09 23:00\ntime,\ntime,23:30\n";
    assert_eq!(
        order(Inputs::default(), &[file]),
        [
            "a:2 01-02T09:30",
            "a:3 01-02T10:00",
            "a:4 03-09T23:00",
            "a:5 03-09T23:00",
            "a:6 03-09T23:30"
        ]
    );
}

#[test]
fn only_the_first_event_may_set_the_clock_back() {
    assert_eq!(order(Inputs::default(), &["type,time\ntime,08:00\n"]), ["a:2 01-02T08:00"]);
    let message = error("type,time\ntime,\ntime,08:00\n");
    assert!(message.starts_with("scenario:3: time goes backwards"), "{message}");
    assert!(message.ends_with("give the file's first event a time"), "{message}");
    assert!(error("type,time\ntime,11:00\ntime,10:00\n").ends_with("sort the file by time"));
}

#[test]
fn files_merge_by_time_and_ties_go_to_the_earlier_file() {
    let (a, b) =
        ("type,time\ntime,10:00\ntime,12:00\n", "type,time\ntime,09:00\ntime,10:00\ntime,\n");
    assert_eq!(
        order(Inputs::default(), &[a, "", b]),
        [
            "c:2 01-02T09:00",
            "a:2 01-02T10:00",
            "c:3 01-02T10:00",
            "c:4 01-02T10:00",
            "a:3 01-02T12:00"
        ]
    );
}

#[test]
fn a_list_of_series_serves_a_file_that_starts_earlier() {
    let list = "type,series\nseries,X\nseries,Y\nopen,X\n";
    assert_eq!(
        order(Inputs::default(), &[list, "type,time\ntime,08:00\n"]),
        ["a:2 01-02T08:00", "a:3 01-02T08:00", "b:2 01-02T08:00", "a:4 01-02T09:30"]
    );
}

#[test]
fn a_source_with_its_own_times_starts_the_clock() {
    let mut inputs = Inputs::default();
    let feed = Cursor::new("type,time\ntime,2016-10-18 15:39\ntime,15:41\n");
    inputs.add_source(Box::new(Scenario::new("feed", feed).unwrap()));
    assert_eq!(
        order(inputs, &["type,time\ntime,\ntime,15:40\n"]),
        ["feed:2 10-18T15:39", "a:2 10-18T15:39", "a:3 10-18T15:40", "feed:3 10-18T15:41"]
    );
}

#[test]
fn review_takes_prints_in_any_order() {
    let file = "type,time,trade,series,price,qty,side\ntime,10:00\nPRINT,10:30,b,X,1,1\n\
                PRINT,10:00,a,X,1,1\ntime,10:10\nreview,,b,,,,buy\n";
    assert!(error(file).starts_with("scenario:4: time goes backwards"));
    assert_eq!(
        order(Inputs::with_prints_in_any_order(), &[file]),
        [
            "a:2 01-02T10:00",
            "a:4 01-02T10:00",
            "a:5 01-02T10:10",
            "a:3 01-02T10:30",
            "a:6 01-02T10:30"
        ]
    );
}

#[test]
fn progress_counts_the_bytes_of_every_file() {
    let (mut inputs, text) = (Inputs::default(), "{\"type\":\"time\"}\n".repeat(20_000));
    let _folder = add(&mut inputs, &[&text, &text]);
    assert!(inputs.progress().read < 320_000);
    crate::drain(&mut inputs).unwrap();
    assert_eq!(inputs.progress(), Progress { read: 640_000, total: Some(640_000) });
}

#[test]
fn a_path_that_is_no_file_says_so() {
    let cause = |path: &Path| Inputs::default().add_path(path).unwrap_err().cause;
    let folder = TempDir::new().unwrap();
    assert_eq!(cause(folder.path()), "this is a folder, not a file");
    assert_eq!(cause(&folder.path().join("absent")), "no such file");
}
