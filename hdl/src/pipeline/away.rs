//! Every venue's quotes, the self-help mask, and the ABBO. Latency: 6 cycles.
//!
//! The ABBO of whatever series is at the input comes out, and is stored when it may have changed.
//! An order reads the stored one in a single cycle.

use tickgate_layout::MAX_VENUES;

use super::best::Best;
use super::column::{Column, Ranks};
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Away<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// What `slot` will be in the next cycle, if it is valid then.
    pub offered: Signal<In, Slot>,
    pub valid: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    pub quoting: Signal<In, Bit>,
    /// Store this series' ABBO although there is no command.
    pub sweep: Signal<In, Bit>,
    /// A newer ABBO than the stored one is on its way for this series.
    pub pending: Signal<Out, Bit>,
    pub stored_1: Signal<Out, Ranks>,
    pub abbo_6: Signal<Out, Ranks>,
    command: Signal<Local, QuoteSlot>,
    row: Signal<Local, Bits<S>>,
    upcoming: Signal<Local, QuoteSlot>,
    next_row: Signal<Local, Bits<S>>,
    venues: Signal<Local, Bits<MAX_VENUES>>,
    quote: Signal<Local, Ranks>,
    quote_1: DFF<Ranks>,
    mask: DFF<Bits<MAX_VENUES>>,
    columns: Vec<Column<S>>,
    bids: Best,
    asks: Best,
    /// The series in stages 1 to 6, and whether each will be stored.
    rows: [DFF<Bits<S>>; 6],
    storing: [DFF<Bit>; 6],
    /// Which of those will be stored in this series, worked out a cycle early.
    ahead: [DFF<Bit>; 6],
    store: RAM<Ranks, S>,
    no_price: Fixed<18, 0>,
    no_venues: Fixed<MAX_VENUES, 0>,
}

impl<const S: usize> Away<S> {
    pub fn new(venues: usize) -> Self {
        Away { columns: (0..venues).map(|_| Column::default()).collect(), ..Away::default() }
    }
}

impl<const S: usize> Logic for Away<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, quote_1, bids, asks);
        dff_setup!(self, clock, mask);
        self.command.next = self.slot.val().into();
        self.row.next = bit_cast::<S, 16>(self.command.val().series);
        self.venues.next = self.command.val().venues;
        self.quote.next.bid = self.command.val().bid;
        self.quote.next.ask = !self.command.val().ask;
        self.quote_1.d.next = self.quote.val();
        if self.clear.val() {
            self.mask.d.next = self.no_venues.val();
        } else if self.valid.val() && (self.command.val().op == Op::SelfHelp) {
            self.mask.d.next = self.venues.val();
        }

        for i in 0..self.columns.len() {
            self.columns[i].clock.next = self.clock.val();
            self.columns[i].row.next = self.row.val();
            self.columns[i].write.next = self.quoting.val() && self.venues.val().get_bit(i);
            self.columns[i].quote.next = self.quote.val();
            self.columns[i].quote_1.next = self.quote_1.q.val();
            self.columns[i].masked_1.next = self.mask.q.val().get_bit(i);
            self.bids.ranks[i].next = self.columns[i].bid_2.val();
            self.asks.ranks[i].next = self.columns[i].ask_2.val();
        }
        for i in self.columns.len()..MAX_VENUES {
            self.bids.ranks[i].next = self.no_price.val();
            self.asks.ranks[i].next = self.no_price.val();
        }
        self.abbo_6.next.bid = self.bids.best.val();
        self.abbo_6.next.ask = self.asks.best.val();

        self.rows[0].d.next = self.row.val();
        self.storing[0].d.next = self.quoting.val() || self.sweep.val();
        for i in 1..6_usize {
            self.rows[i].d.next = self.rows[i - 1].q.val();
            self.storing[i].d.next = self.storing[i - 1].q.val();
        }
        self.upcoming.next = self.offered.val().into();
        self.next_row.next = bit_cast::<S, 16>(self.upcoming.val().series);
        self.pending.next = false;
        for i in 0..6_usize {
            self.rows[i].clock.next = self.clock.val();
            self.storing[i].clock.next = self.clock.val();
            self.ahead[i].clock.next = self.clock.val();
            self.ahead[i].d.next =
                self.storing[i].d.val() && (self.rows[i].d.val() == self.next_row.val());
            self.pending.next = self.pending.val() || self.ahead[i].q.val();
        }

        self.store.read_clock.next = self.clock.val();
        self.store.read_address.next = self.row.val();
        self.store.write_clock.next = self.clock.val();
        self.store.write_enable.next = self.storing[5].q.val();
        self.store.write_address.next = self.rows[5].q.val();
        self.store.write_data.next = self.abbo_6.val();
        self.stored_1.next = self.store.read_data.val();
    }
}
