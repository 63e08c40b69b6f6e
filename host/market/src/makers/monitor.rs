//! The Order Monitor, Rule 519: limits for the members that have none of their own.

use tickgate_types::card::{Bbo, Command, MemberLimits};
use tickgate_types::{Cents, Limits, Name, RejectReason, RiskLimit, Side, Sides};

use crate::Market;
use crate::admission::refuse_if;
use crate::aside::Aside;
use crate::directory::MONITOR_ROW;
use crate::orders::Resting;

const MAX_QTY: u32 = 10_000;
const MAX_OPEN_ORDERS: u32 = 30_000;
const MAX_OPEN_CONTRACTS: u32 = 1_000_000;
/// An NBBO of this many cents is too wide for a market order.
const WIDE: u32 = 500;
/// The highest offer, in cents, at which a market sell with no bid becomes a limit order.
const LOW_OFFER: u32 = 10;

/// That of a market maker who has set none.
pub(super) fn default_risk_limit() -> RiskLimit {
    RiskLimit::new(105, 1_000)
}

impl Market {
    /// Whether the Order Monitor's defaults apply.
    pub fn has_order_monitor(&self) -> bool {
        self.directory.has_monitor
    }

    /// The card's row for a member's limits, or for none, with the defaults that apply.
    pub(crate) fn with_defaults(&self, row: MemberLimits, own: Option<&Limits>) -> MemberLimits {
        if !self.directory.has_monitor {
            return row;
        }
        let max_qty =
            if own.is_some_and(|own| own.max_qty.is_some()) { row.max_qty } else { MAX_QTY };
        MemberLimits { price_check: true, max_qty, ..row }
    }

    /// Refuses an order that would take its member over a limit on what it has open.
    pub(super) fn check_open_interest(
        &self,
        order: &Resting,
        old: Option<&Resting>,
    ) -> Result<(), RejectReason> {
        let Some(member) = order.member else { return Ok(()) };
        let own = self.directory.limits_of(member);
        let default = |most| self.directory.has_monitor.then_some(most);
        let max_orders = own.and_then(|own| own.max_open_orders).or(default(MAX_OPEN_ORDERS));
        let max_contracts =
            own.and_then(|own| own.max_open_contracts).or(default(MAX_OPEN_CONTRACTS));
        let open = self.makers.open.get(member.index()).copied().unwrap_or_default();
        let is_full = max_orders.is_some_and(|most| open.orders >= most);
        refuse_if(is_full && old.is_none(), RejectReason::OpenOrders)?;
        let more = u64::from(order.open.saturating_sub(old.map_or(0, |old| old.open)));
        let is_over = max_contracts.is_some_and(|most| open.contracts + more > most.into());
        refuse_if(is_over && more > 0, RejectReason::OpenContracts)
    }

    /// Refuses a market order, or gives the limit price that it takes, if any.
    pub(super) fn monitor_market_order(
        &self,
        order: &Resting,
        local: Bbo,
    ) -> Result<Option<Cents>, RejectReason> {
        let listing = self.listing(order.row);
        let national = Sides::from_fn(|side| side.best(local[side], listing.abbo[side]));
        let Some(offer) = national.ask.filter(|_| listing.is_open()) else { return Ok(None) };
        if order.side == Side::Sell && national.bid.is_none() {
            refuse_if(offer.get() > LOW_OFFER, RejectReason::NoBid)?;
            return Ok(Some(listing.grid.lowest()));
        }
        let width = offer.get().saturating_sub(national.bid.map_or(0, Cents::get));
        refuse_if(width >= WIDE, RejectReason::WideMarket)?;
        Ok(None)
    }
}

impl Aside<'_> {
    pub(super) fn set_monitor(&mut self, active: bool) {
        if self.market.directory.has_monitor == active {
            return;
        }
        self.market.directory.has_monitor = active;
        if !active {
            // While it was on, every series was watched, and no new account was looked for.
            let has_account: Vec<_> =
                self.market.makers.accounts.iter().map(Option::is_some).collect();
            self.market.watch_orders_of(|member| has_account.get(member.index()) == Some(&true));
        }
        let limits = self.market.with_defaults(MemberLimits::NONE, None);
        self.card.execute(&Command::Limits { member: MONITOR_ROW, limits });
        for limits in self.market.directory.limits.clone() {
            self.set_limits(&limits);
        }
    }
}
