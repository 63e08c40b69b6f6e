//! In `scenarios/`, the `#>` rows below an input are its outcomes, worked out from the rules.
//! `accepted` and `bbo` are compared only in a file that has such a row.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tickgate::{Ingress, Venue};

use crate::{CARDS, venue};

const FIELDS: [&str; 18] = [
    "type", "member", "id", "venue", "side", "price", "qty", "buy", "sell", "book", "display",
    "reason", "bid", "bid_size", "ask", "ask_size", "matched", "routed",
];

pub fn files(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rules").join(folder);
    let entries = fs::read_dir(folder).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    files.sort();
    files
}

fn row(json: &str) -> String {
    let event: Value = serde_json::from_str(json).unwrap();
    let values = FIELDS.iter().chain(&["unfilled"]).filter_map(|field| event.get(field));
    let mut words: Vec<String> = values
        .map(|value| match value {
            Value::Null => "-".into(),
            Value::String(text) => text.clone(),
            number => number.to_string(),
        })
        .collect();
    words.extend(event["rule"].as_str().map(|rule| format!("[{rule}]")));
    format!("#> {}", words.join(" "))
}

/// The scenario with the venue's own rows in the place of the expected ones.
fn transcript(text: &str, mut venue: Venue) -> Vec<String> {
    let is_compared = |row: &String| {
        ["#> accepted", "#> bbo"].iter().all(|kind| !row.starts_with(kind) || text.contains(kind))
    };
    let mut lines = Vec::new();
    for line in text.lines().filter(|line| line.starts_with('{')) {
        venue.submit_json(line).unwrap();
        venue.drain();
        lines.push(line.to_owned());
        while let Some(report) = venue.next_report() {
            let is_outcome = matches!(report, tickgate::Report::Output(_));
            lines.extend(is_outcome.then(|| row(&venue.to_json(&report))).filter(is_compared));
        }
    }
    assert_eq!(venue.stats().host_verdicts, 0);
    lines
}

fn assert_outcomes(file: &Path, card: &str, ingress: Ingress) {
    let text = fs::read_to_string(file).unwrap();
    let expected: Vec<&str> = text.lines().filter(|line| !line.starts_with("# ")).collect();
    let actual = transcript(&text, venue(card, ingress));
    assert!(actual == expected, "{} on {card} gave\n{}", file.display(), actual.join("\n"));
}

#[test]
fn each_scenario_has_its_outcomes_on_the_model_and_the_verilated_card() {
    for file in files("scenarios") {
        assert_outcomes(&file, "model", Ingress::Ring);
        assert_outcomes(&file, "verilator", Ingress::Ring);
        assert_outcomes(&file, "verilator", Ingress::Wire);
    }
}

/// This simulator needs over a second for each scenario.
#[test]
fn every_fifth_scenario_has_its_outcomes_on_rust_hdl() {
    for file in files("scenarios").iter().step_by(5) {
        assert_outcomes(file, "rust-hdl", Ingress::Ring);
    }
}

#[test]
fn the_command_gives_each_cases_output_on_every_card() {
    let parse = |text: &str| -> Vec<Value> {
        let mut events: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();
        for event in &mut events {
            event.as_object_mut().unwrap().retain(|field, _| field != "time" && field != "rule");
        }
        events
    };
    for expected in files("cases") {
        let Some(stem) = expected.to_str().unwrap().strip_suffix(".expected.jsonl") else {
            continue;
        };
        for card in CARDS {
            let mut command = Command::new(env!("CARGO_BIN_EXE_tickgate"));
            let run = command.args(["run", "--json", "--card", card, &format!("{stem}.jsonl")]);
            let output = run.output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let actual = parse(str::from_utf8(&output.stdout).unwrap());
            assert_eq!(actual, parse(&fs::read_to_string(&expected).unwrap()), "{stem} on {card}");
        }
    }
}
