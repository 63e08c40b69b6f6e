//! The read-only login that gets all of its member's fills.

use serde_json::json;
use tickgate_client::fix::{Initiator, tag};
use tickgate_client::{Client, Error, Login, LoginStatus, Side};

use super::{XYZ, add_login, bust, log_on, rest};
use crate::cluster;
use crate::harness::nats::Nats;
use crate::harness::site::{Gateway, Site};
use crate::steps::*;

const COPY: &str = "drop_copy = true";

#[track_caller]
fn expect_quiet(client: &mut Initiator) {
    say(client, "1", "112=quiet");
    expect(client, "35=0|112=quiet");
}

/// Logs on with no reset, and asks for the messages from `first` on.
fn catch_up(gateway: &Gateway, number: u64, first: u64) -> Initiator {
    let mut copy = Initiator::connect(gateway.address("fix"), "COPY", "M0").unwrap();
    copy.sender.next_sequence = number;
    copy.logon(false).unwrap();
    say(&mut copy, "2", &format!("7={first}|16=0"));
    copy
}

#[test]
fn it_gets_its_members_fills_and_rulings_however_the_order_came_and_nothing_else() {
    let site = Site::new("");
    add_login(&site, "M0", "COPY", COPY);
    let gateway = site.serve();
    let (mut copy, mut fix) = (log_on(&gateway, "M0", "COPY"), gateway.fix(0));
    let mut buyer = gateway.meo(1);
    let sweep = with(buy(2, 250), |order| order.iso = true);

    rest(&mut fix, "a", sell(3, 250));
    buyer.enter(1, sweep).unwrap();
    let execution = fix.receiver.receive().unwrap().uint(tag::EXEC_ID).unwrap();
    expect(&mut copy, &format!("35=8|150=1|109=U0|11=a|17={execution}|32=2|151=1|1003=1"));
    fix.sender.cancel("b", "a", XYZ, Side::Sell).unwrap();
    expect(&mut fix, "150=4");

    gateway.meo(0).enter(7, sell(2, 250)).unwrap();
    buyer.enter(2, sweep).unwrap();
    expect(&mut copy, "35=8|150=2|109=U0|11=7|54=2|31=2.50|32=2|1003=2");

    let mut by_operator = order_event("phoned", "sell", 2, "2.50");
    by_operator["member"] = json!("M0");
    site.apply(by_operator);
    buyer.enter(3, sweep).unwrap();
    expect(&mut copy, "35=8|150=2|11=phoned|1003=3");

    gateway.meo(2).enter(1, sell(2, 250)).unwrap();
    buyer.enter(4, sweep).unwrap();
    [4, 1, 3].into_iter().for_each(|trade| bust(&site, trade));
    expect(&mut copy, "35=UCC|20=1|109=U0|11=a|1003=1");
    expect(&mut copy, "35=UCC|20=1|11=phoned|1003=3");
    site.ctl(&["review", "2", "--side", "buy"]).unwrap();
    expect(&mut copy, "35=UCC|20=2|11=7|1003=2|31=1.35");
    expect_quiet(&mut copy);
}

#[test]
fn it_cannot_trade_by_either_protocol() {
    let site = Site::new("");
    add_login(&site, "M0", "COPY", COPY);
    let gateway = site.serve();
    rest(&mut gateway.fix(0), "a", buy(1, 105));
    let mut copy = log_on(&gateway, "M0", "COPY");
    copy.sender.new_order("b", XYZ, &buy(1, 105)).unwrap();
    copy.sender.cancel("b", "a", XYZ, Side::Buy).unwrap();
    copy.sender.replace("b", "a", XYZ, &buy(2, 105)).unwrap();
    say(&mut copy, "F", "11=b|9100=37");
    (0..4).for_each(|_| expect(&mut copy, "35=j|380=3|58=a drop copy takes no requests"));
    let meo = Client::connect(gateway.address("meo"), &Login::new("COPY", "BOX", "M0"));
    assert!(matches!(meo, Err(Error::Refused(LoginStatus::BAD_CREDENTIALS))));
    assert_eq!(book(&site), ["M0/a"]);
    gateway.stop();

    add_login(&site, "M0", "BOTH", "drop_copy = true\ncancel_on_disconnect = true");
    assert_says(&site.spawn("model").await_exit(2), "is a `drop_copy`, so it has no orders");
}

#[test]
fn it_misses_nothing_before_its_first_logon_or_across_restarts() {
    let site = Site::new("");
    add_login(&site, "M0", "COPY", COPY);
    let mut gateway = site.serve();
    gateway.meo(0).enter(1, sell(9, 110)).unwrap();
    gateway.meo(1).enter(1, buy(1, 110)).unwrap();
    gateway.kill();
    let gateway = site.serve();
    gateway.meo(1).enter(2, buy(2, 110)).unwrap();
    // This leaves a snapshot.
    gateway.stop();

    let gateway = site.serve();
    bust(&site, 1);
    let mut copy = catch_up(&gateway, 1, 1);
    for fields in ["34=1|32=1|14=1", "34=2|32=2|14=3", "34=3|35=UCC|1003=1"] {
        expect(&mut copy, &format!("43=Y|{fields}"));
    }
}

#[test]
fn it_goes_on_at_the_standby() {
    let Some(nats) = Nats::start(1) else { return };
    let [first, second] = [(); 2].map(|()| cluster::site(&nats, "cluster.lease_ms = 600000"));
    [&first, &second].into_iter().for_each(|site| add_login(site, "M0", "COPY", COPY));
    let primary = first.serve();
    let standby = cluster::follow(&second, "model");
    let mut copy = log_on(&primary, "M0", "COPY");
    primary.meo(0).enter(1, sell(9, 110)).unwrap();
    primary.meo(1).enter(1, buy(4, 110)).unwrap();
    expect(&mut copy, "34=2|32=4");
    cluster::await_level(&second, &first);
    primary.stop();

    let successor = standby.ready();
    successor.meo(1).enter(2, buy(5, 110)).unwrap();
    let mut copy = catch_up(&successor, 2, 2);
    for fields in ["34=2|32=4", "35=4|36=4", "34=4|150=2|32=5|14=9"] {
        expect(&mut copy, fields);
    }
}
