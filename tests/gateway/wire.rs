//! The card in front. `make wire` also runs every other test here with it.

use rustix::process::Signal;
use tickgate_client::{Client, Event, Order, OrderStatus, Request, TimeInForce};

use crate::feeds_in::{LIVE, quote};
use crate::harness::site::{Gateway, REPLYING, Site};
use crate::harness::{PATIENCE, eventually, until};
use crate::steps::*;

fn ioc(cents: i64) -> Order {
    with(buy(1, cents), |order| (order.tif, order.protection) = (TimeInForce::Ioc, Some(20)))
}

fn connect(site: &Site, gateway: &Gateway, user: usize) -> Client {
    let before = site.status()["wire_connections"].as_u64();
    let client = gateway.meo(user);
    until("the card to take it", || site.status()["wire_connections"].as_u64() > before);
    client
}

/// Quotes until the card has taken one itself. Gives the next sequence number.
fn teach(site: &Site, gateway: &Gateway, ask: u32) -> u32 {
    let mut sequence = 0;
    eventually("the card to take a quote", || {
        sequence += 1;
        quote(gateway, sequence, b'C', 100, ask);
        (site.status()["wire_quotes_total"].as_u64() > Some(0)).then_some(sequence + 1)
    })
}

/// Sends doomed orders until the card answers one. Gives its id.
fn await_kill(site: &Site, client: &mut Client) -> u32 {
    let mut id = 100;
    eventually("the card to answer", || {
        id += 1;
        assert_eq!(client.enter(id, ioc(105)), Ok(0));
        assert_says(&client.hear(), &format!("cancelled {id}"));
        (site.status()["wire_kills_total"] == 1).then_some(id)
    })
}

#[test]
fn quotes_and_orders_end_at_the_card_which_decides_each_order_once() {
    let site = Site::new(LIVE);
    let gateway = site.spawn_in_front(0).ready();
    let next = teach(&site, &gateway, 115);
    quote(&gateway, next, b'C', 100, 111);
    await_away(&site, "1.00 x 1.11");
    let (mut seller, mut buyer) = (connect(&site, &gateway, 0), connect(&site, &gateway, 1));
    seller.enter(1, sell(1, 110)).unwrap();
    seller.enter(2, sell(1, 112)).unwrap();
    assert_eq!(buyer.enter(1, with(ioc(112), |order| order.qty = 2)), Ok(0));
    assert_eq!(buyer.hear(), "filled 1: buy 1 at 1.10, trade 1");
    assert_eq!(book(&site), ["M0:2"]);

    let status = site.status();
    let names = ["wire_units", "card_verdicts", "host_verdicts", "wire_kills"];
    assert_eq!(names.map(|name| status[format!("{name}_total")].clone()), [3, 3, 0, 0]);
    let trades = site.tape().into_iter().filter(|event| event["type"] == "trade");
    assert_eq!(trades.map(|trade| trade["sell"].clone()).collect::<Vec<_>>(), ["M0:1"]);
}

#[test]
fn an_order_behind_one_that_moved_its_top_is_asked_again() {
    let site = Site::new("");
    let gateway = site.spawn_in_front(0).ready();
    let mut client = connect(&site, &gateway, REPLYING);
    client.sender.send_all(1, &[sell(1, 110), ioc(110)].map(Request::New)).unwrap();
    until("a trade", || site.status()["trades_total"] == 1);
    assert_eq!(site.status()["verdicts_asked_again_total"], 1);
}

#[test]
fn the_card_answers_only_a_login_that_asks_and_the_journal_has_the_order() {
    let site = Site::new("");
    let gateway = site.spawn_in_front(0).ready();
    let mut other = connect(&site, &gateway, 0);
    (1..20).for_each(|id| assert_eq!(other.enter(id, ioc(105)), Ok(0)));
    assert_eq!(site.status()["wire_kills_total"], 0);

    let mut client = connect(&site, &gateway, REPLYING);
    let id = await_kill(&site, &mut client);
    assert_eq!(client.enter(id, ioc(105)), Err(OrderStatus::DUPLICATE_ID));
    other.enter(20, sell(1, 105)).unwrap();
    assert_eq!(client.enter(id + 1, ioc(105)), Ok(0));
    assert_eq!(client.hear(), format!("filled {}: buy 1 at 1.05, trade 1", id + 1));
    let name = format!("M{REPLYING}:{id}");
    let tape = site.tape().into_iter().filter(|event| event["id"] == name);
    assert_eq!(tape.map(|it| it["type"].clone()).collect::<Vec<_>>(), ["accepted", "cancelled"]);
    assert_eq!(site.status()["wire_kills_unconfirmed_total"], 0);
}

#[test]
fn the_card_falls_silent_when_the_host_stops_and_hangs_up_when_it_dies() {
    let site = Site::new("");
    let mut gateway = site.spawn_in_front(0).ready();
    let mut client = connect(&site, &gateway, REPLYING);
    let id = await_kill(&site, &mut client);
    gateway.pause();
    // Longer than a permit.
    std::thread::sleep(std::time::Duration::from_millis(400));
    client.sender.send(id + 1, Request::New(ioc(105))).unwrap();
    let silence = std::time::Duration::from_millis(300);
    assert_eq!(client.receiver.receive_timeout(silence).unwrap(), None);
    gateway.kill();
    assert!(client.receiver.receive_timeout(PATIENCE).is_err());
}

#[test]
fn two_hundred_sessions_trade_at_once() {
    let site = Site::new("");
    let gateway = site.spawn_in_front(20).ready();
    let mut clients: Vec<_> = (0..200).map(|user| gateway.meo(user)).collect();
    until("the card to take them", || site.status()["wire_connections"] == 200);
    for (user, client) in clients.iter_mut().enumerate() {
        let order = if user % 2 == 0 { buy(1, 110) } else { sell(1, 110) };
        client.sender.send(1, Request::New(order)).unwrap();
    }
    for client in &mut clients {
        let mut events = std::iter::from_fn(|| client.receiver.receive_timeout(PATIENCE).unwrap());
        assert!(events.any(|event| matches!(event, Event::Filled(_))));
    }
    assert_eq!(site.status()["trades_total"], 100);
}

fn software_takes_over_after(signal: Signal) {
    let site = Site::new(&format!("{LIVE}\nmatching.card_ms = 2000"));
    let gateway = site.spawn_in_front(0).ready();
    let next = teach(&site, &gateway, 115);
    let mut client = connect(&site, &gateway, 0);
    client.enter(1, sell(5, 110)).unwrap();
    client.enter(2, sell(5, 113)).unwrap();

    gateway.card().signal(signal);
    gateway.await_log("software takes over its feeds");
    assert!(client.receiver.receive_timeout(PATIENCE).is_err());
    let mut client = gateway.meo(0);
    assert_eq!(client.enter(3, buy(10, 113)), Err(OrderStatus::NOT_TRADABLE));
    quote(&gateway, next, b'C', 100, 112);
    await_away(&site, "1.00 x 1.12");
    assert_eq!(client.enter(3, with(ioc(113), |order| order.qty = 10)), Ok(0));
    assert_eq!(client.hear(), "filled 3: buy 5 at 1.10, trade 1");
    assert_eq!(book(&site), ["M0:2"]);
    let status = site.status();
    assert!(status["card_failed"] == 1 && status["card_in_front"] == 0, "{status}");
}

#[test]
fn software_takes_over_from_a_card_that_hangs() {
    software_takes_over_after(Signal::STOP);
}

#[test]
fn software_takes_over_from_a_card_that_dies() {
    software_takes_over_after(Signal::KILL);
}

#[test]
fn a_card_without_a_wire_goes_by_its_rings() {
    let site = Site::new("ingress = 'wire'");
    let gateway = site.spawn_as_given(crate::harness::process::tickgate(), &["--card", "model"]);
    let gateway = gateway.ready();
    assert_eq!(gateway.meo(0).enter(1, buy(1, 105)), Ok(1));
    assert_says(&gateway.stop(), "this card has no wire");
}
