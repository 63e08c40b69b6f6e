//! Binary order entry.

use tickgate_client::{Client, Error, LoginStatus, OrderStatus, Request, TimeInForce};
use tickgate_protocols::meo::{self, Report};
use tickgate_protocols::sesm::{CloseReason, Packet};

use crate::harness::site::{CAUTIOUS, SERIES, Site, login};
use crate::steps::*;

#[test]
fn orders_are_entered_filled_replaced_and_cancelled() {
    let site = Site::new("");
    let gateway = site.spawn("verilator").ready();
    let (mut maker, mut taker) = (gateway.meo(0), gateway.meo(1));
    assert_eq!(maker.enter(1, sell(10, 110)), Ok(10));
    assert_eq!(taker.enter(1, buy(4, 115)), Ok(0));
    assert_eq!(taker.hear(), "filled 1: buy 4 at 1.10, trade 1");
    assert_eq!(maker.hear(), "filled 1: sell 4 at 1.10, trade 1");

    assert_eq!(maker.ask(2, Request::Replace { target: 1, order: sell(9, 112) }), Ok(5));
    assert_eq!(maker.ask(3, cancel(1)), Err(OrderStatus::BAD_TARGET));
    let turned = Request::Replace { target: 2, order: buy(9, 112) };
    assert_eq!(maker.ask(3, turned), Err(OrderStatus::UNCHANGEABLE));
    assert_eq!(maker.ask(3, cancel(2)), Ok(0));
    assert_eq!(maker.hear(), "cancelled 2: 5, cancelled or replaced by the user");

    assert_eq!(maker.enter(3, sell(1, 110)), Err(OrderStatus::DUPLICATE_ID));
    assert_eq!(maker.enter(4, sell(0, 110)), Err(OrderStatus::BAD_SIZE));
    assert_eq!(
        maker.enter(4, with(sell(1, 110), |it| it.product = 3)),
        Err(OrderStatus::BAD_PRODUCT)
    );
    assert_eq!(maker.enter(4, sell(1, 110)), Ok(1), "a refused id stays free");
    let status = site.status();
    assert!(
        status["card_verdicts_total"].as_u64() >= Some(3) && status["host_verdicts_total"] == 0
    );
}

#[test]
fn only_an_iso_trades_through_the_away_market_in_either_protocol_and_in_the_journal() {
    let site = Site::new("");
    let gateway = site.spawn("verilator").ready();
    let (mut meo, mut fix) = (gateway.meo(0), gateway.fix(1));
    meo.enter(1, sell(10, 122)).unwrap();
    let ioc = with(buy(1, 122), |order| order.tif = TimeInForce::Ioc);
    let iso = with(ioc, |order| order.iso = true);

    meo.enter(2, ioc).unwrap();
    assert_eq!(meo.hear(), "cancelled 2: 1, unfilled remainder");
    meo.enter(3, iso).unwrap();
    assert_eq!(meo.hear(), "filled 3: buy 1 at 1.22, trade 1");
    for (id, order, outcome) in [("a", ioc, "150=4|14=0"), ("b", iso, "150=2|31=1.22|18=f")] {
        fix.sender.new_order(id, SERIES[0], &order).unwrap();
        expect(&mut fix, "150=0");
        expect(&mut fix, outcome);
    }
    let buyers: Vec<_> = site.tape().iter().filter_map(|event| event.get("buy").cloned()).collect();
    assert_eq!(buyers, ["M0:3", "M1/b"]);
}

#[test]
fn a_bulk_message_is_answered_unit_by_unit() {
    let site = Site::new("");
    let gateway = site.spawn("verilator").ready();
    let mut client = gateway.meo(0);
    let fok = |qty| Request::New(with(buy(qty, 110), |order| order.tif = TimeInForce::Fok));
    let offers = [4, 6].map(|qty| Request::New(sell(qty, 110)));
    client.sender.send_all(1, &[offers[0], offers[1], fok(11), cancel(99), fok(10)]).unwrap();
    let answers = [(); 5].map(|()| client.hear());
    let unknown = "rejected 4: no open order has the target id";
    let open = |id, open| format!("accepted {id}: {open} open");
    assert_eq!(answers, [open(1, 4), open(2, 6), open(3, 0), unknown.into(), open(5, 0)]);
    assert_eq!(client.hear(), "cancelled 3: 11, unfilled remainder");
    assert_eq!(client.leave().len(), 4, "both sides of two trades");
}

#[test]
fn a_login_replays_from_the_number_that_it_names() {
    let site = Site::new("");
    let gateway = site.serve();
    let connect = |from| Client::connect(gateway.address("meo"), &login(0).replay_from(from));
    let mut maker = connect(1).unwrap();
    let names: Vec<_> = maker.receiver.series().iter().map(|series| &series.name).collect();
    assert_eq!(names, SERIES);
    maker.enter(1, sell(10, 110)).unwrap();
    let next = maker.receiver.next_sequence();
    maker.leave();

    gateway.meo(1).enter(1, buy(3, 110)).unwrap();
    site.ctl(&["halt", "ABC"]).unwrap();
    let missed = connect(next).unwrap().leave();
    assert_eq!(missed, ["filled 1: sell 3 at 1.10, trade 1", "ABC: halted"]);
    assert!(connect(0).unwrap().leave().is_empty());
    assert!(connect(next + 2).unwrap().leave().is_empty());
    assert!(matches!(connect(next + 3), Err(Error::Refused(LoginStatus::BAD_SEQUENCE))));
}

#[test]
fn a_mass_cancel_blocks_one_member_in_one_underlying_even_across_a_crash() {
    let site = Site::new("");
    let mut gateway = site.serve();
    let (mut client, elsewhere) = (gateway.meo(0), with(buy(1, 105), |order| order.product = 2));
    client.enter(1, buy(5, 105)).unwrap();
    client.enter(2, elsewhere).unwrap();
    gateway.meo(1).enter(1, buy(5, 105)).unwrap();
    client.sender.mass_cancel("XYZ").unwrap();
    let told =
        ["mass cancel: accepted", "XYZ: blocked until a reset", "cancelled 1: 5, mass cancel"];
    assert_eq!([(); 3].map(|()| client.hear()), told);
    assert_eq!(book(&site), ["M1:1"]);

    gateway.kill();
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    assert_eq!(client.enter(3, buy(5, 105)), Err(OrderStatus::BLOCKED));
    assert_eq!(client.enter(4, elsewhere), Ok(1));
    client.sender.reset_protection("XYZ").unwrap();
    assert_eq!(client.enter(3, buy(5, 105)), Ok(5));
}

#[test]
fn cancel_on_disconnect_is_a_logins_choice_and_follows_a_crash_too() {
    let site = Site::new("");
    let mut gateway = site.serve();
    for user in [0, CAUTIOUS] {
        let mut client = gateway.meo(user);
        client.enter(1, buy(5, 105)).unwrap();
        client.leave();
    }
    assert_eq!(book(&site), ["M0:1"]);

    let mut client = gateway.meo(CAUTIOUS);
    client.enter(2, buy(7, 105)).unwrap();
    gateway.kill();
    let (gateway, from) = (site.serve(), client.receiver.next_sequence());
    let client = Client::connect(gateway.address("meo"), &login(CAUTIOUS).replay_from(from));
    assert_eq!(client.unwrap().leave(), ["cancelled 2: 7, disconnect"]);
    assert_eq!(book(&site), ["M0:1"]);
}

/// A bulk message of one unit, laid out from the specification: M0 buys 10 at 1.05.
pub fn bulk(unit_type: u8, id: u32) -> Vec<u8> {
    let head = [&b"lm"[..], &id.to_le_bytes(), &[0; 8], &[1, 0, 0, 0, 0]].concat();
    let (price, size) = (10_500u32.to_le_bytes(), 10u32.to_le_bytes());
    let unit =
        [&[unit_type][..], &id.to_le_bytes(), b"M0  \x01\0\0\0DR1\xff", &price, &size, b"BOU"];
    [&head[..], &unit.concat(), b"     \0\0\0\0", &[b' '; 18], &[0, 0]].concat()
}

pub fn statuses(answer: &[u8]) -> Vec<OrderStatus> {
    let status = |packet| match packet {
        Packet::Unsequenced(message) => match Report::parse(message).unwrap() {
            Report::Bulk(response) => Some(response.results[0].status),
            other => panic!("{other:?}"),
        },
        _ => None,
    };
    decode(answer).into_iter().filter_map(status).collect()
}

#[test]
fn a_conversation_split_at_any_byte_has_the_same_answer() {
    let site = Site::new("");
    let gateway = site.serve();
    let conversation = |id| {
        let (login, logout) =
            (login_packet(meo::PROTOCOL), Packet::Logout(CloseReason::NORMAL, b""));
        encode(&[Packet::Login(login), Packet::Unsequenced(&bulk(b'O', id)), logout])
    };
    for at in 1..conversation(1).len() {
        let bytes = conversation(at as u32);
        let answer = exchange(gateway.address("meo"), [&bytes[..at], &bytes[at..]]);
        assert_eq!(statuses(&answer), [OrderStatus::ACCEPTED], "split at {at}");
    }
    let answer = exchange(gateway.address("meo"), conversation(1000).chunks(1));
    assert_eq!(statuses(&answer), [OrderStatus::ACCEPTED]);
}

#[test]
fn what_is_not_supported_gets_the_protocols_own_refusal() {
    let site = Site::new("");
    let gateway = site.serve();
    let id = b"\x07\0\0\0M0  ";
    let trip_count = [&b"2S"[..], id, b"SXYZ        \x03\0\0\0\xe8\x03\0\0"].concat();
    let assignment = [&b"SA"[..], id, b"\x01\0\0\0A"].concat();
    let requests = [&trip_count[..], &assignment, &bulk(b'?', 1), b"ZZ"].map(<[u8]>::to_vec);
    let mut packets = vec![Packet::Login(login_packet(meo::PROTOCOL))];
    packets.extend(requests.iter().map(|request| Packet::Unsequenced(request)));
    let answer = exchange(gateway.address("meo"), [&encode(&packets)[..]]);
    let answers = decode(&answer);
    let [.., trip_count, assignment, Packet::Unsequenced(response), goodbye] = &answers[..] else {
        panic!("{answers:?}");
    };
    assert_eq!(*trip_count, Packet::Unsequenced(&[&b"2R"[..], id, b"XYZ        Z"].concat()));
    assert_eq!(*assignment, Packet::Unsequenced(&[&b"AR"[..], id, b"T"].concat()));
    let Ok(Report::Bulk(response)) = Report::parse(response) else { panic!() };
    assert_eq!(response.results[0].status, OrderStatus::BAD_UNIT_TYPE);
    assert!(matches!(goodbye, Packet::Goodbye(CloseReason::BAD_PACKET, _)), "MEO has no `ZZ`");
}
