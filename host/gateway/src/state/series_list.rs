//! The series updates in MEO sessions' streams, which are made when they are sent and never stored.
//!
//! Every session is told of every series, and a copy for each would be most of a gateway's memory.

use serde::{Deserialize, Serialize};
use tickgate_journal::SessionId;
use tickgate_protocols::{Listing, meo, sesm};
use tickgate_types::Names;

use super::products::Products;
use super::reporter::Reporter;
use super::stream::Stream;

/// It lasts one day, in which no product changes its place.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct SeriesList {
    /// By place among the products: the time of day at which it was announced, if it was.
    announced: Vec<u64>,
    /// By session.
    runs: Vec<Vec<Run>>,
}

/// Consecutive messages of a session that tell of consecutive products.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Run {
    /// How many of the session's stored messages come before it.
    stored_before: u64,
    /// The place of its first product. A session hears of each product once, in order.
    place: usize,
    /// How many series updates the session's earlier runs hold.
    listed_before: u64,
    count: u64,
    /// The time of day of a greeting. Otherwise each has the time of its announcement.
    greeted: Option<u64>,
}

impl Run {
    /// How many messages of the session come before it.
    fn before(&self) -> u64 {
        self.stored_before + self.listed_before
    }
}

impl SeriesList {
    /// Adds the first `count` products to a session that has `stored` other messages.
    pub(super) fn greet(&mut self, session: SessionId, stored: u64, count: usize, time: u64) {
        let (count, greeted) = (count as u64, Some(time));
        let run = Run { stored_before: stored, place: 0, listed_before: 0, count, greeted };
        self.runs_mut(session).push(run);
    }

    /// Adds the newest product, which is at `place`, to a session that has `stored` other messages.
    pub(super) fn announce(&mut self, session: SessionId, stored: u64, place: usize, time: u64) {
        self.announced.resize(place + 1, time);
        let listed_before = self.count(session);
        let runs = self.runs_mut(session);
        match runs.last_mut() {
            Some(run) if run.greeted.is_none() && run.stored_before == stored => run.count += 1,
            _ => runs.push(Run {
                stored_before: stored,
                place,
                listed_before,
                count: 1,
                greeted: None,
            }),
        }
    }

    /// How many series updates a session has that are not stored.
    #[inline]
    fn count(&self, session: SessionId) -> u64 {
        self.runs(session).last().map_or(0, |run| run.listed_before + run.count)
    }

    #[inline]
    fn runs(&self, session: SessionId) -> &[Run] {
        self.runs.get(session.0 as usize).map_or(&[], Vec::as_slice)
    }

    fn runs_mut(&mut self, session: SessionId) -> &mut Vec<Run> {
        let place = session.0 as usize;
        self.runs.resize(self.runs.len().max(place + 1), Vec::new());
        &mut self.runs[place]
    }
}

/// Everything sequenced that a MEO session has been sent, or will be. Messages count from 1.
#[derive(Clone, Copy)]
pub(crate) struct MeoStream<'a> {
    session: SessionId,
    stored: &'a Stream,
    list: &'a SeriesList,
    products: &'a Products,
    names: &'a Names,
}

impl Reporter {
    #[inline]
    pub(super) fn meo_stream<'a>(&'a self, session: SessionId, names: &'a Names) -> MeoStream<'a> {
        let stored = &self.sessions[session].stream;
        MeoStream { session, stored, list: &self.day.series_list, products: &self.products, names }
    }
}

impl MeoStream<'_> {
    /// The number of the last message, or zero.
    #[inline]
    pub(crate) fn last(&self) -> u64 {
        self.stored.last() + self.list.count(self.session)
    }

    /// Appends a message in its SesM packet.
    pub(crate) fn write(&self, number: u64, out: &mut Vec<u8>) {
        match self.run_before(number) {
            Some(run) if number <= run.before() + run.count => {
                let place = run.place + (number - run.before()) as usize - 1;
                let time = run.greeted.unwrap_or_else(|| self.list.announced[place]).into();
                let product = &self.products.all()[place];
                let listing = Listing::new(product.id, &product.series, self.names);
                let update = meo::SeriesUpdate { time, listing, reserved: [0; _] };
                sesm::write_sequenced(out, number, &update);
            }
            run => {
                let listed = run.map_or(0, |run| run.listed_before + run.count);
                sesm::write_sequenced(out, number, self.stored.get(number - listed));
            }
        }
    }

    /// The size of all the messages after `number`.
    #[inline]
    pub(crate) fn bytes_after(&self, number: u64) -> usize {
        let run = self.run_before(number);
        let listed = run.map_or(0, |run| run.listed_before + run.count.min(number - run.before()));
        let updates = (self.list.count(self.session) - listed) as usize;
        self.stored.bytes_after(number - listed) + updates * UPDATE_BYTES
    }

    /// The last run that starts at or before a message.
    #[inline]
    fn run_before(&self, number: u64) -> Option<&Run> {
        let runs = self.list.runs(self.session);
        runs[..runs.partition_point(|run| run.before() < number)].last()
    }
}

/// With its two bytes of type.
const UPDATE_BYTES: usize = 2 + size_of::<meo::SeriesUpdate>();
