//! The files in `tests/cases`, with no flag.

use std::path::Path;

use serde_json::Value;

use crate::review_paths;

/// The words of the message that each ambiguous case must get, and the flags that mend it.
const AMBIGUOUS: [(&str, [&str; 2], &str); 4] = [
    ("strike-in-thousandths", ["no quoted series", "scaled by 1,000"], "--divide strike=1000"),
    (
        "thinkorswim-local-time",
        ["outside trading hours", "--time-zone"],
        "--time-zone thinkorswim-local-time.csv=America/Denver",
    ),
    ("naive-utc-fills", ["hours older", "--time-zone"], "--time-zone naive-utc-fills.csv=UTC"),
    ("next-week-fills", ["quotes of another day", "--date"], ""),
];

/// A ruling's value for a field of a case's row.
fn found(ruling: &Value, field: &str) -> String {
    let field = match field {
        "time" => "trade_time",
        "price" => "trade_price",
        "side" => "own_side",
        "adjusted_price" => "price",
        same => same,
    };
    plain(&ruling[field])
}

fn plain(value: &Value) -> String {
    value.to_string().replace(' ', "").replace(".000000000", "")
}

#[test]
fn every_case_gives_its_right_result_or_its_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let cases: Vec<Value> = (include_str!("../cases/cases.jsonl").lines())
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(cases.len(), 50);
    for case in cases {
        let name = case["name"].as_str().unwrap();
        let files = case["files"].as_array().unwrap().iter();
        let paths: Vec<_> = files.map(|file| folder.join(file.as_str().unwrap())).collect();
        let review =
            |flags| review_paths(&paths, flags).unwrap_or_else(|it| panic!("{name}: {it}"));
        let mut reviewed = review("");
        let ambiguous = AMBIGUOUS.iter().find(|it| it.0 == name);
        assert_eq!(ambiguous.is_some(), case["or_a_message_that"].is_string(), "{name}");
        if let Some((_, [symptom, advice], flags)) = ambiguous {
            assert_eq!(reviewed.says(symptom).says(advice).actions(), ["needs-theoretical"; 2]);
            reviewed = review(flags);
        }
        let right = case["right"].as_array().unwrap();
        assert_eq!(reviewed.rulings.len(), right.len(), "{name}: {}", reviewed.said);
        for (ruling, row) in reviewed.rulings.iter().zip(right) {
            for (field, value) in row.as_object().unwrap() {
                assert_eq!(found(ruling, field), plain(value), "{name}: {field}");
            }
        }
    }
}
