//! A card that fails under a running gateway.

use rustix::process::Signal;
use tickgate_client::TimeInForce;

use crate::console::{LISTEN, await_alert};
use crate::harness::process::{Process, tickgate};
use crate::harness::site::Site;
use crate::steps::*;

fn trading_goes_on_after(failure: impl FnOnce(&mut Process)) {
    let site = Site::new(&format!("{LISTEN}matching.card_ms = 2000"));
    let rings = site.path("rings");
    let mut card = Process::start(tickgate().arg("card").arg(&rings));
    card.await_log("is serving");
    let gateway = site.spawn(rings.to_str().unwrap()).ready();
    let mut client = gateway.meo(0);
    client.enter(1, sell(5, 110)).unwrap();
    client.enter(2, sell(5, 121)).unwrap();
    assert_eq!(site.status()["card_verdicts_total"], 2);

    failure(&mut card);
    // The model must know the away offer of 1.20, which keeps this from the second offer.
    let ioc =
        with(buy(10, 125), |order| (order.tif, order.protection) = (TimeInForce::Ioc, Some(20)));
    assert_eq!(client.enter(3, ioc), Ok(0));
    assert_eq!(client.hear(), "filled 3: buy 5 at 1.10, trade 1");
    assert_eq!(book(&site), ["M0:2"]);
    gateway.await_log("going on with the software model");
    let status = site.status();
    assert!(status["card_failed"] == 1 && status["host_verdicts_total"] == 1, "{status}");
    await_alert(&gateway, "The card has failed");
    gateway.stop();
    card.signal(Signal::CONT);
}

#[test]
fn the_model_takes_over_from_a_card_that_hangs() {
    trading_goes_on_after(|card| card.pause());
}

#[test]
fn the_model_takes_over_from_a_card_that_dies() {
    trading_goes_on_after(|card| card.signal(Signal::KILL));
}
