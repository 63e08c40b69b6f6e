//! The market makers' order types and protections, over MEO and FIX.

use std::fs;

use serde_json::json;
use tickgate_client::{
    Client, Order, OrderStatus, Request, RiskLimit, SelfTrade, Side, TimeInForce,
};
use tickgate_gateway::Config;

use crate::harness::site::{Gateway, SERIES, Site};
use crate::harness::until;
use crate::steps::*;

#[path = "../../host/client/examples/market_maker.rs"]
#[expect(dead_code, reason = "its `main` only reads the address")]
mod example;

fn auto(order: Order) -> Request {
    Request::AutoReplace { order_id: 7, order }
}

fn ioc(order: Order) -> Order {
    with(order, |order| order.tif = TimeInForce::Ioc)
}

#[track_caller]
fn hears(client: &mut Client, events: &[&str]) {
    assert_eq!(events.iter().map(|_| client.hear()).collect::<Vec<_>>(), events);
}

#[test]
fn the_example_quotes_the_sample_venue_trips_its_risk_manager_and_resets_it() {
    let config = Config::sample().on_free_ports();
    let mut gateway = tickgate_gateway::Gateway::start(config, || Ok(None)).unwrap();
    let address = gateway.addresses().unwrap().unwrap().meo.unwrap();
    let mut log = Vec::new();
    example::run(&address.to_string(), &mut log).unwrap();
    gateway.stop().unwrap();
    let log = String::from_utf8(log).unwrap();
    let quoted = "  accepted 1: 10 open\n  accepted 2: 10 open\n";
    let blocked = "blocked until a protection reset";
    for part in [
        format!("move the quote\n{quoted}{quoted}"),
        format!("  filled 1: sell 10 at 1.95, trade 1\n{quoted}"),
        "trade 2\n  XYZ: blocked until a reset\n  cancelled 1: 10, the Aggregate Risk Manager\n"
            .into(),
        format!("  rejected 1: {blocked}\n  rejected 2: {blocked}\n"),
        format!(
            "  protection reset: accepted\n{quoted}  accepted 1: 0 open\n  accepted 2: 0 open\n"
        ),
    ] {
        assert_says(&log, &part);
    }
}

#[test]
fn an_auto_replace_id_is_one_order_in_each_product_and_side() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut maker, mut taker) = (gateway.meo(0), gateway.meo(1));
    assert_eq!(maker.ask(1, auto(buy(10, 105))), Ok(10));
    assert_eq!(maker.ask(1, auto(sell(10, 115))), Ok(10));
    assert_eq!(maker.ask(1, auto(with(buy(10, 105), |it| it.product = 2))), Ok(10));
    assert_eq!(maker.enter(7, buy(1, 101)), Ok(1), "ordinary orders have ids of their own");
    taker.enter(1, sell(4, 105)).unwrap();
    hears(&mut maker, &["filled 7: buy 4 at 1.05, trade 1"]);
    assert_eq!(maker.ask(1, auto(buy(10, 106))), Ok(10));
    assert_eq!(book(&site), ["M0:7@1B", "M0:7", "M0:7@1S"]);

    // The venue refuses the first, and the gateway the second.
    let refused = "cancelled 7: 10, the auto-replace update was rejected";
    assert_eq!(maker.ask(1, auto(ioc(buy(10, 106)))), Err(OrderStatus::UNCHANGEABLE));
    hears(&mut maker, &[refused]);
    let market = with(sell(10, 115), |it| {
        (it.price, it.capacity) = (None, tickgate_client::Capacity::MarketMaker)
    });
    assert_eq!(maker.ask(1, auto(market)), Err(OrderStatus::INCOMPATIBLE_TYPE));
    hears(&mut maker, &[refused]);
    let cancel = auto(Order::new(1, Side::Buy, 0, None));
    assert_eq!(maker.ask(1, cancel), Err(OrderStatus::NO_AUTO_REPLACE));
    assert_eq!(maker.ask(1, auto(buy(3, 105))), Ok(3));
    assert_eq!(maker.ask(1, cancel), Ok(0));
    hears(&mut maker, &["cancelled 7: 3, cancelled or replaced by the user"]);
    assert_eq!(book(&site), ["M0:7"]);
}

#[test]
fn a_fix_order_can_be_post_only_and_is_under_its_members_protections() {
    let site = Site::new("order_monitor = true");
    let gateway = site.serve();
    let (mut meo, mut fix) = (gateway.meo(0), gateway.fix(0));
    meo.enter(1, sell(5, 110)).unwrap();
    fix.sender.new_order("post", SERIES[0], &with(buy(5, 112), |it| it.post_only = true)).unwrap();
    expect(&mut fix, "150=0|18=6");
    meo.sender.set_self_trade(SelfTrade::CancelResting).unwrap();
    hears(&mut meo, &["self-trade protection: accepted"]);
    assert_eq!(meo.enter(2, sell(1, 109)), Ok(1));
    expect(&mut fix, "150=4|11=post|14=0|58=self-trade");
    fix.sender.new_order("large", SERIES[0], &buy(10_001, 105)).unwrap();
    expect(&mut fix, "150=8|58=order-size");
}

/// Trips each protection, and gives the tape without its times. It restarts the gateway twice.
fn trip_each(start: impl Fn(&Site) -> Gateway, is_in_front: bool) -> Vec<String> {
    let site = Site::new("");
    let settings = fs::read_to_string(site.path("venue.toml")).unwrap();
    let settings = settings.replace("username = 'U0'\n", "username = 'U0'\nslap = true\n");
    fs::write(site.path("venue.toml"), settings).unwrap();
    let connect = |gateway: &Gateway| {
        let clients = (gateway.meo(0), gateway.meo(1));
        until("the card to take them", || !is_in_front || site.status()["wire_connections"] == 2);
        clients
    };
    let mut gateway = start(&site).ready();
    let (mut maker, mut taker) = connect(&gateway);
    let coded = |codes| with(buy(5, 101), |it| (it.product, it.slap_codes) = (2, codes));
    maker.enter(1, coded(0b011)).unwrap();
    maker.enter(2, coded(0b100)).unwrap();
    assert_eq!(maker.enter(3, ioc(coded(1))), Err(OrderStatus::SLAP_ON_IMMEDIATE));
    assert_eq!(taker.enter(9, ioc(coded(1))), Ok(0), "its login's codes are ignored");
    taker.sender.purge("ABC", 1).unwrap();
    hears(&mut taker, &["cancelled 9: 5, unfilled remainder", "mass cancel: SLAP is disabled"]);
    maker.sender.purge("ABC", 1).unwrap();
    hears(
        &mut maker,
        &[
            "mass cancel: accepted",
            "ABC: SLAP codes 00000001 are purged",
            "cancelled 1: 5, SLAP purge",
        ],
    );

    maker.sender.reset_side(None).unwrap();
    hears(&mut maker, &["single-side reset: single-side protection is off for this member"]);
    site.apply(json!({"type": "limits", "member": "M0", "single_side": true}));
    maker.sender.set_risk_limit(Some("XYZ"), None).unwrap();
    maker.sender.set_risk_limit(Some("NONE"), Some(RiskLimit::new(1, 100))).unwrap();
    maker.sender.set_risk_limit(None, Some(RiskLimit::new(100, 15_000))).unwrap();
    hears(
        &mut maker,
        &["risk limit: no such setting", "risk limit: bad underlying", "risk limit: accepted"],
    );
    maker.ask(1, auto(with(buy(5, 105), |it| it.post_only = true))).unwrap();
    maker.enter(3, sell(5, 110)).unwrap();
    taker.enter(1, ioc(buy(5, 110))).unwrap();
    hears(
        &mut maker,
        &[
            "filled 3: sell 5 at 1.10, trade 1",
            "XYZ: blocked until a reset",
            "cancelled 7: 5, the Aggregate Risk Manager",
            "series 1: no sell until a reset",
        ],
    );
    assert_eq!(site.status()["host_verdicts_total"], 0);

    // The first restart replays the journal, and the second reads a snapshot.
    gateway.kill();
    start(&site).ready().stop();
    let gateway = start(&site).ready();
    let (mut maker, _taker) = connect(&gateway);
    assert_eq!(maker.enter(4, coded(1)), Err(OrderStatus::SLAP_BLOCKED));
    assert_eq!(maker.enter(4, buy(5, 105)), Err(OrderStatus::BLOCKED));
    assert_eq!(maker.enter(4, ioc(sell(5, 110))), Err(OrderStatus::SIDE_BLOCKED));
    maker.sender.reset_purge("ABC", 1).unwrap();
    maker.sender.reset_protection("XYZ").unwrap();
    maker.sender.reset_side(Some((1, Side::Sell))).unwrap();
    assert_eq!(maker.enter(4, coded(1)), Ok(5));
    assert_eq!(maker.enter(5, sell(5, 110)), Ok(5));
    let timeless = |mut event: serde_json::Value| {
        event.as_object_mut().unwrap().remove("time");
        event.to_string()
    };
    site.tape().into_iter().map(timeless).collect()
}

#[test]
fn blocks_outlast_restarts_and_the_tape_is_the_same_with_the_card_in_front() {
    let by_ring = trip_each(
        |site| site.spawn_as_given(crate::harness::process::tickgate(), &["--card", "verilator"]),
        false,
    );
    assert!(by_ring.iter().any(|event| event.contains("risk-tripped")), "{by_ring:?}");
    assert_eq!(trip_each(|site| site.spawn_in_front(0), true), by_ring);
}
