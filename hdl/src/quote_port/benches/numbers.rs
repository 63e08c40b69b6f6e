//! The tally, the channels and the disposal.

use crate::bench::{tick, to_bits};
use crate::prelude::*;
use crate::quote_port::channels::Channels;
use crate::quote_port::disposal::Disposer;
use crate::quote_port::framer::Found;
use crate::quote_port::message::Heading;
use crate::quote_port::tally::{Summary, Tally};

/// The summary of a ToM payload of `length` bytes, with quotes of 28 bytes that have these numbers.
fn tally(length: usize, numbers: &[u32]) -> (Summary, Vec<u64>) {
    let mut block = Tally::default();
    block.payload_length.next = to_bits(length);
    tick(&mut block, |block| &mut block.clock);
    let mut quotes = Vec::new();
    for &number in numbers {
        let length = to_bits(28);
        block.found_3.next =
            Found { present: true, has_room_for_quote: true, length, ..Found::default() };
        block.heading_3.next = Heading {
            is_numbered: true,
            is_quote: true,
            number: to_bits(number),
            ..Heading::default()
        };
        tick(&mut block, |block| &mut block.clock);
        quotes.extend(block.is_quote_4.val().then(|| block.number_4.val().word()));
    }
    block.found_3.next = Found::default();
    block.ends.next = to_bits(1 << 3);
    block.listed_ends.next = to_bits(1 << 3);
    tick(&mut block, |block| &mut block.clock);
    (block.summary_4.val(), quotes)
}

#[test]
fn the_tally_stops_at_the_datagrams_end_and_wants_numbers_in_a_row_that_fill_it() {
    let (summary, quotes) = tally(56, &[5, 6, 99]);
    assert_eq!(quotes, [5, 6]);
    assert_eq!([summary.first.word(), summary.end.word()], [5, 7]);
    assert!(!summary.is_irregular && !summary.has_others);
    assert!(tally(56, &[5, 7]).0.is_irregular);
    assert!(tally(55, &[5, 6]).0.is_irregular);
    assert!(tally(57, &[5, 6]).0.is_irregular);
    assert!(tally(0, &[5]).0.is_irregular);
}

#[test]
fn only_an_intact_frame_moves_its_channel_and_no_other() {
    let mut block = Channels::default();
    for channel in [3, 4] {
        let fields =
            ChannelSlot { load: true, take: true, expected: to_bits(10), ..Default::default() };
        block.setting.next = true;
        block.command.next = ChannelSlot { channel: to_bits(channel), ..fields };
        tick(&mut block, |block| &mut block.clock);
    }
    block.setting.next = false;
    let mut judge = |channel: u8, first: u32, is_intact| {
        let numbers =
            Summary { first: to_bits(first), end: to_bits(first + 2), ..Summary::default() };
        block.summary_4.next = Summary { channel: to_bits(channel), ..numbers };
        block.intact_7.next = is_intact;
        let mut result = None;
        for stage in 4..10 {
            result = Some((block.outcome_9.val(), block.gap_9.val()));
            block.listed_ends.next = to_bits(1 << stage);
            tick(&mut block, |block| &mut block.clock);
        }
        result.unwrap()
    };
    assert_eq!(judge(3, 10, false), (Outcome::Damaged, false));
    assert_eq!(judge(3, 10, true), (Outcome::Taken, false));
    assert_eq!(judge(3, 10, true), (Outcome::Duplicate, false));
    assert_eq!(judge(4, 10, true), (Outcome::Taken, false));
    assert_eq!(judge(3, 13, true), (Outcome::Taken, true));
    assert_eq!(judge(3, 12, true), (Outcome::Late, false));
    assert_eq!(judge(3, 14, true), (Outcome::Followed, false));
    assert_eq!(judge(5, 0, true), (Outcome::Lapsed, false));
}

#[test]
fn the_host_gets_a_payload_only_when_it_has_something_to_do() {
    // The outcome and whether a quote was left; then records kept, payload kept and doubt.
    let rows = [
        (Outcome::Taken, true, [true, true, true]),
        (Outcome::Taken, false, [true, false, false]),
        (Outcome::Duplicate, true, [false, false, false]),
        (Outcome::Damaged, true, [false, false, false]),
        (Outcome::Lost, false, [false, false, false]),
        (Outcome::Late, false, [false, true, true]),
        (Outcome::Followed, false, [false, true, true]),
        (Outcome::Lapsed, false, [false, true, true]),
    ];
    let mut block = Disposer::default();
    block.summary.next.length = to_bits(28);
    for (outcome, is_left, expected) in rows {
        block.outcome_9.next = outcome;
        for stage in [9, 10] {
            block.is_left.next = is_left && stage == 9;
            block.ends.next = to_bits(1 << stage);
            tick(&mut block, |block| &mut block.clock);
        }
        let disposal = block.disposal_11.val();
        let doubt = block.note_11.val().doubt;
        assert_eq!([disposal.keep_records, disposal.keep_payload, doubt], expected, "{outcome:?}");
        assert!(disposal.settled && disposal.send_note == disposal.keep_payload);
    }
}
