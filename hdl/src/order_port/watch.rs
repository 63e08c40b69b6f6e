//! Watches the commands that the pipeline takes from the ring and from the quote port.
//! Latency: 1 cycle.

use crate::prelude::*;

/// What the command was. All clear in a cycle without one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Seen {
    pub top: Bit,
    pub top_or_order: Bit,
    pub top_or_quote: Bit,
    pub session: Bit,
    pub self_help: Bit,
    pub login: Bit,
    pub permit: Bit,
}

#[derive(LogicBlock, Default)]
pub struct Watch {
    pub clock: Signal<In, Clock>,
    pub admit: Signal<In, Bit>,
    pub command: Signal<In, Slot>,
    pub seen: Signal<Out, Seen>,
    pub slot: Signal<Out, Slot>,
    fields: Signal<Local, QuoteSlot>,
    setting: Signal<Local, LoginSlot>,
    is_setting: Signal<Local, Bit>,
    ops: DFF<Seen>,
    last: DFF<Slot>,
    nothing: Zero<Seen>,
}

impl Logic for Watch {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ops, last);
        self.fields.next = self.command.val().into();
        self.setting.next = self.command.val().into();
        self.is_setting.next = (self.fields.val().op == Op::Read) && !self.fields.val().from_feed;
        self.last.d.next = self.command.val();
        self.ops.d.next = self.nothing.val();
        if self.admit.val() {
            self.ops.d.next.top = self.fields.val().op == Op::Top;
            self.ops.d.next.top_or_order =
                (self.fields.val().op == Op::Top) || (self.fields.val().op == Op::Order);
            self.ops.d.next.top_or_quote = (self.fields.val().op == Op::Top)
                || (self.fields.val().op == Op::Quote)
                || (self.fields.val().op == Op::Clear);
            self.ops.d.next.session = self.fields.val().op == Op::Session;
            self.ops.d.next.self_help = self.fields.val().op == Op::SelfHelp;
            self.ops.d.next.login =
                self.is_setting.val() && (self.setting.val().setup == Setup::Login);
            self.ops.d.next.permit =
                self.is_setting.val() && (self.setting.val().setup == Setup::Permit);
        }
        self.seen.next = self.ops.q.val();
        self.slot.next = self.last.q.val();
    }
}
