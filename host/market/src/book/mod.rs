//! The book of an open series.

mod ladder;
mod level;
mod page;
mod ranking;

use std::collections::BTreeMap;

use tickgate_types::card::Top;
use tickgate_types::{Cents, Order, Side, Sides, TickGrid, prefetch, prefetch_all};

use crate::allocation::{Share, pro_rata};
use crate::orders::{Orders, Resting, Slot, Standing};
use ladder::{Ladder, Rank};
pub(crate) use level::PriceLevel;
use ranking::Ranking;

/// A pro-rata level with more orders than this gets a [`Ranking`] when it is first hit.
const MOST_UNRANKED: usize = 64;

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
    /// Of `display` and of `book`, or the lowest, so that one comparison does.
    display_rank: Rank,
    book_rank: Rank,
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
    /// No rank is on both sides. Most books have none.
    rankings: BTreeMap<Rank, Ranking>,
    ladders: Sides<Ladder>,
}

impl Book {
    pub fn new(grid: TickGrid) -> Book {
        Book {
            managed: Sides::default(),
            grid,
            is_touched: true,
            fronts: Sides::default(),
            rankings: BTreeMap::new(),
            ladders: Sides::default(),
        }
    }

    #[inline(always)]
    pub fn best(&self, side: Side) -> Option<&PriceLevel> {
        self.ladders[side].best()
    }

    /// Bids, then offers, each in order of price and time.
    pub fn slots(&self, orders: &Orders) -> impl Iterator<Item = Slot> {
        Side::BOTH.into_iter().flat_map(|side| self.slots_on(side, orders))
    }

    pub fn slots_on(&self, side: Side, orders: &Orders) -> impl Iterator<Item = Slot> {
        self.ladders[side].levels().flat_map(|level| level.slots(orders))
    }

    /// Books an order at the price and standing that it carries. `order` is what `slot` holds.
    #[inline(always)]
    pub fn insert(&mut self, orders: &mut Orders, slot: Slot, order: &Resting) {
        let rank = Rank::of(order.side, order.book);
        if order.is_managed() {
            self.managed[order.side] += 1;
        }
        self.ladders[order.side].level_or_add(rank, order.book).link(orders, slot, order);
        self.touch(order.side, rank);
        if !self.rankings.is_empty() {
            self.rerank(orders, slot, 0, order.open);
        }
    }

    /// Takes contracts off the book, and the order with the last of them. `order` is what `slot`
    /// holds, whose fields are left to the caller.
    #[inline(always)]
    pub fn deduct(&mut self, orders: &mut Orders, slot: Slot, order: &Resting, qty: u32) {
        let rank = Rank::of(order.side, order.book);
        let leaves = qty == order.open;
        if order.is_managed() {
            self.managed[order.side] -= u32::from(leaves);
        }
        self.ladders[order.side].change(
            rank,
            #[inline(always)]
            |level| {
                level.deduct(order, qty);
                if leaves {
                    level.unlink(orders, slot, order);
                }
            },
        );
        self.touch(order.side, rank);
        if !self.rankings.is_empty() {
            self.rerank(orders, slot, order.open, order.open - qty);
        }
    }

    /// Starts to load all that a change to one side reads of the book itself.
    #[inline]
    pub fn prefetch(&self, side: Side) {
        prefetch(self);
        prefetch(&self.rankings);
        prefetch_all(&self.ladders[side]);
    }

    /// Starts to load the level at a price, and the best one.
    #[inline]
    pub fn prefetch_levels(&self, side: Side, price: Cents) {
        self.ladders[side].prefetch(Rank::of(side, price));
    }

    /// Fills the empty `shares` with the pro-rata allocation of `qty` contracts at a level.
    pub fn allocate(
        &mut self,
        orders: &Orders,
        side: Side,
        level: PriceLevel,
        qty: u64,
        shares: &mut Vec<Share>,
    ) {
        let rank = Rank::of(side, level.price);
        if !self.rankings.contains_key(&rank) {
            let slots = level.slots(orders).take(MOST_UNRANKED + 1);
            shares.extend(slots.map(|slot| Share::new(slot, &orders[slot])));
            if shares.len() <= MOST_UNRANKED {
                pro_rata(shares, qty);
                return;
            }
            shares.clear();
        }
        let ranking = self.rankings.entry(rank);
        ranking
            .or_insert_with(|| Ranking::of(level.slots(orders), orders))
            .allocate(orders, qty, shares);
    }

    #[cold]
    fn rerank(&mut self, orders: &Orders, slot: Slot, from: u32, to: u32) {
        let order = &orders[slot];
        let rank = Rank::of(order.side, order.book);
        let Some(ranking) = self.rankings.get_mut(&rank) else { return };
        ranking.resize(slot, order, from, to);
        if ranking.is_empty() {
            self.rankings.remove(&rank);
        }
    }

    /// Follows a change to a level.
    #[inline(always)]
    fn touch(&mut self, side: Side, rank: Rank) {
        if rank >= self.fronts[side].display_rank {
            self.is_touched = true;
            self.fronts[side] = match self.best(side) {
                Some(best) => self.front(side, best),
                None => Front::default(),
            };
        }
    }

    #[inline(always)]
    fn front(&self, side: Side, best: &PriceLevel) -> Front {
        let displayed = match best.qty - best.behind {
            0 => self.displayed_by(side, self.ladders[side].levels()),
            size => Some((best.price, size)),
        };
        Front {
            display: displayed.map(|(price, _)| price),
            displayed: displayed.map_or(0, |(_, size)| size),
            book: Some(best.price),
            size: best.qty.min(Order::MAX_QTY.into()) as u32,
            display_rank: displayed.map_or(Rank::default(), |it| Rank::of(side, it.0)),
            book_rank: Rank::of(side, best.price),
        }
    }

    /// Whether an order on `side` could trade within `bound`.
    #[inline(always)]
    pub fn is_reached(&self, side: Side, bound: Cents) -> bool {
        self.fronts[side.contra()].book_rank >= Rank::of(side.contra(), bound)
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
