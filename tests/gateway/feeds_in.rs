//! The away market, from live feeds and from captures.

use std::fs;
use std::net::UdpSocket;

use tickgate_client::{OrderStatus, Price, TimeInForce};
use tickgate_protocols::Text;
use tickgate_protocols::opra::{self, BlockHeader, Contract, Expiry};
use tickgate_types::{Level, Sides};

use crate::harness::site::{Gateway, Site};
use crate::steps::*;

pub const LIVE: &str = "feed = [{ listen = '127.0.0.1:0', silence_ms = 600000 }]";

/// An OPRA block in which a venue quotes product 1.
fn block(sequence: u32, seconds: u32, participant: u8, bid: u32, ask: u32) -> Vec<u8> {
    let level = |cents: u32| Level { price: Price::from_cents(cents.into()), size: 10 };
    let (root, expiry) = (Text::lossy("XYZ"), Expiry { month: b'L', day: 15, year: 28 });
    let contract = Contract { root, expiry, strike: Price::from_cents(5000) };
    let levels = Sides { bid: level(bid), ask: level(ask) };
    let (sequence, seconds, mut out) = (sequence.into(), seconds.into(), Vec::new());
    let header = BlockHeader { sequence, seconds, retransmission: b' ', ..Default::default() };
    opra::write_block(
        &mut out,
        header,
        &[&opra::Quote { participant, kind: b' ', contract, levels }],
    );
    out
}

pub fn quote(gateway: &Gateway, sequence: u32, participant: u8, bid: u32, ask: u32) {
    let (socket, block) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), block(sequence, 1, participant, bid, ask));
    socket.send_to(&block, gateway.address("feed")).unwrap();
}

#[test]
fn opra_quotes_move_the_away_market_and_a_gap_makes_it_stale() {
    let site = Site::new(LIVE);
    let gateway = site.spawn("verilator").ready();
    let mut client = gateway.meo(0);
    quote(&gateway, 1, b'C', 100, 108);
    await_away(&site, "1.00 x 1.08");
    client.enter(1, buy(1, 110)).unwrap();
    assert_says(&site.ctl(&["book", "1"]).unwrap(), "1.10     1.08     1.07  M0:1");

    quote(&gateway, 3, b'X', 101, 130);
    gateway.await_log("message 2 is missing");
    assert_eq!(client.enter(2, buy(1, 105)), Err(OrderStatus::NOT_TRADABLE));
    let iso = with(buy(1, 105), |order| (order.tif, order.iso) = (TimeInForce::Ioc, true));
    assert_eq!(client.enter(2, iso), Ok(0));
    assert_eq!(client.ask(3, cancel(1)), Ok(0));

    quote(&gateway, 4, b'C', 100, 115);
    await_away(&site, "1.01 x 1.15");
    assert_eq!(client.enter(4, buy(1, 105)), Ok(1));
    assert_eq!(site.status()["feed_gaps_total"], 1);
}

#[test]
fn after_a_restart_a_series_is_stale_until_every_venue_has_quoted_again() {
    let site = Site::new(LIVE);
    let mut gateway = site.serve();
    quote(&gateway, 1, b'X', 101, 119);
    await_away(&site, "1.01 x 1.19");
    gateway.kill();

    let gateway = site.serve();
    let mut client = gateway.meo(0);
    quote(&gateway, 70, b'X', 102, 118);
    await_away(&site, "1.02 x 1.18");
    assert_eq!(client.enter(1, buy(1, 105)), Err(OrderStatus::NOT_TRADABLE));
    quote(&gateway, 71, b'C', 103, 117);
    await_away(&site, "1.03 x 1.17");
    assert_eq!(client.enter(1, buy(1, 105)), Ok(1));
}

#[test]
fn a_silent_feed_is_stale_until_the_operator_clears_it() {
    let site = Site::new("feed = [{ listen = '127.0.0.1:0', silence_ms = 50 }]");
    let gateway = site.serve();
    quote(&gateway, 1, b'C', 101, 119);
    gateway.await_log("is silent");
    let mut client = gateway.meo(0);
    assert_eq!(client.enter(1, buy(1, 105)), Err(OrderStatus::NOT_TRADABLE));
    assert_eq!(site.ctl(&["clear-stale"]).unwrap(), "stale series cleared: 2\n");
    assert_eq!(client.enter(1, buy(1, 105)), Ok(1));
}

#[test]
fn one_gateways_tom_feed_is_anothers_away_market() {
    let near = Site::new(LIVE);
    let listener = near.serve();
    let far = Site::new(&format!("tom.send = '{}'", listener.address("feed")));
    let sender = far.serve();
    sender.meo(0).enter(1, sell(5, 111)).unwrap();
    await_away(&near, "1.00 x 1.11");
}

/// A pcap of two quotes, an hour apart.
fn capture() -> Vec<u8> {
    let mut file = [0xa1b2_c3d4u32, 0x0004_0002, 0, 0, 65_535, 1].map(u32::to_le_bytes).concat();
    for (sequence, seconds, ask) in [(1, 1_800_000_000, 118), (2, 1_800_003_600, 112)] {
        let block = block(sequence, seconds, b'C', 100, ask);
        let [ip_bytes, udp_bytes] =
            [28, 8].map(|headers| (headers + block.len() as u16).to_be_bytes());
        let ip =
            [&[0x45, 0][..], &ip_bytes, &[0, 0, 0, 0, 1, 17, 0, 0, 127, 0, 0, 1, 127, 0, 0, 1]];
        let udp = [&[0, 1, 0, 2][..], &udp_bytes, &[0, 0], &block];
        let frame = [&[0; 12][..], &[8, 0], &ip.concat(), &udp.concat()].concat();
        file.extend(
            [seconds, 0, frame.len() as u32, frame.len() as u32].map(u32::to_le_bytes).concat(),
        );
        file.extend(frame);
    }
    file
}

#[test]
fn a_capture_is_replayed_at_its_own_pace_or_faster() {
    for (speed, market) in [("1", "1.00 x 1.18"), ("36000", "1.00 x 1.12"), ("inf", "1.00 x 1.12")]
    {
        let site = Site::new(&format!("feed = [{{ capture = 'day.pcap', speed = {speed} }}]"));
        fs::write(site.path("day.pcap"), capture()).unwrap();
        let gateway = site.serve();
        await_away(&site, market);
        if speed == "1" {
            assert!(!gateway.stop().contains("the replay has ended"));
        } else {
            gateway.await_log("the replay has ended");
        }
    }
}

#[test]
fn a_vendors_quotes_are_replayed_in_time_order() {
    let site = Site::new("feed = [{ capture = 'day.csv', speed = inf }]");
    let quotes = "time,symbol,bid,ask\n2027-01-15 11:00:00,O:XYZ281215C00050000,1.00,1.12\n\
                  2027-01-15 10:00:00,O:XYZ281215C00050000,1.00,1.18\n";
    fs::write(site.path("day.csv"), quotes).unwrap();
    let gateway = site.serve();
    gateway.await_log("the replay has ended");
    await_away(&site, "1.00 x 1.12");
}
