//! The reviewer as the first release stored it.

use std::collections::{BTreeMap, VecDeque};

use serde::Deserialize;
use tickgate_types::review::{Paragraph, RuleVersion, Ruling};
use tickgate_types::{Revision, SeriesId, Sides, Time};

use crate::Reviewer;
use crate::calendar::Calendar;
use crate::mirror::{Following, Market};
use crate::reviewer::{Request, Waiting, Window};
use crate::rule::{Filing, Prior};
use crate::trades::{Case, Determination, Origin, Participant, Record};

/// A stored reviewer of the first release, which becomes a [`Reviewer`] at [`Revision::First`].
#[derive(Deserialize)]
pub struct FirstReviewer {
    version: RuleVersion,
    now: Time,
    calendar: Calendar,
    market: Market,
    following: Following,
    records: Vec<FirstRecord>,
    // These three are made again from the records.
    _locals: Vec<(u64, usize)>,
    _prints: BTreeMap<Box<str>, usize>,
    _routes: BTreeMap<u64, usize>,
    windows: Waiting<Window>,
    requests: Waiting<Request>,
    rulings: VecDeque<(usize, Ruling)>,
}

#[derive(Deserialize)]
struct FirstRecord {
    origin: Origin,
    time: Time,
    series: SeriesId,
    parties: Sides<Participant>,
    opening: bool,
    prior: Prior,
    in_halt: bool,
    in_limit_state: bool,
    wide_underlying: Option<u32>,
    case: Option<Box<FirstCase>>,
}

#[derive(Deserialize)]
struct FirstCase {
    changed: Option<Determination>,
    merits: Option<Paragraph>,
    latest: Option<Determination>,
    appealed: Option<Determination>,
    heard: Sides<bool>,
    pending: Vec<Filing>,
    pending_event: Option<Prior>,
    elected_by: Option<usize>,
}

impl From<FirstRecord> for Record {
    fn from(first: FirstRecord) -> Record {
        let mut record = Record::new(first.origin, first.time, first.series, first.parties);
        record.opening = first.opening;
        record.prior = first.prior;
        record.in_halt = first.in_halt;
        record.in_limit_state = first.in_limit_state;
        record.wide_underlying = first.wide_underlying;
        if let Some(case) = first.case {
            *record.case_mut() = Case {
                changed: case.changed,
                merits: case.merits,
                latest: case.latest,
                appealed: case.appealed,
                heard: case.heard,
                pending: case.pending,
                pending_event: case.pending_event,
                elected_by: case.elected_by,
                ..Case::default()
            };
        }
        record
    }
}

impl From<FirstReviewer> for Reviewer {
    fn from(first: FirstReviewer) -> Reviewer {
        let mut reviewer = Reviewer {
            revision: Revision::First,
            now: first.now,
            calendar: first.calendar,
            market: first.market,
            following: first.following,
            windows: first.windows,
            requests: first.requests,
            rulings: first.rulings,
            ..Reviewer::new(first.version)
        };
        for record in first.records {
            reviewer.trades.push(record.into());
        }
        reviewer
    }
}

impl Reviewer {
    /// The time of the earliest quote, opening, order or trade that it knows of, or else now.
    pub fn earliest(&self) -> Time {
        let listings = self.market.listings().flat_map(|listing| {
            let changed = listing.history(Time::MIN).map(|moment| moment.since);
            changed.chain(listing.away.first_quoted).chain(listing.opened).chain(listing.last_close)
        });
        let orders = self.following.orders.open().map(|(_, order)| order.received);
        let trades = self.trades.iter().map(|trade| trade.time);
        let known = listings.chain(orders).chain(trades).filter(|&time| time > Time::MIN);
        known.fold(self.now, Time::min)
    }
}
