//! What a client cannot do to the venue or to other clients.

use std::io::Write;
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

use tickgate_client::{Client, Error, Login, LoginStatus, OrderStatus, Request, Side};
use tickgate_protocols::sesm::{CloseReason, Packet};
use tickgate_protocols::{Text, meo};

use crate::harness::load::Load;
use crate::harness::meo_trader::MeoTrader;
use crate::harness::site::{SERIES, Site, USERS, initiator, login};
use crate::harness::{audit, eventually, fix_trader::FixTrader, until};
use crate::meo::{bulk, statuses};
use crate::steps::*;

#[test]
fn unknown_and_repeated_logins_are_refused() {
    let site = Site::new("");
    let gateway = site.serve();
    let refusal = |username, computer| match Client::connect(
        gateway.address("meo"),
        &Login::new(username, computer, "M0"),
    ) {
        Err(Error::Refused(status)) => status,
        other => panic!("{other:?}"),
    };
    let (mut meo, mut fix) = (gateway.meo(0), gateway.fix(0));
    assert_eq!(refusal("EVE", "BOX"), LoginStatus::BAD_CREDENTIALS);
    assert_eq!(refusal("U1", "OTHER"), LoginStatus::BAD_CREDENTIALS);
    assert_eq!(refusal("u0", "box"), LoginStatus::ALREADY_LOGGED_IN);
    for (user, cause) in [(USERS, "unknown SenderCompID"), (0, "already logged on")] {
        let mut other = initiator(gateway.address("fix"), user).unwrap();
        assert_says(&other.logon(true).unwrap_err().to_string(), cause);
    }
    assert_eq!(site.status()["refused_logins_total"], 5);
    assert_eq!(meo.enter(1, buy(1, 105)), Ok(1));
    say(&mut fix, "1", "112=x");
    expect(&mut fix, "35=0|34=2");
}

#[test]
fn a_member_cannot_see_cancel_or_trade_as_another() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut meo, mut fix) = (gateway.meo(0), gateway.fix(0));
    meo.enter(1, buy(5, 105)).unwrap();
    fix.sender.new_order("1", SERIES[0], &buy(5, 105)).unwrap();
    expect(&mut fix, "150=0");

    let mut posing =
        Client::connect(gateway.address("meo"), &Login::new("U1", "BOX", "M0")).unwrap();
    assert_eq!(posing.enter(2, buy(1, 105)), Err(OrderStatus::UNKNOWN_MPID));
    assert_eq!(posing.ask(2, cancel(1)), Err(OrderStatus::UNKNOWN_MPID));
    posing.sender.mass_cancel("XYZ").unwrap();
    assert_eq!(posing.hear(), "mass cancel: unknown MPID");
    let mut posing =
        tickgate_client::fix::Initiator::connect(gateway.address("fix"), "U1", "M0").unwrap();
    posing.logon(true).unwrap();
    posing.sender.cancel("2", "1", SERIES[0], Side::Buy).unwrap();
    expect(&mut posing, "35=3|371=50");

    let (mut other, mut other_fix) = (gateway.meo(2), gateway.fix(2));
    assert_eq!(other.ask(2, cancel(1)), Err(OrderStatus::BAD_TARGET));
    for id in ["1", "M0/1", "M0:1"] {
        other_fix.sender.cancel("2", id, SERIES[0], Side::Buy).unwrap();
        expect(&mut other_fix, "35=9|102=1");
        say(&mut other_fix, "H", &format!("11={id}|54=1|55=XYZ"));
        expect(&mut other_fix, "35=j|380=1");
    }
    gateway.meo(3).enter(1, sell(1, 105)).unwrap();
    assert!(other.leave().is_empty());
    assert_eq!(book(&site), ["M0:1", "M0/1"]);
}

#[test]
fn an_oversized_message_is_refused_at_its_length() {
    let site = Site::new("");
    let gateway = site.serve();
    let answer = exchange(gateway.address("meo"), [&4095u16.to_le_bytes()[..]]);
    let [Packet::Goodbye(CloseReason::BAD_PACKET, text)] = decode(&answer)[..] else { panic!() };
    assert_says(str::from_utf8(text).unwrap(), "4096");

    let mut client = gateway.fix(0);
    say(&mut client, "0", &format!("58={}", "x".repeat(4096)));
    expect(&mut client, "35=5");
}

#[test]
fn connections_over_the_limit_are_closed_until_there_is_room() {
    let site = Site::new("limits.connections = 2");
    let gateway = site.serve();
    let (first, mut second) = (gateway.meo(0), gateway.meo(1));
    let third = || Client::connect(gateway.address("meo"), &login(2));
    assert!(matches!(third(), Err(Error::Closed)));
    gateway.await_log("the limit of 2 connections");
    assert_eq!(second.enter(1, buy(1, 105)), Ok(1));
    first.leave();
    assert_eq!(eventually("room", || third().ok()).enter(1, buy(1, 105)), Ok(1));
}

#[test]
fn messages_over_the_rate_wait_and_none_is_lost() {
    let site = Site::new("limits.messages_per_second = 20");
    let gateway = site.serve();
    // Nothing follows these, not even a heartbeat, so the gateway must come back to them unasked.
    let mut packets = vec![Packet::Login(login_packet(meo::PROTOCOL))];
    let orders: Vec<_> = (1..=30).map(|id| bulk(b'O', id)).collect();
    packets.extend(orders.iter().map(|order| Packet::Unsequenced(order)));
    packets.push(Packet::Logout(CloseReason::NORMAL, b""));
    let began = Instant::now();
    let answer = exchange(gateway.address("meo"), [&encode(&packets)[..]]);
    assert_eq!(statuses(&answer), [OrderStatus::ACCEPTED; 30]);
    assert!(began.elapsed() >= Duration::from_millis(900));
}

#[test]
fn a_connection_that_says_nothing_is_sent_heartbeats_and_then_dropped() {
    let site = Site::new("limits.login_ms = 1500\nlimits.silence_ms = 2500");
    let gateway = site.serve();
    let (address, login) =
        (gateway.address("meo"), encode(&[Packet::Login(login_packet(meo::PROTOCOL))]));
    let nameless = std::thread::spawn(move || exchange(address, []));
    let answer = exchange(address, [&login[..]]);
    assert!(answer[13..].starts_with(b"\x01\x000"), "a heartbeat follows the login's answer");
    for answer in [answer, nameless.join().unwrap()] {
        assert!(matches!(decode(&answer).last(), Some(Packet::Goodbye(CloseReason::TIMEOUT, _))));
    }
}

#[test]
fn damaged_messages_end_only_their_own_connection() {
    let site = Site::new("");
    let gateway = site.serve();
    let (mut bystander, mut random) = (gateway.meo(1), fastrand::Rng::with_seed(5));
    let unit = meo::NewOrder {
        head: meo::UnitHead { order_id: 1.into(), mpid: Text::lossy("M0"), product: 1.into() },
        ..Default::default()
    };
    let mut good = encode(&[Packet::Login(login_packet(meo::PROTOCOL))]);
    let units = &[meo::Unit::New(unit).into(); 3];
    tickgate_protocols::sesm::write_unsequenced(
        &mut good,
        &meo::Bulk { message_id: 1, send_time: 0, units },
    );
    for round in 1..=300 {
        let mut bytes = good.clone();
        for _ in 0..random.usize(1..20) {
            bytes[random.usize(30..good.len())] = random.u8(..);
        }
        let mut stream =
            TcpStream::connect(gateway.address(["meo", "meo", "fix"][round % 3])).unwrap();
        stream.write_all(&bytes).unwrap();
        // The gateway may have closed first.
        let _ = stream.shutdown(Shutdown::Write);
        assert_eq!(bystander.enter(round as u32, buy(1, 101)), Ok(1));
    }
    gateway.stop();
}

#[test]
fn two_hundred_clients_trade_with_nothing_lost_while_one_never_reads() {
    let site = Site::new("limits.backlog_kib = 64");
    let gateway = site.serve();
    let mut deaf = gateway.meo(0);
    deaf.sender.send(1, Request::New(buy(999_999, 107))).unwrap();
    let trader = |user| match user % 4 {
        3 => FixTrader::boxed(user - 3, SERIES[0]),
        _ => MeoTrader::boxed(user),
    };
    // A simulated card in front has few cycles to share, and the flood needs most of them.
    let pause = Duration::from_millis(if crate::harness::is_by_wire() { 1_000 } else { 200 });
    let load = Load::start((1..USERS).map(trader).collect(), pause);
    load.direct_to(&gateway);
    until("everyone to connect", || site.status()["connections"] == 200);
    load.await_orders(2000);

    // Refusals fill the kernel's buffers and then the gateway's, and leave the book alone.
    let flood = [cancel(2); 25];
    let flooder = std::thread::spawn(move || {
        while deaf.sender.send_all(2, &flood).is_ok() {}
        deaf.receiver
    });
    until("the deaf client to be dropped", || site.status()["slow_clients_total"] == 1);
    load.await_orders(2000);
    let mut accounts = load.finish();
    assert!(accounts.iter().all(|account| !account.orders.is_empty()));
    drop(flooder);

    let mut recovered = audit::Account::new("M0:".into());
    let mut back = Client::connect(gateway.address("meo"), &login(0).replay_from(1)).unwrap();
    recovered.orders.push("1".into());
    std::iter::from_fn(|| back.receiver.buffered()).for_each(|event| recovered.note(&event));
    assert!(!recovered.fills.is_empty());
    accounts.push(recovered);
    let tape = site.tape();
    audit::orders(&accounts, &tape);
    assert!(audit::fills(&accounts, &tape) > 1000);
}
