//! The console.

mod browser;
mod http;
mod page;
mod view;

use std::net::SocketAddr;

use serde_json::Value;

use crate::harness::eventually;
use crate::harness::site::Gateway;
use crate::steps::exchange;

pub const LISTEN: &str = "console.listen = '127.0.0.1:0'\n";

struct Answer {
    status: u16,
    /// In lower case.
    head: String,
    body: String,
}

/// `line` is a method and a target, and each of `headers` ends with its line break.
fn request(address: SocketAddr, line: &str, headers: &str) -> Answer {
    let request = format!("{line} HTTP/1.1\r\n{headers}\r\n");
    let answer = String::from_utf8(exchange(address, [request.as_bytes()])).unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").expect(&answer);
    Answer { status: head[9..12].parse().unwrap(), head: head.to_lowercase(), body: body.into() }
}

/// The first view that `holds`, as a browser on loopback gets it.
#[track_caller]
pub fn view_when(gateway: &Gateway, query: &str, holds: impl Fn(&Value) -> bool) -> Value {
    let address = gateway.address("console");
    eventually("the console's view", || {
        let answer = request(address, &format!("GET /view?{query}"), "Host: localhost\r\n");
        (answer.status == 200).then(|| serde_json::from_str(&answer.body).unwrap()).filter(&holds)
    })
}

#[track_caller]
fn view(gateway: &Gateway, query: &str) -> Value {
    view_when(gateway, query, |_| true)
}

/// Waits for an alert whose text holds `words`.
#[track_caller]
pub fn await_alert(gateway: &Gateway, words: &str) {
    let says = |alert: &Value| alert["text"].as_str().unwrap().contains(words);
    view_when(gateway, "", |view| view["alerts"].as_array().unwrap().iter().any(says));
}
