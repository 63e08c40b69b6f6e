//! Takes a unit's fields from its words, and checks those that need no table. Latency: 1 cycle
//! from a word to its fields.
//!
//! The checks are stricter than the host's: an order that passes is one that the host accepts.
//! A field holds until the same word of the next unit, so every field is there in cycle 4.
//!
//! ```text
//! word 0   0 type   1 order id   5 MPID
//! word 1   0 MPID   1 product   5 time in force   6 instruction   7 origin
//! word 2   0 protection   1 price   5 size
//! word 3   0 size   1 side   2 open or close   3 covered
//! word 4   1 CMTA
//! word 5   6 SLAP codes
//! ```

use super::stream::Word;
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Fields {
    /// In cycles 0 to 4.
    pub order_id: Bits<32>,
    pub mpid: Bits<32>,
    /// In cycles 0 to 5.
    pub product: Bits<32>,
    /// One less than the product's low bits.
    pub row: Bits<17>,
    pub origin: Bits<4>,
    pub ioc: Bit,
    /// In cycles 1 to 6.
    pub kind: Kind,
    pub ticks: Bits<5>,
    /// In units of $0.0004.
    pub price: Bits<23>,
    pub qty: Bits<20>,
    /// In cycles 2 to 7.
    pub sell: Bit,
}

/// Each is set if its field is in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Checks {
    price: Bit,
    some_qty: Bit,
    qty: Bit,
    qty_high: Bit,
    time_in_force: Bit,
    instruction: Bit,
    origin: Bit,
    protection: Bit,
    side: Bit,
    open_close: Bit,
    covered: Bit,
    cmta: Bit,
    slap_codes: Bit,
    unit_type: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Terms {
    pub clock: Signal<In, Clock>,
    /// Which of a unit's words this is, if any.
    pub words: Signal<In, Bits<6>>,
    pub word: Signal<In, Word>,
    pub fields: Signal<Out, Fields>,
    /// It is a new order whose terms passed every check.
    pub sound_5: Signal<Out, Bit>,
    bytes: [Signal<Local, Bits<8>>; 8],
    taken: DFF<Fields>,
    mpid_low: DFF<Bits<24>>,
    checks: DFF<Checks>,
    all_passed: DFF<Bit>,
    is_fok: DFF<Bit>,
    is_iso: DFF<Bit>,
    day: Letter<b'D'>,
    ioc: Letter<b'I'>,
    fok: Letter<b'F'>,
    regular: Letter<b'R'>,
    iso: Letter<b'S'>,
    customer: Letter<b'0'>,
    firm: Letter<b'1'>,
    broker_dealer: Letter<b'2'>,
    market_maker: Letter<b'4'>,
    professional: Letter<b'8'>,
    buy: Letter<b'B'>,
    sell: Letter<b'S'>,
    opening: Letter<b'O'>,
    closing: Letter<b'C'>,
    covered: Letter<b'C'>,
    uncovered: Letter<b'U'>,
    neither: Letter<b'N'>,
    new_order: Letter<b'O'>,
    most_qty: Fixed<20, 999_999>,
    most_cmta: Fixed<17, 99_999>,
    most_ticks: Fixed<8, 20>,
    default_ticks: Fixed<5, 5>,
    first_product: Fixed<17, 1>,
}

impl Logic for Terms {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, taken, mpid_low, checks, is_fok, is_iso);
        clock!(self, clock, all_passed);
        for i in 0..8_usize {
            self.bytes[i].next = self.word.val().get_bits::<8>(8 * i);
        }

        if self.words.val().get_bit(0) {
            self.checks.d.next.unit_type = self.bytes[0].val() == self.new_order.val();
            self.taken.d.next.order_id = self.word.val().get_bits::<32>(8);
            self.mpid_low.d.next = self.word.val().get_bits::<24>(40);
        }
        if self.words.val().get_bit(1) {
            self.taken.d.next.mpid = bit_cast::<32, 24>(self.mpid_low.q.val())
                | (bit_cast::<32, 8>(self.bytes[0].val()) << 24);
            self.taken.d.next.product = self.word.val().get_bits::<32>(8);
            self.taken.d.next.row = self.word.val().get_bits::<17>(8) - self.first_product.val();
            self.taken.d.next.origin = self.word.val().get_bits::<4>(56);
            self.taken.d.next.ioc = self.bytes[5].val() == self.ioc.val();
            self.is_fok.d.next = self.bytes[5].val() == self.fok.val();
            self.checks.d.next.time_in_force = (self.bytes[5].val() == self.day.val())
                || (self.bytes[5].val() == self.ioc.val())
                || (self.bytes[5].val() == self.fok.val());
            self.is_iso.d.next = self.bytes[6].val() == self.iso.val();
            self.checks.d.next.instruction = (self.bytes[6].val() == self.regular.val())
                || (self.bytes[6].val() == self.iso.val());
            self.checks.d.next.origin = (self.bytes[7].val() == self.customer.val())
                || (self.bytes[7].val() == self.firm.val())
                || (self.bytes[7].val() == self.broker_dealer.val())
                || (self.bytes[7].val() == self.market_maker.val())
                || (self.bytes[7].val() == self.professional.val());
        }
        if self.is_iso.q.val() {
            self.taken.d.next.kind = Kind::Iso;
        } else if self.is_fok.q.val() {
            self.taken.d.next.kind = Kind::Fok;
        } else if self.taken.q.val().ioc {
            self.taken.d.next.kind = Kind::Ioc;
        } else {
            self.taken.d.next.kind = Kind::Day;
        }
        if self.words.val().get_bit(2) {
            // A negative number asks for the default.
            if self.word.val().get_bit(7) {
                self.taken.d.next.ticks = self.default_ticks.val();
                self.checks.d.next.protection = true;
            } else {
                self.taken.d.next.ticks = self.word.val().get_bits::<5>(0);
                self.checks.d.next.protection = self.bytes[0].val() <= self.most_ticks.val();
            }
            self.taken.d.next.price = self.word.val().get_bits::<23>(10);
            self.checks.d.next.price =
                !self.word.val().get_bits::<2>(8).any() && !self.word.val().get_bits::<7>(33).any();
            self.taken.d.next.qty = self.word.val().get_bits::<20>(40);
            self.checks.d.next.some_qty = self.word.val().get_bits::<20>(40).any();
            self.checks.d.next.qty = !self.word.val().get_bits::<4>(60).any()
                && (self.word.val().get_bits::<20>(40) <= self.most_qty.val());
        }
        if self.words.val().get_bit(3) {
            self.checks.d.next.qty_high = !self.bytes[0].val().any();
            self.taken.d.next.sell = self.bytes[1].val() == self.sell.val();
            self.checks.d.next.side =
                (self.bytes[1].val() == self.buy.val()) || (self.bytes[1].val() == self.sell.val());
            self.checks.d.next.open_close = (self.bytes[2].val() == self.opening.val())
                || (self.bytes[2].val() == self.closing.val())
                || (self.bytes[2].val() == self.neither.val());
            self.checks.d.next.covered = (self.bytes[3].val() == self.covered.val())
                || (self.bytes[3].val() == self.uncovered.val())
                || (self.bytes[3].val() == self.neither.val());
        }
        if self.words.val().get_bit(4) {
            self.checks.d.next.cmta = !self.word.val().get_bits::<15>(25).any()
                && (self.word.val().get_bits::<17>(8) <= self.most_cmta.val());
        }
        if self.words.val().get_bit(5) {
            self.checks.d.next.slap_codes = !self.bytes[6].val().any();
        }

        self.all_passed.d.next = self.checks.q.val().price
            && self.checks.q.val().some_qty
            && self.checks.q.val().qty
            && self.checks.q.val().qty_high
            && self.checks.q.val().time_in_force
            && self.checks.q.val().instruction
            && !(self.is_iso.q.val() && self.is_fok.q.val())
            && self.checks.q.val().origin
            && self.checks.q.val().protection
            && self.checks.q.val().side
            && self.checks.q.val().open_close
            && self.checks.q.val().covered
            && self.checks.q.val().cmta
            && self.checks.q.val().slap_codes
            && self.checks.q.val().unit_type;
        self.fields.next = self.taken.q.val();
        self.sound_5.next = self.all_passed.q.val();
    }
}
