//! The levels of 64 neighbouring prices.

use std::iter;

use tickgate_types::{Cents, prefetch};

use super::PriceLevel;

/// The prices in a page. A price's offset is higher the better it is.
pub(super) const PRICES: usize = u64::BITS as usize;

pub(super) struct Page {
    pub number: u32,
    /// One bit for each offset that has a level.
    occupied: u64,
    /// In the order in which their prices were first used. Some may be empty.
    levels: Vec<PriceLevel>,
    /// Where each occupied offset's level is.
    places: [u8; PRICES],
}

impl Default for Page {
    fn default() -> Page {
        Page { number: 0, occupied: 0, levels: Vec::new(), places: [0; PRICES] }
    }
}

impl Page {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.occupied == 0
    }

    #[inline(always)]
    pub fn best(&self) -> Option<&PriceLevel> {
        Some(self.level(self.occupied.checked_ilog2()? as usize))
    }

    /// Best first.
    pub fn levels(&self) -> impl Iterator<Item = PriceLevel> {
        let mut left = self.occupied;
        iter::from_fn(move || {
            let offset = left.checked_ilog2()?;
            left ^= 1 << offset;
            Some(*self.level(offset as usize))
        })
    }

    #[inline(always)]
    fn level(&self, offset: usize) -> &PriceLevel {
        &self.levels[usize::from(self.places[offset])]
    }

    /// A price keeps its place while the page is in use, so a level comes and goes with its bit.
    #[inline(always)]
    pub fn level_or_add(&mut self, offset: usize, price: Cents) -> &mut PriceLevel {
        self.occupied |= 1 << offset;
        if self.levels.get(usize::from(self.places[offset])).is_none_or(|at| at.price != price) {
            self.places[offset] = self.levels.len() as u8;
            self.levels.push(PriceLevel::new(price));
        }
        &mut self.levels[usize::from(self.places[offset])]
    }

    /// Changes a level, and drops it if that leaves it empty.
    #[inline(always)]
    pub fn change(&mut self, offset: usize, change: impl FnOnce(&mut PriceLevel)) {
        let level = &mut self.levels[usize::from(self.places[offset])];
        change(level);
        self.occupied &= !(u64::from(level.oldest.is_none()) << offset);
    }

    #[inline]
    pub fn prefetch(&self, offset: usize) {
        prefetch(self.levels.as_ptr().wrapping_add(self.places[offset].into()));
    }

    #[inline]
    pub fn prefetch_best(&self) {
        self.prefetch((self.occupied | 1).ilog2() as usize);
    }

    /// How many levels it can hold without allocating.
    pub fn room(&self) -> usize {
        self.levels.capacity()
    }

    /// Makes an empty page serve other prices.
    pub fn renumber(&mut self, number: u32, room: usize) {
        self.number = number;
        self.levels.clear();
        self.levels.reserve_exact(room);
    }
}
