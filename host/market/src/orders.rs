//! Every open order, and which ids have been used.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use tickgate_types::{Cents, MemberId, Name, Order, OrderId, Side, TickGrid, TimeInForce};
use tickgate_types::{prefetch, prefetch_all};

use crate::Row;
use crate::allocation::Tier;
use crate::directory::entry;

/// Where an open order is stored. It is reused once the order is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(NonZeroU32);

/// Where an open order stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Standing {
    /// Not on the book: arriving, or waiting for an opening.
    Unbooked,
    /// Booked and displayed at its limit price.
    Plain,
    /// Managed, and displayed one tick behind its Book price.
    Behind,
    /// Managed, and booked at its Display price because the ABBO locked or crossed it.
    Locked,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Resting {
    pub id: OrderId,
    /// Its place in time: lower is older.
    pub stamp: u64,
    pub row: Row,
    pub side: Side,
    pub tif: TimeInForce,
    pub tier: Tier,
    pub routable: bool,
    pub member: Option<MemberId>,
    pub open: u32,
    /// Traded or routed.
    pub filled: u32,
    pub limit: Option<Cents>,
    /// Ticks, or [`Resting::UNPROTECTED`]. An `Option` would cost a word of padding.
    pub protection_ticks: u8,
    pub protection_limit: Option<Cents>,
    pub standing: Standing,
    /// Meaningless while it is unbooked.
    pub book: Cents,
    #[serde(skip)]
    pub older: Option<Slot>,
    #[serde(skip)]
    pub younger: Option<Slot>,
}

const _: () = assert!(size_of::<Resting>() <= 56);

impl Resting {
    pub const UNPROTECTED: u8 = u8::MAX;

    #[inline(always)]
    pub fn protection(&self) -> Option<u8> {
        Some(self.protection_ticks).filter(|&ticks| ticks != Resting::UNPROTECTED)
    }

    #[inline(always)]
    pub fn is_managed(&self) -> bool {
        matches!(self.standing, Standing::Behind | Standing::Locked)
    }

    #[inline(always)]
    pub fn display(&self, grid: TickGrid) -> Option<Cents> {
        match self.standing {
            Standing::Unbooked => None,
            Standing::Plain | Standing::Locked => Some(self.book),
            Standing::Behind => grid.retreat(self.side, self.book),
        }
    }

    /// Whether it would pay more than `price`, or take less.
    pub fn is_priced_through(&self, price: Cents) -> bool {
        self.limit.is_none_or(|limit| self.side.better(limit, price))
    }
}

/// What an id stands for: 0 if it is free, [`DONE`], or its open order's slot.
#[derive(Clone, Copy, Default)]
struct Use(u32);

const DONE: u32 = u32::MAX;

pub(crate) struct Orders {
    /// The first is no order's. It takes the writes to neighbours that do not exist.
    slots: Vec<Resting>,
    /// Vacant slots, chained through `younger`.
    vacant: Option<Slot>,
    uses: Vec<Use>,
    pub last_stamp: u64,
}

impl Default for Orders {
    fn default() -> Orders {
        Orders { slots: vec![blank()], vacant: None, uses: Vec::new(), last_stamp: 0 }
    }
}

fn blank() -> Resting {
    let order = Order::new(Name::from_index(0), Name::from_index(0), Side::Buy, 0, None);
    Resting::arriving(&order, 0, None)
}

#[inline(always)]
fn place(slot: Option<Slot>) -> usize {
    slot.map_or(0, |slot| slot.0.get() as usize)
}

impl Orders {
    pub fn reserve(&mut self, ids: usize, resting: usize) {
        self.uses.reserve(ids);
        self.slots.reserve(resting);
    }

    #[inline(always)]
    pub fn next_stamp(&mut self) -> u64 {
        self.last_stamp += 1;
        self.last_stamp
    }

    #[inline(always)]
    pub fn is_used(&self, id: OrderId) -> bool {
        self.uses.get(id.index()).is_some_and(|used| used.0 != 0)
    }

    #[inline(always)]
    pub fn mark_used(&mut self, id: OrderId) {
        *entry(&mut self.uses, id) = Use(DONE);
    }

    /// Ascending.
    pub fn used(&self) -> impl Iterator<Item = OrderId> {
        let used = (0..).zip(&self.uses).filter(|(_, used)| used.0 != 0);
        used.map(|(index, _)| OrderId::from_index(index))
    }

    #[inline(always)]
    pub fn find(&self, id: OrderId) -> Option<Slot> {
        let used = self.uses.get(id.index()).filter(|used| used.0 != DONE)?;
        NonZeroU32::new(used.0).map(Slot)
    }

    /// Starts to load what [`Orders::find`] will read.
    #[inline(always)]
    pub fn prefetch_id(&self, id: OrderId) {
        prefetch(self.uses.as_ptr().wrapping_add(id.index()));
    }

    /// Starts to load an order, if there is one.
    #[inline(always)]
    pub fn prefetch(&self, slot: Option<Slot>) {
        prefetch_all(self.slots.as_ptr().wrapping_add(place(slot)));
    }

    /// Makes neighbours of two orders, either of which may be missing, without a branch.
    #[inline(always)]
    pub fn join(&mut self, older: Option<Slot>, younger: Option<Slot>) {
        let slots = &mut self.slots[..];
        slots[place(older)].younger = younger;
        slots[place(younger)].older = older;
    }

    /// Stores an order whose id is marked as used.
    #[inline(always)]
    pub fn store(&mut self, order: Resting) -> Slot {
        let slot = self.vacant.unwrap_or_else(|| self.grow());
        self.vacant = std::mem::replace(&mut self[slot], order).younger;
        self.uses[order.id.index()] = Use(slot.0.get());
        slot
    }

    /// Adds a vacant slot.
    #[cold]
    pub fn grow(&mut self) -> Slot {
        let slot = Slot(NonZeroU32::MIN.saturating_add(self.slots.len() as u32 - 1));
        if self.slots.len() == self.slots.capacity() {
            // Doubling would leave as much spare memory as the orders take.
            self.slots.reserve_exact((self.slots.len() / 4).max(1024));
        }
        self.slots.push(blank());
        slot
    }

    /// Frees the slot of an order that is off its book. Its id stays used.
    #[inline(always)]
    pub fn release(&mut self, slot: Slot, id: OrderId) {
        self[slot].younger = self.vacant.replace(slot);
        self.uses[id.index()] = Use(DONE);
    }
}

impl Index<Slot> for Orders {
    type Output = Resting;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Resting {
        &self.slots[slot.0.get() as usize]
    }
}

impl IndexMut<Slot> for Orders {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut Resting {
        &mut self.slots[slot.0.get() as usize]
    }
}
