//! New orders: the card's verdict, and what the host does with it.

use tickgate_types::card::{Arrival, Command, Completion, Kind, Pass, Rest, Verdict};
use tickgate_types::{CancelReason, Order, OrderId, Outcome, RejectReason, Rule};

use crate::Step;
use crate::aside::{AnyCard, AnySink, Aside};
use crate::orders::{Resting, Standing};

/// What an order that no limit refused may do: trade, or be cancelled whole.
pub(crate) type Decision = Result<Pass, CancelReason>;

fn rule_of(kind: Kind) -> Option<Rule> {
    // A `match` becomes a jump that is often mispredicted.
    [None, Some(Rule::Ioc), Some(Rule::Fok), Some(Rule::Iso)][kind as usize]
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    #[inline(always)]
    pub(crate) fn enter(&mut self, order: &Order) {
        if let Err(reason) = self.try_enter(order) {
            self.aside().reject(order.id, reason);
        }
    }

    #[inline(always)]
    fn try_enter(&mut self, order: &Order) -> Result<(), RejectReason> {
        let (resting, arrival) = self.market.admit(order, self.now)?;
        let decision = self.judge(arrival)?;
        self.market.orders.mark_used(order.id);
        self.emit(None, Outcome::Accepted { id: order.id });
        self.arrive(resting, arrival.kind, decision);
        self.settle(resting.row);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn judge(&mut self, arrival: Arrival) -> Result<Decision, RejectReason> {
        match self.card.execute(&Command::Order(arrival)) {
            Completion::Verdict(Verdict::Pass(pass)) => Ok(Ok(pass)),
            Completion::Verdict(Verdict::Kill(reason)) => Ok(Err(reason)),
            Completion::Verdict(Verdict::Refuse(reason)) => Err(reason),
            other => unreachable!("a card answers an order with a verdict, not {other:?}"),
        }
    }

    /// Gives an accepted order its timestamp, and executes or queues it.
    #[inline(always)]
    pub(crate) fn arrive(&mut self, mut order: Resting, kind: Kind, decision: Decision) {
        order.stamp = self.market.orders.next_stamp();
        if self.listing(order.row).is_open() {
            self.execute(order, kind, decision);
        } else {
            self.place(order);
        }
    }

    /// Trades an order that is not stored, then books or cancels what is left.
    #[inline(always)]
    pub(crate) fn execute(&mut self, mut order: Resting, kind: Kind, decision: Decision) {
        let rule = rule_of(kind);
        let mut pass = match decision {
            Ok(pass) => pass,
            Err(reason) => {
                return self.cancelled(&order, reason, rule.or(Some(Rule::PriceProtection)));
            }
        };
        if self.is_guarded {
            // It lends a copy, so that the order itself can stay in registers.
            pass = match self.market.hold_back(&{ order }, pass) {
                Ok(pass) => pass,
                Err(reason) => return self.cancelled(&order, reason, None),
            };
        }
        let traded = self.sweep(&order, pass.bound, rule);
        if traded == order.open {
            return;
        }
        order.open -= traded;
        order.filled += traded;
        (order.book, order.protection_limit) = (pass.bound, pass.protection_limit);
        if let Rest::Remainder | Rest::Protect = pass.rest {
            let (reason, rule) = match pass.rest {
                Rest::Protect => (CancelReason::PriceProtection, Some(Rule::PriceProtection)),
                _ => (CancelReason::Remainder, rule),
            };
            return self.cancelled(&order, reason, rule);
        }
        order.standing = if pass.rest == Rest::Manage { Standing::Behind } else { Standing::Plain };
        self.place(order);
        self.booked(&order, order.is_managed().then_some(Rule::ManagedInterest));
    }

    #[inline(always)]
    fn place(&mut self, order: Resting) {
        if self.is_guarded {
            self.market.makers.count_in(&{ order });
        }
        let (listing, orders) = self.market.split(order.row);
        listing.insert(orders, order);
    }

    #[inline(always)]
    pub(crate) fn booked(&mut self, order: &Resting, rule: impl Into<Option<Rule>>) {
        let display = order.display(self.market.listing(order.row).series.ticks).map(Into::into);
        let (id, qty, book) = (order.id, order.open, order.book.into());
        self.emit(rule, Outcome::Booked { id, qty, book, display });
    }

    #[inline(always)]
    pub(crate) fn cancelled(
        &mut self,
        order: &Resting,
        reason: CancelReason,
        rule: impl Into<Option<Rule>>,
    ) {
        self.emit(rule, Outcome::Cancelled { id: order.id, qty: order.open, reason });
    }
}

impl Aside<'_> {
    pub(crate) fn reject(&mut self, id: OrderId, reason: RejectReason) {
        use RejectReason::{NoBid, PriceCheck, WideMarket};
        let rule = matches!(reason, PriceCheck | WideMarket | NoBid).then_some(Rule::OrderMonitor);
        self.emit(rule, Outcome::Rejected { id, reason });
    }
}
