//! One side's price levels, in pages. Emptied pages are kept, so a warm ladder does not allocate.

use std::mem;

use tickgate_types::{Cents, Side};

use super::PriceLevel;
use super::page::{PRICES, Page};

/// A price's [`Side::rank`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rank(u32);

impl Rank {
    #[inline(always)]
    pub fn of(side: Side, price: Cents) -> Rank {
        Rank(side.rank(price.get()))
    }

    #[inline(always)]
    fn page(self) -> u32 {
        self.0 / PRICES as u32
    }

    #[inline(always)]
    fn offset(self) -> usize {
        self.0 as usize % PRICES
    }
}

#[derive(Default)]
#[repr(C)]
pub(crate) struct Ladder {
    /// The page with the best price. Empty only when the ladder is.
    top: Page,
    /// The other pages, worst first. None is empty.
    deep: Vec<Page>,
    spare: Vec<Page>,
    /// The most that any page has needed. Pages trade places, so each is given as much.
    room: usize,
}

impl Ladder {
    #[inline(always)]
    pub fn best(&self) -> Option<&PriceLevel> {
        self.top.best()
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = PriceLevel> {
        [&self.top].into_iter().chain(self.deep.iter().rev()).flat_map(Page::levels)
    }

    #[inline(always)]
    pub fn level_or_add(&mut self, rank: Rank, price: Cents) -> &mut PriceLevel {
        let at = self.seek(rank.page()).unwrap_or_else(|at| self.add_page(at, rank.page()));
        self.page(at).level_or_add(rank.offset(), price)
    }

    /// Changes the level of a booked order, and drops it if that leaves it empty.
    #[inline(always)]
    pub fn change(&mut self, rank: Rank, change: impl FnOnce(&mut PriceLevel)) {
        let at = self.seek(rank.page()).expect("a booked order has a level");
        let page = self.page(at);
        page.change(rank.offset(), change);
        if page.is_empty() && !self.deep.is_empty() {
            self.retire_page(at);
        }
    }

    /// Starts to load the level at a price, and the best one.
    #[inline]
    pub fn prefetch(&self, rank: Rank) {
        self.top.prefetch_best();
        if let Ok(at) = self.seek(rank.page()) {
            self.deep.get(at).unwrap_or(&self.top).prefetch(rank.offset());
        }
    }

    /// Where the page is, counting the top one last, or as an error where it would be.
    #[inline(always)]
    fn seek(&self, number: u32) -> Result<usize, usize> {
        // Without a gap between the pages, as in most books, their numbers give their places.
        let guess = self.deep.len().wrapping_sub(self.top.number.wrapping_sub(number) as usize);
        if self.deep.get(guess).unwrap_or(&self.top).number == number {
            return Ok(guess);
        }
        self.search(number)
    }

    #[cold]
    fn search(&self, number: u32) -> Result<usize, usize> {
        self.deep.binary_search_by_key(&number, |page| page.number)
    }

    #[inline(always)]
    fn page(&mut self, at: usize) -> &mut Page {
        self.deep.get_mut(at).unwrap_or(&mut self.top)
    }

    #[cold]
    fn add_page(&mut self, at: usize, number: u32) -> usize {
        self.room = self.room.max(self.top.room());
        if self.top.is_empty() {
            self.top.renumber(number, self.room);
            return at;
        }
        let mut page = self.spare.pop().unwrap_or_default();
        page.renumber(number, self.room);
        if number < self.top.number {
            self.deep.insert(at, page);
            return at;
        }
        self.deep.push(mem::replace(&mut self.top, page));
        self.deep.len()
    }

    #[cold]
    fn retire_page(&mut self, at: usize) {
        let was_top = at == self.deep.len();
        let mut emptied = self.deep.remove(at - usize::from(was_top));
        if was_top {
            mem::swap(&mut emptied, &mut self.top);
        }
        self.room = self.room.max(emptied.room());
        self.spare.push(emptied);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::orders::Orders;

    #[test]
    fn a_ladder_agrees_with_a_sorted_map_across_pages_and_gaps() {
        let (mut rng, slot) = (fastrand::Rng::with_seed(1), Orders::default().grow());
        for side in Side::BOTH {
            let (mut ladder, mut map) = (Ladder::default(), BTreeMap::new());
            for step in 1..20_000 {
                let start = [1, 60, 120, 190, 700, 199_990][rng.usize(..6)];
                let price = Cents::new(start + rng.u32(..10)).unwrap();
                let rank = Rank::of(side, price);
                if map.remove(&rank).is_some() {
                    ladder.change(rank, |level| level.oldest = None);
                } else if step / 1_000 % 2 == 0 {
                    let level = ladder.level_or_add(rank, price);
                    (level.oldest, level.qty) = (Some(slot), step);
                    map.insert(rank, (price, step));
                }
                let levels = ladder.levels().map(|level| (level.price, level.qty));
                assert!(levels.eq(map.values().rev().copied()), "step {step}");
                let best = map.values().last().map(|&(price, _)| price);
                assert_eq!(ladder.best().map(|level| level.price), best);
            }
        }
    }
}
