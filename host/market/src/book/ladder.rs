//! One side's price levels, sorted in short runs.
//!
//! Most books fit in one run with the best price last, where changes move little. A deep book
//! splits into more, so that no change moves more than a run.

use tickgate_types::{Cents, Side};

use super::level::PriceLevel;

const RUN: usize = 64;

type Run = Vec<PriceLevel>;

/// A level's run and its place in it.
#[derive(Clone, Copy)]
pub(crate) struct Rung(usize, usize);

pub(crate) struct Ladder {
    /// XOR-ed into a price, it gives a rank that is higher for the better price.
    flip: u32,
    /// The best run. Empty only when the ladder is.
    top: Run,
    /// The other runs, worst first. None is empty.
    deep: Vec<Run>,
    /// Emptied runs, kept so that a warm ladder does not allocate.
    spare: Vec<Run>,
}

impl Ladder {
    pub fn new(side: Side) -> Ladder {
        let flip = if side == Side::Buy { 0 } else { u32::MAX };
        Ladder { flip, top: Vec::new(), deep: Vec::new(), spare: Vec::new() }
    }

    #[inline]
    pub fn best(&self) -> Option<&PriceLevel> {
        self.top.last()
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = PriceLevel> {
        self.deep.iter().flatten().chain(&self.top).rev().copied()
    }

    /// Where the level at this price is, or would be.
    #[inline]
    pub fn find(&self, price: Cents) -> Rung {
        if self.best().is_some_and(|best| best.price == price) {
            return Rung(self.deep.len(), self.top.len() - 1);
        }
        let rank = |price: Cents| price.get() ^ self.flip;
        let starts_at_or_below = |run: &Run| rank(run[0].price) <= rank(price);
        let at = if self.deep.is_empty() || starts_at_or_below(&self.top) {
            self.deep.len()
        } else {
            self.deep.partition_point(starts_at_or_below).saturating_sub(1)
        };
        let run = self.deep.get(at).unwrap_or(&self.top);
        Rung(at, run.partition_point(|level| rank(level.price) < rank(price)))
    }

    #[inline]
    pub fn level(&mut self, Rung(run, at): Rung) -> &mut PriceLevel {
        &mut self.run(run)[at]
    }

    #[inline]
    pub fn level_or_add(&mut self, price: Cents) -> &mut PriceLevel {
        let Rung(mut run, mut at) = self.find(price);
        if self.run(run).get(at).is_none_or(|level| level.price != price) {
            if self.run(run).len() == RUN {
                self.split(run);
                Rung(run, at) = self.find(price);
            }
            self.run(run).insert(at, PriceLevel::new(price));
        }
        self.level(Rung(run, at))
    }

    #[inline]
    pub fn remove(&mut self, Rung(run, at): Rung) {
        self.run(run).remove(at);
        if self.run(run).is_empty() && !self.deep.is_empty() {
            self.retire(run);
        }
    }

    #[inline]
    fn run(&mut self, run: usize) -> &mut Run {
        self.deep.get_mut(run).unwrap_or(&mut self.top)
    }

    #[cold]
    fn split(&mut self, run: usize) {
        let mut worse = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(RUN));
        worse.extend(self.run(run).drain(..RUN / 2));
        self.deep.insert(run, worse);
    }

    #[cold]
    fn retire(&mut self, run: usize) {
        let was_top = run == self.deep.len();
        let mut emptied = self.deep.remove(run - usize::from(was_top));
        if was_top {
            std::mem::swap(&mut emptied, &mut self.top);
        }
        self.spare.push(emptied);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn a_deep_ladder_keeps_the_order_of_a_sorted_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        for side in Side::BOTH {
            let (mut ladder, mut set) = (Ladder::new(side), BTreeSet::new());
            for step in 0..16_000 {
                let price = Cents::saturating(rng.u32(1..600));
                if step / 4_000 % 2 == 0 && rng.bool() {
                    ladder.level_or_add(price);
                    set.insert(price);
                } else if set.remove(&price) {
                    ladder.remove(ladder.find(price));
                }
                let mut prices: Vec<_> = ladder.levels().map(|level| level.price).collect();
                assert_eq!(ladder.best().map(|level| level.price), prices.first().copied());
                if side == Side::Buy {
                    prices.reverse();
                }
                assert!(prices.iter().eq(&set), "{side} at step {step}");
            }
        }
    }
}
