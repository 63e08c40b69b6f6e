//! The book of an open series.

mod ladder;
mod level;
mod page;

use tickgate_types::card::Top;
use tickgate_types::{Cents, Order, Side, Sides, TickGrid};

use crate::orders::{Orders, Resting, Slot, Standing};
use ladder::Ladder;
pub(crate) use level::PriceLevel;

/// The best Display price of a side, and the size displayed there.
pub(crate) type Displayed = Option<(Cents, u64)>;

/// The best of one side.
#[derive(Clone, Copy, Default)]
struct Front {
    display: Option<Cents>,
    displayed: u64,
    book: Option<Cents>,
    /// At `book`, up to the largest order.
    size: u32,
    /// The [`Side::rank`] of `display` and of `book`, or 0, so that one comparison does.
    display_rank: u32,
    book_rank: u32,
}

#[repr(C)]
pub(crate) struct Book {
    /// How many managed orders each side has.
    pub managed: Sides<u32>,
    grid: TickGrid,
    /// A front may have changed since this was last cleared.
    pub is_touched: bool,
    /// Every arrival reads these and few change them, so they are kept and not worked out.
    fronts: Sides<Front>,
    ladders: Sides<Ladder>,
}

impl Book {
    pub fn new(grid: TickGrid) -> Book {
        let (ladders, fronts) = (Sides::from_fn(Ladder::new), Sides::default());
        Book { ladders, grid, fronts, is_touched: true, managed: Sides::default() }
    }

    #[inline(always)]
    pub fn best(&self, side: Side) -> Option<&PriceLevel> {
        self.ladders[side].best()
    }

    /// Bids, then offers, each in order of price and time.
    pub fn slots(&self, orders: &Orders) -> impl Iterator<Item = Slot> {
        let levels = Side::BOTH.into_iter().flat_map(|side| self.ladders[side].levels());
        levels.flat_map(|level| level.slots(orders))
    }

    /// Books an order at the price and standing that it carries.
    #[inline(always)]
    pub fn insert(&mut self, orders: &mut Orders, slot: Slot) {
        let Resting { side, book, .. } = orders[slot];
        self.managed[side] += u32::from(orders[slot].is_managed());
        self.ladders[side].level_or_add(book).link(orders, slot);
        self.touch(side, book);
    }

    /// Takes contracts off the book, and the order with the last of them. The order's own
    /// fields are left to the caller.
    #[inline(always)]
    pub fn deduct(&mut self, orders: &mut Orders, slot: Slot, qty: u32) {
        let order = orders[slot];
        self.ladders[order.side].change(
            order.book,
            #[inline(always)]
            |level| {
                level.deduct(&order, qty);
                if qty == order.open {
                    self.managed[order.side] -= u32::from(order.is_managed());
                    level.unlink(orders, slot);
                }
            },
        );
        self.touch(order.side, order.book);
    }

    /// Follows a change to the level at `price`.
    #[inline(always)]
    fn touch(&mut self, side: Side, price: Cents) {
        if side.rank(price.get()) >= self.fronts[side].display_rank {
            self.is_touched = true;
            self.fronts[side] = self.best(side).map_or(
                Front::default(),
                #[inline(always)]
                |best| {
                    let displayed = match best.qty - best.behind {
                        0 => self.displayed_by(side, self.ladders[side].levels()),
                        size => Some((best.price, size)),
                    };
                    Front {
                        display: displayed.map(|(price, _)| price),
                        displayed: displayed.map_or(0, |(_, size)| size),
                        book: Some(best.price),
                        size: best.qty.min(Order::MAX_QTY.into()) as u32,
                        display_rank: displayed.map_or(0, |(price, _)| side.rank(price.get())),
                        book_rank: side.rank(best.price.get()),
                    }
                },
            );
        }
    }

    /// Whether an order on `side` could trade within `bound`.
    #[inline(always)]
    pub fn is_reached(&self, side: Side, bound: Cents) -> bool {
        self.fronts[side.contra()].book_rank >= side.contra().rank(bound.get())
    }

    #[inline(always)]
    pub fn displayed(&self, side: Side) -> Displayed {
        let front = &self.fronts[side];
        Some((front.display?, front.displayed))
    }

    /// The market that an order on `side` meets.
    #[inline(always)]
    pub fn top(&self, side: Side) -> Top {
        let Front { book, size, .. } = self.fronts[side.contra()];
        Top { display: Sides::from_fn(|side| self.fronts[side].display), book, size }
    }

    /// The market that an order's replacement meets, which no longer holds the order.
    #[inline(always)]
    pub fn top_without(&self, order: &Resting) -> Top {
        let mut top = self.top(order.side);
        if order.standing != Standing::Unbooked
            && top.display[order.side] == order.display(self.grid)
            && self.fronts[order.side].displayed == order.open.into()
        {
            let order = *order;
            let others = self.ladders[order.side].levels().filter_map(|mut level| {
                if level.price == order.book {
                    level.deduct(&order, order.open);
                }
                (level.qty > 0).then_some(level)
            });
            top.display[order.side] = self.displayed_by(order.side, others).map(|(price, _)| price);
        }
        top
    }

    #[inline(never)]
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
