//! Which messages of a channel have come, by their position: a sequence number that never wraps.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// Older holes than these are given up for lost.
const MAX_HOLES: usize = 1024;

/// The positions that have come.
#[derive(Debug, Default)]
pub struct Sequence {
    highest: Option<u64>,
    /// In rising order.
    holes: VecDeque<RangeInclusive<u64>>,
    /// The highest missing position that is no longer among the holes.
    lost: u64,
}

impl Sequence {
    /// The last position that is known to have been sent.
    pub fn highest(&self) -> Option<u64> {
        self.highest
    }

    /// The highest missing position, or 0. What was last stated before it may be out of date.
    pub fn horizon(&self) -> u64 {
        self.holes.back().map_or(0, |hole| *hole.end()).max(self.lost)
    }

    /// From the first to the last of the positions that a late message could still fill.
    pub fn missing(&self) -> Option<RangeInclusive<u64>> {
        Some(*self.holes.front()?.start()..=*self.holes.back()?.end())
    }

    /// Whether something is missing that no late message can fill.
    pub fn has_lost(&self) -> bool {
        self.lost > 0
    }

    /// Notes that what was stated up to `position` cannot be trusted.
    pub fn lose(&mut self, position: u64) {
        self.lost = self.lost.max(position);
    }

    /// Notes that everything up to `position` has been sent, and returns what that shows missing.
    /// Nothing is missing from before the first position seen.
    pub fn sent(&mut self, position: u64) -> Option<RangeInclusive<u64>> {
        let highest = *self.highest.get_or_insert(position);
        (position > highest).then(|| {
            self.highest = Some(position);
            self.holes.push_back(highest + 1..=position);
            self.bound_holes();
            highest + 1..=position
        })
    }

    /// Notes that `positions`, which come before the first one seen, are missing too.
    pub fn miss_earlier(&mut self, positions: RangeInclusive<u64>) {
        self.holes.push_front(positions);
        self.bound_holes();
    }

    /// Takes the message after the highest, if `position` is that one.
    pub fn advance(&mut self, position: u64) -> bool {
        let next = position.checked_sub(1).is_some_and(|before| self.highest == Some(before));
        if next {
            self.highest = Some(position);
        }
        next
    }

    /// Takes this many messages after the highest.
    pub fn advance_by(&mut self, count: u64) {
        self.highest = self.highest.map(|highest| highest + count);
    }

    /// Takes a message that was missing, if `position` is one.
    pub fn fill(&mut self, position: u64) -> bool {
        let at = self.holes.partition_point(|hole| *hole.end() < position);
        let Some(hole) = self.holes.get(at).filter(|hole| hole.contains(&position)) else {
            return false;
        };
        let (first, last) = (*hole.start(), *hole.end());
        self.holes.remove(at);
        if position < last {
            self.holes.insert(at, position + 1..=last);
        }
        if first < position {
            self.holes.insert(at, first..=position - 1);
        }
        self.bound_holes();
        true
    }

    /// Stops waiting for what is missing, which stays missing.
    pub fn abandon_holes(&mut self) {
        self.lost = self.horizon();
        self.holes.clear();
    }

    /// Goes on as if nothing were missing.
    pub fn forgive(&mut self) {
        *self = Sequence { highest: self.highest, ..Sequence::default() };
    }

    /// Goes on as if nothing up to `position` were missing.
    pub fn forgive_through(&mut self, position: u64) {
        if self.lost <= position {
            self.lost = 0;
        }
        self.holes.retain(|hole| *hole.end() > position);
        if let Some(hole) = self.holes.front_mut() {
            *hole = position.saturating_add(1).max(*hole.start())..=*hole.end();
        }
    }

    fn bound_holes(&mut self) {
        if self.holes.len() > MAX_HOLES {
            let oldest = self.holes.pop_front().map_or(0, |hole| *hole.end());
            self.lose(oldest);
        }
    }
}
