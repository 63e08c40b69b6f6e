//! The Opening Process, Rule 503(f): when to open, when to wait, and the imbalance process.

mod cross;
mod price;
mod queue;
mod range;
mod survey;
mod uncross;

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tickgate_types::{Cents, Imbalance, Outcome, Rule, Side, Time, WaitReason};

use crate::aside::Aside;
use crate::listing::Status;
use crate::timers::Timer;
use crate::{Market, Row};
use cross::Cross;
pub(crate) use queue::Queue;
use range::Range;
use survey::Survey;

/// How far a series' opening has come.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Process {
    /// Imbalance Timers started so far. A spell of waiting does not reset the count, so a
    /// flickering away market cannot put the last pass off for ever.
    rounds: u16,
    /// When the running one ends.
    pub timer: Option<Time>,
}

/// What the series could do now.
enum Prospect {
    Wait(WaitReason),
    /// Open, with a trade at this price or with none.
    Open(Option<Cents>),
    Imbalance {
        side: Side,
        price: Cents,
        range: Range,
        survey: Survey,
    },
}

impl Market {
    /// Every arrival tries a waiting opening again, so the queue is surveyed only after that.
    fn prospect(&self, row: Row) -> Prospect {
        let listing = self.listing(row);
        if self.follows_halt(&listing.series) {
            return Prospect::Wait(WaitReason::UnderlyingHalted);
        }
        if listing.is_stale {
            return Prospect::Wait(WaitReason::StaleSeries);
        }
        let abbo = survey::abbo(listing, self.directory.self_help);
        if abbo.ask.is_some() && abbo.bid > abbo.ask {
            return Prospect::Wait(WaitReason::CrossedAbbo);
        }
        if !listing.queue.is_marketable() {
            return Prospect::Open(None);
        }
        let Some(range) = range::range(listing, abbo) else {
            return Prospect::Wait(WaitReason::NoRange);
        };
        let survey = Survey::new(listing, self.directory.self_help);
        let price = price::opening_price(&survey, range);
        match price::imbalance(&survey, price) {
            Some(side) => Prospect::Imbalance { side, price, range, survey },
            None => Prospect::Open(Some(price)),
        }
    }
}

impl Aside<'_> {
    /// Starts the process; settling the series makes the first try.
    pub(crate) fn open(&mut self, row: Row) {
        let listing = self.listing(row);
        if !listing.is_open() {
            listing.process.get_or_insert_default();
        }
    }

    pub(crate) fn end_imbalance_timer(&mut self, row: Row) {
        self.stop_timer(row);
        self.settle(row);
    }

    pub(crate) fn end_process(&mut self, row: Row) {
        self.stop_timer(row);
        self.listing(row).process = None;
    }

    fn stop_timer(&mut self, row: Row) {
        let process = self.listing(row).process.as_mut();
        if let Some(due) = process.and_then(|process| process.timer.take()) {
            self.market.timers.stop(due, Timer::Imbalance, row);
        }
    }

    #[cold]
    pub(crate) fn try_opening(&mut self, row: Row) {
        let listing = self.market.listing(row);
        let Some(process) = listing.process else { return };
        let revision = self.market.revision;
        // Rule 503(f)(2)(vii)(B) tests "at the conclusion of the timer".
        if process.timer.is_some() && revision.runs_timer_to_its_end() {
            return;
        }
        let repeats = listing.series.opening.imbalance_repeats;
        match self.market.prospect(row) {
            Prospect::Open(price) => self.open_locally(row, price),
            _ if process.timer.is_some() => {}
            Prospect::Wait(reason) => self.wait(row, reason),
            Prospect::Imbalance { side, price, survey, .. } if process.rounds <= repeats.into() => {
                let may_route = process.rounds > 0 && revision.routes_before_last_pass();
                if !(may_route && self.open_by_routing(row, &survey, price)) {
                    self.publish_imbalance(row, &survey, side, price);
                    self.start_timer(row, process.rounds + 1);
                }
            }
            Prospect::Imbalance { price, range, survey, .. } => {
                self.last_pass(row, &survey, range, price)
            }
        }
    }

    fn wait(&mut self, row: Row, reason: WaitReason) {
        let listing = self.listing(row);
        if listing.status != Status::Waiting(reason) {
            listing.status = Status::Waiting(reason);
            let series = listing.series.id;
            self.emit(Rule::Opening, Outcome::Waiting { series, reason });
        }
    }

    fn publish_imbalance(&mut self, row: Row, survey: &Survey, side: Side, price: Cents) {
        let listing = self.market.listing(row);
        let mut cross = Cross::new(listing, &self.market.orders, price);
        cross.trade_and_route(survey, listing.series.allocation);
        let imbalance = Imbalance {
            series: listing.series.id,
            side,
            price: price.into(),
            matched: cross.matched,
            routed: cross.routed,
            unfilled: cross.unfilled(side),
        };
        self.emit(Rule::Imbalance, Outcome::Imbalance(imbalance));
    }

    fn start_timer(&mut self, row: Row, rounds: u16) {
        let length = Duration::from_millis(self.listing(row).series.opening.imbalance_ms.into());
        let due = self.now + length;
        self.market.timers.start(due, Timer::Imbalance, row);
        self.listing(row).process = Some(Process { rounds, timer: Some(due) });
        self.listing(row).status = Status::Imbalance;
    }
}
