//! Trading an order against the other side of the book.

use std::mem;

use tickgate_types::{Allocation, Cents, OrderId, Outcome, Rule, Side, Sides, Trade};

use crate::aside::{AnyCard, AnySink, Aside};
use crate::orders::{Resting, Slot};
use crate::{Row, Step};

/// All that a trade needs of the aggressor. Passing the whole order would keep it out of registers.
#[derive(Clone, Copy)]
pub(crate) struct Taker {
    id: OrderId,
    row: Row,
    side: Side,
}

impl Taker {
    #[inline(always)]
    pub fn of(order: &Resting) -> Taker {
        Taker { id: order.id, row: order.row, side: order.side }
    }
}

impl<C: AnyCard + ?Sized, S: AnySink + ?Sized> Step<'_, C, S> {
    /// Trades up to `bound` and returns how many contracts did. `order` itself is not changed.
    #[inline(always)]
    pub(crate) fn sweep(&mut self, order: &Resting, bound: Cents, rule: Option<Rule>) -> u32 {
        if self.is_guarded {
            return self.aside().sweep_guarded(*order, bound, rule);
        }
        let taker = Taker::of(order);
        let mut wanted = order.open;
        while wanted > 0 {
            let listing = self.market.listing(taker.row);
            if !listing.book.is_reached(taker.side, bound) {
                break;
            }
            let level = listing.book.best(taker.side.contra()).expect("it has a Book price");
            wanted -= match level.oldest {
                Some(oldest) if listing.series.allocation == Allocation::PriceTime => {
                    let qty = wanted.min(self.market.orders[oldest].open);
                    self.hit(taker, oldest, qty, rule);
                    qty
                }
                _ => self.aside().hit_pro_rata(taker, wanted, rule),
            };
        }
        order.open - wanted
    }

    #[inline(always)]
    pub(crate) fn hit(&mut self, taker: Taker, maker: Slot, qty: u32, rule: Option<Rule>) {
        let (listing, orders) = self.market.split(taker.row);
        let Resting { id, book, .. } = orders[maker];
        listing.fill(orders, maker, qty);
        let ids = Sides::from_fn(|side| if side == taker.side { taker.id } else { id });
        self.print(taker.row, ids, book, qty, Some(taker.side), rule);
    }

    #[inline(always)]
    pub(crate) fn print(
        &mut self,
        row: Row,
        ids: Sides<OrderId>,
        price: Cents,
        qty: u32,
        aggressor: Option<Side>,
        rule: Option<Rule>,
    ) {
        self.market.trades += 1;
        let (number, series) = (self.market.trades, self.listing(row).series.id);
        let (price, buy, sell) = (price.into(), ids.bid, ids.ask);
        self.emit(rule, Outcome::Trade(Trade { number, series, price, qty, buy, sell, aggressor }));
    }
}

impl Aside<'_> {
    #[inline(never)]
    fn hit_pro_rata(&mut self, taker: Taker, wanted: u32, rule: Option<Rule>) -> u32 {
        let mut shares = mem::take(&mut self.market.shares);
        let (listing, orders) = self.market.split(taker.row);
        let level = *listing.book.best(taker.side.contra()).expect("it has a Book price");
        let qty = level.qty.min(wanted.into());
        listing.book.allocate(orders, taker.side.contra(), level, qty, &mut shares);
        for share in shares.drain(..).filter(|share| share.qty > 0) {
            self.hit(taker, share.slot, share.qty, rule);
        }
        self.market.shares = shares;
        qty as u32
    }
}
