//! FIX 4.2 order entry.

mod drop_copy;
mod raw;
mod session;
mod standard;
mod states;

use std::fs::OpenOptions;
use std::io::Write;

use serde_json::json;
use tickgate_client::fix::{Initiator, tag, write_order};
use tickgate_client::{Capacity, Error, Side, TimeInForce};

use crate::harness::eventually;
use crate::harness::site::{Gateway, SERIES, Site, initiator};
use crate::steps::*;

const XYZ: &str = SERIES[0];

fn rest(client: &mut Initiator, id: &str, order: tickgate_client::Order) {
    client.sender.new_order(id, XYZ, &order).unwrap();
    expect(client, &format!("35=8|150=0|11={id}"));
}

/// Adds a login on computer `BOX`, with these lines of TOML.
pub fn add_login(site: &Site, member: &str, name: &str, settings: &str) {
    let mut file = OpenOptions::new().append(true).open(site.path("venue.toml")).unwrap();
    let names = format!("member = '{member}'\nusername = '{name}'\ncomputer_id = 'BOX'");
    writeln!(file, "[[login]]\n{names}\n{settings}").unwrap();
}

fn log_on(gateway: &Gateway, member: &str, name: &str) -> Initiator {
    let mut client = Initiator::connect(gateway.address("fix"), name, member).unwrap();
    client.logon(true).unwrap();
    client
}

#[track_caller]
pub fn bust(site: &Site, trade: u32) {
    let agreement = json!({"type": "agreement", "trade": trade.to_string(), "action": "nullify"});
    assert_eq!(site.apply(agreement)[0]["action"], "nullify");
}

/// Connects again as user 0, and sends a Logon with this number.
fn resume(gateway: &Gateway, number: u64) -> Initiator {
    let mut client = initiator(gateway.address("fix"), 0).unwrap();
    client.sender.next_sequence = number;
    say(&mut client, "A", "98=0|108=60");
    client
}

#[test]
fn orders_are_entered_filled_replaced_and_cancelled() {
    let site = Site::new("");
    let gateway = site.spawn("verilator").ready();
    let mut client = gateway.fix(0);
    client.sender.new_order("a", XYZ, &sell(10, 110)).unwrap();
    expect(&mut client, "35=8|34=2|57=M0|11=a|150=0|39=0|55=XYZ|200=202812|205=15|201=1|151=10");
    gateway.meo(1).enter(1, buy(4, 110)).unwrap();
    expect(&mut client, "150=1|39=1|32=4|14=4|151=6|1003=1");

    client.sender.replace("b", "a", XYZ, &sell(9, 112)).unwrap();
    expect(&mut client, "150=5|11=b|41=a|38=9|44=1.12|151=5");
    client.sender.cancel("c", "a", XYZ, Side::Sell).unwrap();
    expect(&mut client, "35=9|102=2|434=1");
    client.sender.cancel("c", "b", XYZ, Side::Sell).unwrap();
    expect(&mut client, "150=4|39=4|11=c|41=b|14=4|151=0");
    client.sender.replace("d", "b", XYZ, &sell(9, 113)).unwrap();
    expect(&mut client, "35=9|102=0|434=2");
    say(&mut client, "H", "11=b|54=2|55=XYZ");
    expect(&mut client, "35=8|20=3|39=4");
}

#[test]
fn each_fault_has_its_own_refusal() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    rest(&mut client, "a", buy(1, 105));
    let refused = [
        ("a", XYZ, buy(1, 105), "150=8|103=6"),
        ("b", "XYZ   281215C00099000", buy(1, 105), "150=8|103=1"),
        ("b", XYZ, buy(1_000_000, 105), "150=8|58=bad-qty"),
        (
            "b",
            XYZ,
            with(buy(1, 105), |order| order.protection = Some(21)),
            "150=8|58=bad-protection",
        ),
        (&"b".repeat(31), XYZ, buy(1, 105), "35=3|371=11|373=5"),
    ];
    for (id, series, order, answer) in refused {
        client.sender.new_order(id, series, &order).unwrap();
        expect(&mut client, answer);
    }
    say(&mut client, "D", "11=b");
    expect(&mut client, "35=3|373=1");
    say(&mut client, "AB", "11=b");
    expect(&mut client, "35=j|380=3|372=AB");
    assert_eq!(book(&site), ["M0/a"]);
}

#[test]
fn time_in_force_and_protection_reach_the_engine() {
    let site = Site::new("");
    let gateway = site.spawn("verilator").ready();
    let (mut maker, mut client) = (gateway.meo(1), gateway.fix(0));
    maker.enter(1, sell(1, 110)).unwrap();
    maker.enter(2, sell(1, 112)).unwrap();
    rest(&mut client, "fok", with(buy(2, 110), |order| order.tif = TimeInForce::Fok));
    expect(&mut client, "150=4|14=0|59=4");
    rest(&mut client, "near", with(buy(2, 115), |order| order.protection = Some(1)));
    expect(&mut client, "150=1|31=1.10");
    expect(&mut client, "150=4|58=price-protection");
}

#[test]
fn a_customers_order_is_routed_in_an_opening_unless_it_says_dnr() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut client, order) =
        (gateway.fix(0), with(buy(5, 125), |it| it.capacity = Capacity::Customer));
    site.ctl(&["halt", "XYZ"]).unwrap();
    let sent = client.sender.send("D", |fields| {
        write_order(
            fields.text(tag::CL_ORD_ID, "stays").text(tag::EXEC_BROKER, "DNR"),
            XYZ,
            &order,
        );
    });
    sent.unwrap();
    expect(&mut client, "11=stays|150=0");
    rest(&mut client, "goes", order);
    gateway.meo(1).enter(1, sell(1, 120)).unwrap();
    site.ctl(&["open", "XYZ"]).unwrap();
    // The imbalance timers run out on the gateway's own clock.
    let routed = eventually("a route", || {
        let routes = site.tape().into_iter().filter(|event| event["type"] == "routed");
        Some(routes.map(|route| route["id"].clone()).collect::<Vec<_>>())
            .filter(|ids| !ids.is_empty())
    });
    assert_eq!(routed, ["M0/goes"]);
    let mut reports = std::iter::repeat_with(|| client.receiver.receive().unwrap().to_string());
    assert_says(&reports.find(|report| report.contains("|207=CBOE|")).unwrap(), "|11=goes|");
}

#[test]
fn overlapping_resends_and_gap_fills_skip_no_number_and_run_no_order_twice() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.fix(0);
    rest(&mut client, "a", buy(1, 105));
    say(&mut client, "1", "112=x");
    expect(&mut client, "35=0|34=3|112=x");
    rest(&mut client, "b", buy(1, 105));
    for (range, numbers) in [("7=1|16=3", 0..3), ("7=2|16=0", 1..4)] {
        say(&mut client, "2", range);
        let again = ["35=4|34=1|36=2|123=Y", "34=2|43=Y|11=a", "35=4|34=3|36=4", "34=4|43=Y|11=b"];
        again[numbers].iter().for_each(|fields| expect(&mut client, fields));
    }

    // Messages 7 and 8 go missing, so the order that follows must wait for its resend.
    client.sender.next_sequence = 9;
    client.sender.new_order("c", XYZ, &buy(1, 105)).unwrap();
    expect(&mut client, "35=2|34=5|7=7|16=0");
    for _ in 0..2 {
        client.sender.next_sequence = 7;
        say(&mut client, "4", "43=Y|123=Y|36=9");
        client.sender.next_sequence = 9;
        let resent = client.sender.send("D", |fields| {
            fields.char(tag::POSS_DUP_FLAG, b'Y').text(tag::ORIG_SENDING_TIME, raw::ago(5));
            write_order(fields.text(tag::CL_ORD_ID, "c"), XYZ, &buy(1, 105));
        });
        resent.unwrap();
    }
    expect(&mut client, "34=6|11=c|150=0");
    rest(&mut client, "d", buy(1, 105));
    assert_eq!(book(&site), ["M0/a", "M0/b", "M0/c", "M0/d"]);
}

#[test]
fn sequence_numbers_and_missed_reports_survive_a_crash() {
    let site = Site::new("");
    let mut gateway = site.serve();
    rest(&mut gateway.fix(0), "a", sell(10, 110));
    gateway.kill();

    let gateway = site.serve();
    gateway.meo(1).enter(1, buy(4, 110)).unwrap();
    expect(&mut resume(&gateway, 2), "35=5|34=4|58=MsgSeqNum too low, expecting 3 but received 2");
    let mut client = resume(&gateway, 3);
    expect(&mut client, "35=A|34=5");
    say(&mut client, "2", "7=3|16=3");
    expect(&mut client, "34=3|43=Y|11=a|150=1|32=4");
}

#[test]
fn busts_and_corrections_reach_both_sides() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut seller, mut buyer) = (gateway.fix(0), gateway.fix(1));
    rest(&mut seller, "s", sell(2, 250));
    // MEO has no such message, so the buyer hears of these on its FIX session.
    let mut orders = gateway.meo(1);
    for id in [7, 8] {
        let iso = with(buy(1, 250), |order| (order.tif, order.iso) = (TimeInForce::Ioc, true));
        orders.enter(id, iso).unwrap();
        expect(&mut seller, "31=2.50");
    }
    bust(&site, 1);
    expect(&mut seller, "35=UCC|20=1|1003=1|11=s|54=2|31=2.50|32=1");
    expect(&mut buyer, "35=UCC|20=1|1003=1|11=7|54=1");

    // 521(c)(4)(A): below $3 a buy is adjusted to the Theoretical Price, 1.20, plus $0.15.
    let review = ["review", "2", "--side", "buy"];
    assert_says(&site.ctl(&review).unwrap(), r#""action":"adjust""#);
    expect(&mut seller, "35=UCC|20=2|1003=2|31=1.35");
    expect(&mut buyer, "35=UCC|20=2|1003=2|31=1.35|11=8");
}

#[test]
fn a_silent_client_is_tested_then_dropped_and_only_its_gtc_orders_stay() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = initiator(gateway.address("fix"), 0).unwrap();
    say(&mut client, "A", "98=0|108=1|95=1|96=1");
    for (id, tif) in [("day", TimeInForce::Day), ("gtc", TimeInForce::Gtc)] {
        client.sender.new_order(id, XYZ, &with(buy(1, 105), |order| order.tif = tif)).unwrap();
    }
    let mut kinds = String::new();
    let end = loop {
        match client.receiver.receive() {
            Ok(message) => kinds += str::from_utf8(message.msg_type()).unwrap(),
            Err(end) => break end,
        }
    };
    assert!(matches!(end, Error::Closed));
    assert_eq!(kinds.replace('0', ""), "A88185");
    assert_eq!(book(&site), ["M0/gtc"]);
}
