//! The turn from one day to the next, and what the old day leaves behind.

use tickgate_types::card::Command;
use tickgate_types::{OrderId, Renumbering, Sides};

use crate::aside::Aside;
use crate::listing::Listing;
use crate::listing::Status;
use crate::{Market, Row};

impl Market {
    /// Every id that it refers to, ascending: those of open orders, and those used today.
    pub fn orders_in_use(&self) -> impl Iterator<Item = OrderId> {
        self.orders.used()
    }

    /// Gives every id its new handle, and frees all memory that the open orders do not need.
    pub fn renumber_orders(&mut self, renumbering: &Renumbering) {
        let mut snapshot = self.snapshot();
        snapshot.renumber_orders(renumbering);
        self.rebuild(snapshot);
    }

    /// The commands that write a row to the card anew. One that no series has is left empty.
    fn rewrite(&self, row: Row) -> impl Iterator<Item = Command> {
        let quotes = self.listings.get(usize::from(row)).into_iter().flat_map(Listing::away_levels);
        let quoted = (0..).zip(quotes).filter(|(_, levels)| *levels != Sides::default());
        let restated = quoted.map(move |(column, levels)| self.away_command(row, column, &levels));
        [Command::Clear { series: row }].into_iter().chain(restated)
    }
}

impl Aside<'_> {
    pub(crate) fn new_day(&mut self) {
        // Their orders' ids are about to be free, so no later report could name them.
        while let Some((&route, _)) = self.market.routes.pending.first_key_value() {
            self.route_report(route, 0);
        }
        for row in self.market.rows() {
            if self.market.is_past_last_close(row, self.now) {
                self.expire(row);
            } else if !matches!(self.listing(row).status, Status::Closed | Status::Expired) {
                self.close(row);
                self.settle(row);
            }
        }
        // The series behind an expired one move up, so that the rows in use have no gaps.
        let stays = |&row: &Row| self.market.listing(row).status != Status::Expired;
        let changed: Vec<Row> = self.market.rows().skip_while(stays).collect();
        let mut snapshot = self.market.snapshot();
        snapshot.delist_expired();
        snapshot.free_finished_ids();
        self.market.rebuild(snapshot);
        let commands: Vec<Command> =
            changed.into_iter().flat_map(|row| self.market.rewrite(row)).collect();
        self.card.execute_all(&commands);
    }
}
