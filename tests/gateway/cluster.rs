//! Standby, lease and shards on one NATS server. `make drill` tries them on three, under load.

use std::fs;
use std::time::Duration;

use rustix::process::Signal;
use tickgate_client::{Client, Order, OrderStatus, Request};

use crate::console::{LISTEN, await_alert};
use crate::harness::nats::Nats;
use crate::harness::process::{Process, json_lines, output, tickgate};
use crate::harness::site::{CAUTIOUS, Gateway, SERIES, Site, initiator, login};
use crate::harness::{eventually, until};
use crate::steps::*;

pub fn site(nats: &Nats, settings: &str) -> Site {
    Site::new(&(nats.settings("a") + settings))
}

pub fn await_level(standby: &Site, primary: &Site) {
    let frames = |site: &Site| site.status()["journal_frames_total"].clone();
    until("the standby to catch up", || frames(standby) == frames(primary));
}

pub fn follow(site: &Site, card: &str) -> Gateway {
    let standby = site.spawn(card);
    standby.await_log("following shard");
    standby
}

#[test]
fn a_standby_takes_over_with_the_same_books_ids_and_sequence_numbers() {
    let Some(nats) = Nats::start(1) else { return };
    // A primary that stops cleanly gives its lease up, so this one is never waited for.
    let [first, second] = [(); 2].map(|()| site(&nats, "cluster.lease_ms = 600000"));
    let primary = first.serve();
    let (mut meo, mut fix) = (primary.meo(0), primary.fix(1));
    fix.sender.new_order("a", SERIES[0], &sell(10, 110)).unwrap();
    expect(&mut fix, "34=2|150=0");
    let standby = follow(&second, "verilator");
    meo.enter(1, buy(4, 110)).unwrap();
    meo.enter(2, buy(5, 105)).unwrap();
    await_level(&second, &first);
    assert_eq!(second.ctl(&["book", "1"]), first.ctl(&["book", "1"]));
    assert!(second.status()["role"] == "standby" && !standby.is_ready());
    assert_says(&second.ctl(&["halt", "XYZ"]).unwrap_err(), "this gateway is a standby");

    primary.stop();
    let (successor, from) = (standby.ready(), meo.receiver.next_sequence());
    let mut meo = Client::connect(successor.address("meo"), &login(0).replay_from(from)).unwrap();
    assert_eq!(meo.enter(2, buy(1, 110)), Err(OrderStatus::DUPLICATE_ID));
    let mut fix = initiator(successor.address("fix"), 1).unwrap();
    fix.sender.next_sequence = 3;
    say(&mut fix, "A", "98=0|108=60");
    expect(&mut fix, "35=A|34=5");
    meo.enter(3, buy(1, 110)).unwrap();
    expect(&mut fix, "34=6|11=a|14=5|1003=2");
    assert!(second.status()["card_verdicts_total"].as_u64() >= Some(1));
}

#[test]
fn replies_wait_for_the_stream_only_when_told_to() {
    for replies in ["at-once", "wait"] {
        let Some(nats) = Nats::start(1) else { return };
        let site =
            site(&nats, &format!("cluster.lease_ms = 600000\ncluster.replies = '{replies}'"));
        let gateway = site.serve();
        let mut client = gateway.meo(0);
        let tail = || site.status()["unreplicated_frames"].as_u64().unwrap();
        until("replication", || tail() == 0);
        nats.servers[0].pause();
        client.sender.send(1, Request::New(buy(1, 105))).unwrap();
        until("a tail", || tail() == 1);
        if replies == "wait" {
            assert_eq!(client.receiver.receive_timeout(Duration::from_millis(300)).unwrap(), None);
            nats.servers[0].signal(Signal::CONT);
        }
        assert_eq!(client.hear(), "accepted 1: 1 open");
        assert_eq!(tail() == 0, replies == "wait");
    }
}

#[test]
fn a_primary_that_is_cut_off_stops_trading_until_it_has_its_lease_again() {
    let Some(nats) = Nats::start(1) else { return };
    let site = site(&nats, &format!("{LISTEN}cluster.lease_ms = 500"));
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    nats.servers[0].pause();
    until("the lease to lapse", || site.status()["role"] == "lease-lapsed");
    await_alert(&gateway, "The lease has lapsed");
    client.sender.send(1, Request::New(buy(1, 105))).unwrap();
    assert_eq!(client.receiver.receive_timeout(Duration::from_millis(300)).unwrap(), None);
    nats.servers[0].signal(Signal::CONT);
    assert_says(&client.hear(), "rejected 1");
    assert_eq!(enter_when_trading(&mut client, 1, buy(1, 105)), Ok(1));
}

/// On a busy machine a short lease can lapse again.
fn enter_when_trading(client: &mut Client, id: u32, order: Order) -> Result<u32, OrderStatus> {
    let is_timely = |answer: &Result<u32, OrderStatus>| *answer != Err(OrderStatus::OUTSIDE_WINDOW);
    eventually("the lease", || Some(client.enter(id, order)).filter(is_timely))
}

#[test]
fn after_a_lapse_disconnects_and_halts_come_before_the_orders_that_waited() {
    let Some(nats) = Nats::start(1) else { return };
    let site = site(&nats, "cluster.lease_ms = 500");
    let gateway = site.serve();
    let mut taker = gateway.meo(0);
    let mut leaver = gateway.meo(CAUTIOUS);
    assert_eq!(enter_when_trading(&mut leaver, 1, sell(5, 110)), Ok(5));
    nats.servers[0].pause();
    until("the lease to lapse", || site.status()["role"] == "lease-lapsed");
    taker.sender.send(1, Request::New(buy(5, 110))).unwrap();
    drop(leaver);
    assert_says(&site.ctl(&["halt", "ABC"]).unwrap(), "holds only if it comes back");

    nats.servers[0].signal(Signal::CONT);
    assert_eq!(taker.hear(), "ABC: halted");
    assert_says(&taker.hear(), "rejected 1");
    assert_eq!(enter_when_trading(&mut taker, 1, buy(5, 110)), Ok(5));
    let kinds: Vec<_> = site.tape().iter().map(|event| event["type"].to_string()).collect();
    assert_says(&kinds.join(" "), r#""halted" "cancelled" "bbo" "accepted" "booked""#);
}

#[test]
fn a_paused_primary_wakes_to_find_itself_fenced_even_when_replies_do_not_wait() {
    let Some(nats) = Nats::start(1) else { return };
    let [first, second] = [(); 2].map(|()| site(&nats, "cluster.lease_ms = 500"));
    let mut primary = first.serve();
    let mut client = primary.meo(0);
    primary.pause();
    client.sender.send(1, Request::New(buy(1, 105))).unwrap();
    let _successor = second.serve();
    primary.signal(Signal::CONT);
    assert_says(&primary.await_exit(2), "another gateway has taken over shard a");
    assert!(client.receiver.receive().is_err());
    assert!(book(&second).is_empty());
}

#[test]
fn a_tail_that_the_stream_never_took_is_set_aside() {
    let Some(nats) = Nats::start(1) else { return };
    let [first, second] = [(); 2].map(|()| site(&nats, ""));
    let primary = first.serve();
    primary.meo(0).enter(1, buy(1, 105)).unwrap();
    primary.stop();
    // Trading on without the stream leaves what a primary that dies before publishing does.
    first.configure("");
    first.serve().meo(0).enter(2, buy(1, 105)).unwrap();

    second.configure(&(nats.settings("a") + "cluster.lease_ms = 600000"));
    let successor = second.serve();
    successor.meo(0).enter(3, buy(1, 105)).unwrap();
    first.configure(&nats.settings("a"));
    let standby = follow(&first, "model");
    standby.await_log("the stream never took");
    await_level(&first, &second);
    assert_eq!(book(&first), ["M0:1", "M0:3"]);

    let folders = fs::read_dir(first.path("journal")).unwrap().map(|entry| entry.unwrap().path());
    let aside: Vec<_> = folders.filter(|path| path.is_dir()).collect();
    let mut run = tickgate();
    assert_says(&output(run.args(["run", "--card", "model"]).args(aside)).unwrap(), "M0:2");
}

#[test]
fn shards_list_their_own_underlyings_and_the_drop_copy_reads_them_all() {
    let Some(nats) = Nats::start(1) else { return };
    let shards = [("a", "XYZ"), ("b", "ABC")].map(|(shard, underlying)| {
        let settings = format!("cluster.underlyings = ['{underlying}']\ncluster.replies = 'wait'");
        let site = Site::new(&(nats.settings(shard) + &settings));
        (site.serve(), site)
    });
    let follower = Process::start(&mut nats.consumer(&["a", "b", "--follow"]));
    for ((gateway, site), series) in shards.iter().zip(SERIES) {
        assert_eq!(site.status()["series"], 1);
        assert_says(&site.ctl(&["book", "1"]).unwrap(), series);
        let mut client = gateway.meo(0);
        client.enter(1, buy(2, 110)).unwrap();
        client.enter(2, sell(2, 110)).unwrap();
    }
    let (_, site) = &shards[0];
    assert_says(&site.ctl(&["halt", "ABC"]).unwrap_err(), "this shard does not list");
    site.ctl(&["event", r#"{"type":"agreement","trade":"1","action":"nullify"}"#]).unwrap();

    until("the follower", || follower.printed().matches('\n').count() == 3);
    for events in [nats.drop_copy(&["a", "b"]), json_lines(&follower.printed())] {
        let mut seen: Vec<_> =
            events.iter().map(|it| format!("{} {}", it["shard"], it["type"])).collect();
        seen.sort();
        assert_eq!(seen, [r#""a" "ruling""#, r#""a" "trade""#, r#""b" "trade""#]);
    }
    assert_says(&output(&mut nats.consumer(&["c"])).unwrap_err(), "shard c does not exist");
}
