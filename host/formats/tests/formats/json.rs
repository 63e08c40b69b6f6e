//! Reading JSON Lines.

use tickgate_formats::{LineParser, MAX_LINE_BYTES, read_str};
use tickgate_types::{
    Capacity, Event, Keyword, Level, Names, Order, Price, Side, TickGrid, Time, TimeInForce,
};

use crate::{error, normal};

fn event(line: &str, names: &mut Names) -> Event {
    LineParser::default().parse(line, Time::START, names).unwrap().unwrap().event
}

fn order(fields: &str) -> Order {
    let line = format!(r#"{{"type":"order","id":7,"series":"X","side":"buy",{fields}}}"#);
    let Event::Order(order) = event(&line, &mut Names::default()) else { panic!("{line}") };
    order
}

#[test]
fn an_order_has_the_stated_defaults() {
    let order = order(r#""qty":3"#);
    assert_eq!((order.side, order.qty, order.price), (Side::Buy, 3, None));
    assert_eq!((order.tif, order.protection), (TimeInForce::Day, 5));
    assert_eq!((order.capacity, order.member), (Capacity::Firm, None));
    assert!(!(order.iso || order.route || order.equote || order.linkage));
}

#[test]
fn numbers_are_exact() {
    for (text, nanos) in [
        ("1.15", 1_150_000_000),
        ("1.150", 1_150_000_000),
        (r#""1.150""#, 1_150_000_000),
        ("115e-2", 1_150_000_000),
        ("0.0115E+2", 1_150_000_000),
        ("1.15000000000000000000000000000000", 1_150_000_000),
        ("0.000000001", 1),
        ("0", 0),
        ("0e999999999999999999999", 0),
    ] {
        let price = order(&format!(r#""qty":1e1,"price":{text}"#)).price;
        assert_eq!(price, Some(Price::from_nanos(nanos)), "{text}");
    }
    assert_eq!(order(r#""qty":1e1"#).qty, 10);
    assert_eq!(order(r#""qty":"10.0","price":null"#).qty, 10);
}

#[test]
fn an_orders_bad_numbers_are_left_for_the_venue_to_reject() {
    for text in ["-1", "1.5", "4294967297", "1e400", "1e-400", "18446744073709551617"] {
        let order = order(&format!(r#""qty":{text},"protection":{text}"#));
        assert!(order.qty > Order::MAX_QTY && order.protection > Order::MAX_PROTECTION, "{text}");
    }
    assert!(order(r#""qty":1,"protection":261"#).protection > Order::MAX_PROTECTION);
    for text in ["0", "-1.05", "1.0500000000000001", "1.05000000000000000000001", "1e30", "1e-30"] {
        let price = order(&format!(r#""qty":1,"price":{text}"#)).price.expect("a limit order");
        assert!(TickGrid::ALL.iter().all(|grid| grid.exact(price).is_none()), "{text}");
    }
}

#[test]
fn a_replace_to_a_negative_size_does_not_cancel() {
    let line = r#"{"type":"replace","id":"a","qty":-1}"#;
    let Event::Replace(replace) = event(line, &mut Names::default()) else { panic!() };
    assert!(replace.qty > Some(Order::MAX_QTY));
}

#[test]
fn an_away_side_is_empty_without_a_price_and_saturates_above_the_largest() {
    let levels = |fields: &str| {
        let line = format!(r#"{{"type":"away","series":"X","venue":"V"{fields}}}"#);
        let Event::Away(away) = event(&line, &mut Names::default()) else { panic!() };
        away.levels
    };
    for fields in ["", r#","bid":null,"bid_size":5"#, r#","bid":0,"ask":"0.00","ask_size":1"#] {
        assert_eq!(levels(fields), Default::default());
    }
    let largest = Level { price: Price::from_nanos(i64::MAX), size: 2 };
    assert_eq!(levels(r#","ask":1e20,"ask_size":2"#).ask, Some(largest));
}

#[test]
fn a_quotes_sides_are_named_after_it() {
    let mut names = Names::default();
    let line = r#"{"type":"quote","id":12,"member":"M","series":"X","bid":1,"bid_size":2}"#;
    let Event::Quote(quote) = event(line, &mut names) else { panic!() };
    assert_eq!((&names[quote.side_ids.bid], &names[quote.side_ids.ask]), ("12.bid", "12.ask"));
    assert_eq!(quote.levels.ask, None);
}

#[test]
fn keys_and_keywords_take_any_case_and_order() {
    assert_eq!(
        normal(r#"{"Series":"X","State":"PRE OPEN","validWidth":1,"TYPE":"Series"}"#),
        normal(r#"{"type":"series","series":"X","state":"pre-open","valid_width":"1.00"}"#),
    );
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (line, cause) in [
        (r#"{"type":"replace","id":"a","prcie":1}"#, "`prcie`; the nearest known is `price`"),
        (r#"{"type":"order","quantity":1}"#, "`quantity`; the nearest known is `qty`"),
        (r#"{"type":"cancel","id":"a","qty":1}"#, "unknown field `qty`"),
        (r#"{"tpye":"time"}"#, "`tpye`; the nearest known is `type`"),
        (r#"{"type":"oder"}"#, "unknown type `oder`; the nearest known is `order`"),
        (r#"{"type":"cancel"}"#, "`id` is missing"),
        (r#"{"type":"cancel","id":1.5}"#, "`id` is `1.5`: not a string or an integer"),
        (r#"{"type":"cancel","id":"a","ID":"b"}"#, "`id` is given twice"),
        (r#"{"type":"replace","id":"a","qty":"ten"}"#, "`qty` is `ten`: not a number"),
        (r#"{"type":"replace","id":"a","price":"1,250"}"#, "thousands or decimals"),
        (r#"{"type":"order","price":""}"#, "`price` is an empty string"),
        (r#"{"type":"away","series":"X","venue":"V","bid":-1}"#, "`bid` is `-1`: less than zero"),
        (
            r#"{"type":"series","series":"X","ticks":"\u001b[2J"}"#,
            r"`\u{1b}[2J`: not one of penny,",
        ),
        (r#"{"type":"series","series":"X","multiplier":0}"#, "not 1 to 10000"),
        (r#"{"type":"open"}"#, "`series` or `underlying` is missing"),
        (r#"{"type":"halt","series":"X","since":"10:00"}"#, "later than the event itself"),
        (r#"{"type":"time""#, "the line ends before its object does"),
        (r#"{"type":"time"} x"#, "invalid JSON at column 17"),
        ("time", "`time` is not a JSON object"),
    ] {
        let message = error(format!("{{\"type\":\"time\"}}\n\n# note\n{line}\n"));
        assert!(message.starts_with("scenario:4: ") && message.contains(cause), "{message}");
    }
}

#[test]
fn deep_nesting_and_long_lines_are_refused() {
    let deep =
        format!(r#"{{"type":"cancel","id":{}{}}}"#, "[".repeat(500_000), "]".repeat(500_000));
    assert!(error(&deep).ends_with("...`: not a string or an integer"));
    let padded = |length: usize| format!(r#"{{"type":"time"{}}}"#, " ".repeat(length - 15));
    assert_eq!(read_str(&padded(MAX_LINE_BYTES), &mut Names::default()).unwrap().len(), 1);
    assert_eq!(error(padded(MAX_LINE_BYTES + 1)), "scenario:1: the line is longer than 4 MiB");
    let long_id = format!(r#"{{"type":"quote","id":"{}"}}"#, "x".repeat(257));
    assert!(error(&long_id).ends_with("longer than 256 bytes"));
}
