//! What orders, logins and mass cancels cost a live gateway.

use std::thread;
use std::time::Duration;

use criterion::Criterion;
use tickgate_client::fix::{Initiator, tag};
use tickgate_client::{
    Client, Event, Login, MassCancelStatus, Order, Price, Request, Side, TimeInForce,
};

use crate::command::Program;
use crate::duel::{duel, once};
use crate::served::Served;

const MEMBER: &str = "AAAA";
/// The most units of a bulk message that make whole pairs.
const UNITS: u32 = 24;
const FINISHED_ORDERS: u32 = 1_200_000;
/// Ids of seven digits, as a day of so many orders has.
const FIRST_ID: u32 = 1_000_000;
const LOGINS: usize = 100;
const LISTED_SERIES: u32 = 65_536;
const ORDERS_PER_UNDERLYING: u32 = 2 * UNITS;

fn login(number: usize) -> Login {
    Login::new(&format!("U{number}"), "BOX", MEMBER).replay_from(1)
}

/// With `series` series in each of `underlyings`. A snapshot's own memory is measured apart.
fn serve(program: &Program, underlyings: u32, series: u32) -> Served<'_> {
    let mut settings = "meo.listen = '127.0.0.1:0'\nfix.listen = '127.0.0.1:0'\n\
                        disk.snapshot_kib = 4000000\nlimits.silence_ms = 600000\n"
        .to_owned();
    for Login { username, computer_id, .. } in (0..LOGINS).map(login) {
        settings += &format!(
            "[[login]]\nmember = '{MEMBER}'\nusername = '{username}'\ncomputer_id = '{computer_id}'\n"
        );
    }
    let define = |at: u32| {
        let (root, strike) = (format!("U{}", at / series), 1_000 * (1 + at % series));
        format!("{{\"type\":\"series\",\"series\":\"{root:6}991218C{strike:08}\"}}\n")
    };
    let scenario: String = (0..underlyings * series).map(define).collect();
    Served::start(program, &settings, scenario.as_bytes())
}

fn connect(served: &Served, number: usize) -> Client {
    Client::connect(served.address("meo"), &login(number)).unwrap()
}

/// Reads until `count` events are `wanted`.
fn expect(client: &mut Client, count: u32, wanted: impl Fn(&Event) -> bool) {
    let mut seen = 0;
    while seen < count {
        let event = client.receiver.receive().unwrap();
        assert!(!matches!(event, Event::Rejected { .. } | Event::Filled(_)), "{event}");
        seen += u32::from(wanted(&event));
    }
}

fn bid(product: u32, tif: TimeInForce) -> Order {
    let mut order = Order::new(product, Side::Buy, 1, Some(Price::from_cents(100)));
    order.tif = tif;
    order
}

fn meo_iocs(served: &Served) {
    let mut client = connect(served, 0);
    for first in (FIRST_ID..FIRST_ID + FINISHED_ORDERS).step_by(UNITS as usize) {
        let orders = [Request::New(bid(1, TimeInForce::Ioc)); UNITS as usize];
        client.sender.send_all(first, &orders).unwrap();
        expect(&mut client, UNITS, |event| matches!(event, Event::Cancelled { .. }));
    }
}

fn meo_cancels(served: &Served) {
    let mut client = connect(served, 0);
    for first in (FIRST_ID..FIRST_ID + 2 * FINISHED_ORDERS).step_by(UNITS as usize) {
        let pair = |target| {
            [Request::New(bid(1, TimeInForce::Day)), Request::Cancel { target, product: 1 }]
        };
        let requests: Vec<_> = (first..first + UNITS).step_by(2).flat_map(pair).collect();
        client.sender.send_all(first, &requests).unwrap();
        expect(&mut client, UNITS / 2, |event| matches!(event, Event::Cancelled { .. }));
    }
}

fn fix_cancels(served: &Served) {
    let series = "U0    991218C00001000";
    let mut fix = Initiator::connect(served.address("fix"), "U0", MEMBER).unwrap();
    fix.logon(true).unwrap();
    for first in (FIRST_ID..FIRST_ID + 2 * FINISHED_ORDERS).step_by(UNITS as usize) {
        for id in (first..first + UNITS).step_by(2) {
            let [id, cancel] = [id, id + 1].map(|id| id.to_string());
            fix.sender.new_order(&id, series, &bid(1, TimeInForce::Day)).unwrap();
            fix.sender.cancel(&cancel, &id, series, Side::Buy).unwrap();
        }
        let mut cancelled = 0;
        while cancelled < UNITS / 2 {
            let message = fix.receiver.receive().unwrap();
            assert!(matches!(message.msg_type(), b"8" | b"0" | b"1"), "{message}");
            cancelled += u32::from(message.get(tag::EXEC_TYPE) == Some(b"4"));
        }
    }
}

/// How much the gateway grows for `work`, once it has had time to move messages out of memory.
fn growth<T>(served: &Served, work: impl FnOnce() -> T) -> f64 {
    let settled = || {
        thread::sleep(Duration::from_secs(1));
        served.anonymous_bytes()
    };
    let before = settled();
    let _kept = work();
    settled() - before
}

fn memory(criterion: &mut Criterion, name: &str, program: &Program) {
    type Flow = fn(&Served);
    let flows: [(&str, Flow); 3] =
        [("meo-ioc", meo_iocs), ("meo-cancel", meo_cancels), ("fix-cancel", fix_cancels)];
    for (flow, send) in flows {
        once(criterion, &format!("memory/{flow}/{name}"), || {
            let served = serve(program, 1, 1);
            let bytes = growth(&served, || send(&served)) / f64::from(FINISHED_ORDERS);
            assert_eq!([served.reading("open_orders"), served.reading("trades_total")], [0, 0]);
            format!("{bytes:.1} bytes for a finished order")
        });
    }
    once(criterion, &format!("memory/logins/{name}"), || {
        let served = serve(program, LISTED_SERIES / 256, 256);
        let listed = |number| {
            let mut client = connect(&served, number);
            expect(&mut client, LISTED_SERIES, |event| matches!(event, Event::Series(_)));
            client.sender
        };
        let _first = listed(0);
        let bytes = growth(&served, || (1..LOGINS).map(listed).collect::<Vec<_>>());
        format!("{LOGINS} logins take {:.1} MB more than one", bytes / 1e6)
    });
}

/// The matching thread's time for a mass cancel in each underlying.
fn mass_cancels(program: &Program, underlyings: u32) -> Duration {
    let served = serve(program, underlyings, 1);
    let mut client = connect(&served, 0);
    for first in (0..underlyings * ORDERS_PER_UNDERLYING).step_by(UNITS as usize) {
        let order = Request::New(bid(1 + first / ORDERS_PER_UNDERLYING, TimeInForce::Day));
        client.sender.send_all(1 + first, &[order; UNITS as usize]).unwrap();
        expect(&mut client, UNITS, |event| matches!(event, Event::Accepted { .. }));
    }
    let started = served.matching_time();
    for underlying in 0..underlyings {
        client.sender.mass_cancel(&format!("U{underlying}")).unwrap();
        expect(&mut client, 1, |event| *event == Event::MassCancel(MassCancelStatus::ACCEPTED));
    }
    // The kernel adds to a thread's time when it sleeps.
    thread::sleep(Duration::from_millis(5));
    let time = served.matching_time() - started;
    assert_eq!(served.reading("open_orders"), 0);
    time
}

pub fn measure(criterion: &mut Criterion) {
    let programs = [("tickgate", Some(Program::ours())), ("release", Program::release())];
    for (name, program) in programs {
        let Some(program) = program else { continue };
        memory(criterion, name, &program);
        duel(criterion, &format!("growth/mass-cancel/{name}"), ["1000", "250"], 1, || {
            [1_000, 250].map(|underlyings| mass_cancels(&program, underlyings))
        });
    }
}
