//! SIGKILL under load.

use std::thread;
use std::time::Duration;

use rustix::process::Signal;

use crate::harness::fix_trader::FixTrader;
use crate::harness::load::Load;
use crate::harness::meo_trader::MeoTrader;
use crate::harness::site::{SERIES, Site};
use crate::harness::{audit, until};

/// After each restart the MEO traders compare their whole replay with what they had seen and offer
/// their latest order again, and the FIX traders go on with their sequence numbers.
#[test]
fn fifty_kills_lose_and_double_nothing() {
    let site = Site::new("disk.snapshot_kib = 128");
    let mut random = fastrand::Rng::with_seed(521);
    let traders = [0, 1].map(|user| [MeoTrader::boxed(user), FixTrader::boxed(user, SERIES[0])]);
    let load = Load::start(traders.into_iter().flatten().collect(), Duration::ZERO);
    for round in 0..50 {
        if round % 5 == 0 {
            // Some more kills fall in the start and the recovery themselves.
            let _starting = site.spawn("model");
            thread::sleep(Duration::from_micros(random.u64(..20_000)));
        }
        let mut gateway = site.spawn(if round % 10 == 3 { "verilator" } else { "model" }).ready();
        load.direct_to(&gateway);
        load.await_orders(random.u64(50..300));
        thread::sleep(Duration::from_micros(random.u64(..2000)));
        load.kill(&mut gateway);
    }
    let gateway = site.serve();
    load.direct_to(&gateway);
    let (accounts, tape) = (load.finish(), site.tape());
    assert!(accounts.iter().all(|account| !account.fills.is_empty()));
    assert!(audit::orders(&accounts, &tape) >= 2500);
    assert!(audit::fills(&accounts, &tape) >= 1000);
}

/// Twenty MEO sessions, whose packets the card cuts at random, beside one of FIX.
#[test]
fn nor_do_kills_of_the_host_or_of_the_card_in_front_of_it() {
    let site = Site::new("disk.snapshot_kib = 128\nmatching.card_ms = 3000");
    let mut random = fastrand::Rng::with_seed(515);
    let traders = (0..20).map(MeoTrader::boxed).chain([FixTrader::boxed(20, SERIES[0])]);
    let load = Load::start(traders.collect(), Duration::from_millis(5));
    for round in 0..6 {
        let mut gateway = site.spawn_in_front(20).ready();
        load.direct_to(&gateway);
        until("units by the wire", || site.status()["wire_units_total"].as_u64() > Some(200));
        if round % 3 == 1 {
            gateway.card().signal(Signal::KILL);
            gateway.await_log("software takes over");
        }
        load.await_orders(random.u64(50..300));
        load.kill(&mut gateway);
    }
    let gateway = site.spawn_in_front(20).ready();
    load.direct_to(&gateway);
    let (accounts, tape) = (load.finish(), site.tape());
    assert!(audit::orders(&accounts, &tape) >= 1500);
    assert!(audit::fills(&accounts, &tape) >= 500);
}
