//! Counts each member's orders within a second of event time. Stages 1 to 5.
//!
//! The count runs down, and its top bit sticks once it has passed zero. The two commands ahead
//! have not stored theirs yet, so it is forwarded from them.

use crate::prelude::*;

type Left = Bits<21>;
type Member = Bits<9>;

#[derive(LogicBlock, Default)]
pub struct Rate {
    pub clock: Signal<In, Clock>,
    pub valid_1: Signal<In, Bit>,
    pub slot_1: Signal<In, Slot>,
    pub max_orders_3: Signal<In, Bits<20>>,
    pub spent_5: Signal<Out, Bit>,
    command: Signal<Local, LimitsSlot>,
    /// In stages 2 to 5: the member, and whether the command changes its count.
    members: [DFF<Member>; 4],
    counts: [DFF<Bit>; 4],
    setting_3: Delay<Bit, 2>,
    orders_left_3: Delay<Bits<20>, 2>,
    second_2: DFF<Bits<32>>,
    second_3: DFF<Bits<32>>,
    seconds: Table<Bits<32>, 9>,
    lefts: Table<Left, 9>,
    restart_4: DFF<Bit>,
    allowance_4: DFF<Left>,
    step_4: DFF<Bits<1>>,
    follows_4: DFF<Bit>,
    follows_next_4: DFF<Bit>,
    left: Signal<Local, Left>,
    left_5: DFF<Left>,
    left_6: DFF<Left>,
    top_bit: Fixed<21, { 1 << 20 }>,
}

impl Logic for Rate {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, setting_3, orders_left_3, second_2, second_3, seconds, lefts);
        clock!(self, clock, restart_4, allowance_4, step_4, follows_4, follows_next_4);
        clock!(self, clock, left_5, left_6);
        for i in 0..4_usize {
            self.members[i].clock.next = self.clock.val();
            self.counts[i].clock.next = self.clock.val();
        }
        self.command.next = self.slot_1.val().into();
        self.members[0].d.next = self.command.val().member;
        self.counts[0].d.next = self.valid_1.val()
            && ((self.command.val().op == Op::Order) || (self.command.val().op == Op::Limits));
        for i in 1..4_usize {
            self.members[i].d.next = self.members[i - 1].q.val();
            self.counts[i].d.next = self.counts[i - 1].q.val();
        }
        self.setting_3.d.next = self.command.val().op == Op::Limits;
        self.orders_left_3.d.next = self.command.val().orders_left;
        self.second_2.d.next = self.command.val().second;
        self.second_3.d.next = self.second_2.q.val();

        self.seconds.read_row.next = self.command.val().member;
        self.seconds.write.next = self.counts[0].q.val();
        self.seconds.write_row.next = self.members[0].q.val();
        self.seconds.write_data.next = self.second_2.q.val();
        self.lefts.read_row.next = self.members[0].q.val();

        self.restart_4.d.next =
            self.setting_3.q.val() || (self.seconds.read_data.val() != self.second_3.q.val());
        self.step_4.d.next = (!self.setting_3.q.val()).into();
        if self.setting_3.q.val() {
            self.allowance_4.d.next = bit_cast::<21, 20>(self.orders_left_3.q.val());
        } else {
            self.allowance_4.d.next = bit_cast::<21, 20>(self.max_orders_3.val());
        }
        self.follows_4.d.next =
            self.counts[2].q.val() && (self.members[2].q.val() == self.members[1].q.val());
        self.follows_next_4.d.next =
            self.counts[3].q.val() && (self.members[3].q.val() == self.members[1].q.val());

        if self.restart_4.q.val() {
            self.left.next = self.allowance_4.q.val();
        } else if self.follows_4.q.val() {
            self.left.next = self.left_5.q.val();
        } else if self.follows_next_4.q.val() {
            self.left.next = self.left_6.q.val();
        } else {
            self.left.next = self.lefts.read_data.val();
        }
        self.left_5.d.next = (self.left.val() - bit_cast::<21, 1>(self.step_4.q.val()))
            | (self.left.val() & self.top_bit.val());

        self.left_6.d.next = self.left_5.q.val();
        self.lefts.write.next = self.counts[3].q.val();
        self.lefts.write_row.next = self.members[3].q.val();
        self.lefts.write_data.next = self.left_5.q.val();
        self.spent_5.next = self.left_5.q.val().get_bit(20);
    }
}
