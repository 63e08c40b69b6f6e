//! New orders, quotes and replaces, with the tests that the protections add before the card's.

use tickgate_types::card::{Arrival, Kind};
use tickgate_types::{Order, Outcome, RejectReason, Replace, Time, TimeInForce};

use super::Marks;
use super::auto_replace::is_cancel;
use crate::Market;
use crate::admission::refuse_if;
use crate::allocation::Tier;
use crate::amend::Amendment;
use crate::aside::Aside;
use crate::directory::entry;
use crate::entry::Decision;
use crate::orders::{Resting, Slot};

/// Refuses a maker's terms on an order that cannot have them.
pub(super) fn check_terms(order: &Order) -> Result<(), RejectReason> {
    let is_day_limit = order.tif == TimeInForce::Day && !order.iso && order.price.is_some();
    refuse_if((order.post_only || order.auto_replace) && !is_day_limit, RejectReason::BadType)?;
    let needs_member = order.auto_replace || order.slap_codes != 0;
    refuse_if(needs_member && order.member.is_none(), RejectReason::BadType)?;
    let is_immediate = order.iso || matches!(order.tif, TimeInForce::Ioc | TimeInForce::Fok);
    refuse_if(is_immediate && order.slap_codes != 0, RejectReason::SlapOnImmediate)
}

impl Market {
    /// [`Market::admit`] and [`Market::guard`], for an order that may replace `old`.
    pub(super) fn admit_guarded(
        &self,
        order: &Order,
        old: Option<&Resting>,
        now: Time,
    ) -> Result<(Resting, Arrival), RejectReason> {
        let is_done = self.orders.find(order.id).is_none();
        let is_free = is_done && order.auto_replace && self.makers.marks(order.id).auto_replace;
        let (mut resting, mut arrival) =
            self.admit_reusing(order, is_free || old.is_some(), now)?;
        check_terms(order)?;
        resting.routable &= !order.post_only;
        if let Some(old) = old {
            arrival.top = self.listing(old.row).book.top_without(old);
        } else if let Some(member) = order.member.filter(|_| order.auto_replace) {
            let open = self.makers.auto_replaced.get(&(resting.row, member, order.side));
            refuse_if(open >= Some(&Order::MAX_AUTO_REPLACE), RejectReason::AutoReplaceLimit)?;
        }
        self.check_codes(&resting, order.slap_codes)?;
        self.guard(resting, arrival, old)
    }

    pub(super) fn check_codes(&self, order: &Resting, codes: u8) -> Result<(), RejectReason> {
        let purged = |member| self.purged_codes(member, self.class_of(order.row));
        refuse_if(codes != 0 && order.member.map_or(0, purged) & codes != 0, RejectReason::Purged)
    }

    /// Refuses a valid arrival, or gives it as the card is to see it.
    #[inline(never)]
    pub(crate) fn guard(
        &self,
        mut order: Resting,
        mut arrival: Arrival,
        old: Option<&Resting>,
    ) -> Result<(Resting, Arrival), RejectReason> {
        let may_rest = arrival.kind == Kind::Day;
        if let Some(account) = self.makers.account(order.member) {
            let class = account.classes.get(&self.class_of(order.row));
            let is_tripped = class.is_some_and(|class| class.is_tripped);
            refuse_if(is_tripped && may_rest, RejectReason::RiskManager)?;
            let blocked = account.blocked.get(&self.listing(order.row).id);
            refuse_if(blocked.is_some_and(|sides| sides[order.side]), RejectReason::SingleSide)?;
            if arrival.kind == Kind::Fok {
                arrival.top.size = self.size_for(&order).unwrap_or(arrival.top.size);
            }
        }
        if may_rest && order.tier != Tier::Quote {
            self.check_open_interest(&order, old)?;
        }
        if self.directory.has_monitor && order.limit.is_none() {
            order.limit = self.monitor_market_order(&order, arrival.top.display)?;
            arrival.limit = order.limit;
        }
        arrival.member = self.member_row(order.member);
        Ok((order, arrival))
    }
}

impl Aside<'_> {
    #[inline(never)]
    pub(crate) fn enter_guarded(&mut self, order: &Order) {
        self.start_guarding();
        if let Some(slot) = self.market.replaced_by(order) {
            self.auto_replace(slot, order);
        } else if let Err(reason) = self.try_enter_guarded(order) {
            self.reject(order.id, reason);
        }
    }

    fn try_enter_guarded(&mut self, order: &Order) -> Result<(), RejectReason> {
        refuse_if(is_cancel(order), RejectReason::NothingToCancel)?;
        let (resting, arrival) = self.market.admit_guarded(order, None, self.now)?;
        let decision = self.judge(arrival)?;
        self.market.orders.mark_used(order.id);
        *entry(&mut self.market.makers.marks, order.id) = Marks::of(order);
        self.emit(None, Outcome::Accepted { id: order.id });
        self.arrive_guarded(resting, arrival.kind, decision);
        self.settle_guarded(resting.row);
        Ok(())
    }

    pub(super) fn replace_guarded(&mut self, replace: &Replace) {
        let amended = self.market.amendment(replace, self.now).and_then(|(slot, mut amendment)| {
            if let Amendment::Arrive(new, arrival) = &mut amendment {
                (*new, *arrival) =
                    self.market.guard(*new, *arrival, Some(&self.market.orders[slot]))?;
            }
            self.amend_guarded(slot, amendment)
        });
        if let Err(reason) = amended {
            self.reject(replace.id, reason);
        }
    }

    /// [`crate::Step::amend`], in one copy for all of the guarded path.
    #[inline(never)]
    pub(super) fn amend_guarded(
        &mut self,
        slot: Slot,
        amendment: Amendment,
    ) -> Result<(), RejectReason> {
        self.amend(slot, amendment)
    }

    #[inline(never)]
    fn arrive_guarded(&mut self, order: Resting, kind: Kind, decision: Decision) {
        self.arrive(order, kind, decision);
    }
}
