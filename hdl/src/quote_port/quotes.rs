//! Turns a decoded quote into a command for the pipeline and a record for the host.
//! Latency: 10 cycles.

use super::decoder::Origin;
use super::level::{Level, Stages};
use super::message::{QuotedSeries, QuotedSide};
use super::participants::Participants;
use super::setup::Setting;
use super::symbols::Symbols;
use crate::prelude::*;

/// What the pipeline needs of a quote.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Command {
    pub applied: Bit,
    pub series: Bits<16>,
    pub venues: Bits<20>,
    pub keep_bid: Bit,
    pub keep_ask: Bit,
    pub bid: Price,
    pub ask: Price,
}

/// The fields of a [`RecordSlot`] that are known before the pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Record {
    pub line: Bits<4>,
    pub applied: Bit,
    pub has_bid: Bit,
    pub has_ask: Bit,
    pub series: Bits<16>,
    pub number: Bits<32>,
    pub venue: Bits<5>,
    pub quoted_bid: Price,
    pub quoted_ask: Price,
    pub bid_size: Bits<20>,
    pub ask_size: Bits<20>,
    pub seconds: Bits<32>,
    pub nanos: Bits<32>,
}

#[derive(LogicBlock, Default)]
pub struct Quotes<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub setting: Signal<In, Setting>,
    pub setup: Signal<In, Slot>,
    pub valid_1: Signal<In, Bit>,
    pub number_1: Signal<In, Bits<32>>,
    pub series_0: Signal<In, QuotedSeries>,
    pub bid_0: Signal<In, QuotedSide>,
    pub ask_0: Signal<In, QuotedSide>,
    pub origin_0: Signal<In, Origin>,
    pub valid_10: Signal<Out, Bit>,
    pub command_10: Signal<Out, Command>,
    pub record_10: Signal<Out, Record>,
    /// There is a quote that the card leaves to the host, and its series is on the card.
    pub is_left_10: Signal<Out, Bit>,
    stages: Signal<Local, Stages>,
    sender: Signal<Local, Bits<8>>,
    applied: Signal<Local, Bit>,
    symbols: Symbols<S>,
    participants: Participants,
    bid: Level,
    ask: Level,
    later_stages: DFF<Stages>,
    number_2: DFF<Bits<32>>,
    number_3: DFF<Bits<32>>,
    number_6: DFF<Bits<32>>,
    origin_3: DFF<Origin>,
    origin_6: DFF<Origin>,
    has_venue_6: DFF<Bit>,
    venue_6: DFF<Bits<5>>,
    number_9: DFF<Bits<32>>,
    origin_9: DFF<Origin>,
    has_venue_9: DFF<Bit>,
    venue_9: DFF<Bits<5>>,
    command: DFF<Command>,
    record: DFF<Record>,
    is_left: DFF<Bit>,
    first_venue: Fixed<20, 1>,
}

impl<const S: usize> Quotes<S> {
    pub fn new() -> Self {
        Quotes {
            symbols: Symbols::new(),
            bid: Level::bid(),
            ask: Level::offer(),
            ..Self::default()
        }
    }
}

impl<const S: usize> Logic for Quotes<S> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, number_2, number_3, number_6, origin_3, origin_6);
        dff_setup!(self, clock, has_venue_6, venue_6);
        clock!(self, clock, symbols, participants, bid, ask, later_stages);
        clock!(self, clock, number_9, origin_9, has_venue_9, venue_9);
        clock!(self, clock, command, record, is_left);
        self.stages.next =
            self.later_stages.q.val() | (bit_cast::<11, 1>(self.valid_1.val().into()) << 1);
        self.later_stages.d.next = self.stages.val() << 1;
        self.symbols.setting.next = self.setting.val().symbol;
        self.symbols.command.next = self.setup.val().into();
        self.symbols.stages.next = self.stages.val();
        self.symbols.series_0.next = self.series_0.val();
        self.bid.stages.next = self.stages.val();
        self.bid.side_0.next = self.bid_0.val();
        self.bid.grid_9.next = self.symbols.symbol_9.val().grid;
        self.ask.stages.next = self.stages.val();
        self.ask.side_0.next = self.ask_0.val();
        self.ask.grid_9.next = self.symbols.symbol_9.val().grid;
        self.sender.next = self.origin_3.q.val().sender;
        self.participants.clear.next = self.clear.val();
        self.participants.setting.next = self.setting.val().participant;
        self.participants.command.next = self.setup.val().into();
        self.participants.id.next = self.sender.val();

        self.number_2.d.next = self.number_1.val();
        if self.stages.val().get_bit(2) {
            self.number_3.d.next = self.number_2.q.val();
            self.origin_3.d.next = self.origin_0.val();
        }
        if self.stages.val().get_bit(5) {
            self.number_6.d.next = self.number_3.q.val();
            self.origin_6.d.next = self.origin_3.q.val();
            if self.origin_3.q.val().opra {
                self.has_venue_6.d.next = self.participants.known_1.val();
                self.venue_6.d.next = self.participants.venue_1.val();
            } else {
                self.has_venue_6.d.next = true;
                self.venue_6.d.next = self.sender.val().get_bits::<5>(0);
            }
        }

        self.number_9.d.next = self.number_6.q.val();
        self.origin_9.d.next = self.origin_6.q.val();
        self.has_venue_9.d.next = self.has_venue_6.q.val();
        self.venue_9.d.next = self.venue_6.q.val();

        self.applied.next = self.symbols.symbol_9.val().known
            && self.has_venue_9.q.val()
            && self.bid.converted_9.val().is_usable
            && self.ask.converted_9.val().is_usable;
        self.is_left.d.next = self.stages.val().get_bit(9) && !self.applied.val();
        self.command.d.next.applied = self.applied.val();
        self.command.d.next.series = self.symbols.symbol_9.val().row;
        self.command.d.next.venues = self.first_venue.val() << self.venue_9.q.val();
        self.command.d.next.keep_bid = !self.bid.converted_9.val().stated;
        self.command.d.next.keep_ask = !self.ask.converted_9.val().stated;
        self.command.d.next.bid = self.bid.converted_9.val().rounded;
        self.command.d.next.ask = self.ask.converted_9.val().rounded;
        self.record.d.next.line = self.origin_9.q.val().line;
        self.record.d.next.applied = self.applied.val();
        self.record.d.next.has_bid = self.bid.converted_9.val().stated;
        self.record.d.next.has_ask = self.ask.converted_9.val().stated;
        self.record.d.next.series = self.symbols.symbol_9.val().row;
        self.record.d.next.number = self.number_9.q.val();
        self.record.d.next.venue = self.venue_9.q.val();
        self.record.d.next.quoted_bid = self.bid.converted_9.val().cents;
        self.record.d.next.quoted_ask = self.ask.converted_9.val().cents;
        self.record.d.next.bid_size = self.bid.converted_9.val().size;
        self.record.d.next.ask_size = self.ask.converted_9.val().size;
        self.record.d.next.seconds = self.origin_9.q.val().seconds;
        self.record.d.next.nanos = self.origin_9.q.val().nanos;

        self.valid_10.next = self.stages.val().get_bit(10);
        self.command_10.next = self.command.q.val();
        self.record_10.next = self.record.q.val();
        self.is_left_10.next = self.is_left.q.val();
    }
}
