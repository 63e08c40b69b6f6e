//! Each member's highest MEO order id of the day. An id above it cannot be a duplicate.

use std::collections::BTreeMap;

use tickgate_types::{Name, OrderId};

use crate::state::{OrderName, State};

/// It is read off the orders' names, so it also knows those from before a restart.
#[derive(Default)]
pub(super) struct HighestIds {
    by_mpid: BTreeMap<[u8; 4], u32>,
    /// The day, and how many of its names have been read.
    read: (u32, usize),
}

impl HighestIds {
    pub(super) fn catch_up(&mut self, state: &State) {
        if self.read.0 != state.day() {
            *self = HighestIds { read: (state.day(), 0), ..HighestIds::default() };
        }
        let names = state.names();
        let count = names.count::<OrderId>();
        for index in std::mem::replace(&mut self.read.1, count)..count {
            if let Some((mpid, id)) =
                OrderName::meo_parts(&names[OrderId::from_index(index as u32)])
            {
                let highest = self.by_mpid.entry(mpid).or_default();
                *highest = id.max(*highest);
            }
        }
    }

    pub(super) fn of(&self, mpid: [u8; 4]) -> u32 {
        self.by_mpid.get(&mpid).copied().unwrap_or(0)
    }
}
