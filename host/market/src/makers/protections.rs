//! The Aggregate Risk Manager, single-side protection and purges: settings, trips and resets.

use std::mem;

use tickgate_types::{
    CancelReason, Limits, MemberId, OrderId, OrderOrigin, Outcome, RiskEvent, Scope, SelfTrade,
    Side, Sides, Time, TimeInForce,
};

use super::Marks;
use super::monitor::default_risk_limit;
use crate::aside::Aside;
use crate::orders::{Resting, Slot};
use crate::{Market, Row};

/// A block whose cancels wait until the incoming order has finished.
#[derive(Clone, Copy)]
pub(super) enum Trip {
    Risk { member: MemberId, scope: Scope },
    Side { member: MemberId, row: Row, side: Side, id: OrderId },
}

impl Market {
    /// Notes that `qty` contracts of `order` are about to trade with `other`.
    pub(super) fn note_fill(
        &mut self,
        order: &Resting,
        qty: u32,
        has_rested: bool,
        other: &Resting,
        now: Time,
    ) {
        let Some(member) = order.member else { return };
        if self.makers.account(order.member).is_none() && !self.directory.has_monitor {
            return;
        }
        if has_rested && order.tif == TimeInForce::Day {
            self.weigh_fill(member, order, qty, self.makers.origin(other), now);
        }
        if qty == order.open && self.has_single_side(member) {
            let Resting { row, side, id, .. } = *order;
            let series = self.listing(row).id;
            let blocked = self.account_mut(member).blocked.entry(series).or_default();
            if !mem::replace(&mut blocked[side], true) {
                self.makers.watch(row);
                self.makers.trips.push(Trip::Side { member, row, side, id });
            }
        }
    }

    fn weigh_fill(
        &mut self,
        member: MemberId,
        order: &Resting,
        qty: u32,
        other: OrderOrigin,
        now: Time,
    ) {
        let scope = self.class_of(order.row);
        let is_monitored =
            self.directory.has_monitor && self.makers.origin(order) == OrderOrigin::MarketMaker;
        let own = self.risk_limit(member, Some(scope)).or(self.risk_limit(member, None));
        let Some(limit) = own.or(is_monitored.then(default_risk_limit)) else { return };
        let size = order.open + order.filled;
        if self.class_mut(member, scope).add_fill(now, qty, size, limit.weights[other], limit) {
            self.makers.trips.push(Trip::Risk { member, scope });
        }
    }
}

impl Aside<'_> {
    #[inline(never)]
    pub(crate) fn risk_event(&mut self, event: RiskEvent) {
        self.start_guarding();
        let market = &mut *self.market;
        match event {
            RiskEvent::Limit { member, scope: Some(scope), limit } => {
                market.class_mut(member, scope).limit = limit;
            }
            RiskEvent::Limit { member, scope: None, limit } => {
                market.account_mut(member).default_limit = limit;
            }
            RiskEvent::Reset { member, scope } => {
                market.class_mut(member, scope).is_tripped = false
            }
            RiskEvent::SideReset { member, series, side } => {
                market.account_mut(member).blocked.retain(|&blocked, sides| {
                    if series.is_none_or(|series| series == blocked) {
                        *sides = Sides::from_fn(|each| sides[each] && side == Some(each.contra()));
                    }
                    sides.bid || sides.ask
                });
            }
            RiskEvent::Purge { member, scope, codes } => self.purge(member, scope, codes),
            RiskEvent::PurgeReset { member, scope, codes } => {
                market.class_mut(member, scope).purged &= !codes;
            }
            RiskEvent::SelfTrade { member, self_trade } => {
                market.account_mut(member).self_trade = self_trade;
            }
            RiskEvent::OrderMonitor { active } => self.set_monitor(active),
            _ => {}
        }
    }

    /// Gives a member an account if its limits ask for anything that the card does not do.
    pub(crate) fn guard_limits(&mut self, limits: &Limits) {
        if limits.self_trade != SelfTrade::Allow
            || limits.single_side
            || limits.max_open_orders.is_some()
            || limits.max_open_contracts.is_some()
        {
            self.start_guarding();
            self.market.account_mut(limits.member);
        }
    }

    fn purge(&mut self, member: MemberId, scope: Scope, codes: u8) {
        self.market.class_mut(member, scope).purged |= codes;
        let scope = self.market.class_named(scope);
        self.withdraw_all(scope, CancelReason::Purged, |order, marks| {
            order.member == Some(member) && marks.slap_codes & codes != 0
        });
        if let Some(row) = self.market.makers.unsettled.pop_first() {
            self.settle_guarded(row);
        }
    }

    /// Reports what has tripped, and cancels the orders that it blocks.
    #[inline(never)]
    pub(crate) fn enforce(&mut self) {
        for trip in mem::take(&mut self.market.makers.trips) {
            match trip {
                Trip::Risk { member, scope } => {
                    self.emit(None, Outcome::RiskTripped { member, scope });
                    self.withdraw_all(scope, CancelReason::RiskManager, |order, _| {
                        order.member == Some(member)
                    });
                }
                Trip::Side { member, row, side, id } => {
                    let series = self.listing(row).id;
                    self.emit(None, Outcome::SideTripped { member, series, side, id });
                    self.withdraw_all(
                        Scope::Series(series),
                        CancelReason::SingleSide,
                        |order, _| order.member == Some(member) && order.side == side,
                    );
                }
            }
        }
    }

    /// Cancels the orders that `is_wanted` picks, oldest first. Their series are left unsettled.
    fn withdraw_all(
        &mut self,
        scope: Scope,
        reason: CancelReason,
        is_wanted: impl Fn(&Resting, Marks) -> bool,
    ) {
        let market = &*self.market;
        let Market { orders, makers, .. } = market;
        let rows = market.directory.rows(scope).iter().filter(|&&row| market.is_watched(row));
        let mut slots: Vec<Slot> = rows
            .flat_map(|&row| market.listing(row).slots(orders))
            .filter(|&slot| is_wanted(&orders[slot], makers.marks(orders[slot].id)))
            .collect();
        slots.sort_unstable_by_key(|&slot| orders[slot].stamp);
        for slot in slots {
            self.market.makers.unsettled.insert(self.market.orders[slot].row);
            self.withdraw_guarded(slot, reason);
        }
    }
}
