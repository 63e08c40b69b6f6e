//! From a unit's words to an order for the pipeline, and what its kill would say.
//! Latency: the order is ready in the unit's cycle 3.
//!
//! A name that ends in a number holds in that cycle of the unit.

use super::cents::Cents;
use super::framer::{Cycles, Source};
use super::kills::Kill;
use super::stream::Word;
use super::terms::{Fields, Terms};
use super::tops::Replica;
use crate::prelude::*;

#[derive(LogicBlock, Default)]
pub struct Parser {
    pub clock: Signal<In, Clock>,
    pub cycles: Signal<In, Cycles>,
    pub words: Signal<In, Bits<6>>,
    pub word: Signal<In, Word>,
    pub source_4: Signal<In, Source>,
    pub fields: Signal<Out, Fields>,
    /// The series is `found_2`, and not the row that the product id spells.
    pub looked_up: Signal<In, Bit>,
    pub found_2: Signal<In, Bits<16>>,
    pub tag_2: Signal<In, Count>,
    pub member_2: Signal<In, Bits<9>>,
    /// In cycles 2 to 6.
    pub replica: Signal<In, Replica>,
    pub vouched_5: Signal<In, Bit>,
    /// An order in cycle 3, and otherwise a command that only keeps a place.
    pub slot: Signal<Out, Slot>,
    pub limit_4: Signal<Out, Price>,
    pub kill_4: Signal<Out, Kill>,
    /// The session vouches for the unit, and it is a new order that the host would accept.
    pub valid_7: Signal<Out, Bit>,
    spelt: Signal<Local, Bits<17>>,
    priced: Signal<Local, OrderSlot>,
    terms: Terms,
    cents: Cents,
    order: DFF<OrderSlot>,
    sound_7: Delay<Bit, 2>,
    blank: Zero<OrderSlot>,
}

impl Logic for Parser {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, terms, cents, order, sound_7);
        self.terms.words.next = self.words.val();
        self.terms.word.next = self.word.val();
        self.fields.next = self.terms.fields.val();
        self.cents.price_1.next = self.fields.val().price;
        self.cents.grid_6.next = self.replica.val().grid;

        // Every unit is judged. Only later is it known whether the verdict counts.
        self.order.d.next = self.blank.val();
        self.order.d.next.from_wire = true;
        if self.cycles.val().get_bit(2) {
            self.order.d.next.op = Op::Order;
        }
        self.order.d.next.tag = self.tag_2.val();
        self.order.d.next.sell = self.fields.val().sell;
        self.order.d.next.kind = self.fields.val().kind;
        self.spelt.next = self.fields.val().row;
        self.order.d.next.series = self.spelt.val().get_bits::<16>(0);
        if self.looked_up.val() {
            self.order.d.next.series = self.found_2.val();
        }
        self.order.d.next.member = self.member_2.val();
        self.order.d.next.grid = self.replica.val().grid;
        self.order.d.next.multiplier = self.replica.val().multiplier;
        self.order.d.next.qty = self.fields.val().qty;
        self.order.d.next.guarded = self.fields.val().kind != Kind::Iso;
        self.order.d.next.ticks = self.fields.val().ticks;
        self.order.d.next.local_bid = self.replica.val().display_bid;
        self.order.d.next.local_ask = self.replica.val().display_ask;
        if self.fields.val().sell {
            self.order.d.next.book = self.replica.val().book_bid;
            self.order.d.next.size = self.replica.val().bid_size;
        } else {
            self.order.d.next.book = self.replica.val().book_ask;
            self.order.d.next.size = self.replica.val().ask_size;
        }
        self.priced.next = self.order.q.val();
        self.priced.next.limit = self.cents.cents_3.val();
        self.slot.next = self.priced.val().into();

        self.limit_4.next = self.cents.cents_3.val();
        self.kill_4.next.mpid = self.fields.val().mpid;
        self.kill_4.next.product = self.fields.val().product;
        self.kill_4.next.message_id = self.source_4.val().message_id;
        self.kill_4.next.order_id = self.fields.val().order_id;
        self.kill_4.next.index = self.source_4.val().index;
        self.kill_4.next.sell = self.fields.val().sell;
        self.kill_4.next.qty = self.fields.val().qty;
        self.sound_7.d.next = self.terms.sound_5.val() && self.vouched_5.val();
        self.valid_7.next = self.sound_7.q.val() && self.cents.on_grid_7.val();
    }
}
