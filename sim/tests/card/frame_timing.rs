//! Latency and line rate at the pins of the Verilated cores with network ports.

use tickgate_sim::{Latency, LineRate, Simulator};

#[test]
fn a_frame_with_one_quote_gives_its_abbo_within_32_cycles() {
    let Latency { quote_to_abbo, frame_to_abbo, .. } =
        Latency::measure(Simulator::Verilator).unwrap();
    assert!((quote_to_abbo + 1..=32).contains(&frame_to_abbo), "{frame_to_abbo}");
}

#[test]
fn the_last_order_of_a_bulk_is_killed_within_16_cycles_beside_the_quote_port() {
    let Latency { wire_to_kill, bulk_to_kill, .. } =
        Latency::measure(Simulator::Verilator).unwrap();
    assert!(wire_to_kill.max(bulk_to_kill) <= 16, "{wire_to_kill}, {bulk_to_kill}");
}

#[test]
fn with_16_sessions_a_doomed_message_is_answered_within_16_cycles() {
    let Latency { wire_to_response, bulk_to_response, .. } =
        Latency::measure(Simulator::Verilator).unwrap();
    assert!(wire_to_response.max(bulk_to_response) <= 16, "{wire_to_response}, {bulk_to_response}");
}

#[test]
fn no_frame_is_lost_at_line_rate() {
    let runs = LineRate::measure(Simulator::Verilator, 10_000).unwrap();
    // Ethernet, IPv4 and UDP take 46 bytes, and a frame of less than 64 is padded.
    let opra = [21 + 12 + 1, 21 + 29, 21 + 33 * 29].map(|block| (46 + block, 0));
    let tom = [17, 28, 52 * 28].map(|packets| (usize::max(46 + packets, 64), 0));
    let measured: Vec<_> = runs.iter().map(|run| (run.frame_bytes, run.lost)).collect();
    assert_eq!(measured, [opra, tom].concat(), "{runs:?}");
}
