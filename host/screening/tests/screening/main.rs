//! Exports, from their bytes to their rulings. Expected figures are worked out from Rule 521.

mod cases;
mod checks;
mod fills;
mod formats;
mod quotes;

use std::path::Path;

use serde_json::Value;
use tickgate_exports::{ExportOptions, Files};
use tickgate_review::Reviewer;
use tickgate_screening::Screening;
use tickgate_types::Source;

const QUOTES: &str = include_str!("../cases/clean-quotes.csv");
const FILLS: &str = include_str!("../cases/clean-fills.csv");
/// A buy at 3.70 against an offer of 2.60, and a sell at 0.70 against a bid of 1.20.
const CALL: &str = "10:00:21 10 at 3.70 adjust 2.75";
const PUT: &str = "10:05:12 20 at 0.70 adjust 1.05";

#[derive(Debug)]
struct Reviewed {
    rulings: Vec<Value>,
    /// Every note and warning.
    said: String,
}

impl Reviewed {
    fn brief(&self) -> Vec<String> {
        let brief = |ruling: &Value| {
            let text = |field: &str| ruling[field].as_str().unwrap_or("-");
            let (time, qty) = (&text("trade_time")[11..19], &ruling["qty"]);
            format!("{time} {qty} at {} {} {}", text("trade_price"), text("action"), text("price"))
        };
        self.rulings.iter().map(brief).collect()
    }

    fn actions(&self) -> Vec<&str> {
        self.rulings.iter().map(|ruling| ruling["action"].as_str().unwrap()).collect()
    }

    #[track_caller]
    fn says(&self, words: &str) -> &Reviewed {
        assert!(self.said.contains(words), "{words:?} is not in {:?}", self.said);
        self
    }
}

/// Flags as the command line has them.
fn options(flags: &str) -> ExportOptions {
    let mut options = ExportOptions::default();
    for flag in flags.split_whitespace().collect::<Vec<_>>().chunks(2) {
        match flag[0] {
            "--map" => options.mappings.push(flag[1].parse().unwrap()),
            "--divide" => options.divisors.push(flag[1].parse().unwrap()),
            "--time-zone" => options.zones.push(flag[1].parse().unwrap()),
            other => panic!("{other}"),
        }
    }
    options
}

fn review_paths(paths: &[impl AsRef<Path>], flags: &str) -> Result<Reviewed, String> {
    let Files { mut inputs, names, notes, fills, .. } =
        Files::open(paths, &options(flags)).map_err(|error| error.to_string())?;
    let mut screening = Screening::new(Reviewer::new(Default::default()), None, names, true);
    screening.check(fills);
    while screening.feed(&mut inputs).map_err(|error| error.to_string())? {}
    let (report, mut json) = (screening.finish(notes, true), Vec::new());
    report.write_html(&mut Vec::new()).and(report.write_table(&mut Vec::new())).unwrap();
    report.write_json(&mut json).unwrap();
    let rulings = serde_json::Deserializer::from_slice(&json).into_iter().map(Result::unwrap);
    let said = [report.notes(), report.warnings(), &inputs.warnings()].concat().join("\n");
    Ok(Reviewed { rulings: rulings.collect(), said })
}

fn review_files(files: &[(&str, &[u8])], flags: &str) -> Result<Reviewed, String> {
    let folder = tempfile::tempdir().unwrap();
    let save = |(name, bytes): &(&str, &[u8])| {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    };
    review_paths(&files.iter().map(save).collect::<Vec<_>>(), flags)
}

/// In either text, `<C>` and `<P>` stand for the call and the put.
fn try_review(quotes: &str, fills: &str, flags: &str) -> Result<Reviewed, String> {
    let [quotes, fills] = [quotes, fills]
        .map(|text| text.replace("<C>", "XYZ260220C00050000").replace("<P>", "XYZ260220P00045000"));
    review_files(&[("quotes.csv", quotes.as_bytes()), ("fills.csv", fills.as_bytes())], flags)
}

#[track_caller]
fn review(quotes: &str, fills: &str, flags: &str) -> Reviewed {
    try_review(quotes, fills, flags).unwrap()
}
