//! Paragraph (e).

use tickgate_review::Reviewer;
use tickgate_types::review::RuleVersion::{Of2015, Of2022};

use crate::scenario::*;

const EVENT: &str = "11:00:00 market-event from=09:59:00 to=10:01:00";
const LARGE: &str = "other_penalty=30000000";
const IN_EVENT: &str = "adjust 1.25 521(e)(3)";

#[test]
fn e1_at_the_edge_of_each_criterion() {
    // The local trade adds a penalty of 0.30 x 100 x 10 = $300, 10 contracts, a notional value of
    // 2.00 x 100 x 10 = $2,000, and one transaction. These are the totals with it.
    for (penalty, contracts, notional, transactions, significant) in [
        (30_000_000, 10, 2_000, 1, true),
        (29_999_999, 10, 2_000, 1, false),
        // No other criterion is enough alone, since none counts for more than 100%.
        (300, 5_000_000, 2_000, 1, false),
        (300, 10, 900_000_000, 1, false),
        (300, 10, 2_000, 90_000, false),
        // 10% + 10% + 30% + 100%, and just under.
        (3_000_000, 50_000, 30_000_000, 10_000, true),
        (2_999_999, 50_000, 30_000_000, 20_000, false),
        (3_000_000, 49_999, 30_000_000, 10_000, false),
        (3_000_000, 50_000, 29_999_999, 10_000, false),
        (3_000_000, 50_000, 30_000_000, 9_999, false),
        // Far over 150%, but one criterion must reach 75%.
        (22_499_999, 374_999, 74_999_999, 7_499, false),
        (22_500_000, 374_999, 74_999_999, 7_499, true),
        (22_499_999, 375_000, 74_999_999, 7_499, true),
        (22_499_999, 374_999, 75_000_000, 7_499, true),
        (22_499_999, 374_999, 74_999_999, 7_500, true),
    ] {
        let others = format!(
            "other_penalty={} other_contracts={} other_notional={} other_transactions={}",
            penalty - 300,
            contracts - 10,
            notional - 2_000,
            transactions - 1
        );
        expect(
            &bad_buy("", &format!("{EVENT} {others}")),
            &[if significant { IN_EVENT } else { "stand 521(e)(1)" }],
        );
    }
}

#[test]
fn e1a_counts_the_multiplier_and_the_size_modifier() {
    // 0.30 x 1,000 x 33,334 x 3 = $30,000,600, and one contract less is $29,999,700.
    let quoted = "series multiplier=1000\naway bid=0.05 ask=0.10";
    let scenario = |qty| format!("{quoted}\n10:00:00 print price=0.60 {qty}\n{EVENT}");
    expect(&scenario("qty=33333"), &["stand 521(e)(1)"]);
    expect(&scenario("qty=33334"), &["adjust 0.55 521(e)(3)"]);
}

#[test]
fn a_trade_in_an_event_that_is_not_significant_can_still_be_reviewed() {
    expect(
        &bad_buy("", &format!("{EVENT}\nreview side=buy kind=own-motion")),
        &["stand 521(e)(1)", ADJUSTED],
    );
}

/// The market had already run away to the trade's price.
const RUNAWAY: &str = "09:30:00 away bid=1.00 ask=1.10
                       09:59:30 away bid=1.40 ask=1.50
                       09:59:45 away bid=1.90 ask=2.00
                       10:00:00 print price=2.00";

#[test]
fn e2_takes_the_latest_agreed_time_before_the_trade() {
    for (times, ruling) in [
        ("", "stand 521(c)(1)"),
        ("theoretical_times=09:59:00", IN_EVENT),
        ("theoretical_times=09:59:00;09:59:40;10:00:30", "adjust 1.65 521(e)(3)"),
    ] {
        expect(&format!("{RUNAWAY}\n{EVENT} {LARGE} {times}"), &[ruling]);
    }
}

#[test]
fn e2_keeps_the_exceptions_of_b() {
    let quotes = "09:30:00 away bid=1.00 ask=1.10\n09:58:50 away bid=0.10 ask=1.10\n10:00:00 print price=2.00";
    let at = |time: &str| format!("{quotes}\n{EVENT} {LARGE} theoretical_times={time}");
    expect(&at("09:59:00"), &[IN_EVENT]);
    expect(&at("09:58:59.999999999"), &["needs-theoretical 521(b)(3)"]);
}

#[test]
fn a_market_that_is_no_longer_remembered_is_asked_for() {
    let mut reviewer = Reviewer::new(Of2022);
    reviewer.set_history(1);
    let event = format!("{EVENT} {LARGE} theoretical_times=09:59:00");
    let scenario = format!("{RUNAWAY}\n{event}\n15:00:00 review side=buy theoretical=1.10\nappeal");
    let found: Vec<_> = rulings_of(reviewer, &scenario).iter().map(brief).collect();
    assert_eq!(found, ["needs-theoretical 521(b)", IN_EVENT, "stand 521(e)(5)"]);
}

#[test]
fn e3_adjusts_at_both_edges_of_its_table() {
    for (market, print, ruling) in [
        ("bid=2.90 ask=2.99", "price=4.00", "adjust 3.14"),
        ("bid=2.90 ask=3.00", "price=4.00", "adjust 3.30"),
        ("bid=2.99 ask=3.10", "price=1.00", "adjust 2.84"),
        ("bid=3.00 ask=3.10", "price=1.00", "adjust 2.70"),
        ("bid=3.00 ask=3.10", "price=1.00 qty=51", "adjust 2.40"),
    ] {
        expect(
            &format!("away {market}\n10:00:00 print {print}\n{EVENT} {LARGE}"),
            &[&format!("{ruling} 521(e)(3)")],
        );
    }
}

#[test]
fn e3b_adjusts_a_customer_up_to_the_limit_under_either_text() {
    for version in [Of2015, Of2022] {
        for (limit, ruling) in [("1.25", IN_EVENT), ("1.26", "nullify 521(e)(3)")] {
            let print = format!("sell_capacity=customer sell_limit={limit}");
            expect_of(version, &bad_buy(&print, &format!("{EVENT} {LARGE}")), &[ruling]);
        }
    }
    expect(
        &bad_buy("", &format!("{EVENT} {LARGE}\nagreement price=1.50")),
        &[IN_EVENT, "adjust 1.50 521"],
    );
}

#[test]
fn e4_nullifies_the_erroneous_or_the_named_trades_of_the_period() {
    let more =
        "10:01:00 print trade=fair price=1.05\n10:01:00.000000001 print trade=after price=2.00";
    let event =
        |fields: &str| bad_buy("", &format!("{more}\n{EVENT} {LARGE} action=nullify {fields}"));
    expect(&event(""), &["nullify 521(e)(4)", "stand 521(c)(1)"]);
    expect(&event("trades=fair"), &["nullify 521(e)(4)"]);
    expect(&event("underlying=V"), &[]);
}

#[test]
fn e5_rulings_cannot_be_appealed() {
    expect(&bad_buy("", &format!("{EVENT} {LARGE}\nappeal")), &[IN_EVENT, "stand 521(e)(5)"]);
}

#[test]
fn e5_a_later_filing_neither_changes_a_ruling_nor_opens_it_to_appeal() {
    // At the agreed time the offer was 2.00, though just prior it was 1.10.
    let day = "09:30:00 away bid=1.90 ask=2.00\n09:59:30 away bid=1.00 ask=1.10
               10:00:00 print price=2.00";
    let event = format!("{EVENT} {LARGE} theoretical_times=09:59:00");
    for (kind, ruling) in [("catastrophic", "stand 521(e)(5)"), ("malfunction", "late 521(c)(2)")] {
        expect(
            &format!("{day}\n{event}\nreview side=buy kind={kind}\nappeal"),
            &["stand 521(c)(1)", ruling, "stand 521(e)(5)"],
        );
    }
}

const UNPRICED: &str = "needs-theoretical 521(b)(2)";

#[test]
fn e3_finds_the_erroneous_side_whichever_a_filing_names() {
    let event = format!("away ask=3.00\n10:00:00 print price=1.00\n{EVENT} {LARGE}");
    // With no bid, only the sale can be in error: 2.00 - 0.15.
    expect(
        &format!("{event}\nreview side=buy\nreview side=buy theoretical=2.00"),
        &[UNPRICED, UNPRICED, "adjust 1.85 521(e)(3)"],
    );
}

#[test]
fn a_malfunction_does_not_wait_for_an_events_theoretical_price() {
    let event = format!("10:05:00 market-event from=10:00:00 to=10:01:00 {LARGE}");
    expect(
        &format!("10:00:00 print price=1.00\n{event}\nreview side=buy kind=malfunction"),
        &[UNPRICED, "nullify 521(k)"],
    );
}
