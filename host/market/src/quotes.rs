//! Market makers' two-sided quotes.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};
use tickgate_types::card::{Arrival, Kind, Top};
use tickgate_types::{
    CancelReason, MemberId, Order, OrderId, Outcome, Quote, RejectReason, Side, Sides, Time,
};

use crate::admission::{on_grid, refuse_if, valid_qty};
use crate::aside::Aside;
use crate::orders::Resting;
use crate::{Market, Row};

/// A member's latest quote in a series. Its sides may be done.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct LatestQuote {
    pub id: OrderId,
    pub row: Row,
    member: MemberId,
    pub sides: Sides<OrderId>,
}

#[derive(Default)]
pub(crate) struct Quotes {
    by_maker: HashMap<(Row, MemberId), OrderId>,
    by_id: HashMap<OrderId, LatestQuote>,
}

impl Quotes {
    pub fn get(&self, id: OrderId) -> Option<LatestQuote> {
        self.by_id.get(&id).copied()
    }

    #[inline]
    pub fn latest(&self, row: Row, member: MemberId) -> Option<LatestQuote> {
        self.get(*self.by_maker.get(&(row, member))?)
    }

    pub fn all(&self) -> Vec<LatestQuote> {
        let mut all: Vec<_> = self.by_id.values().copied().collect();
        all.sort_unstable_by_key(|quote| quote.id);
        all
    }

    /// Returns the quote that this one replaces.
    pub fn insert(&mut self, quote: LatestQuote) -> Option<LatestQuote> {
        let previous = self.by_maker.insert((quote.row, quote.member), quote.id);
        let previous = previous.and_then(|id| self.by_id.remove(&id));
        self.by_id.insert(quote.id, quote);
        previous
    }
}

type AdmittedSides = [Option<(Resting, Arrival)>; 2];

impl Market {
    pub(crate) fn admit_quote(
        &self,
        quote: &Quote,
        now: Time,
    ) -> Result<(Row, AdmittedSides), RejectReason> {
        let missing = || self.directory.why_missing(quote.series);
        let row = self.directory.row(quote.series).ok_or_else(missing)?;
        let ids = [quote.id, quote.side_ids.bid, quote.side_ids.ask];
        let is_taken = |at: usize| self.orders.is_used(ids[at]) || ids[..at].contains(&ids[at]);
        refuse_if((0..ids.len()).any(is_taken), RejectReason::DuplicateId)?;
        let grid = self.listing(row).series.ticks;
        let limit = |side: Side| on_grid(grid, quote.levels[side].map(|level| level.price));
        let limits = Sides { bid: limit(Side::Buy)?, ask: limit(Side::Sell)? };
        refuse_if(limits.ask.is_some() && limits.bid >= limits.ask, RejectReason::BadPrice)?;
        let admit = |side: Side| {
            let Some(level) = quote.levels[side] else { return Ok(None) };
            let qty = valid_qty(level.size)?;
            let mut order = Order::new(quote.side_ids[side], quote.series, side, qty, None);
            (order.member, order.equote) = (Some(quote.member), true);
            let resting = Resting::arriving(&order, row, limits[side]);
            // With no protection limit, the verdict does not depend on the local market.
            Ok(Some((resting, self.arrival(&resting, Kind::Day, Top::default(), now))))
        };
        let sides = [admit(Side::Buy)?, admit(Side::Sell)?];
        // A quote with no side only cancels.
        let is_doubted = self.listing(row).is_stale && sides.iter().any(Option::is_some);
        refuse_if(is_doubted, RejectReason::StaleSeries)?;
        Ok((row, sides))
    }
}

impl Aside<'_> {
    #[inline(never)]
    pub(crate) fn quote(&mut self, quote: &Quote) {
        if let Err(reason) = self.try_quote(quote) {
            self.reject(quote.id, reason);
        }
    }

    fn try_quote(&mut self, quote: &Quote) -> Result<(), RejectReason> {
        let (row, mut sides) = self.market.admit_quote(quote, self.now)?;
        if self.is_guarded {
            for side in sides.iter_mut().flatten() {
                *side = self.market.guard(side.0, side.1, None)?;
            }
        }
        // Both sides are judged before either is acted on, so a refusal keeps the old quote.
        let [bid, ask] = sides.map(|side| {
            side.map(|(order, arrival)| self.judge(arrival).map(|decision| (order, decision)))
        });
        let judged = [bid.transpose()?, ask.transpose()?];
        let Quote { id, member, side_ids, .. } = *quote;
        for id in [id, side_ids.bid, side_ids.ask] {
            self.market.orders.mark_used(id);
        }
        self.emit(None, Outcome::Accepted { id });
        if let Some(old) =
            self.market.quotes.insert(LatestQuote { id, row, member, sides: side_ids })
        {
            self.withdraw_sides(old, CancelReason::Replaced);
        }
        for (order, decision) in judged.into_iter().flatten() {
            self.arrive(order, Kind::Day, decision);
        }
        self.settle(row);
        Ok(())
    }

    /// Cancels both sides of a quote, and returns its series if either was open.
    pub(crate) fn withdraw_quote(&mut self, id: OrderId, reason: CancelReason) -> Option<Row> {
        let quote = self.market.quotes.get(id)?;
        self.withdraw_sides(quote, reason).then_some(quote.row)
    }

    fn withdraw_sides(&mut self, quote: LatestQuote, reason: CancelReason) -> bool {
        let open = Side::BOTH.map(|side| self.market.orders.find(quote.sides[side]));
        open.into_iter().flatten().for_each(|slot| self.withdraw(slot, reason, None));
        open != [None, None]
    }
}
