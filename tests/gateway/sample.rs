//! `tickgate serve` with no arguments.

use std::net::{TcpListener, UdpSocket};

use serde_json::json;

use crate::console::view_when;
use crate::harness::process::{output, tickgate};
use crate::harness::site::Gateway;
use crate::harness::{PATIENCE, until};
use crate::steps::assert_says;

#[test]
fn the_sample_venue_moves_and_its_hints_work() {
    // Its ports are fixed, and its feed must go to no socket but this test's.
    for port in [9001, 9002, 9004, 9005, 9006] {
        assert!(TcpListener::bind(("127.0.0.1", port)).is_ok(), "another program has port {port}");
    }
    let feed = UdpSocket::bind("127.0.0.1:9003").expect("another program has port 9003");
    let folder = tempfile::tempdir().unwrap();
    let command = |line: &str| {
        let mut command = tickgate();
        command
            .args(line.split(' '))
            .env("XDG_RUNTIME_DIR", folder.path())
            .env("TMPDIR", folder.path());
        command
    };
    let gateway = Gateway::start(&mut command("serve")).ready();
    until("the hints", || gateway.printed().contains("tickgate ctl"));
    let printed = gateway.printed();
    assert_says(&printed, "meo      127.0.0.1:9001\nfix      127.0.0.1:9002\n");
    let run = |line: &str| output(&mut command(line)).unwrap();
    let answers: String =
        printed.lines().filter_map(|line| line.strip_prefix("  tickgate ")).map(run).collect();
    for part in ["XYZ   281215C00050000", ": 10 open", "AAAA:"] {
        assert_says(&answers, part);
    }

    let first = run("ctl book 1");
    until("the away market to move", || run("ctl book 1") != first);
    feed.set_read_timeout(Some(PATIENCE)).unwrap();
    feed.recv(&mut [0; 1500]).unwrap();

    // Its members trade and have orders managed, but only in the series of ABC.
    assert_says(&printed, "console  http://127.0.0.1:9006/\n");
    let view = view_when(&gateway, "", |view| view["health"]["readings"]["trades_total"] != 0);
    assert!((1..4).all(|row| view["rows"][row]["local"] == json!({"bid": null, "ask": null})));
    assert_eq!(run("ctl book 1").lines().count(), 3, "only the hint's order rests");
    until("a managed order", || {
        let is_managed = |row: &str| {
            let cells: Vec<_> = row.split_whitespace().collect();
            cells[4] != cells[5]
        };
        ["ctl book 5", "ctl book 6"].into_iter().any(|it| run(it).lines().skip(2).any(is_managed))
    });
    gateway.stop();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "it leaves nothing behind");

    let _taken = TcpListener::bind("127.0.0.1:9006").unwrap();
    let log = Gateway::start(&mut command("serve --card model")).ready().stop();
    assert_says(&log, "going on without the console");
}
