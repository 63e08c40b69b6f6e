//! A tape that is longer than what `run` hands to its printing thread at a time.

use std::fs::File;
use std::process::Command;

use serde_json::Value;

use crate::cli::Folder;
use crate::shell::BINARY;

const SERIES: usize = 3_000;

/// Every order brings new names, so that each batch of reports needs some.
fn scenario(ending: &str) -> Folder {
    let lines = (0..SERIES).map(|at| {
        format!(
            "{{\"type\":\"series\",\"series\":\"S{at}\"}}\n\
             {{\"type\":\"order\",\"id\":\"é{at}\",\"series\":\"S{at}\",\"side\":\"buy\",\"qty\":1,\"price\":1}}\n"
        )
    });
    Folder::with(&[("day", lines.collect::<String>() + ending)])
}

#[test]
fn every_name_is_printed_and_a_bad_line_loses_no_earlier_outcome() {
    let ran = scenario("{\"type\":\"nonsense\"}\n").run("run day --json --card model");
    ran.refused(&format!("day:{}", 2 * SERIES + 1));
    let named = ran.out.lines().map(|line| {
        let event: Value = serde_json::from_str(line).unwrap();
        event.get("id").unwrap_or(&event["series"]).as_str().unwrap().to_owned()
    });
    let accepted_booked_and_shown = |at| [format!("é{at}"), format!("é{at}"), format!("S{at}")];
    assert!(named.eq((0..SERIES).flat_map(accepted_booked_and_shown)));
}

#[test]
fn a_full_disk_is_reported_as_one() {
    let folder = scenario("");
    let mut command = Command::new(BINARY);
    command.args(["run", "day", "--card", "model"]).current_dir(folder.path());
    let output = command.stdout(File::create("/dev/full").unwrap()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
}
