//! The watchdog's bench. The whole port is tested through its buses, in `sim/tests/card/sessions`.

use tickgate_layout::{self as layout, SPAN_SHIFT};

use super::permit::Permit;
use crate::bench::{tick, to_bits};
use crate::prelude::*;

const LATENCY: usize = 5;

fn run(permit: &mut Permit, cycles: usize) {
    (0..cycles).for_each(|_| tick(permit, |permit| &mut permit.clock));
}

fn at(permit: &mut Permit, spans: u64) -> bool {
    permit.time_of_day.next = to_bits(spans << SPAN_SHIFT);
    run(permit, LATENCY);
    !permit.withheld.val()
}

fn grant(permit: &mut Permit, span: u64, pieces_seen: u64) -> bool {
    let (span, pieces_seen) = (layout::Bits(span), layout::Bits(pieces_seen));
    let words = layout::Slot::from(layout::PermitSlot { span, pieces_seen, ..Default::default() });
    permit.slot.next = Slot(words);
    permit.replace.next = true;
    run(permit, 1);
    permit.replace.next = false;
    run(permit, LATENCY);
    !permit.withheld.val()
}

fn granted_at(spans: u64) -> Permit {
    let mut permit = Permit::default();
    assert!(!at(&mut permit, spans));
    assert!(grant(&mut permit, 300, 0));
    permit
}

#[test]
fn a_permit_runs_out_and_no_clock_brings_it_back() {
    let mut permit = granted_at(1_000);
    assert_eq!([1_299, 1_300, 1_001].map(|spans| at(&mut permit, spans)), [true, false, false]);
}

#[test]
fn a_clock_that_goes_back_ends_it() {
    assert!(!at(&mut granted_at(1_000), 999));
}

#[test]
fn a_span_of_zero_withdraws_it() {
    assert!(!grant(&mut granted_at(1_000), 0, 0));
}

#[test]
fn a_piece_suspends_it_until_the_host_has_counted_that() {
    let mut permit = granted_at(1_000);
    permit.piece.next = true;
    run(&mut permit, 1);
    permit.piece.next = false;
    assert!(!at(&mut permit, 1_000));
    assert_eq!([0, 1].map(|seen| grant(&mut permit, 300, seen)), [false, true]);
}
