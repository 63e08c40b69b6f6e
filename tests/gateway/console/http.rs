//! Who is answered, and what a bad or slow caller can do.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use serde_json::json;

use super::{LISTEN, request, view, view_when};
use crate::harness::PATIENCE;
use crate::harness::site::Site;
use crate::steps::*;

#[test]
fn it_answers_only_to_its_own_host_names_and_only_reads() {
    let site = Site::new(&format!("{LISTEN}console.hosts = ['venue.example']"));
    let gateway = site.serve();
    let address = gateway.address("console");
    for host in [&address.to_string(), "localhost:1", "VENUE.example", "venue.example:443"] {
        assert_eq!(request(address, "GET /", &format!("Host: {host}\r\n")).status, 200, "{host}");
    }
    for headers in [
        "",
        "Host: other.example\r\n",
        "Host: localhost.other.example\r\n",
        "Host: other.example@localhost\r\n",
        "Host: localhost\r\nHost: other.example\r\n",
        "Host: other.example\r\nX-Forwarded-Host: localhost\r\n",
    ] {
        for line in ["GET /", "GET /view"] {
            assert_eq!(request(address, line, headers).status, 403, "{line} with {headers}");
        }
    }

    let ask = |line| request(address, line, "Host: localhost\r\nOrigin: http://other.example\r\n");
    for (line, status) in [
        ("GET http://other.example/view", 403),
        ("POST /view", 405),
        ("OPTIONS /view", 405),
        ("DELETE /", 405),
        ("GET /metrics", 404),
        ("GET /../Cargo.toml", 404),
        ("GET /view?series=first", 400),
        ("GET /view?series=0&search=%ff%", 200),
        ("GET /view", 200),
    ] {
        let answer = ask(line);
        assert_eq!(answer.status, status, "{line}");
        assert_says(&answer.head, "content-security-policy: default-src 'none';");
        assert_says(&answer.head, "x-content-type-options: nosniff");
        assert!(!answer.head.contains("access-control"), "{line}");
    }
    let head = ask("HEAD /");
    assert_says(&head.head, &format!("content-length: {}\r\n", ask("GET /").body.len()));
    assert_eq!(head.body, "");
}

#[test]
fn a_host_with_a_port_or_a_wildcard_is_a_bad_setting() {
    for host in ["venue.example:9006", "*.example", ""] {
        let site = Site::new(&format!("{LISTEN}console.hosts = ['{host}']"));
        assert_says(&site.spawn("model").await_exit(2), "`hosts` takes names and addresses");
    }
}

#[test]
fn members_and_their_orders_are_not_named_through_a_proxy() {
    let site = Site::new(&format!("{LISTEN}console.hosts = ['venue.example']"));
    let gateway = site.serve();
    view(&gateway, "series=1");
    let mut client = gateway.meo(137);
    client.enter(1, buy(7, 110)).unwrap();
    client.enter(2, sell(2, 110)).unwrap();
    let whole = view_when(&gateway, "series=1", |view| view["sessions"][0].is_object());
    assert_eq!(whole["series"]["orders"][0]["id"], "M137:1");
    assert_eq!(whole["series"]["events"][0]["orders"], json!(["M137:1", "M137:2"]));
    assert_eq!(whole["sessions"][0]["login"], "U137");

    for headers in [
        "Host: venue.example\r\n",
        "Host: localhost\r\nForwarded: for=192.0.2.7\r\n",
        "Host: localhost\r\nX-Forwarded-For: 192.0.2.7\r\n",
    ] {
        let body = request(gateway.address("console"), "GET /view?series=1", headers).body;
        assert!(!body.contains("M137") && !body.contains("U137"), "{headers}: {body}");
        assert_says(&body, r#""kind":"trade""#);
        assert_says(&body, r#"{"price":"1.10","bid":{"plain":5,"#);
    }
}

#[test]
fn slow_and_idle_callers_are_bounded_and_cut_off_while_orders_trade() {
    let site = Site::new(LISTEN);
    let gateway = site.serve();
    let address = gateway.address("console");
    let call = |sent: &str| {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // The console may have closed it already.
        let _ = stream.write_all(sent.as_bytes());
        stream
    };
    let answer_to = |mut stream: TcpStream| {
        let mut answer = String::new();
        // A connection that is closed with bytes unread is reset.
        let _ = stream.read_to_string(&mut answer);
        answer
    };
    let whole = "GET /view?series=1 HTTP/1.1\r\nHost: localhost\r\n\r\n";
    let long = whole.replace("localhost", &format!("localhost\r\nCookie: {}", "a".repeat(100_000)));
    assert!(!answer_to(call(&long)).contains("200 OK"));

    // These fill all of its 32 places, unless a busy machine has taken 10 s over it.
    let mut idle: Vec<_> = ["", &whole[..30]].repeat(16).into_iter().map(call).collect();
    let over = answer_to(call(whole));
    idle[0].set_nonblocking(true).unwrap();
    assert!(over.is_empty() || idle[0].peek(&mut [0]).is_ok(), "{over}");
    idle[0].set_nonblocking(false).unwrap();

    let mut client = gateway.meo(0);
    for id in 1..=50 {
        assert_eq!(client.enter(2 * id, buy(1, 110)), Ok(1));
        assert_eq!(client.enter(2 * id + 1, sell(1, 110)), Ok(0));
    }
    let metrics = request(gateway.address("metrics"), "GET /metrics", "");
    assert_says(&metrics.body, "tickgate_trades_total 50\n");

    for stream in &mut idle {
        assert_eq!(stream.read(&mut [0]).unwrap(), 0, "the console ends it");
    }
    let _unread = call(whole);
    assert_eq!(view(&gateway, "")["health"]["readings"]["trades_total"], 50);
    let _idle = call("");
    gateway.stop();
}

#[test]
fn the_metrics_take_any_host_and_no_other_method() {
    let site = Site::new("");
    let gateway = site.serve();
    let address = gateway.address("metrics");
    let answer = request(address, "GET /metrics?x=1", "Host: other.example\r\n");
    assert_says(&answer.head, "content-type: text/plain; version=0.0.4; charset=utf-8");
    assert_says(&answer.body, "tickgate_stale_series 0\n");
    assert_eq!(request(address, "POST /metrics", "").status, 404);

    // As `nc` asks.
    let mut stream = TcpStream::connect(address).unwrap();
    stream.write_all(b"GET /metrics HTTP/1.0\n\n").unwrap();
    stream.shutdown(Shutdown::Write).unwrap();
    assert_says(&std::io::read_to_string(stream).unwrap(), "tickgate_series 2\n");
}
