//! From the MAC's beats to commands, records and payloads on trial, and each frame's disposal.

use super::channels::Channels;
use super::checksums::Checksums;
use super::decoder::Decoder;
use super::disposal::{Disposal, Disposer, Note};
use super::extent::Extent;
use super::framer::Framer;
use super::headers::Headers;
use super::lines::Lines;
use super::payloads::{Payload, Payloads};
use super::quotes::{Command, Quotes, Record};
use super::setup::Setting;
use super::stream::FrameSlave;
use super::window::Window;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Receiver<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub stream: FrameSlave,
    pub setting: Signal<In, Setting>,
    pub setup: Signal<In, Slot>,
    pub note_all: Signal<In, Bit>,
    pub nearly_full: Signal<In, Bit>,
    pub no_room_for_note: Signal<In, Bit>,
    pub push_quote: Signal<Out, Bit>,
    pub command: Signal<Out, Command>,
    pub record: Signal<Out, Record>,
    pub push_payload: Signal<Out, Bit>,
    pub payload: Signal<Out, Payload>,
    pub disposal: Signal<Out, Disposal>,
    pub note: Signal<Out, Note>,
    window: Window,
    headers: Headers,
    lines: Lines,
    extent: Extent,
    checksums: Checksums,
    payloads: Payloads,
    framer: Framer,
    decoder: Decoder,
    quotes: Quotes<S>,
    channels: Channels,
    disposer: Disposer,
    bad_8: Delay<Bit, 7>,
}

impl<const S: usize> Receiver<S> {
    pub fn new() -> Self {
        Receiver {
            lines: Lines::new(),
            framer: Framer::new(),
            decoder: Decoder::new(),
            quotes: Quotes::new(),
            ..Receiver::default()
        }
    }
}

impl<const S: usize> Logic for Receiver<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, window, headers, lines, extent, checksums, payloads, framer);
        clock!(self, clock, decoder, quotes, channels, disposer, bad_8);
        FrameSlave::link(&mut self.stream, &mut self.window.stream);
        self.window.reset.next = self.reset.val();
        self.headers.bytes.next = self.window.bytes.val();
        self.headers.advancing.next = self.window.advancing.val();
        self.headers.step.next = self.window.step.val();
        self.lines.clear.next = self.clear.val();
        self.lines.setting.next = self.setting.val().line;
        self.lines.command.next = self.setup.val().into();
        self.lines.first_step.next = self.window.step.val().first;
        self.lines.destination_1.next = self.headers.destination_1.val();
        self.lines.is_udp_2.next = self.headers.is_udp_2.val();

        self.extent.clear.next = self.clear.val();
        self.extent.bytes.next = self.window.bytes.val();
        self.extent.step.next = self.window.step.val();
        self.extent.tag_bytes.next = self.headers.tag_bytes.val();
        self.extent.final_byte.next = self.headers.final_byte_2.val();
        self.extent.listed.next = self.lines.listed_5.val();
        self.checksums.covered_1.next = self.extent.covered_1.val();
        self.checksums.complete_1.next = self.extent.complete_1.val();
        self.checksums.lengths_agree.next = self.headers.lengths_agree_3.val();
        self.checksums.unchecked.next = self.headers.unchecked_1.val();
        self.checksums.pseudo_header.next = self.headers.pseudo_header_2.val();
        self.checksums.opra_5.next = self.decoder.summary_4.val().opra;
        self.checksums.block_sum_5.next = self.decoder.block_sum.val();
        self.bad_8.d.next = self.extent.bad_1.val();
        self.payloads.covered_1.next = self.extent.covered_1.val();

        self.framer.bytes.next = self.window.bytes.val();
        self.framer.advancing.next = self.window.advancing.val();
        self.framer.step.next = self.window.step.val();
        self.framer.has_room_for_quote.next = self.window.has_room_for_quote.val();
        self.framer.tag_bytes.next = self.headers.tag_bytes.val();
        self.framer.listed.next = self.lines.listed_5.val();
        self.framer.opra.next = self.lines.line_4.val().opra;
        self.decoder.line.next = self.lines.line_4.val();
        self.decoder.payload_length.next = self.headers.payload_length_2.val();
        self.decoder.skip.next = self.headers.skip_2.val();
        self.decoder.message_1.next = self.framer.message_1.val();
        self.decoder.is_block_header_1.next = self.framer.is_block_header_1.val();
        self.decoder.found_2.next = self.framer.found_2.val();
        self.decoder.nearly_full.next = self.nearly_full.val();
        self.decoder.ends.next = self.extent.ends.val();
        self.decoder.listed_ends.next = self.extent.listed_ends.val();
        self.quotes.clear.next = self.clear.val();
        self.quotes.setting.next = self.setting.val();
        self.quotes.setup.next = self.setup.val();
        self.quotes.valid_1.next = self.decoder.is_quote_4.val();
        self.quotes.number_1.next = self.decoder.number_4.val();
        self.quotes.series_0.next = self.decoder.series_3.val();
        self.quotes.bid_0.next = self.decoder.bid_3.val();
        self.quotes.ask_0.next = self.decoder.ask_3.val();
        self.quotes.origin_0.next = self.decoder.origin_3.val();

        self.channels.clear.next = self.clear.val();
        self.channels.setting.next = self.setting.val().channel;
        self.channels.command.next = self.setup.val().into();
        self.channels.listed_ends.next = self.extent.listed_ends.val();
        self.channels.summary_4.next = self.decoder.summary_4.val();
        self.channels.bad_8.next = self.bad_8.q.val();
        self.channels.intact_7.next = self.checksums.intact_7.val();
        self.disposer.ends.next = self.extent.ends.val();
        self.disposer.summary.next = self.decoder.summary_4.val();
        self.disposer.outcome_9.next = self.channels.outcome_9.val();
        self.disposer.gap_9.next = self.channels.gap_9.val();
        self.disposer.is_left.next = self.quotes.is_left_10.val();
        self.disposer.note_all.next = self.note_all.val();
        self.disposer.no_room_for_note.next = self.no_room_for_note.val();

        self.push_quote.next = self.quotes.valid_10.val();
        self.command.next = self.quotes.command_10.val();
        self.record.next = self.quotes.record_10.val();
        self.push_payload.next = self.payloads.valid_6.val();
        self.payload.next = self.payloads.payload_6.val();
        self.disposal.next = self.disposer.disposal_11.val();
        self.note.next = self.disposer.note_11.val();
    }
}
