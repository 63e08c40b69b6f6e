//! Vendors' habits, in other files than the cases.

use crate::{CALL, FILLS, PUT, QUOTES, review, review_files};

/// A file of two quotes.
fn quotes(header: &str, [call, put]: [&str; 2]) -> String {
    format!("{header}\n{call}\n{put}\n")
}

#[test]
fn a_quotes_own_time_goes_before_the_last_trades() {
    let rows = [
        "<C>,2026-01-15 15:59:00,2026-01-16 10:00:00,2.5,2.6",
        "<P>,,2026-01-16 10:00:00,1.2,1.25",
    ];
    for header in ["symbol,trade_time,timestamp,bid,ask", "symbol,ts_event,quote_time,bid,ask"] {
        assert_eq!(review(&quotes(header, rows), FILLS, "").brief(), [CALL, PUT], "{header}");
    }
}

#[test]
fn floats_and_markers_for_no_price_are_read_for_what_they_mean() {
    for no_bid in ["-1.0", "NaN", "1.7976931348623157E308", "9223372036854775807", "0"] {
        let call = format!("2026-01-16 10:00:00,<C>,{no_bid},-1,0.6000000238418579");
        let rows = [&call, "2026-01-16 10:00:00,<P>,1.2000000477,5,1.25"];
        let reviewed = review(&quotes("time,symbol,bid,bid_size,ask", rows), FILLS, "");
        // 0.60 + 0.15.
        assert_eq!(reviewed.brief(), ["10:00:21 10 at 3.70 adjust 0.75", PUT], "{no_bid}");
        assert!(reviewed.rulings[0]["bid"].is_null());
    }
}

#[test]
fn a_last_trade_beside_a_quote_is_no_fill() {
    let rows = ["2026-01-16 10:00:00,<C>,9,1,2.5,2.6", "2026-01-16 10:00:00,<P>,9,1,1.2,1.25"];
    let recorded = quotes("time,symbol,price,qty,bid,ask", rows);
    assert_eq!(review(&recorded, FILLS, "").says("it is read as quotes").brief(), [CALL, PUT]);

    let recorder: &[u8] = include_bytes!("../cases/quotes-with-last-trade.csv");
    let trades = |flags| review_files(&[("q.csv", recorder)], flags).unwrap().rulings.len();
    assert_eq!([trades(""), trades("--map q.csv:price=price")], [0, 6]);
}

#[test]
fn of_quotes_at_one_instant_the_latest_stands_in_either_order_of_the_file() {
    let mut rows = [
        "2026-01-16 09:59:00,<C>,2.00,2.10",
        "2026-01-16 10:00:00,<C>,2.20,2.30",
        "2026-01-16 10:00:00,<C>,2.50,2.60",
        "2026-01-16 09:58:00,<P>,1.20,1.25",
    ];
    for _ in ["grouped by contract", "and newest first"] {
        let reviewed = review(&format!("time,symbol,bid,ask\n{}\n", rows.join("\n")), FILLS, "");
        assert_eq!(reviewed.brief(), [CALL, PUT]);
        assert!(!reviewed.said.contains("backwards"));
        rows.reverse();
    }
    let afternoon = format!("{QUOTES}2026-01-16 01:00:00,<C>,9,10\n");
    review(&afternoon, FILLS, "").says("quotes.csv:8: time goes backwards within a series");
}

#[test]
fn each_exchange_keeps_its_own_quote() {
    for header in ["participant", "exchange_id", "publisher"] {
        let rows = ["2026-01-16 10:00:00,<C>,A,2.5,2.6", "2026-01-16 10:00:01,<C>,B,2.4,3.5"];
        let reviewed = review(&quotes(&format!("time,symbol,{header},bid,ask"), rows), FILLS, "");
        assert_eq!(reviewed.brief()[0], CALL, "{header}");
    }
}
