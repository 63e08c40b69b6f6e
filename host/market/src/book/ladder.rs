//! One side's price levels.

use tickgate_types::{Cents, Place, Side, SortedRuns};

use super::level::PriceLevel;

pub(crate) struct Ladder {
    side: Side,
    levels: SortedRuns<PriceLevel>,
}

impl Ladder {
    pub fn new(side: Side) -> Ladder {
        Ladder { side, levels: SortedRuns::default() }
    }

    #[inline]
    pub fn best(&self) -> Option<&PriceLevel> {
        self.levels.last()
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = PriceLevel> {
        self.levels.descending().copied()
    }

    #[inline]
    pub fn level_or_add(&mut self, price: Cents) -> &mut PriceLevel {
        match self.find(price) {
            Ok(place) => self.levels.get_mut(place),
            Err(place) => self.levels.insert(place, PriceLevel::new(price)),
        }
    }

    /// Changes the level of a booked order, and drops it if that leaves it empty.
    #[inline]
    pub fn change(&mut self, price: Cents, change: impl FnOnce(&mut PriceLevel)) {
        let place = self.find(price).expect("a booked order has a level");
        let level = self.levels.get_mut(place);
        change(level);
        if level.oldest.is_none() {
            self.levels.remove(place);
        }
    }

    #[inline]
    fn find(&self, price: Cents) -> Result<Place, Place> {
        let (side, rank) = (self.side, self.side.rank(price.get()));
        self.levels.find(|level| side.rank(level.price.get()).cmp(&rank))
    }
}
