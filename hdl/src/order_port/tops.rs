//! The card's copy of each series' local top, and whether that copy is current. Latency: 2 cycles
//! from a row to its copy, and 7 to whether it is current.
//!
//! It is current until the card takes something that could change the book:
//!
//! - an order from the ring, or an away quote while the series has managed orders. These clear a
//!   flag, which the next copy sets, since the host writes none while such a command is unapplied.
//! - a unit from the wire that the card did not answer. The host cannot see that coming, so the
//!   series keeps the number of its last such note, and a copy says how many notes it reflects.

use super::framer::Cycles;
use super::reflection::Reflection;
use super::watch::Seen;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Replica {
    pub managed: Bit,
    pub grid: Grid,
    pub multiplier: Bits<16>,
    pub display_bid: Price,
    pub display_ask: Price,
    pub book_bid: Price,
    pub book_ask: Price,
    pub bid_size: Bits<20>,
    pub ask_size: Bits<20>,
    pub notes: Notes,
}

#[derive(LogicBlock, Default)]
pub struct Tops<const S: usize> {
    pub clock: Signal<In, Clock>,
    pub seen: Signal<In, Seen>,
    pub slot: Signal<In, Slot>,
    /// Note number `notes` has left a unit in this series to the host.
    pub left: Signal<In, Bit>,
    pub left_row: Signal<In, Bits<16>>,
    pub notes: Signal<In, Notes>,
    pub cycles: Signal<In, Cycles>,
    /// In cycles 0 to 4. The tables are read in every cycle.
    pub unit_row: Signal<In, Bits<16>>,
    /// In cycles 2 to 6, unless it is not current.
    pub replica: Signal<Out, Replica>,
    /// The copy was replaced as the unit read it, so `replica` means nothing.
    pub replaced_5: Signal<Out, Bit>,
    /// As of cycle 3, in which the pipeline takes the unit, but for the units that are still in it.
    pub current_7: Signal<Out, Bit>,
    command: Signal<Local, TopSlot>,
    written_row: Signal<Local, Bits<S>>,
    row: Signal<Local, Bits<S>>,
    replaces: Signal<Local, Bit>,
    copies: BlockRam<Replica, S>,
    /// In which of the last four cycles the row's copy was replaced.
    replacing: DFF<Bits<4>>,
    replaced: DFF<Bit>,
    /// The read that counts is that of cycle 4. Nothing is written then, since the pipeline has
    /// just taken the unit itself.
    no_order: BlockRam<Bit, S>,
    no_quote: BlockRam<Bit, S>,
    /// The read that counts is that of cycle 2. A write then or later is of a unit that
    /// [`Overlap`](super::overlap::Overlap) finds.
    last_notes: BlockRam<Notes, S>,
    reflection: Reflection,
    current: DFF<Bit>,
}

impl<const S: usize> Logic for Tops<S> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, replaced);
        clock!(self, clock, copies, replacing, no_order, no_quote, last_notes);
        clock!(self, clock, reflection, current);
        self.command.next = self.slot.val().into();
        self.written_row.next = bit_cast::<S, 16>(self.command.val().series);
        self.row.next = bit_cast::<S, 16>(self.unit_row.val());

        self.copies.write.next = self.seen.val().top;
        self.copies.write_row.next = self.written_row.val();
        self.copies.write_data.next.managed = self.command.val().managed;
        self.copies.write_data.next.grid = self.command.val().grid;
        self.copies.write_data.next.multiplier = self.command.val().multiplier;
        self.copies.write_data.next.display_bid = self.command.val().display_bid;
        self.copies.write_data.next.display_ask = self.command.val().display_ask;
        self.copies.write_data.next.book_bid = self.command.val().book_bid;
        self.copies.write_data.next.book_ask = self.command.val().book_ask;
        self.copies.write_data.next.bid_size = self.command.val().bid_size;
        self.copies.write_data.next.ask_size = self.command.val().ask_size;
        self.copies.write_data.next.notes = self.command.val().notes;
        self.copies.read_row.next = self.row.val();
        self.replica.next = self.copies.read_data_2.val();
        self.replaces.next = self.seen.val().top && (self.written_row.val() == self.row.val());
        self.replacing.d.next =
            (self.replacing.q.val() << 1) | bit_cast::<4, 1>(self.replaces.val().into());
        if self.cycles.val().get_bit(4) {
            self.replaced.d.next = self.replacing.q.val().any();
        }

        self.no_order.write.next = self.seen.val().top_or_order;
        self.no_order.write_row.next = self.written_row.val();
        self.no_order.write_data.next = self.seen.val().top && self.command.val().open;
        self.no_order.read_row.next = self.row.val();
        self.no_quote.write.next = self.seen.val().top_or_quote;
        self.no_quote.write_row.next = self.written_row.val();
        self.no_quote.write_data.next = self.seen.val().top;
        self.no_quote.read_row.next = self.row.val();

        self.last_notes.write.next = self.left.val();
        self.last_notes.write_row.next = bit_cast::<S, 16>(self.left_row.val());
        self.last_notes.write_data.next = self.notes.val();
        self.last_notes.read_row.next = self.row.val();
        self.reflection.last_note.next = self.last_notes.read_data_2.val();
        self.reflection.given.next = self.replica.val().notes;

        self.current.d.next = self.reflection.reflected_2.val()
            && !self.replaced.q.val()
            && self.no_order.read_data_2.val()
            && (self.no_quote.read_data_2.val() || !self.replica.val().managed);
        self.replaced_5.next = self.replaced.q.val();
        self.current_7.next = self.current.q.val();
    }
}
