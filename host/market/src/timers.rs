//! What is due to happen by the clock alone.

use std::collections::BTreeSet;

use tickgate_types::card::Card;
use tickgate_types::{Sink, Time};

use crate::aside::Aside;
use crate::{Market, Row};

/// Of two that are due together, the first runs first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Timer {
    Expiry,
    Imbalance,
}

pub(crate) struct Timers {
    /// An input at or after this time leaves the order path: a timer is due, or all inputs are
    /// guarded. One comparison thus serves for both.
    diverted_from: Time,
    diverts_all: bool,
    next: Option<Time>,
    pending: BTreeSet<(Time, Timer, Row)>,
}

impl Default for Timers {
    fn default() -> Timers {
        Timers {
            diverted_from: Time::MAX,
            diverts_all: false,
            next: None,
            pending: BTreeSet::new(),
        }
    }
}

impl Timers {
    #[inline(always)]
    pub fn diverts(&self, time: Time) -> bool {
        time >= self.diverted_from
    }

    pub fn divert_all(&mut self) {
        self.diverts_all = true;
        self.refresh();
    }

    #[inline]
    pub fn next(&self) -> Option<Time> {
        self.next
    }

    pub fn start(&mut self, due: Time, timer: Timer, row: Row) {
        self.pending.insert((due, timer, row));
        self.refresh();
    }

    pub fn stop(&mut self, due: Time, timer: Timer, row: Row) {
        self.pending.remove(&(due, timer, row));
        self.refresh();
    }

    pub fn stop_all(&mut self, timer: Timer) {
        self.pending.retain(|&(_, kind, _)| kind != timer);
        self.refresh();
    }

    fn refresh(&mut self) {
        self.next = self.pending.first().map(|&(due, ..)| due);
        self.diverted_from =
            if self.diverts_all { Time::MIN } else { self.next.unwrap_or(Time::MAX) };
    }
}

impl Market {
    /// Runs every timer that is due at or before `until`.
    #[inline(never)]
    pub fn run_timers(&mut self, until: Time, card: &mut dyn Card, sink: &mut dyn Sink) {
        while let Some(&(now, timer, row)) = self.timers.pending.first()
            && now <= until
        {
            let is_guarded = self.makers.is_in_use;
            let mut step = Aside { market: self, card, sink, now, is_guarded };
            match timer {
                Timer::Expiry => step.expire(row),
                Timer::Imbalance => step.end_imbalance_timer(row),
            }
        }
    }

    /// Runs the clock on until no Imbalance Timer is left, and not as far as a later expiry.
    pub fn finish(&mut self, card: &mut dyn Card, sink: &mut dyn Sink) {
        while let Some(&(due, ..)) =
            self.timers.pending.iter().rfind(|&&(_, timer, _)| timer == Timer::Imbalance)
        {
            self.run_timers(due, card, sink);
        }
    }

    /// When the next Imbalance Timer ends, or the next series expires.
    #[inline(always)]
    pub fn next_timer(&self) -> Option<Time> {
        self.timers.next()
    }
}
