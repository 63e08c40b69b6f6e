//! The spool, the gate, the reports, the setups and the counters.

use std::collections::VecDeque;

use fastrand::Rng;
use tickgate_layout::quote_port::WAITING_SLOTS;

use crate::bench::{settle, tick, to_bits};
use crate::prelude::*;
use crate::quote_port::backlog::Turn;
use crate::quote_port::counters::Counters;
use crate::quote_port::gate::Gate;
use crate::quote_port::reports::Reports;
use crate::quote_port::setup::{Setting, Setups};

#[test]
fn a_spool_gives_what_was_kept_in_order_through_its_wrap_and_warns_before_it_is_full() {
    let mut random = Rng::with_seed(1);
    let mut block = Spool::<Bits<16>>::default();
    block.clear.next = true;
    tick(&mut block, |block| &mut block.clock);
    block.clear.next = false;
    let mut kept = VecDeque::<u64>::new();
    let mut on_trial = Vec::new();
    let mut popped = None;
    let mut most = 0;
    for cycle in 0..5_000_u64 {
        let fate = random.u8(..12);
        block.discard.next = fate == 0;
        block.keep.next = fate > 8;
        block.push.next = fate > 0 && !block.full.val();
        block.newest.next = to_bits(cycle);
        block.pop.next = block.waiting.val() && cycle % 2_000 > 900;
        let popping = kept.pop_front_if(|_| block.pop.next);
        on_trial.extend(block.push.next.then_some(cycle));
        if block.keep.next {
            kept.extend(&on_trial);
        }
        on_trial.retain(|_| !block.keep.next && !block.discard.next);
        tick(&mut block, |block| &mut block.clock);
        if let Some(value) = std::mem::replace(&mut popped, popping) {
            assert_eq!(block.oldest_2.val().word(), value);
        }
        assert_eq!(block.waiting.val(), !kept.is_empty());
        assert_eq!(block.on_trial.val(), to_bits(on_trial.len()));
        assert!(kept.len() <= WAITING_SLOTS + 2 || block.nearly_full.val());
        most = most.max(kept.len());
    }
    assert!((500..512).contains(&most));
}

#[test]
fn the_gate_sends_a_note_and_its_payload_in_their_place_whatever_the_order_port_takes() {
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        let mut turns = VecDeque::from([(0, 2), (0, 0), (2, 1), (4, 0)]);
        let mut records = 0;
        let mut shown = [Turn::default(); 2];
        let mut sent = String::new();
        let mut block = Gate::default();
        for _ in 0..160 {
            block.roomy.next = random.u8(..4) > 0;
            block.order_claim.next = random.u8(..3) == 0;
            block.command_waiting.next = records < 4;
            block.popped_commands.next = to_bits(records);
            block.turn_waiting.next = !turns.is_empty();
            block.turn_2.next = shown[0];
            let (before, slots) = turns.front().copied().unwrap_or_default();
            shown =
                [shown[1], Turn { records_before: to_bits(before), payload_slots: to_bits(slots) }];
            settle(&mut block);
            let is_granted = block.claim.val() && !block.order_claim.next;
            records += u64::from(block.pop_command.val());
            turns.pop_front_if(|_| block.pop_turn.val());
            tick(&mut block, |block| &mut block.clock);
            let slot = QuoteSlot::from(block.offered.val());
            assert_eq!(slot.from_feed, is_granted);
            sent.extend(is_granted.then(|| ['r', 'N', 'p'][slot.tag.index()]));
        }
        assert_eq!(sent, "NppNrrNprrN", "seed {seed}");
    }
}

#[test]
fn a_record_gets_the_pipelines_abbo_and_other_completions_pass_unchanged() {
    let mut block = Reports::default();
    block.record_2.next.number = to_bits(77);
    for from_feed in [true, false] {
        let answer =
            CompletionSlot { from_feed, changed: true, bid: to_bits(105), ..Default::default() };
        block.answered.next = true;
        block.answer.next = answer.into();
        tick(&mut block, |block| &mut block.clock);
        assert_eq!(block.pop.val().record, from_feed);
        block.answered.next = false;
        block.push_1.next = true;
        block.completion_1.next = answer.into();
        tick(&mut block, |block| &mut block.clock);
        let record = RecordSlot { number: to_bits(77), ..Slot::from(answer).into() };
        let expected = if from_feed { record.into() } else { answer.into() };
        assert!(block.push_2.val() && block.completion_2.val() == expected);
    }
}

#[test]
fn only_a_read_that_the_pipeline_takes_from_the_ring_sets_anything() {
    let rows = [
        (Op::Read, true, false, true),
        (Op::Order, true, false, false),
        (Op::Read, false, false, false),
        (Op::Read, true, true, false),
    ];
    let mut block = Setups::default();
    for (op, admit, claim, line) in rows {
        block.claim.next = claim;
        block.admit.next = admit;
        block.from_ring.next = LineSlot { op, setup: Setup::Line, ..LineSlot::default() }.into();
        (0..2).for_each(|_| tick(&mut block, |block| &mut block.clock));
        assert_eq!(block.setting_1.val(), Setting { line, ..Setting::default() });
    }
}

#[test]
fn the_market_is_in_doubt_until_the_host_has_seen_every_doubt() {
    let mut block = Counters::default();
    block.note.next.doubt = true;
    block.disposal.next.settled = true;
    (0..2).for_each(|_| tick(&mut block, |block| &mut block.clock));
    block.disposal.next.settled = false;
    block.setting.next = true;
    for seen in 0..3 {
        block.setup.next.doubts_seen = to_bits(seen);
        (0..2).for_each(|_| tick(&mut block, |block| &mut block.clock));
        assert_eq!(block.doubted.val(), seen < 2);
    }
    assert_eq!(block.count.val(), to_bits(2), "the first counter is of all frames");
}
