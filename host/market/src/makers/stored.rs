//! The protections' part of a snapshot. The counts and indexes are rebuilt from the orders.

use serde::{Deserialize, Serialize};
use tickgate_types::{Name, OrderId, Renumbering, Scope, SeriesId};

use super::Marks;
use super::accounts::Account;
use crate::directory::entry;
use crate::{Market, Row};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct StoredMakers {
    has_monitor: bool,
    accounts: Vec<Option<Account>>,
    /// Of the open orders, and of the auto-replace ids that may be used again.
    marks: Vec<(OrderId, Marks)>,
}

impl StoredMakers {
    pub fn retain_orders(&mut self, is_kept: impl Fn(OrderId) -> bool) {
        self.marks.retain(|&(id, _)| is_kept(id));
    }

    pub fn renumber_orders(&mut self, renumbering: &Renumbering) {
        self.marks.iter_mut().for_each(|(id, _)| renumbering.apply(id));
    }

    pub fn forget_series(&mut self, series: SeriesId) {
        for account in self.accounts.iter_mut().flatten() {
            account.blocked.remove(&series);
            account.classes.remove(&Scope::Series(series));
        }
    }
}

impl Market {
    /// `None` until the first use.
    pub(crate) fn store_makers(&self) -> Option<StoredMakers> {
        let marks = (0..).map(OrderId::from_index).zip(self.makers.marks.iter().copied());
        let is_needed =
            |&(id, marks): &(OrderId, Marks)| marks.auto_replace || self.orders.find(id).is_some();
        self.makers.is_in_use.then(|| StoredMakers {
            has_monitor: self.directory.has_monitor,
            accounts: self.makers.accounts.clone(),
            marks: marks.filter(is_needed).collect(),
        })
    }

    /// For a market that has its orders again.
    pub(crate) fn restore_makers(&mut self, stored: StoredMakers) {
        let accounts = stored.accounts.iter().flatten();
        let blocked = accounts.flat_map(|account| account.blocked.keys());
        let rows: Vec<Row> = blocked.filter_map(|&series| self.directory.row(series)).collect();
        rows.into_iter().for_each(|row| self.makers.watch(row));
        self.directory.has_monitor = stored.has_monitor;
        self.makers.accounts = stored.accounts;
        for (id, marks) in stored.marks {
            *entry(&mut self.makers.marks, id) = marks;
        }
        self.start_guarding();
    }
}
