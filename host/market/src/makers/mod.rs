//! The market makers' order types and protections.
//!
//! A market that has met none of them keeps none of this state, and its inputs take the plain
//! path. From the first use on, every input takes the guarded one, which is not inlined.

mod accounts;
mod admission;
mod auto_replace;
mod execution;
mod monitor;
mod post_only;
mod protections;
mod stored;

use std::collections::BTreeSet;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use tickgate_types::{
    CancelReason, Capacity, Event, MemberId, Name, Order, OrderId, OrderOrigin, Outcome, Side,
};

use crate::allocation::Tier;
use crate::aside::Aside;
use crate::directory::entry;
use crate::orders::{Resting, Slot};
use crate::{Market, Row};
use accounts::{Account, Open};
use post_only::Follower;
use protections::Trip;
pub(crate) use stored::StoredMakers;

/// What a [`Resting`] has no room for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Marks {
    pub post_only: bool,
    pub auto_replace: bool,
    pub slap_codes: u8,
    /// `None` for a quote, and for an order from before the first use.
    origin: Option<OrderOrigin>,
}

impl Marks {
    fn of(order: &Order) -> Marks {
        let Order { post_only, auto_replace, slap_codes, .. } = *order;
        let origin = order.origin.unwrap_or(match order.capacity {
            _ if order.equote => OrderOrigin::MarketMaker,
            Capacity::MarketMaker => OrderOrigin::MarketMaker,
            Capacity::Customer => OrderOrigin::Customer,
            Capacity::Professional => OrderOrigin::Professional,
            _ => OrderOrigin::Firm,
        });
        Marks { post_only, auto_replace, slap_codes, origin: Some(origin) }
    }

    fn has_maker_terms(self) -> bool {
        self.post_only || self.auto_replace || self.slap_codes != 0
    }
}

#[derive(Default)]
pub(crate) struct Makers {
    pub is_in_use: bool,
    /// By member. Only one that has, or has had, a protection has an account.
    accounts: Vec<Option<Account>>,
    /// By order id. They outlast the order, so that an auto-replace id can be used again.
    marks: Vec<Marks>,
    /// By member.
    open: Vec<Open>,
    /// How many auto-replace orders are open.
    auto_replaced: HashMap<(Row, MemberId, Side), u8>,
    followers: BTreeSet<Follower>,
    /// By row: it has had an order with a maker's terms, or of a member with an account.
    watched: Vec<bool>,
    /// What the order that is trading has tripped so far.
    trips: Vec<Trip>,
    /// The other series that this input has changed.
    unsettled: BTreeSet<Row>,
}

impl Makers {
    pub fn marks(&self, id: OrderId) -> Marks {
        self.marks.get(id.index()).copied().unwrap_or_default()
    }

    fn origin(&self, order: &Resting) -> OrderOrigin {
        self.marks(order.id).origin.unwrap_or(match order.tier {
            Tier::Customer => OrderOrigin::Customer,
            Tier::Quote => OrderOrigin::MarketMaker,
            Tier::Other => OrderOrigin::Firm,
        })
    }

    fn watch(&mut self, row: Row) {
        let row = usize::from(row);
        self.watched.resize(self.watched.len().max(row + 1), false);
        self.watched[row] = true;
    }

    /// Counts an order that is about to be stored.
    #[inline(never)]
    pub fn count_in(&mut self, order: &Resting) {
        let marks = self.marks(order.id);
        if marks.has_maker_terms() || self.account(order.member).is_some() {
            self.watch(order.row);
        }
        self.note_follower(order);
        let Some(member) = order.member.filter(|_| order.tier != Tier::Quote) else { return };
        let open = entry(&mut self.open, member);
        open.orders += 1;
        open.contracts += u64::from(order.open);
        if marks.auto_replace {
            *self.auto_replaced.entry((order.row, member, order.side)).or_default() += 1;
        }
    }

    /// Counts contracts that are about to leave a stored order.
    #[inline(never)]
    pub fn count_out(&mut self, order: &Resting, qty: u32) {
        let leaves = qty == order.open;
        if leaves && !self.followers.is_empty() {
            self.followers.remove(&Follower::of(order));
        }
        let Some(member) = order.member.filter(|_| order.tier != Tier::Quote) else { return };
        let open = entry(&mut self.open, member);
        open.orders -= u32::from(leaves);
        open.contracts -= u64::from(qty);
        if leaves && self.marks(order.id).auto_replace {
            *self.auto_replaced.entry((order.row, member, order.side)).or_default() -= 1;
        }
    }
}

impl Market {
    /// Whether a series' orders can reach beyond it, or be refused for what happens elsewhere. The
    /// card then cannot be asked early, nor answer by itself.
    #[inline]
    pub fn is_watched(&self, row: Row) -> bool {
        let watched = || self.makers.watched.get(usize::from(row)) == Some(&true);
        self.makers.is_in_use && (self.directory.has_monitor || watched())
    }

    /// Whether an input in this row must be applied with nothing else in flight.
    #[inline(never)]
    pub(crate) fn is_guarded(&self, event: &Event, row: Row) -> bool {
        let has_account = |member| self.makers.account(member).is_some();
        match event {
            Event::Order(order) => self.is_watched(row) || has_account(order.member),
            Event::Quote(quote) => self.is_watched(row) || has_account(Some(quote.member)),
            Event::Replace(_) => self.is_watched(row),
            // A cancel in flight may turn a follower into a managed order.
            Event::Away(_) => {
                self.is_watched(row) && (self.has_managed(row) || self.makers.has_followers(row))
            }
            _ => false,
        }
    }

    fn all_slots(&self) -> impl Iterator<Item = Slot> {
        self.listings.iter().flat_map(|listing| listing.slots(&self.orders))
    }

    /// Starts to keep the state, from the orders that are open.
    fn start_guarding(&mut self) {
        self.makers.is_in_use = true;
        self.timers.divert_all();
        for slot in self.all_slots().collect::<Vec<_>>() {
            self.makers.count_in(&self.orders[slot]);
        }
    }
}

impl Aside<'_> {
    pub(crate) fn apply_guarded(&mut self, event: &Event) {
        match event {
            Event::Order(order) => self.enter_guarded(order),
            Event::Cancel(id) => self.cancel(*id),
            Event::Replace(replace) => self.replace_guarded(replace),
            Event::Away(away) => self.away(away),
            Event::Quote(quote) => self.quote(quote),
            rare => self.apply_rare(rare),
        }
    }

    fn start_guarding(&mut self) {
        if !self.market.makers.is_in_use {
            self.market.start_guarding();
        }
        self.is_guarded = true;
    }

    /// [`crate::Step::withdraw`], in one copy for all of the guarded path.
    #[inline(never)]
    fn withdraw_guarded(&mut self, slot: Slot, reason: CancelReason) {
        self.withdraw(slot, reason, None);
    }

    /// Ends the handling of a change to a series, and to every other that a protection changed.
    #[inline(never)]
    pub(crate) fn settle_guarded(&mut self, row: Row) {
        let mut next = Some(row);
        while let Some(row) = next {
            self.enforce();
            if self.listing(row).is_opening() {
                self.try_opening(row);
                self.enforce();
            }
            self.move_followers(row);
            if let Some(levels) = self.listing(row).publish() {
                let series = self.listing(row).id;
                self.emit(None, Outcome::Bbo { series, levels });
            }
            self.market.makers.unsettled.remove(&row);
            next = self.market.makers.unsettled.pop_first();
        }
    }
}
