//! Hardware in the loop, and the printed Verilog, through the real binary.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

fn tickgate(folder: &Path, args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tickgate"));
    command.current_dir(folder).args(args.split_whitespace());
    command
}

fn succeeds(mut command: Command) -> Output {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// A folder with a generated day in it.
fn day(events: u32) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let args = format!("generate --days 1 --series 6 --regime drifting --events {events}");
    fs::write(folder.path().join("day"), succeeds(tickgate(folder.path(), &args)).stdout).unwrap();
    folder
}

/// The day's tape and statistics.
fn run(folder: &Path, options: &str) -> (String, Value) {
    let output = succeeds(tickgate(folder, &format!("run day --json --stats stats {options}")));
    let stats = serde_json::from_slice(&fs::read(folder.join("stats")).unwrap()).unwrap();
    (String::from_utf8(output.stdout).unwrap(), stats)
}

/// `tickgate card`, serving the file `card`.
struct Served(Child);

impl Served {
    fn start(folder: &Path, options: &str) -> Served {
        Served::with(folder, &format!("card {options}"))
    }

    fn with(folder: &Path, args: &str) -> Served {
        let mut command = tickgate(folder, &format!("card {args}"));
        let mut served = Served(command.stderr(Stdio::piped()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(served.0.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
        assert!(line.contains("is serving"), "{line}");
        served
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

#[test]
fn delay_stalls_and_resets_leave_the_output_unchanged() {
    for (events, conditions, least_reloads) in [
        (3_000, "--pcie-delay 900", 0),
        (3_000, "--pcie-delay 600 --stalls 30 --reset-every 100 --seed 7", 5),
        (200, "--reset-every 1", 20),
    ] {
        let folder = day(events);
        let (expected, _) = run(folder.path(), "--card model");
        assert!(expected.contains("\"trade\""));
        let _card = Served::start(folder.path(), conditions);
        // The second host finds the first one's quotes and limits in the card's RAM.
        for _ in 0..2 {
            let (tape, stats) = run(folder.path(), "--card ./card");
            assert!(tape == expected, "{conditions}");
            assert_eq!(stats["host_verdicts"], 0, "{conditions}");
            assert!(stats["reloads"].as_u64().unwrap() >= least_reloads, "{conditions}: {stats}");
        }
    }
}

#[test]
fn the_order_port_leaves_the_output_unchanged_and_answers_doomed_orders_itself() {
    let folder = day(4_000);
    let (expected, _) = run(folder.path(), "--card model");
    let _card = Served::start(folder.path(), "--stalls 30 --reset-every 500 --seed 3");
    for card in ["verilator", "./card"] {
        let (tape, stats) = run(folder.path(), &format!("--card {card} --ingress wire"));
        assert!(tape == expected, "{card}");
        assert_eq!(stats["host_verdicts"], 0, "{card}");
        assert!(stats["wire_units"].as_u64().unwrap() > 1_000, "{stats}");
        assert!(stats["wire_kills"].as_u64().unwrap() > 20, "{stats}");
    }
    assert_eq!(run(folder.path(), "--card model --ingress wire").0, expected);
}

#[test]
fn the_file_of_a_card_that_was_killed_is_refused_and_can_be_served_again() {
    let folder = day(50);
    let card = Served::start(folder.path(), "");
    let second = tickgate(folder.path(), "card card").output().unwrap();
    assert!(String::from_utf8_lossy(&second.stderr).contains("another card is serving it"));
    drop(card);
    let refused = tickgate(folder.path(), "run day --card ./card").output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("no card is serving it"));
    let _card = Served::start(folder.path(), "");
    assert_eq!(run(folder.path(), "--card ./card").1["host_verdicts"], 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pci_card_replaces_only_the_socket_of_a_card_that_has_gone() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |args: &str| {
        let output = tickgate(folder.path(), &format!("card --vfio-user {args}")).output().unwrap();
        assert!(!output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let card = Served::with(folder.path(), "--vfio-user socket");
    assert!(refusal("socket").contains("another program is serving it"));
    drop(card);
    let _card = Served::with(folder.path(), "--vfio-user socket");

    fs::write(folder.path().join("notes"), "keep").unwrap();
    assert!(refusal("notes").contains("is not a socket"));
    assert_eq!(fs::read_to_string(folder.path().join("notes")).unwrap(), "keep");
    assert!(refusal("other --stalls 10").contains("cannot be used with"));
}

#[test]
fn a_card_s_file_may_be_named_like_a_pci_address() {
    let folder = day(50);
    let _card = Served::with(folder.path(), "ffff:ff:1f.7");
    assert_eq!(run(folder.path(), "--card ffff:ff:1f.7").1["host_verdicts"], 0);
}

#[test]
fn the_pci_test_says_which_qemu_it_needs() {
    // `true` stands for a QEMU that lists no vfio-user device.
    for qemu in ["./no-qemu", "true"] {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/pci-test"));
        let output = script.arg("--tools").env("QEMU", qemu).output().unwrap();
        assert!(!output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("needs QEMU 10.1 or later"));
    }
}

#[test]
fn the_verilog_has_the_size_asked_for_and_ports_named_as_axi() {
    let printed = succeeds(tickgate(Path::new("."), "verilog --series 1500 --venues 3")).stdout;
    let text = String::from_utf8(printed).unwrap();
    assert!(text.lines().next().unwrap().contains("2048 series, 3 venues"));
    assert!(text.contains("columns_2(") && !text.contains("columns_3("));
    let header = text.lines().find(|line| line.starts_with("module tickgate(")).unwrap();
    let ports: Vec<_> = header.split(['(', ',', ')']).collect();
    for port in ["aclk", "aresetn", "s_axi_awaddr", "s_axi_rdata", "m_axi_arlen", "m_axi_wlast"] {
        assert!(ports.contains(&port), "{port}");
    }
    for size in ["--series 0", "--series 65537", "--venues 21"] {
        let refused = tickgate(Path::new("."), &format!("verilog {size}")).output().unwrap();
        assert!(String::from_utf8_lossy(&refused.stderr).contains("must be 1 to"), "{size}");
    }
}
