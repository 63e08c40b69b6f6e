//! A sorted list in short runs, for the levels of a book.
//!
//! Most books fit in one run with the best price last, where changes move little. A deep book
//! splits into more, so that no change moves more than a run. Unlike a B-tree it keeps what it has
//! emptied, so a warm list does not allocate.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::prefetch;

const RUN: usize = 64;

/// Where an item is, or would be: its run, and its place in that.
#[derive(Clone, Copy, Debug)]
pub struct Place(usize, usize);

/// Items in rising order. Each search takes a function that compares an item with the one sought.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SortedRuns<T> {
    /// The highest run. Empty only when the list is.
    top: Vec<T>,
    /// The other runs, lowest first. None is empty.
    deep: Vec<Vec<T>>,
    #[serde(skip, default = "Vec::new")]
    spare: Vec<Vec<T>>,
}

impl<T> Default for SortedRuns<T> {
    fn default() -> Self {
        SortedRuns { top: Vec::new(), deep: Vec::new(), spare: Vec::new() }
    }
}

impl<T> SortedRuns<T> {
    /// The highest item.
    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.top.last()
    }

    /// Highest first.
    #[inline]
    pub fn descending(&self) -> impl Iterator<Item = &T> {
        self.top.iter().rev().chain(self.deep.iter().rev().flat_map(|run| run.iter().rev()))
    }

    /// Where the item is, or as an error where it would be.
    #[inline]
    pub fn find(&self, compare: impl Fn(&T) -> Ordering) -> Result<Place, Place> {
        if self.last().is_some_and(|last| compare(last).is_eq()) {
            return Ok(Place(self.deep.len(), self.top.len() - 1));
        }
        let starts_at_or_below = |run: &Vec<T>| compare(&run[0]).is_le();
        let run = if self.deep.is_empty() || starts_at_or_below(&self.top) {
            self.deep.len()
        } else {
            self.deep.partition_point(starts_at_or_below).saturating_sub(1)
        };
        let found = self.run(run).binary_search_by(&compare);
        found.map(|at| Place(run, at)).map_err(|at| Place(run, at))
    }

    /// The item that was found at `place`.
    #[inline]
    pub fn get_mut(&mut self, Place(run, at): Place) -> &mut T {
        &mut self.run_mut(run)[at]
    }

    /// The items on either side of a place where none was found.
    #[inline]
    pub fn around(&self, Place(run, at): Place) -> [Option<&T>; 2] {
        // Only the lowest run has places before its first item.
        let below = self.run(run)[..at].last();
        let next_run = || self.run(run + 1).first().filter(|_| run < self.deep.len());
        [below, self.run(run).get(at).or_else(next_run)]
    }

    /// Adds an item where none was found.
    #[inline]
    pub fn insert(&mut self, mut place: Place, item: T) -> &mut T {
        if self.run(place.0).len() == RUN {
            place = self.split(place);
        }
        self.run_mut(place.0).insert(place.1, item);
        self.get_mut(place)
    }

    /// Removes the item that was found at `place`.
    #[inline]
    pub fn remove(&mut self, Place(run, at): Place) {
        self.run_mut(run).remove(at);
        if self.run(run).is_empty() && !self.deep.is_empty() {
            self.retire(run);
        }
    }

    /// Starts to load the highest run.
    #[inline]
    pub fn prefetch(&self) {
        self.top.iter().step_by((64 / size_of::<T>()).max(1)).for_each(|item| prefetch(item));
        prefetch(self.top.as_ptr_range().end);
    }

    /// Removes every item.
    pub fn clear(&mut self) {
        self.top.clear();
        self.deep.iter_mut().for_each(Vec::clear);
        self.spare.append(&mut self.deep);
    }

    #[inline]
    fn run(&self, run: usize) -> &Vec<T> {
        self.deep.get(run).unwrap_or(&self.top)
    }

    #[inline]
    fn run_mut(&mut self, run: usize) -> &mut Vec<T> {
        self.deep.get_mut(run).unwrap_or(&mut self.top)
    }

    /// Halves a full run, and says where its `Place` has gone.
    #[cold]
    fn split(&mut self, Place(run, at): Place) -> Place {
        let mut lower = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(RUN));
        lower.extend(self.run_mut(run).drain(..RUN / 2));
        self.deep.insert(run, lower);
        if at <= RUN / 2 { Place(run, at) } else { Place(run + 1, at - RUN / 2) }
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
    fn a_deep_list_agrees_with_a_sorted_set() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut list, mut set) = (SortedRuns::<u32>::default(), BTreeSet::new());
        for step in 0..20_000 {
            let (item, is_growing) = (rng.u32(..600), step / 4_000 % 2 == 0 && rng.bool());
            match list.find(|other| other.cmp(&item)) {
                Ok(place) => {
                    list.remove(place);
                    assert!(set.remove(&item));
                }
                Err(place) => {
                    let around = [set.range(..item).next_back(), set.range(item..).next()];
                    assert_eq!(list.around(place), around, "step {step}");
                    if is_growing {
                        assert_eq!(*list.insert(place, item), item);
                        set.insert(item);
                    }
                }
            }
            if step == 17_000 {
                list.clear();
                set.clear();
            }
            assert_eq!(list.last(), set.last());
            assert!(list.descending().eq(set.iter().rev()), "step {step}");
        }
    }
}
