//! The copies of the local tops, found by product id. Latency: as [`Tops`].
//!
//! A new day moves the rows and keeps the product ids. So a copy lies at the low bits of its
//! product id, and names its row.

use crate::order_port::framer::Cycles;
use crate::order_port::tops::{Replica, Tops};
use crate::order_port::watch::Seen;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Listed {
    product: Bits<32>,
    row: Bits<16>,
}

#[derive(LogicBlock, Default)]
pub struct Copies<const S: usize> {
    pub clock: Signal<In, Clock>,
    /// `slot` is a [`TopSlot`] that the pipeline has taken.
    pub replace: Signal<In, Bit>,
    pub slot: Signal<In, Slot>,
    /// Note number `notes` has a unit that may change the book of this product.
    pub left: Signal<In, Bit>,
    pub left_product: Signal<In, Bits<16>>,
    pub notes: Signal<In, Notes>,
    pub cycles: Signal<In, Cycles>,
    /// In cycles 0 to 4.
    pub product: Signal<In, Bits<32>>,
    /// In cycles 2 to 6.
    pub replica: Signal<Out, Replica>,
    pub row: Signal<Out, Bits<16>>,
    /// The copy is this product's.
    pub found_5: Signal<Out, Bit>,
    pub current_7: Signal<Out, Bit>,
    command: Signal<Local, TopSlot>,
    placed: Signal<Local, TopSlot>,
    written_product: Signal<Local, Bits<32>>,
    tops: Tops<S>,
    listed: BlockRam<Listed, S>,
    listed_product: DFF<Bits<32>>,
    is_same: DFF<Bit>,
    nothing: Zero<Seen>,
}

impl<const S: usize> Logic for Copies<S> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, tops, listed, listed_product, is_same);
        self.command.next = self.slot.val().into();
        self.written_product.next = self.command.val().product;
        self.placed.next = self.command.val();
        self.placed.next.series = self.written_product.val().get_bits::<16>(0);
        // Quotes come before the host can know of them, so it opens no copy that they could change.
        self.tops.seen.next = self.nothing.val();
        self.tops.seen.next.top = self.replace.val();
        self.tops.seen.next.top_or_order = self.replace.val();
        self.tops.seen.next.top_or_quote = self.replace.val();
        self.tops.slot.next = self.placed.val().into();
        self.tops.left.next = self.left.val();
        self.tops.left_row.next = self.left_product.val();
        self.tops.notes.next = self.notes.val();
        self.tops.cycles.next = self.cycles.val();
        self.tops.unit_row.next = self.product.val().get_bits::<16>(0);

        self.listed.write.next = self.replace.val();
        self.listed.write_row.next = bit_cast::<S, 32>(self.written_product.val());
        self.listed.write_data.next.product = self.written_product.val();
        self.listed.write_data.next.row = self.command.val().series;
        self.listed.read_row.next = bit_cast::<S, 32>(self.product.val());
        self.listed_product.d.next = self.listed.read_data_2.val().product;
        self.is_same.d.next = self.listed_product.q.val() == self.product.val();

        self.replica.next = self.tops.replica.val();
        self.row.next = self.listed.read_data_2.val().row;
        self.found_5.next = self.is_same.q.val() && !self.tops.replaced_5.val();
        self.current_7.next = self.tops.current_7.val();
    }
}
