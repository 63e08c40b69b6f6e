//! The JSON and table writers.

use tickgate_formats::{Printer, csv_cell, read_str};
use tickgate_types::review::{Action, Paragraph, Ruling, Subject, Terms};
use tickgate_types::{
    CancelReason, Imbalance, Level, Names, Outcome, Output, Price, RejectReason, Route, Rule, Side,
    Sides, Time, Trade, WaitReason,
};

use crate::normal;

const NOW: &str = r#""time":"2026-01-02T09:30:00.000000000-05:00","#;

fn text(printer: Printer<Vec<u8>>) -> String {
    String::from_utf8(printer.finish().unwrap()).unwrap()
}

/// An order, then one outcome of each kind and a ruling.
fn tape(mut printer: Printer<Vec<u8>>) -> String {
    let mut names = Names::default();
    let order =
        r#"{"type":"order","id":"a","series":"XYZ","side":"buy","qty":9,"price":1.1,"tif":"gtc"}"#;
    printer.input(&read_str(order, &mut names).unwrap()[0], &names).unwrap();
    let (id, other) = (names.intern("a"), names.intern("日本\x1b[2J"));
    let (series, venue, price) = (names.intern("XYZ"), names.intern("BOX"), Price::from_cents(105));
    let (side, display) = (Side::Buy, Some(Price::from_cents(104)));
    let route = Route { number: 2, id, series, side, venue, price, qty: 4 };
    let trade = Trade { number: 1, series, price, qty: 3, buy: id, sell: other, aggressor: None };
    let imbalance = Imbalance { series, side, price, matched: 1, routed: 2, unfilled: 3 };
    for (outcome, rule) in [
        (Outcome::Accepted { id }, None),
        (Outcome::Rejected { id: other, reason: RejectReason::DuplicateId }, None),
        (Outcome::Trade(trade), None),
        (Outcome::Booked { id, qty: 6, book: price, display }, Some(Rule::ManagedInterest)),
        (Outcome::Replaced { id, qty: 5 }, None),
        (Outcome::Cancelled { id, qty: 5, reason: CancelReason::FokSize }, Some(Rule::Fok)),
        (
            Outcome::Bbo {
                series,
                levels: Sides { bid: Some(Level { price, size: 7 }), ask: None },
            },
            None,
        ),
        (Outcome::Imbalance(imbalance), Some(Rule::Imbalance)),
        (Outcome::Routed { route, filled: 4 }, None),
        (Outcome::Routed { route, filled: 0 }, None),
        (Outcome::RouteFilled { route, filled: 4 }, None),
        (Outcome::Waiting { series, reason: WaitReason::CrossedAbbo }, None),
        (Outcome::Opened { series, price: None }, None),
        (Outcome::Halted { series }, None),
        (Outcome::Closed { series }, None),
    ] {
        printer.output(&Output { time: Time::START, rule, outcome }, &names).unwrap();
    }
    let terms = Terms { price, qty: 3 };
    let mut ruling = Ruling::new(Time::START, "1", Subject::Print, series, terms, Paragraph::Halt);
    (ruling.action, ruling.after.qty) = (Action::Nullify, 0);
    ruling.reason = "It traded in a halt.".into();
    printer.ruling(&ruling, &names).unwrap();
    text(printer)
}

#[test]
fn outputs_have_the_stated_fields() {
    let printed = tape(Printer::json(Vec::new()));
    assert!(printed.lines().all(|line| line.contains(NOW)));
    assert_eq!(
        printed.replace(NOW, ""),
        r#"{"type":"accepted","id":"a"}
{"type":"rejected","id":"日本\u001b[2J","reason":"duplicate-id"}
{"type":"trade","trade":"1","series":"XYZ","price":"1.05","qty":3,"buy":"a","sell":"日本\u001b[2J"}
{"type":"booked","id":"a","qty":6,"book":"1.05","display":"1.04","rule":"515(d)(2)"}
{"type":"replaced","id":"a","qty":5}
{"type":"cancelled","id":"a","qty":5,"reason":"fok-size","rule":"515(f)"}
{"type":"bbo","series":"XYZ","bid":"1.05","bid_size":7,"ask":null,"ask_size":0}
{"type":"imbalance","series":"XYZ","side":"buy","price":"1.05","matched":1,"routed":2,"unfilled":3,"rule":"503(f)(2)(vii)"}
{"type":"routed","id":"a","venue":"BOX","price":"1.05","qty":4,"route":"2"}
{"type":"routed","id":"a","venue":"BOX","price":"1.05","qty":4,"route":"2","filled":0}
{"type":"route-filled","id":"a","venue":"BOX","price":"1.05","qty":4,"route":"2","filled":4}
{"type":"waiting","series":"XYZ","reason":"crossed-abbo"}
{"type":"opened","series":"XYZ","price":null}
{"type":"halted","series":"XYZ"}
{"type":"closed","series":"XYZ"}
{"type":"ruling","trade":"1","series":"XYZ","action":"nullify","price":null,"qty":3,"theoretical":null,"reason":"It traded in a halt.","remaining":0,"rule":"521(f)"}
"#
    );
}

#[test]
fn the_table_gives_reasons_and_paragraphs_in_aligned_columns() {
    let table = tape(Printer::table(Vec::new()));
    let rows: Vec<_> = table.lines().map(|row| &row[20..]).collect();
    assert!(
        table.starts_with("2026-01-02 ET ") && table.contains("\n09:30:00.000000000  accepted")
    );
    assert_eq!(rows[1], "accepted      a             buy 9 XYZ at 1.10, GTC");
    assert_eq!(
        rows[2],
        r"rejected      日本\u{1b}[2J  an earlier order had this id (duplicate-id)"
    );
    assert_eq!(
        rows[6],
        "cancelled     a              5 cancelled: the best price lacks the full size (fok-size)  [515(f)]"
    );
    assert_eq!(rows[16], "ruling        trade 1        nullify: It traded in a halt.  [521(f)]");
    assert!(!table.contains('\x1b'));
    let with_inputs = tape(Printer::table(Vec::new()).show_inputs());
    assert!(with_inputs.contains("> order       a             buy 9 XYZ at 1.10, GTC\n"));
}

#[test]
fn every_input_is_written_as_it_was_read() {
    let all = include_str!("../fixtures/every-event.jsonl");
    assert_eq!(normal(all), all);
}

#[test]
fn the_table_shows_every_input_and_no_control_character() {
    let (mut names, mut printer) = (Names::default(), Printer::table(Vec::new()).show_inputs());
    let inputs = read_str(include_str!("../fixtures/every-event.jsonl"), &mut names).unwrap();
    inputs.iter().for_each(|input| printer.input(input, &names).unwrap());
    let table = text(printer);
    assert_eq!(table.matches("  > ").count(), inputs.len());
    assert!(!table.contains(['\x1b', '\u{202e}']));
}

#[test]
fn lists_in_csv_split_at_semicolons_or_spaces() {
    let event = |trades: &str, times: &str| {
        normal(format!(
            "type,from,to,trades,theoretical_times\nmarket-event,9:00,9:10,{trades},{times}\n"
        ))
    };
    let json = r#"{"type":"market-event","from":"9:00","to":"9:10","trades":[1,"b"],"theoretical_times":["9:01","9:02"]}"#;
    assert_eq!(event("1 b", "9:01 9:02"), normal(json));
    assert_eq!(event("1; b", "2026-01-02 9:01; 9:02 AM"), normal(json));
}

#[test]
fn cached_times_agree_with_the_time_zone_rules() {
    let mut names = Names::default();
    let (series, mut random) = (names.intern("X"), fastrand::Rng::with_seed(1));
    let (mut printer, mut times) = (Printer::json(Vec::new()), vec![Time::START]);
    for _ in 0..3000 {
        let step = random.i64(-1 << 50..1 << 53) >> random.u32(..40);
        let time = Time::from_nanos(times[times.len() - 1].nanos() + step);
        let output = Output { time, rule: None, outcome: Outcome::Halted { series } };
        printer.output(&output, &names).unwrap();
        times.push(time);
    }
    for (line, time) in text(printer).lines().zip(&times[1..]) {
        assert_eq!(line, format!(r#"{{"type":"halted","time":"{time}","series":"X"}}"#), "seed 1");
    }
}

#[test]
fn a_csv_cell_stays_text() {
    assert_eq!(csv_cell("XYZ 1.5"), "XYZ 1.5");
    assert_eq!(csv_cell("=1+1"), "\"'=1+1\"");
    assert_eq!(csv_cell("a,\"b\"\n"), r#""a,""b""\n""#);
}
