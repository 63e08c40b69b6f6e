//! The end of a series, which depends on the revision of the rules.

use tickgate_types::card::{Bbo, Command};
use tickgate_types::{CancelReason, Outcome, Revision, Series, SeriesId, Time, scheduled_close};

use crate::aside::Aside;
use crate::listing::Status;
use crate::timers::Timer;
use crate::{Market, Row};

/// The midnight that ends a series' expiry date, US Eastern.
pub(crate) fn end_of(series: &Series) -> Option<Time> {
    Time::from_eastern(series.expiry?.tomorrow().ok()?.at(0, 0, 0, 0))
}

impl Market {
    /// The revision of the rules that it follows.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// Follows this revision from `now` on. A series that it ends is due to expire at once.
    pub fn set_revision(&mut self, revision: Revision, now: Time) {
        self.revision = revision;
        self.revised = now;
        self.restart_expiries();
    }

    /// Takes every series to have been listed at `time`, which a first snapshot does not say.
    pub fn assume_listed_at(&mut self, time: Time) {
        for listing in &mut self.listings {
            listing.ends = listing.ends.filter(|&end| time < end);
        }
        self.restart_expiries();
    }

    /// Whether the series has expired, today or on an earlier day.
    pub fn is_expired(&self, series: SeriesId) -> bool {
        self.directory.is_expired(series)
    }

    /// When a series' timer is due. A change of revision ends nothing in the past.
    pub(crate) fn expiry_due(&self, row: Row) -> Option<Time> {
        let end = self.listing(row).ends.filter(|_| self.revision.expires_series())?;
        Some(end.max(self.revised))
    }

    /// Whether the series is to expire, and has traded for the last time.
    pub(crate) fn is_past_last_close(&self, row: Row, now: Time) -> bool {
        let series = &self.listing(row).series;
        self.expiry_due(row).is_some()
            && series.expiry.is_some_and(|day| scheduled_close(day, series.product) <= now)
    }

    pub(crate) fn start_expiry(&mut self, row: Row) {
        if let Some(due) = self.expiry_due(row) {
            self.timers.start(due, Timer::Expiry, row);
        }
    }

    fn restart_expiries(&mut self) {
        self.timers.stop_all(Timer::Expiry);
        self.rows().for_each(|row| self.start_expiry(row));
    }
}

impl Aside<'_> {
    pub(crate) fn revise(&mut self, revision: Revision) {
        self.market.set_revision(revision, self.now);
        for row in self.market.rows() {
            if self.market.expiry_due(row) == Some(self.now) {
                self.expire(row);
            }
        }
    }

    /// Ends a series. It keeps its row until the next new day.
    pub(crate) fn expire(&mut self, row: Row) {
        if let Some(due) = self.market.expiry_due(row) {
            self.market.timers.stop(due, Timer::Expiry, row);
        }
        let series = self.listing(row).series.id;
        if self.listing(row).status != Status::Closed {
            self.emit(None, Outcome::Closed { series });
        }
        self.stop_trading(row, Status::Expired, |_| false, CancelReason::Expired, None);
        self.settle(row);
        let listing = self.listing(row);
        listing.ends = None;
        listing.is_stale = false;
        listing.abbo = Bbo::default();
        listing.away = Vec::new();
        self.card.execute(&Command::Clear { series: row });
        self.market.directory.expire(series);
        self.emit(None, Outcome::Expired { series });
    }
}
