//! The venue's own trades, and exports beside events.

use crate::{FILLS, Folder, QUOTES};

/// An ISO pays 2.00 with 1.10 offered away.
const DAY: &str = r#"{"type":"series","series":"X"}
{"type":"away","series":"X","venue":"CBOE","bid":1.00,"bid_size":5,"ask":1.10,"ask_size":5}
{"type":"order","id":"s","series":"X","side":"sell","qty":10,"price":2}
{"type":"order","id":"b","series":"X","side":"buy","qty":10,"price":2,"iso":true}
"#;

#[test]
fn the_cards_trades_are_screened_and_a_filing_is_ruled_on_as_expected() {
    let filing = r#"{"type":"review","time":"09:45:00","trade":1,"side":"buy"}"#;
    let folder = Folder::with(&[("day.jsonl", DAY), ("filing.jsonl", filing)]);
    let found = |words| folder.run(words).events("ruling", "status trade action price");
    assert_eq!(found("review day.jsonl --json"), ["expected 1 adjust 1.25"]);
    assert_eq!(found("review day.jsonl filing.jsonl --json"), ["ruled 1 adjust 1.25"]);
    assert_eq!(found("run day.jsonl filing.jsonl --json"), ["- 1 adjust 1.25"]);
}

#[test]
fn events_beside_exports_supply_a_theoretical_price_and_a_halt() {
    let events = r#"{"type":"underlying","time":"10:05:00","underlying":"XYZ","state":"halted"}
{"type":"underlying","time":"10:06:00","underlying":"XYZ","state":"normal"}
{"type":"open","underlying":"XYZ"}
{"type":"review","time":"10:20:00","trade":"F4","side":"buy","theoretical":2.70}
"#;
    let folder = Folder::with(&[("q.csv", QUOTES), ("f.csv", FILLS), ("e.jsonl", events)]);
    let ran = folder.run("review q.csv f.csv e.jsonl --json --card model");
    let found = ran.events("ruling", "trade status action price rule");
    // 2.70 + 0.15.
    assert_eq!(found[1..3], ["F3 ruled nullify - 521(f)", "F4 ruled adjust 2.85 521(c)(4)(A)"]);
}

#[test]
fn a_filing_on_an_unknown_trade_names_its_line() {
    let day = format!(r#"{DAY}{{"type":"review","trade":2,"side":"buy"}}"#);
    let folder = Folder::with(&[("day.jsonl", day)]);
    folder.run("review day.jsonl --card model").refused("day.jsonl:5: unknown trade \"2\"");
}
