//! `tickgate serve` with no arguments.

use std::net::{TcpListener, UdpSocket};

use crate::harness::process::{output, tickgate};
use crate::harness::site::Gateway;
use crate::harness::{PATIENCE, until};
use crate::steps::assert_says;

#[test]
fn the_sample_venue_moves_and_its_hints_work() {
    // Its ports are fixed, and its feed must go to no socket but this test's.
    for port in [9001, 9002, 9004, 9005] {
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
    gateway.stop();
    assert_eq!(folder.path().read_dir().unwrap().count(), 0, "it leaves nothing behind");
}
