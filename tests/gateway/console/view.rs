//! What the console says of a venue.

use serde_json::{Value, json};
use tickgate_client::TimeInForce;

use super::{LISTEN, view, view_when};
use crate::cluster;
use crate::harness::nats::Nats;
use crate::harness::process::tickgate;
use crate::harness::site::{SERIES, Site};
use crate::harness::until;
use crate::steps::*;

/// These fields of each item, less the empty ones, as one line.
fn lines(items: &Value, fields: &[&str]) -> Vec<String> {
    let word = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let line = |item: &Value| {
        let values = fields.iter().filter_map(|field| item.pointer(&format!("/{field}")));
        values.filter(|value| !value.is_null()).map(word).collect::<Vec<_>>().join(" ")
    };
    items.as_array().unwrap().iter().map(line).collect()
}

fn away(venue: &str, bid: &str, ask: &str) -> Value {
    json!({"type": "away", "series": SERIES[0], "venue": venue,
        "bid": bid, "bid_size": 20, "ask": ask, "ask_size": 30})
}

#[test]
fn a_managed_order_shows_at_both_prices_and_each_event_has_its_reason_and_rule() {
    let site = Site::new(LISTEN);
    let gateway = site.spawn("verilator").ready();
    let mut client = gateway.meo(0);
    client.enter(1, buy(3, 90)).unwrap();
    view(&gateway, "series=1");

    let ioc = |order| with(order, |order| order.tif = TimeInForce::Ioc);
    client.ask(2, cancel(1)).unwrap();
    client.enter(3, buy(10, 125)).unwrap();
    client.enter(4, ioc(buy(1, 120))).unwrap();
    client.enter(5, ioc(sell(4, 119))).unwrap();
    client.enter(6, with(buy(8, 105), |order| order.product = 2)).unwrap();
    site.apply(away("ISE", "1.00", "1.24"));
    site.apply(away("CBOE", "1.00", "1.22"));

    let nbbo = json!({"bid": "1.21", "ask": "1.22"});
    let view = view_when(&gateway, "series=1", |view| {
        let charted = lines(&view["series"]["nbbos"], &["bid", "ask"]);
        view["card"]["quotes"] == 2 && charted.last().is_some_and(|last| last == "1.21 1.22")
    });
    let series = &view["series"];
    assert_eq!(series["nbbo"], nbbo);
    let bids = ["price", "bid/plain", "bid/managed_book", "bid/managed_display", "bid/away"];
    let mut rungs = lines(&series["ladder"]["rungs"], &[&bids[..], &["ask/away"]].concat());
    rungs.retain(|rung| !rung.ends_with(" 0 0 0 0 0"));
    assert_eq!(rungs, ["1.24 0 0 0 0 30", "1.22 0 6 0 0 30", "1.21 0 0 6 0 0", "1.00 0 0 0 40 0"]);
    let quotes = lines(&series["away"], &["venue", "levels/bid/price", "levels/ask/price"]);
    assert_eq!(quotes, ["CBOE 1.00 1.22", "ISE 1.00 1.24"]);
    assert_eq!(lines(&series["trades"], &["qty", "price"]), ["4 1.20"]);
    let fields = ["kind", "orders/0", "qty", "price", "display", "reason", "rule"];
    assert_eq!(
        lines(&series["events"], &fields),
        [
            "booked M0:3 6 1.22 1.21 515(d)(2)",
            "trade M0:3 4 1.20 515(e)",
            "accepted M0:5 4 1.19",
            "cancelled M0:4 1 not-executable 515(e)",
            "accepted M0:4 1 1.20",
            "booked M0:3 10 1.20 1.19 515(d)(2)",
            "accepted M0:3 10 1.25",
            "cancelled M0:1 3 user",
        ]
    );

    let card = &view["card"];
    assert_eq!(view["settings"]["card"], "simulated");
    assert_eq!([&card["absorbed"], &card["passed"], &card["killed"]["not-executable"]], [1, 3, 1]);
    assert_eq!(card["turn_latency"]["samples"], 4);
    assert_eq!(view["alerts"], json!([]));

    // The next day has other handles for its orders, so the history starts again.
    site.ctl(&["new-day"]).unwrap();
    let view = view_when(&gateway, "series=1", |view| view["health"]["readings"]["day"] == 2);
    assert_eq!(
        [&view["series"]["status"], &view["series"]["events"]],
        [&json!("closed"), &json!([])]
    );
}

#[test]
fn what_needs_an_operator_is_listed_with_the_faults_first() {
    let site = Site::new(&format!("{LISTEN}feed = [{{ listen = '127.0.0.1:0' }}]"));
    let gateway = site.serve();
    site.ctl(&["clear-stale"]).unwrap();
    site.ctl(&["halt", "ABC"]).unwrap();
    site.ctl(&["self-help", "CBOE"]).unwrap();
    site.apply(json!({"type": "stale", "series": SERIES[0]}));
    let view = view(&gateway, "series=1");
    assert_eq!(
        lines(&view["alerts"], &["severity", "text"]),
        [
            &format!("fault Feed {} is silent", gateway.address("feed")),
            "fault Stale series: 1",
            "warning Halted series: 1",
            "warning CBOE is under self-help",
        ]
    );
    assert_eq!(lines(&view["rows"], &["status", "is_stale"]), ["open true", "halted false"]);
    assert_eq!(view["series"]["away"][0]["is_under_self_help"], true);
    assert_eq!(view["series"]["ladder"]["rungs"], json!([]));
}

#[test]
fn a_search_finds_one_series_among_65_536() {
    let site = Site::new(LISTEN);
    // 256 underlyings, each with puts at strikes of 1 to 256.
    let name = |index: u32| format!("R{:03}  281215P{:05}000", index / 256, index % 256 + 1);
    let mut events: Vec<Value> =
        (0..65_536).map(|index| json!({"type": "series", "series": name(index)})).collect();
    events.push(json!({"type": "halt", "series": name(40_000)}));
    site.list(&events);
    let gateway = site.spawn_as_given(tickgate(), &["--card", "model"]).ready();

    let all = view_when(&gateway, "", |view| view["is_complete"] == true);
    assert_eq!(all["matches"], 65_536);
    assert_eq!(all["rows"].as_array().unwrap().len(), 50);
    let found = |query| lines(&view(&gateway, query)["rows"], &["product", "name"]);
    for query in ["search=R255++281215P00256000", "search=r255+256.00+put", "search=65536"] {
        assert_eq!(found(query), ["65536 R255  281215P00256000"], "{query}");
    }
    assert_eq!(view(&gateway, "search=r100")["matches"], 256);
    assert_eq!(view(&gateway, "search=r100+call")["matches"], 0);
    assert_eq!(found("only=not-trading"), ["40001 R156  281215P00065000"]);

    site.ctl(&["halt", &name(65_535)]).unwrap();
    view_when(&gateway, "only=not-trading", |view| view["rows"][1]["product"] == 65_536);
}

#[test]
fn a_standby_shows_what_it_follows_and_goes_on_when_it_takes_over() {
    let Some(nats) = Nats::start(1) else { return };
    let first = cluster::site(&nats, "cluster.lease_ms = 600000");
    let second = cluster::site(&nats, &format!("{LISTEN}cluster.lease_ms = 600000"));
    let primary = first.serve();
    let standby = cluster::follow(&second, "model");
    until("its address", || standby.printed().contains("console"));
    view_when(&standby, "series=1", |view| view["series"].is_object());
    primary.meo(0).enter(1, buy(5, 105)).unwrap();
    let view = view_when(&standby, "series=1", |view| view["series"]["events"][1].is_object());
    assert_eq!(view["health"]["role"], "standby");
    assert_eq!(lines(&view["series"]["events"], &["kind", "qty"]), ["booked 5", "accepted 5"]);

    primary.stop();
    let view = view_when(&standby, "series=1", |view| view["health"]["role"] == "primary");
    assert_eq!(lines(&view["series"]["orders"], &["id", "book"]), ["M0:1 1.05"]);
}
