//! Streams that are unfit, cut short, full, small or lost, on a real server.

use std::fs;

use serde_json::{Value, json};
use tickgate_client::Request;

use crate::cluster::{await_level, follow, site};
use crate::harness::nats::Nats;
use crate::harness::process::{output, tickgate};
use crate::harness::site::{Gateway, Site};
use crate::harness::until;
use crate::steps::*;

const STREAM: &str = "TICKGATE_a";
const WAITING: &str = "the shard has run, but its stream is missing or empty";

fn ask(nats: &Nats, action: &str, body: Value) -> Value {
    let answer = nats.request(&format!("STREAM.{action}.{STREAM}"), &body);
    assert!(answer["error"].is_null(), "{answer}");
    answer
}

/// Makes the stream by hand, with these settings beside NATS's defaults.
fn make(nats: &Nats, mut settings: Value) {
    settings["name"] = STREAM.into();
    settings.as_object_mut().unwrap().entry("subjects").or_insert(json!(["tickgate.a.>"]));
    ask(nats, "CREATE", settings);
}

/// The log of a gateway that must exit, and not trade.
#[track_caller]
fn refusal(site: &Site) -> String {
    let mut gateway = site.spawn("model");
    until("a refusal", || gateway.has_ended() || gateway.is_ready());
    assert!(!gateway.is_ready(), "it trades");
    gateway.await_exit(2)
}

#[track_caller]
fn waiting(site: &Site) -> Gateway {
    let gateway = site.spawn("model");
    until("a warning", || gateway.log().contains(WAITING) || gateway.is_ready());
    assert!(!gateway.is_ready(), "it trades");
    gateway
}

fn serve_new_stream(site: &Site) -> Gateway {
    let mut serve = tickgate();
    serve.args(["serve", "--card", "model", "--new-stream", "--config"]);
    Gateway::start(serve.arg(site.path("venue.toml"))).ready()
}

/// A site that has traded once, left an order in the book, and stopped.
fn traded(nats: &Nats) -> Site {
    let site = site(nats, "cluster.lease_ms = 600000");
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    client.enter(1, buy(2, 110)).unwrap();
    client.enter(2, sell(1, 110)).unwrap();
    drop(client);
    gateway.stop();
    site
}

#[test]
fn a_stream_that_could_lose_the_journal_is_refused() {
    let Some(nats) = Nats::start(1) else { return };
    let site = site(&nats, "");
    for (settings, cause) in [
        (json!({"storage": "memory"}), "`storage` is memory"),
        (json!({"max_age": 3_600_000_000_000_u64}), "`max_age` drops"),
        (json!({"max_msgs": 1000}), "`max_msgs` drops"),
        (json!({"max_bytes": 1_000_000}), "`max_bytes` drops"),
        (json!({"max_msgs_per_subject": 1000, "discard": "new"}), "`max_msgs_per_subject` drops"),
        (json!({"retention": "interest"}), "`retention` is not"),
        (json!({"no_ack": true}), "`no_ack`"),
        (json!({"subjects": ["tickgate.*"]}), "does not take tickgate.a.journal"),
        (json!({"max_msg_size": 100}), "takes messages of only 100 bytes"),
    ] {
        make(&nats, settings);
        assert_says(&refusal(&site), cause);
        ask(&nats, "DELETE", Value::Null);
    }
    make(&nats, json!({}));
    site.configure(&nats.settings("a").replace("replicas = 1", "replicas = 3"));
    assert_says(&refusal(&site), "it has 1 of the 3 `replicas`");
}

#[test]
fn a_stream_that_has_lost_messages_is_an_error_for_gateways_and_the_drop_copy() {
    for (number, cause) in [(1, "lacks its beginning"), (2, "has a gap")] {
        let Some(nats) = Nats::start(1) else { return };
        make(&nats, json!({}));
        let former = traded(&nats);
        ask(&nats, "MSG.DELETE", json!({"seq": number}));
        assert_says(&output(&mut nats.consumer(&["a"])).unwrap_err(), cause);
        assert_says(&refusal(&former), cause);
        assert_says(&refusal(&site(&nats, "")), cause);
    }
}

#[test]
fn a_full_jetstream_is_the_cause_that_the_lapse_gives() {
    let Some(nats) = Nats::configured(1, "jetstream { max_file_store: 65536 }") else { return };
    let site = site(&nats, "cluster.lease_ms = 1000");
    let gateway = site.serve();
    let mut client = gateway.meo(0);
    let cause = "the lease has lapsed (publish failed: insufficient resources";
    let mut next = 1;
    until("the lapse", || {
        if next < 10_000 {
            client.sender.send_all(next, &[Request::New(buy(1, 105)); 25]).unwrap();
            next += 25;
        }
        gateway.log().contains(cause)
    });
}

#[test]
fn frames_larger_than_the_servers_limit_reach_a_standby_and_the_drop_copy() {
    for limit in [1024, 65_536] {
        let Some(nats) = Nats::configured(1, &format!("max_payload: {limit}")) else { return };
        let settings = "cluster.lease_ms = 600000\ncluster.replies = 'wait'";
        let [first, second] = [(); 2].map(|()| site(&nats, settings));
        // Frames of 32 KiB, all written before the first is published.
        let series =
            (1..3000).map(|n| format!("{{\"type\":\"series\",\"series\":\"S{n:020}\"}}\n"));
        let scenario = fs::read_to_string(first.path("series.jsonl")).unwrap();
        fs::write(first.path("series.jsonl"), scenario + &series.collect::<String>()).unwrap();
        let primary = first.serve();
        let mut client = primary.meo(0);
        client.enter(1, buy(1, 110)).unwrap();
        let standby = follow(&second, "model");
        await_level(&second, &first);
        standby.stop();

        // A standby that starts again must find the first part of the frame that it lacks.
        client.sender.send_all(2, &[Request::New(buy(1, 105)); 25]).unwrap();
        (0..25).for_each(|_| assert_says(&client.hear(), "accepted"));
        client.enter(27, sell(1, 110)).unwrap();
        let _standby = follow(&second, "model");
        await_level(&second, &first);
        assert_eq!(second.status()["series"], 3001);
        assert_eq!(book(&second).len(), 25);
        assert_eq!(nats.drop_copy(&["a"]).len(), 1);
    }
}

#[test]
fn a_deleted_stream_is_made_anew_only_on_the_operators_word() {
    let Some(nats) = Nats::start(1) else { return };
    let former = traded(&nats);
    ask(&nats, "DELETE", Value::Null);
    let empty = site(&nats, "");
    let _standby = waiting(&empty);
    waiting(&former).stop();

    let _primary = serve_new_stream(&former);
    await_level(&empty, &former);
    assert_eq!(book(&empty), ["M0:1"]);
    assert_eq!(nats.drop_copy(&["a"]).len(), 1);
}

#[test]
fn a_journal_is_never_set_aside_for_a_stream_that_began_without_it() {
    for remembers_its_stream in [true, false] {
        let Some(lost) = Nats::start(1) else { return };
        let former = traded(&lost);
        let Some(nats) = Nats::start(1) else { return };
        former.configure(&nats.settings("a"));
        if remembers_its_stream {
            waiting(&former).stop();
        } else {
            // As a journal of the first release does not.
            fs::remove_file(former.path("journal/a.stream")).unwrap();
        }
        // Nothing can tell this one that the shard has run.
        let empty = site(&nats, "cluster.replies = 'wait'");
        let stranger = empty.serve();
        stranger.meo(0).enter(7, buy(1, 105)).unwrap();
        stranger.stop();
        assert_says(&refusal(&former), "the stream of shard a began without the");

        ask(&nats, "DELETE", Value::Null);
        let _primary = serve_new_stream(&former);
        assert_eq!(book(&former), ["M0:1"]);
    }
}

#[test]
fn a_journal_that_has_never_been_in_the_shard_starts_it_without_a_word() {
    let Some(nats) = Nats::start(1) else { return };
    let site = traded(&nats);
    site.configure(&(nats.settings("b") + "cluster.lease_ms = 600000"));
    site.serve().stop();
    assert_eq!(nats.drop_copy(&["b"]).len(), 1);
}

#[test]
fn a_journal_that_does_not_remember_its_stream_still_sets_a_tail_aside() {
    let Some(nats) = Nats::start(1) else { return };
    let former = traded(&nats);
    fs::remove_file(former.path("journal/a.stream")).unwrap();
    former.configure("");
    former.serve().meo(0).enter(3, buy(1, 105)).unwrap();
    let second = site(&nats, "cluster.lease_ms = 600000");
    let successor = second.serve();
    successor.meo(0).enter(4, buy(1, 105)).unwrap();
    former.configure(&nats.settings("a"));
    let standby = follow(&former, "model");
    standby.await_log("the stream never took");
    await_level(&former, &second);
    assert_eq!(book(&former), ["M0:1", "M0:4"]);
}
