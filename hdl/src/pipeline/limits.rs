//! Each member's pre-trade limits, checked beside the verdict. Stages 0 to 6.

use super::rate::Rate;
use super::value::{Cents, Value};
use crate::prelude::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Row {
    /// Clear in a row that was never written.
    set: Bit,
    kill: Bit,
    price_check: Bit,
    rate_check: Bit,
    max_qty: Bits<20>,
    max_orders: Bits<20>,
    max_value: Cents,
}

#[derive(LogicBlock, Default)]
pub struct Limits {
    pub clock: Signal<In, Clock>,
    pub slot_0: Signal<In, Slot>,
    pub valid_1: Signal<In, Bit>,
    pub slot_1: Signal<In, Slot>,
    pub too_far_5: Signal<In, Bit>,
    pub kill_switch_6: Signal<Out, Bit>,
    pub over_rate_6: Signal<Out, Bit>,
    pub over_size_6: Signal<Out, Bit>,
    pub over_value_6: Signal<Out, Bit>,
    pub too_far_6: Signal<Out, Bit>,
    command: Signal<Local, LimitsSlot>,
    order: Signal<Local, OrderSlot>,
    rows: RAM<Row, 9>,
    row_3: DFF<Row>,
    has_row_3: Delay<Bit, 2>,
    qty_3: Delay<Bits<20>, 2>,
    limited: Signal<Local, Bit>,
    limited_5: Delay<Bit, 2>,
    price_check_5: Delay<Bit, 2>,
    rate_check_5: Delay<Bit, 2>,
    rate: Rate,
    value: Value,
    kill_switch: Delay<Bit, 3>,
    over_size: Delay<Bit, 3>,
    over_rate: DFF<Bit>,
    over_value: DFF<Bit>,
    too_far: DFF<Bit>,
}

impl Logic for Limits {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, row_3, has_row_3, qty_3, limited_5, price_check_5, rate_check_5);
        clock!(self, clock, rate, value);
        clock!(self, clock, kill_switch, over_size, over_rate, over_value, too_far);
        self.command.next = self.slot_1.val().into();
        self.order.next = self.slot_1.val().into();
        self.rows.read_clock.next = self.clock.val();
        self.rows.read_address.next = self.order.val().member;
        self.rows.write_clock.next = self.clock.val();
        self.rows.write_enable.next = self.valid_1.val() && (self.command.val().op == Op::Limits);
        self.rows.write_address.next = self.command.val().member;
        self.rows.write_data.next.set = true;
        self.rows.write_data.next.kill = self.command.val().kill;
        self.rows.write_data.next.price_check = self.command.val().price_check;
        self.rows.write_data.next.rate_check = self.command.val().rate_check;
        self.rows.write_data.next.max_qty = self.command.val().max_qty;
        self.rows.write_data.next.max_orders = self.command.val().max_orders;
        self.rows.write_data.next.max_value = self.command.val().max_value;
        self.row_3.d.next = self.rows.read_data.val();
        self.has_row_3.d.next = (self.order.val().op == Op::Order) && self.order.val().member.any();
        self.qty_3.d.next = self.order.val().qty;
        self.rate.valid_1.next = self.valid_1.val();
        self.rate.slot_1.next = self.slot_1.val();
        self.value.slot_0.next = self.slot_0.val();

        self.limited.next = self.has_row_3.q.val() && self.row_3.q.val().set;
        self.limited_5.d.next = self.limited.val();
        self.price_check_5.d.next = self.limited.val() && self.row_3.q.val().price_check;
        self.rate_check_5.d.next = self.limited.val() && self.row_3.q.val().rate_check;
        self.value.max_value_3.next = self.row_3.q.val().max_value;
        self.rate.max_orders_3.next = self.row_3.q.val().max_orders;
        self.kill_switch.d.next = self.limited.val() && self.row_3.q.val().kill;
        self.over_size.d.next =
            self.limited.val() && (self.qty_3.q.val() > self.row_3.q.val().max_qty);

        self.over_rate.d.next = self.rate_check_5.q.val() && self.rate.spent_5.val();
        self.over_value.d.next = self.limited_5.q.val() && self.value.over_5.val();
        self.too_far.d.next = self.price_check_5.q.val() && self.too_far_5.val();

        self.kill_switch_6.next = self.kill_switch.q.val();
        self.over_rate_6.next = self.over_rate.q.val();
        self.over_size_6.next = self.over_size.q.val();
        self.over_value_6.next = self.over_value.q.val();
        self.too_far_6.next = self.too_far.q.val();
    }
}
