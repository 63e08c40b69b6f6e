//! A series' managed orders, kept so that an away quote visits only those that it may move.
//!
//! An order that leaves is not searched for: its entry is dropped when it is next met.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tickgate_types::{Cents, Side, Sides, TickGrid};

use crate::orders::{Orders, Slot, Standing};

#[derive(Default)]
pub(crate) struct Roster(Sides<OfSide>);

#[derive(Default)]
struct OfSide {
    /// These follow every move of the away price.
    behind: Vec<Entry>,
    /// None of `behind` has a better Display price.
    best_display: Option<Cents>,
    /// By the rank of the Display price, with the first that a retreating away price frees on top.
    locked: BinaryHeap<(Reverse<u32>, Entry)>,
}

/// They sort oldest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    stamp: u64,
    pub slot: Slot,
}

impl Entry {
    /// Whether its order is still open and managed.
    pub fn is_current(self, orders: &Orders) -> bool {
        let order = &orders[self.slot];
        order.stamp == self.stamp && order.open > 0 && order.is_managed()
    }
}

impl Roster {
    /// When a list is full, it drops what has left and makes room for as many again. Otherwise
    /// every enrolment could walk it.
    pub fn enrol(&mut self, orders: &Orders, slot: Slot, grid: TickGrid) {
        let order = &orders[slot];
        let entry = Entry { stamp: order.stamp, slot };
        let OfSide { behind, best_display, locked } = &mut self.0[order.side];
        if order.standing == Standing::Locked {
            if locked.len() == locked.capacity() {
                locked.retain(|(_, entry)| entry.is_current(orders));
                locked.reserve(locked.len());
            }
            return locked.push((Reverse(order.side.rank(order.book.get())), entry));
        }
        if behind.len() == behind.capacity() {
            behind.retain(|entry| entry.is_current(orders));
            behind.reserve(behind.len());
        }
        behind.push(entry);
        *best_display = order.side.best(*best_display, order.display(grid));
    }

    /// Moves to `taken` the entries of the orders that the price `away` may lock, and, if they
    /// `may_advance`, of all that it does not hold locked.
    pub fn take(
        &mut self,
        side: Side,
        away: Option<Cents>,
        may_advance: bool,
        taken: &mut Vec<Entry>,
    ) {
        let OfSide { behind, best_display, locked } = &mut self.0[side];
        let locks =
            |display_rank: u32| away.is_some_and(|away| display_rank >= side.rank(away.get()));
        if may_advance || best_display.is_some_and(|display| locks(side.rank(display.get()))) {
            taken.append(behind);
            *best_display = None;
        }
        while let Some(&(Reverse(rank), entry)) = locked.peek()
            && may_advance
            && !locks(rank)
        {
            locked.pop();
            taken.push(entry);
        }
    }

    pub fn clear(&mut self) {
        *self = Roster::default();
    }
}
