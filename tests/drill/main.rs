//! The failover drill, which `make drill` runs.
//!
//! Three NATS servers, two shards and a standby trade in the waiting mode while a primary is
//! killed, a primary is paused and a NATS server is killed. Any loss is a panic.

#[path = "../gateway/harness/mod.rs"]
#[allow(dead_code, reason = "the gateway's tests use the rest")]
mod harness;

use std::time::{Duration, Instant};

use rustix::process::Signal;
use tickgate_client::{Event, Request};

use harness::fix_trader::FixTrader;
use harness::load::{Load, random_order};
use harness::meo_trader::MeoTrader;
use harness::nats::Nats;
use harness::site::{Gateway, SERIES, Site};
use harness::{audit, eventually};

/// Orders that each shard must acknowledge between one fault and the next.
const ORDERS: u64 = 500;

/// A shard's gateways. Whichever is at `primary` leads, and any other is its standby.
struct Shard {
    name: &'static str,
    load: Load,
    gateways: Vec<(Gateway, Site)>,
    primary: usize,
}

impl Shard {
    fn start(nats: &Nats, name: &'static str, series: &'static str, gateways: usize) -> Shard {
        let listed =
            format!("cluster.underlyings = ['{}']\ncluster.replies = 'wait'", &series[..3]);
        let start = |_| {
            let site = Site::new(&(nats.settings(name) + &listed));
            (site.spawn("verilator"), site)
        };
        let traders = vec![MeoTrader::boxed(0), MeoTrader::boxed(1), FixTrader::boxed(2, series)];
        let load = Load::start(traders, Duration::from_millis(20));
        Shard { name, load, gateways: (0..gateways).map(start).collect(), primary: 0 }
    }

    /// Sends the traders to whichever gateway now trades, other than `former`.
    fn find_primary(&mut self, former: Option<usize>) {
        let leads = |&at: &usize| Some(at) != former && self.gateways[at].0.is_ready();
        self.primary = eventually("a primary", || (0..self.gateways.len()).find(leads));
        self.load.direct_to(&self.gateways[self.primary].0);
    }

    /// The time from `fault` to the first order that the standby acknowledges.
    fn fail_over(&mut self, fault: impl FnOnce(&Load, &mut Gateway)) -> Duration {
        let began = Instant::now();
        fault(&self.load, &mut self.gateways[self.primary].0);
        self.find_primary(Some(self.primary));
        self.load.await_orders(1);
        began.elapsed()
    }

    fn restart_standby(&mut self) {
        let (gateway, site) = &mut self.gateways[1 - self.primary];
        *gateway = site.spawn("verilator");
        gateway.await_log("following shard");
    }

    /// Waits for more orders. An election or a busy machine may cost the primary its lease too.
    fn trade(&mut self, orders: u64) {
        let target = self.load.acknowledged() + orders;
        harness::until("orders to be acknowledged", || {
            let gateway = &mut self.gateways[self.primary].0;
            if gateway.has_ended() {
                assert!(gateway.log().contains("has taken over"), "a primary has failed");
                self.find_primary(Some(self.primary));
                self.restart_standby();
            }
            self.load.acknowledged() >= target
        });
    }
}

fn pause_primary(shard: &mut Shard) -> Duration {
    let (paused, mut stray) = (shard.primary, shard.gateways[shard.primary].0.meo(3));
    let took = shard.fail_over(|_, gateway| gateway.pause());
    stray.sender.send(1, Request::New(random_order(&mut fastrand::Rng::with_seed(1)))).unwrap();
    let gateway = &mut shard.gateways[paused].0;
    gateway.signal(Signal::CONT);
    assert!(gateway.await_exit(2).contains("has taken over"));
    while let Ok(event) = stray.receiver.receive() {
        assert!(!matches!(event, Event::Accepted { .. }), "the fenced primary took an order");
    }
    took
}

/// Kills the server that leads the shard's stream, which forces an election.
fn kill_server(nats: &mut Nats, shard: &mut Shard) -> Duration {
    let elected = format!("new stream leader for '$G > TICKGATE_{}'", shard.name);
    let elected_at = |server: &harness::process::Process| {
        let log = server.log();
        Some(log.lines().rfind(|line| line.contains(&elected))?.split_once("] ")?.1.to_owned())
    };
    let leader = nats.servers.iter_mut().max_by_key(|server| elected_at(server)).unwrap();
    assert!(elected_at(leader).is_some(), "no server says that it leads the stream");
    let began = Instant::now();
    leader.kill();
    // More than were in flight, so that the last of them needed the new leader.
    shard.trade(100);
    began.elapsed()
}

fn main() {
    let mut nats = Nats::start(3).expect("the drill needs nats-server");
    let mut shards =
        [Shard::start(&nats, "a", SERIES[0], 2), Shard::start(&nats, "b", SERIES[1], 1)];
    shards.iter_mut().for_each(|shard| shard.find_primary(None));
    let trade = |shards: &mut [Shard]| shards.iter_mut().for_each(|shard| shard.trade(ORDERS));
    trade(&mut shards);
    println!("three NATS servers, shards a and b, and a standby for a are under load");

    let killed = shards[0].fail_over(Load::kill);
    println!("killed a's primary: its standby trades after {killed:.2?}");
    shards[0].restart_standby();
    trade(&mut shards);

    let paused = pause_primary(&mut shards[0]);
    println!("paused a's primary: its standby trades after {paused:.2?}, and it wakes up fenced");
    shards[0].restart_standby();
    trade(&mut shards);

    let elected = kill_server(&mut nats, &mut shards[0]);
    println!("killed the NATS server that led a's stream: trading goes on after {elected:.2?}");
    trade(&mut shards);

    for Shard { name, load, gateways, primary } in shards {
        let (accounts, tape) = (load.finish(), gateways[primary].1.tape());
        let (orders, fills) = (audit::orders(&accounts, &tape), audit::fills(&accounts, &tape));
        assert!(fills > 0 && audit::fills(&accounts, &nats.drop_copy(&[name])) == fills);
        println!("shard {name}: {orders} orders and {fills} fills, none lost or doubled");
    }
    println!("failover time: {:.2?}", killed.max(paused));
}
