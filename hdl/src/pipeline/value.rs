//! An order's value in cents: price, times multiplier, times size. Stages 1 to 5.

use std::ops::Mul;

use crate::prelude::*;

pub type Cents = Bits<54>;

/// One input of an 18-bit hardware multiplier. rust-hdl itself multiplies only 16 bits by 16.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Factor {
    pub value: Bits<18>,
}

impl Mul for Factor {
    type Output = Bits<36>;

    fn mul(self, other: Factor) -> Bits<36> {
        (self.value.to_u64() * other.value.to_u64()).to_bits()
    }
}

/// Latency: 1 cycle.
#[derive(LogicBlock, Default)]
pub struct Multiplier {
    pub clock: Signal<In, Clock>,
    pub a: Signal<In, Factor>,
    pub b: Signal<In, Factor>,
    pub q: Signal<Out, Bits<36>>,
    product: DFF<Bits<36>>,
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, product);
        self.product.d.next = self.a.val() * self.b.val();
        self.q.next = self.product.q.val();
    }
}

#[derive(LogicBlock, Default)]
pub struct Value {
    pub clock: Signal<In, Clock>,
    pub slot_1: Signal<In, Slot>,
    pub value_5: Signal<Out, Cents>,
    order: Signal<Local, OrderSlot>,
    contract_2: Multiplier,
    qty_2: DFF<Bits<20>>,
    low_4: Scale,
    high_4: Scale,
    value: DFF<Cents>,
}

impl Logic for Value {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, contract_2, qty_2, low_4, high_4, value);
        self.order.next = self.slot_1.val().into();
        self.contract_2.a.next.value = self.order.val().limit;
        self.contract_2.b.next.value = bit_cast::<18, 16>(self.order.val().multiplier);
        self.qty_2.d.next = self.order.val().qty;

        self.low_4.contract.next = self.contract_2.q.val();
        self.low_4.qty.next = self.qty_2.q.val().get_bits::<10>(0);
        self.high_4.contract.next = self.contract_2.q.val();
        self.high_4.qty.next = self.qty_2.q.val().get_bits::<10>(10);
        self.value.d.next = self.low_4.q.val() + (self.high_4.q.val() << 10);
        self.value_5.next = self.value.q.val();
    }
}

/// The value of one contract, times half of the size's bits. Latency: 2 cycles.
#[derive(LogicBlock, Default)]
struct Scale {
    clock: Signal<In, Clock>,
    contract: Signal<In, Bits<36>>,
    qty: Signal<In, Bits<10>>,
    q: Signal<Out, Cents>,
    low: Multiplier,
    high: Multiplier,
    sum: DFF<Cents>,
}

impl Logic for Scale {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, low, high, sum);
        self.low.a.next.value = self.contract.val().get_bits::<18>(0);
        self.low.b.next.value = bit_cast::<18, 10>(self.qty.val());
        self.high.a.next.value = self.contract.val().get_bits::<18>(18);
        self.high.b.next.value = bit_cast::<18, 10>(self.qty.val());
        self.sum.d.next =
            bit_cast::<54, 36>(self.low.q.val()) + (bit_cast::<54, 36>(self.high.q.val()) << 18);
        self.q.next = self.sum.q.val();
    }
}
