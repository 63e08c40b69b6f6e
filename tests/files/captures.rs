//! Captures: built ones with faults, and real ones from the folder in `TICKGATE_CAPTURES`.

use std::path::Path;

use crate::build::{PCAP, both, data, ethernet, seconds};
use crate::cli::Folder;
use crate::manual::empty_folder;

/// Quotes of product 7 with these sequence numbers, each bidding a dollar and its number in cents.
fn capture(numbers: &[u64]) -> Vec<u8> {
    let quote = |&number: &u64| data(1, number, &[&both(7, 100 + number as i64, 110)]);
    let datagrams = [data(1, 1, &[&seconds(0)])].into_iter().chain(numbers.iter().map(quote));
    PCAP.file(&datagrams.map(|datagram| ethernet(5000, &datagram)).collect::<Vec<_>>())
}

#[test]
fn a_gap_is_reported_by_every_command_and_the_rest_is_read() {
    let folder = Folder::with(&[("feed.pcap", capture(&[2, 5]))]);
    for command in ["decode", "run", "review", "generate --events 5 --around"] {
        let err = folder.run(&format!("{command} feed.pcap")).ok().err;
        let warning =
            "warning: feed.pcap:3: sequence gap on 239.0.0.1:5000: 2 messages are missing";
        assert_eq!(err.matches(warning).count(), 1, "{command}: {err}");
    }
    assert_eq!(folder.run("decode feed.pcap").events("away", "bid"), ["1.02", "1.05"]);
}

#[test]
fn a_cut_off_capture_is_read_as_far_as_it_goes() {
    let whole = capture(&[2, 3]);
    let ran = Folder::with(&[("feed.pcap", &whole[..whole.len() - 9])]).run("decode feed.pcap");
    assert_eq!(ran.events("away", "bid"), ["1.02"]);
    assert!(ran.err.contains("feed.pcap:3: the capture is cut off"), "{}", ran.err);
}

#[test]
fn fills_are_reviewed_against_a_capture_on_its_date() {
    let fills = b"time,symbol,price,qty\n09:30:01,7,2.00,10\n".to_vec();
    let folder = Folder::with(&[("feed.pcap", capture(&[2])), ("fills.csv", fills)]);
    let ran = folder.run("review feed.pcap fills.csv --json");
    assert_eq!(ran.events("ruling", "theoretical price"), ["1.10 1.25"]);
}

#[test]
fn the_card_takes_the_quotes_of_a_generated_opra_capture() {
    let folder = empty_folder();
    let orders = folder.run("generate --opra day.pcap --events 1000 --quotes 10000").ok().out;
    std::fs::write(folder.path().join("orders.jsonl"), orders).unwrap();
    let (by_card, by_host) = quotes_by_wire(&folder, "day.pcap orders.jsonl");
    assert!(by_card >= 9_900 && by_host <= 100, "{by_card} and {by_host}");
}

/// Requires the model's tape of `--ingress wire`, and gives `wire_quotes` and `host_quotes`.
fn quotes_by_wire(folder: &Folder, files: &str) -> (u64, u64) {
    let run = |flags| folder.run(&format!("run {files} --json {flags}")).ok();
    let ran = run("--card verilator --ingress wire --stats wire.json");
    assert!(ran.out == run("--card model").out);
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    let stats = std::fs::read(folder.path().join("wire.json")).unwrap();
    let stats: serde_json::Value = serde_json::from_slice(&stats).unwrap();
    assert_eq!(stats["host_verdicts"], 0);
    (stats["wire_quotes"].as_u64().unwrap(), stats["host_quotes"].as_u64().unwrap())
}

/// A folder in which this real file is `feed.pcap`.
pub fn recorded(name: &str) -> Folder {
    let folder = std::env::var_os("TICKGATE_CAPTURES").expect("TICKGATE_CAPTURES is not set");
    let bytes = std::fs::read(Path::new(&folder).join(name)).unwrap();
    Folder::with(&[("feed.pcap", bytes)])
}

#[test]
#[ignore = "needs the real captures in TICKGATE_CAPTURES"]
fn real_opra_quotes_decode_as_wireshark_shows_them() {
    for (name, quote) in [
        ("opra-short-quote.pcap", "AMZN  231229C00133000 BX 14.10 43 14.65 2"),
        ("opra-long-quote.pcap", "AMZN  240119C00165250 EMERALD 0.61 239 0.63 495"),
    ] {
        let folder = recorded(name);
        let fields = "series venue bid bid_size ask ask_size";
        assert_eq!(folder.run("decode feed.pcap").events("away", fields), [quote]);
    }
}

#[test]
#[ignore = "needs the real captures in TICKGATE_CAPTURES"]
fn the_verilated_card_decides_every_order_around_a_real_minute() {
    let folder = recorded("miax-tom-2016-10-18.pcap");
    let orders = folder.run("generate --around feed.pcap --events 10000").ok().out;
    std::fs::write(folder.path().join("orders.jsonl"), orders).unwrap();
    let run = |flags| folder.run(&format!("run feed.pcap orders.jsonl --json {flags}")).ok();
    let ran = run("--card verilator --stats stats.json");

    let stats = std::fs::read(folder.path().join("stats.json")).unwrap();
    let stats: serde_json::Value = serde_json::from_slice(&stats).unwrap();
    let count = |name: &str| stats[name].as_u64().unwrap();
    assert_eq!((&stats["card"], count("host_verdicts")), (&"verilator".into(), 0));
    // The capture's 4,773 products and its bids and offers, as Wireshark counts them.
    assert_eq!(count("events"), 4_773 + 25_905 + 24_912 + 10_000);
    assert!(count("card_verdicts") > 5_000 && count("trades") > 500, "{stats}");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    assert!(ran.out == run("--card model").out);

    let (by_card, by_host) = quotes_by_wire(&folder, "feed.pcap orders.jsonl");
    assert_eq!(by_card + by_host, 25_905 + 24_912);
    assert!(by_card >= 40_000, "{by_card}");
}

#[test]
fn a_generated_opra_capture_repeats_with_its_seed_and_runs_with_its_orders() {
    let folder = empty_folder();
    let generate = |flags: &str| folder.run(&format!("generate --events 2000 --days 1 {flags}"));
    let read = |name| std::fs::read(folder.path().join(name)).unwrap();
    let orders = generate("--opra day.pcap --quotes 5000").ok().out;
    assert!(orders == generate("--opra again.pcap --quotes 5000").ok().out);
    assert!(read("day.pcap") == read("again.pcap"));
    std::fs::write(folder.path().join("orders.jsonl"), orders).unwrap();

    let run = |files| folder.run(&format!("run {files} --json --card model")).ok();
    let ran = run("day.pcap orders.jsonl");
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    assert!(ran.events("trade", "qty").len() > 100);
    assert!(ran.out == run("orders.jsonl day.pcap").out);
    for (flags, cause) in [
        ("--opra day.pcap --venues 0", "--venues 1 or more"),
        ("--opra -", "needs a file"),
        ("--opra no/day.pcap", "no/day.pcap"),
        ("--quotes 5", "--opra"),
    ] {
        let refusal = generate(flags).err;
        assert!(refusal.contains(cause), "{flags}: {refusal}");
    }
}
