//! The answers to well-formed requests that the gateway itself refuses.

use tickgate_journal::Dialect;
use tickgate_protocols::fix::{self, Fields, Message, tag};
use tickgate_types::{Keyword, Price, RejectReason};

use super::fields::echo;
use super::orders::Trader;
use crate::context::Context;
use crate::order_entry::admission::Inadmissible;
use crate::state::Ticket;
use crate::state::fix_reports::{CancelReject, code_in_dialect, reject_code};

/// The texts of the refusals that are not the client's fault.
const STALE: &str = "stale-series";
const LATE: &str = "waited through a lapse of the lease";
/// FIX calls this a stale order.
const LATE_CODE: u8 = 8;

/// Why the gateway refuses a well-formed request: its OrdRejReason (103) and Text (58).
#[derive(Clone, Copy)]
pub(super) struct Refusal(pub(super) u8, pub(super) &'static str);

impl From<RejectReason> for Refusal {
    fn from(reason: RejectReason) -> Refusal {
        Refusal(reject_code(reason), reason.as_str())
    }
}

impl From<Inadmissible> for Refusal {
    fn from(cause: Inadmissible) -> Refusal {
        match cause {
            Inadmissible::Blocked => Refusal(0, "blocked"),
            Inadmissible::Stale => Refusal(0, STALE),
            Inadmissible::Inactive => Refusal(0, "inactive-series"),
            Inadmissible::Late => Refusal(LATE_CODE, LATE),
        }
    }
}

impl Trader<'_> {
    pub(super) fn count_refusal(&self, text: &str, context: &mut Context) {
        context.counts.refused_requests += 1;
        if ![STALE, LATE].contains(&text) {
            context.charge(self.session);
        }
    }

    /// Answers a new order, or a status request, with the report of an order that does not exist.
    pub(super) fn order_reject(
        &mut self,
        message: &Message,
        Refusal(code, text): Refusal,
        context: &mut Context,
    ) {
        self.count_refusal(text, context);
        let now = context.now();
        let dialect = self.profile.dialect;
        self.outbound.answer(message, "8", &mut context.sequencer, |fields, state| {
            let (execution, transaction) = match message.msg_type() {
                b"H" => (0, b'3'),
                _ => (state.next_execution_id(), b'0'),
            };
            fields.text(tag::ORDER_ID, "NONE").uint(tag::EXEC_ID, execution);
            fields.char(tag::EXEC_TRANS_TYPE, transaction).char(tag::EXEC_TYPE, b'8');
            fields.char(tag::ORD_STATUS, b'8');
            fields.uint(tag::ORD_REJ_REASON, code_in_dialect(code, dialect));
            echo_order(message, dialect, fields);
            fields.uint(tag::LEAVES_QTY, 0u8).uint(tag::CUM_QTY, 0u8);
            fields.price(tag::AVG_PX, Price::ZERO);
            fields.time(tag::TRANSACT_TIME, now).text(tag::TEXT, text);
        });
    }

    pub(super) fn cancel_reject(
        &mut self,
        message: &Message,
        ticket: Option<Ticket>,
        text: &str,
        context: &mut Context,
    ) {
        let echoed = |tag| str::from_utf8(echo(message.get(tag)?)).ok();
        let [id, target] =
            [tag::CL_ORD_ID, tag::ORIG_CL_ORD_ID].map(|tag| echoed(tag).unwrap_or("NONE"));
        let replace = message.msg_type() == b"G";
        self.count_refusal(text, context);
        self.outbound.answer(message, "9", &mut context.sequencer, |fields, state| {
            let order = ticket.map(|ticket| state.standing(&ticket));
            CancelReject { order, id, target, replace, text }.write(fields);
        });
    }

    pub(super) fn business_reject(
        &mut self,
        message: &Message,
        reason: u8,
        text: &str,
        context: &mut Context,
    ) {
        let field = |tag| echo(message.get(tag).unwrap_or_default());
        self.count_refusal(text, context);
        self.outbound.answer(message, "j", &mut context.sequencer, |fields, _| {
            fields
                .text(tag::REF_SEQ_NUM, field(tag::MSG_SEQ_NUM))
                .text(tag::REF_MSG_TYPE, echo(message.msg_type()))
                .text(tag::BUSINESS_REJECT_REF_ID, field(tag::CL_ORD_ID))
                .char(tag::BUSINESS_REJECT_REASON, reason)
                .text(tag::TEXT, text);
        });
    }
}

/// Repeats a refused order's fields, but for any that would make the client refuse the report.
fn echo_order(message: &Message, dialect: Dialect, fields: &mut Fields) {
    let mut repeat = |tag, is_valid: &dyn Fn(&[u8]) -> bool| {
        let value = message.get(tag).map(echo).filter(|value| is_valid(value));
        fields.text(tag, value.unwrap_or_default());
    };
    repeat(tag::CL_ORD_ID, &|_| true);
    repeat(tag::SYMBOL, &|_| true);
    repeat(tag::SECURITY_TYPE, &|value| value == b"OPT");
    repeat(tag::MATURITY_MONTH_YEAR, &|value| fix::parse_uint(value).is_some());
    repeat(tag::MATURITY_DAY, &|value| fix::parse_uint(value).is_some());
    repeat(tag::PUT_OR_CALL, &|value| matches!(value, b"0" | b"1"));
    repeat(tag::STRIKE_PRICE, &|value| fix::parse_price(value).is_some());
    repeat(tag::SIDE, &|_| true);
    repeat(tag::ORDER_QTY, &|value| fix::parse_qty(value).is_some());
    repeat(tag::ORD_TYPE, &|value| matches!(value, b"1" | b"2"));
    let time_in_force = message.get(tag::TIME_IN_FORCE).unwrap_or(b"0");
    if dialect == Dialect::Miax || matches!(time_in_force, [b'0'..=b'6']) {
        fields.text(tag::TIME_IN_FORCE, time_in_force);
    }
    match (message.price(tag::PRICE), dialect) {
        (None, Dialect::Standard) => {}
        (price, _) => _ = fields.price(tag::PRICE, price.unwrap_or(Price::ZERO)),
    }
}
