//! The standard dialect. `quickfix` checks its messages against a stock dictionary.

use serde_json::json;
use tickgate_client::fix::{Initiator, tag};

use super::{XYZ, add_login, bust, log_on};
use crate::harness::site::{Gateway, Site};
use crate::steps::*;

const SERIES: &str = "55=XYZ|167=OPT|200=202812|205=15|201=1|202=50";
const SELL: &str = "21=1|54=2|40=2|60=20260102-14:30:00";

fn serve() -> (Site, Gateway, Initiator) {
    let site = Site::new("");
    // Customers come first under pro-rata allocation.
    site.list(&[
        json!({"type": "series", "series": XYZ, "allocation": "pro-rata"}),
        json!({"type": "away", "series": XYZ, "venue": "CBOE", "bid": 1.0, "bid_size": 50, "ask": 1.2, "ask_size": 50}),
    ]);
    add_login(&site, "M0", "STOCK", "dialect = 'standard'");
    let gateway = site.serve();
    // With no MPID, it sends no SenderSubID.
    let client = log_on(&gateway, "", "STOCK");
    (site, gateway, client)
}

#[test]
fn only_the_standard_dialect_has_defaults_and_they_claim_no_priority() {
    let (site, gateway, mut client) = serve();
    let order = format!("{SERIES}|{SELL}|38=10|44=1.10");
    let mut miax = gateway.fix(0);
    say(&mut miax, "D", &format!("11=a|{order}"));
    expect(&mut miax, "35=3|371=204|373=1");

    for fields in ["11=plain", "11=customer|204=0"] {
        say(&mut client, "D", &format!("{fields}|{order}"));
        expect(&mut client, "150=0|59=0|32=0");
    }
    // A replace need not repeat the origin, or more of the series than its root.
    say(&mut client, "G", &format!("11=b|41=customer|55=XYZ|{SELL}|38=9|44=1.10"));
    expect(&mut client, "150=5");
    gateway.meo(1).enter(1, buy(9, 110)).unwrap();
    expect(&mut client, "11=b|150=2|58=trade 1");
    for (symbol, answer) in [("ABC", "35=9|102=2"), ("XYZ", "150=4")] {
        say(&mut client, "F", &format!("11=c|41=plain|55={symbol}|54=2"));
        expect(&mut client, answer);
    }
    for (field, answer) in [("110=5", "150=8|103=0"), ("50=M1", "35=3|371=50")] {
        say(&mut client, "D", &format!("{field}|11=d|{order}"));
        expect(&mut client, answer);
    }
    assert!(book(&site).is_empty());
}

#[test]
fn rulings_refer_to_the_fill_and_change_the_orders_figures() {
    let (site, gateway, mut client) = serve();
    let mut buyer = gateway.meo(1);
    let sweep = |qty| with(buy(qty, 250), |order| order.iso = true);
    say(&mut client, "D", &format!("11=a|{SERIES}|{SELL}|38=10|44=2.50"));
    expect(&mut client, "150=0");
    let [first, second] = [1, 3].map(|qty| {
        buyer.enter(qty, sweep(qty)).unwrap();
        client.receiver.receive().unwrap().uint(tag::EXEC_ID).unwrap()
    });
    // 521(c)(4)(A) adjusts to 1.20 + 0.15. The average is then (1.35 + 3 * 2.50) / 4.
    site.ctl(&["review", "1", "--side", "buy"]).unwrap();
    let corrected = format!("17={first}-1|19={first}|31=1.35|32=1");
    expect(&mut client, &format!("35=8|20=2|11=a|{corrected}|39=1|38=10|14=4|151=6|6=2.2125"));
    bust(&site, 2);
    let busted = format!("17={second}-1|19={second}|31=2.50|32=3");
    expect(&mut client, &format!("35=8|20=1|{busted}|39=1|38=7|14=1|151=6|6=1.35"));
    gateway.stop();

    let gateway = site.serve();
    let mut client = log_on(&gateway, "", "STOCK");
    say(&mut client, "G", &format!("11=b|41=a|55=XYZ|{SELL}|38=3|44=2.50"));
    expect(&mut client, "150=5|38=3|14=1|151=2");
    gateway.meo(1).enter(9, sweep(2)).unwrap();
    expect(&mut client, "150=2|39=2|38=3|14=3|151=0|6=2.116666666");
    site.ctl(&["close", "1"]).unwrap();
    site.ctl(&["new-day"]).unwrap();
    let mut client = log_on(&gateway, "", "STOCK");
    bust(&site, 3);
    expect(&mut client, "20=1|11=b|32=2|39=2|38=1|14=1|151=0|6=1.35");
}

#[test]
fn a_trade_that_an_appeal_restores_is_a_new_fill() {
    let (site, gateway, mut client) = serve();
    say(&mut client, "D", &format!("11=a|{SERIES}|{SELL}|38=10|44=2.50|204=0"));
    expect(&mut client, "150=0");
    gateway.meo(1).enter(1, with(buy(4, 250), |order| order.iso = true)).unwrap();
    let fill = client.receiver.receive().unwrap().uint(tag::EXEC_ID).unwrap();
    // The adjustment is below the Customer's limit, so the trade is nullified.
    site.ctl(&["review", "1", "--side", "buy"]).unwrap();
    expect(&mut client, &format!("20=1|17={fill}-1|19={fill}|39=0|38=6|14=0|151=6|6=0.00"));
    site.apply(json!({"type": "appeal", "trade": "1"}));
    site.apply(json!({"type": "appeal-decision", "trade": "1", "decision": "overturned"}));
    expect(&mut client, &format!("20=0|17={fill}-2|150=1|32=4|31=2.50|38=10|14=4|151=6|6=2.50"));
}
