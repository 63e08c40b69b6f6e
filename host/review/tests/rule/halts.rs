//! Paragraph (f) with Rule 504.04, and Interpretation .01.

use crate::scenario::*;

const NULLIFIED: &str = "nullify 521(f)";
const QUOTED: &str = "09:30:00 away bid=1.00 ask=1.10";

/// The trades that are nullified, with no review.
#[track_caller]
fn nullifies(scenario: &str, trades: &[&str]) {
    let found: Vec<_> =
        rulings(scenario).iter().map(|it| format!("{} {}", it.trade, brief(it))).collect();
    assert_eq!(found, trades.iter().map(|id| format!("{id} {NULLIFIED}")).collect::<Vec<_>>());
}

#[test]
fn a_trade_during_a_halt_in_the_option_is_nullified_until_it_opens() {
    let prints = |ids: [&str; 3]| ids.map(|id| format!("print trade={id} price=1.05"));
    let [before, during, after] = prints(["before", "during", "after"]);
    nullifies(&format!("{QUOTED}\n{before}\nhalt\n{during}\nopen\n{after}"), &["during"]);
}

#[test]
fn a_halt_in_the_underlying_nullifies_equity_options_but_not_index_options() {
    let scenario = "series\nseries series=I product=index\nseries series=Y underlying=V
                    10:00:00 print trade=early-x price=1.00
                    print trade=early-i series=I price=1.00
                    print trade=early-y series=Y price=1.00
                    10:00:01 underlying state=halted since=10:00:00
                    print trade=x price=1.00
                    print trade=i series=I price=1.00
                    print trade=y series=Y price=1.00";
    nullifies(scenario, &["early-x", "x"]);
}

#[test]
fn a_late_notice_reaches_back_to_the_instant_that_the_halt_began() {
    let trades = "order id=s side=sell price=1.05 qty=20
                  09:59:59.999999999 order id=b1 side=buy price=1.05
                  10:00:00 order id=b2 side=buy price=1.05";
    for notice in ["halt", "halt underlying=U", "underlying state=halted"] {
        nullifies(&format!("{QUOTED}\n{trades}\n10:00:02 {notice} since=10:00:00"), &["2"]);
        nullifies(&format!("{QUOTED}\n{trades}\n{notice}"), &[]);
    }
}

#[test]
fn the_trades_of_a_re_opening_stand() {
    let orders = "order id=s side=sell price=1.05\norder id=b side=buy price=1.05";
    expect(
        &format!("{QUOTED}\nhalt\n{orders}\nopen\nreview trade=1 side=buy"),
        &["stand 521(c)(1)"],
    );
}

#[test]
fn a_halt_goes_before_a_deadline_an_adjustment_and_an_agreement() {
    let late = rulings("halt\nprint price=1.05\n15:00:00 review side=buy\nagreement price=1.00");
    let found: Vec<_> = late.iter().map(|it| (brief(it), it.changes_trade())).collect();
    assert_eq!(
        found,
        [(NULLIFIED.into(), true), (NULLIFIED.into(), false), ("stand 521(f)".into(), false)]
    );
    expect(
        &bad_buy("", "review side=buy\nhalt since=09:59:00\nhalt since=09:58:00"),
        &[ADJUSTED, NULLIFIED],
    );
}

#[test]
fn interpretation_01_bars_only_obvious_and_catastrophic_errors() {
    for state in ["limit", "straddle"] {
        let traded = format!(
            "{QUOTED}\nunderlying state={state}\n10:00:00 print price=2.00\nunderlying state=normal"
        );
        for (request, ruling) in [
            ("review side=buy", "stand 521.01"),
            ("review side=buy kind=catastrophic", "stand 521.01"),
            ("15:00:00 review side=buy", "stand 521.01"),
            ("review side=buy kind=malfunction", "nullify 521(k)"),
            (
                "underlying-bust from=10:00:00\nreview side=buy kind=underlying-print",
                "adjust 1.25 521(g)",
            ),
        ] {
            expect(&format!("{traded}\n{request}"), &[ruling]);
        }
        expect(
            &format!("{traded}\nreview side=buy\nreview side=buy kind=own-motion"),
            &["stand 521.01", ADJUSTED],
        );
    }
}

#[test]
fn interpretation_01_goes_by_the_state_at_the_trade() {
    expect(&bad_buy("", "underlying state=limit\nreview side=buy"), &[ADJUSTED]);
    expect(
        &bad_buy("", "10:01:00 underlying state=limit since=10:00:00\nreview side=buy"),
        &["stand 521.01"],
    );
    let ended_earlier = bad_buy("", "underlying state=normal since=09:59:00\nreview side=buy");
    expect(&format!("underlying state=limit\n{ended_earlier}"), &[ADJUSTED]);
}
