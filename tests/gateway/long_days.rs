//! What a gateway keeps out of memory, or once for all logins, is still there for each of them.

use serde_json::json;
use tickgate_client::{Client, Event, OrderStatus, Request, TimeInForce};

use crate::harness::site::{Gateway, Site, login};
use crate::harness::until;
use crate::steps::*;

/// Everything sequenced that the first login has been told.
fn replay(gateway: &Gateway) -> Vec<Event> {
    let mut client = Client::connect(gateway.address("meo"), &login(0).replay_from(1)).unwrap();
    let events = std::iter::from_fn(|| client.receiver.buffered()).collect();
    client.leave();
    events
}

#[test]
fn series_that_are_listed_later_keep_their_places_in_a_sessions_stream() {
    let site = Site::new("");
    let mut gateway = site.serve();
    let mut client = gateway.meo(0);
    let list = |name: &str| site.apply(json!({"type": "series", "series": name}));
    list("NEW   281215C00001000");
    list("NEW   281215C00002000");
    client.enter(1, with(buy(1, 105), |order| order.tif = TimeInForce::Ioc)).unwrap();
    list("NEW   281215C00003000");
    client.leave();

    let told = replay(&gateway);
    let last: Vec<_> = told[told.len() - 4..].iter().map(Event::to_string).collect();
    let series = |strike: u32| format!("series {}: NEW   281215C0000{strike}000", 2 + strike);
    assert_eq!(
        last,
        [series(1), series(2), "cancelled 1: 1, unfilled remainder".into(), series(3)]
    );
    gateway.kill();
    let gateway = site.serve();
    assert_eq!(replay(&gateway), told, "from the journal");
    gateway.stop();
    assert_eq!(replay(&site.serve()), told, "from a snapshot");
}

#[test]
fn messages_and_ids_outlast_their_time_in_memory() {
    const ORDERS: u32 = 3_000;
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    let ioc = with(buy(1, 105), |order| order.tif = TimeInForce::Ioc);
    for first in (1..=ORDERS).step_by(25) {
        client.sender.send_all(first, &[Request::New(ioc); 25]).unwrap();
        (0..50).for_each(|_| drop(client.hear()));
    }
    let maps = || gateway.threads("maps").concat();
    until("a scratch file", || maps().contains("scratch (deleted)"));
    assert_eq!(client.enter(1, ioc), Err(OrderStatus::DUPLICATE_ID));
    client.leave();

    let cancelled = |events: Vec<Event>| {
        let id = |event| if let Event::Cancelled { id, .. } = event { Some(id) } else { None };
        events.into_iter().filter_map(id).eq(1..=ORDERS)
    };
    assert!(cancelled(replay(&gateway)));
    gateway.stop();
    let gateway = site.serve();
    assert!(cancelled(replay(&gateway)), "from a snapshot");
    assert_eq!(gateway.meo(0).enter(ORDERS, ioc), Err(OrderStatus::DUPLICATE_ID));
}

#[test]
fn a_second_mass_cancel_finds_the_orders_that_came_after_the_first() {
    let site = Site::new("");
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    client.enter(1, with(buy(1, 105), |order| order.product = 2)).unwrap();
    for id in [2, 3] {
        client.enter(id, buy(5, 105)).unwrap();
        client.sender.mass_cancel("XYZ").unwrap();
        let told = [(); 3].map(|()| client.hear());
        assert_eq!(told[2], format!("cancelled {id}: 5, mass cancel"));
        client.sender.reset_protection("XYZ").unwrap();
        assert_eq!(client.hear(), "protection reset: accepted");
    }
    assert_eq!(site.status()["open_orders"], 1);
}
