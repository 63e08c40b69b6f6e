//! The book of an open series.

mod ladder;
mod level;

use tickgate_types::card::Top;
use tickgate_types::{Cents, Order, Side, Sides, TickGrid};

use crate::orders::{Orders, Resting, Slot, Standing};
use ladder::Ladder;
pub(crate) use level::PriceLevel;

/// The best Display price of a side, and the size displayed there.
pub(crate) type Displayed = Option<(Cents, u64)>;

pub(crate) struct Book {
    ladders: Sides<Ladder>,
    grid: TickGrid,
    /// How many managed orders each side has.
    pub managed: Sides<u32>,
}

impl Book {
    pub fn new(grid: TickGrid) -> Book {
        Book { ladders: Sides::from_fn(Ladder::new), grid, managed: Sides::default() }
    }

    #[inline]
    pub fn best(&self, side: Side) -> Option<&PriceLevel> {
        self.ladders[side].best()
    }

    /// Bids, then offers, each in order of price and time.
    pub fn slots(&self, orders: &Orders) -> impl Iterator<Item = Slot> {
        let levels = Side::BOTH.into_iter().flat_map(|side| self.ladders[side].levels());
        levels.flat_map(|level| level.slots(orders))
    }

    /// Books an order at the price and standing that it carries.
    #[inline]
    pub fn insert(&mut self, orders: &mut Orders, slot: Slot) {
        let Resting { side, book, .. } = orders[slot];
        self.managed[side] += u32::from(orders[slot].is_managed());
        self.ladders[side].level_or_add(book).link(orders, slot);
    }

    /// Takes contracts off the book, and the order with the last of them. The order's own
    /// fields are left to the caller.
    #[inline]
    pub fn deduct(&mut self, orders: &mut Orders, slot: Slot, qty: u32) {
        let Resting { side, book, open, .. } = orders[slot];
        self.ladders[side].change(book, |level| {
            level.deduct(&orders[slot], qty);
            if qty == open {
                self.managed[side] -= u32::from(orders[slot].is_managed());
                level.unlink(orders, slot);
            }
        });
    }

    #[inline]
    pub fn displayed(&self, side: Side) -> Displayed {
        match self.best(side)? {
            best if best.behind == 0 => Some((best.price, best.qty)),
            _ => self.displayed_by(side, self.ladders[side].levels()),
        }
    }

    /// The market that an order on `side` meets.
    #[inline]
    pub fn top(&self, side: Side) -> Top {
        let best = self.best(side.contra());
        Top {
            display: Sides::from_fn(|side| self.displayed(side).map(|(price, _)| price)),
            book: best.map(|level| level.price),
            size: best.map_or(0, |level| level.qty.min(Order::MAX_QTY.into()) as u32),
        }
    }

    /// The market that an order's replacement meets, which no longer holds the order.
    #[inline]
    pub fn top_without(&self, order: &Resting) -> Top {
        let mut top = self.top(order.side);
        if order.standing != Standing::Unbooked
            && top.display[order.side] == order.display(self.grid)
        {
            let others = self.ladders[order.side].levels().filter_map(|mut level| {
                if level.price == order.book {
                    level.deduct(order, order.open);
                }
                (level.qty > 0).then_some(level)
            });
            top.display[order.side] = self.displayed_by(order.side, others).map(|(price, _)| price);
        }
        top
    }

    fn displayed_by(&self, side: Side, mut levels: impl Iterator<Item = PriceLevel>) -> Displayed {
        let best = levels.next()?;
        if best.qty > best.behind {
            return Some((best.price, best.qty - best.behind));
        }
        let price = self.grid.retreat(side, best.price)?;
        let next = levels.next().filter(|next| next.price == price);
        Some((price, best.behind + next.map_or(0, |next| next.qty - next.behind)))
    }
}
