//! What is kept for each member: its settings, its recent fills and its blocks.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tickgate_types::{MemberId, Name, RiskLimit, Scope, SelfTrade, SeriesId, Sides, Time, Weights};

use super::Makers;
use crate::directory::entry;
use crate::{Market, Row};

/// Fills are summed in these parts of one percent.
const PARTS_OF_A_PERCENT: u128 = 1_000_000_000;

/// A member's open orders, without its quotes.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    pub orders: u32,
    pub contracts: u64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Account {
    /// Its own choice, beside that of its limits.
    pub self_trade: SelfTrade,
    pub default_limit: Option<RiskLimit>,
    pub classes: BTreeMap<Scope, Class>,
    /// By single-side protection.
    pub blocked: BTreeMap<SeriesId, Sides<bool>>,
}

/// A member's standing in one underlying.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Class {
    pub limit: Option<RiskLimit>,
    pub is_tripped: bool,
    /// SLAP codes.
    pub purged: u8,
    /// Oldest first, each with its weighted share of its order.
    fills: VecDeque<(Time, u128)>,
    sum: u128,
}

impl Class {
    /// Adds a fill of `qty` of an order's `size`, and says whether that has tripped the limit.
    pub fn add_fill(
        &mut self,
        now: Time,
        qty: u32,
        size: u32,
        weight: u16,
        limit: RiskLimit,
    ) -> bool {
        if self.is_tripped {
            return false;
        }
        let start = now - Duration::from_millis(limit.period_ms.into());
        while let Some((_, share)) = self.fills.pop_front_if(|&mut (time, _)| time <= start) {
            self.sum -= share;
        }
        // Rounded up, so that three thirds make a whole.
        let share = (100 * PARTS_OF_A_PERCENT * u128::from(qty) * u128::from(weight))
            .div_ceil(u128::from(size) * u128::from(Weights::ONCE));
        self.fills.push_back((now, share));
        self.sum += share;
        self.is_tripped = self.sum >= u128::from(limit.percent) * PARTS_OF_A_PERCENT;
        if self.is_tripped {
            self.fills.clear();
            self.sum = 0;
        }
        self.is_tripped
    }
}

impl Makers {
    pub(super) fn account(&self, member: Option<MemberId>) -> Option<&Account> {
        self.accounts.get(member?.index())?.as_ref()
    }
}

impl Market {
    /// The member's account, which is opened if it has none.
    pub(super) fn account_mut(&mut self, member: MemberId) -> &mut Account {
        if self.makers.account(Some(member)).is_none() && !self.directory.has_monitor {
            self.watch_orders_of(|owner| owner == member);
        }
        entry(&mut self.makers.accounts, member).get_or_insert_default()
    }

    pub(super) fn watch_orders_of(&mut self, is_wanted: impl Fn(MemberId) -> bool) {
        for row in self.rows() {
            let is_theirs = |slot| self.orders[slot].member.is_some_and(&is_wanted);
            if self.listing(row).slots(&self.orders).any(is_theirs) {
                self.makers.watch(row);
            }
        }
    }

    /// A series' underlying, or the series itself if it has none.
    pub(super) fn class_of(&self, row: Row) -> Scope {
        let series = &self.listing(row).series;
        series.underlying.map_or(Scope::Series(series.id), Scope::Underlying)
    }

    pub(super) fn class_named(&self, scope: Scope) -> Scope {
        match scope {
            Scope::Series(series) => {
                self.directory.row(series).map_or(scope, |row| self.class_of(row))
            }
            _ => scope,
        }
    }

    pub(super) fn class(&self, member: Option<MemberId>, scope: Scope) -> Option<&Class> {
        self.makers.account(member)?.classes.get(&self.class_named(scope))
    }

    pub(super) fn class_mut(&mut self, member: MemberId, scope: Scope) -> &mut Class {
        let scope = self.class_named(scope);
        self.account_mut(member).classes.entry(scope).or_default()
    }

    /// The setting that a member has made for an underlying, or as its default.
    pub fn risk_limit(&self, member: MemberId, scope: Option<Scope>) -> Option<RiskLimit> {
        match scope {
            Some(scope) => self.class(Some(member), scope)?.limit,
            None => self.makers.account(Some(member))?.default_limit,
        }
    }

    /// Whether a member's Aggregate Risk Manager has tripped in an underlying, and is not yet reset.
    pub fn is_tripped(&self, member: MemberId, scope: Scope) -> bool {
        self.class(Some(member), scope).is_some_and(|class| class.is_tripped)
    }

    /// The SLAP codes that a member has purged in an underlying, and not yet reset.
    pub fn purged_codes(&self, member: MemberId, scope: Scope) -> u8 {
        self.class(Some(member), scope).map_or(0, |class| class.purged)
    }

    /// Whether a member has single-side protection, or a block from when it had.
    pub fn may_reset_side(&self, member: MemberId) -> bool {
        let account = self.makers.account(Some(member));
        self.has_single_side(member) || account.is_some_and(|account| !account.blocked.is_empty())
    }

    pub(super) fn has_single_side(&self, member: MemberId) -> bool {
        self.directory.limits_of(member).is_some_and(|limits| limits.single_side)
    }

    pub(super) fn avoids_self_trade(&self, member: MemberId) -> bool {
        let chosen = self.makers.account(Some(member)).map(|account| account.self_trade);
        let limited = self.directory.limits_of(member).map(|limits| limits.self_trade);
        [chosen, limited].contains(&Some(SelfTrade::CancelResting))
    }
}
