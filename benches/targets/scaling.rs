//! Time should grow in proportion to the work.

use std::cell::LazyCell;

use criterion::Criterion;
use tickgate::{
    Allocation, Away, Event, Input, Level, Name, Names, Order, OrderId, Outcome, Output, Price,
    Report, Scope, Series, SeriesId, Side, Source, SourceError, StartState, Time, UnderlyingId,
    Venue, VenueId,
};
use tickgate_bench::workload::{Regime, Workload};
use tickgate_flow::{Flow, Settings};

use crate::duel::{duel, timed};

fn at_start(events: impl IntoIterator<Item = Event>) -> Vec<Input> {
    events.into_iter().map(|event| Input { time: Time::START, event }).collect()
}

fn order(id: u32, series: u32, side: Side, qty: u32, cents: u32) -> Event {
    let (id, series) = (OrderId::from_index(id), SeriesId::from_index(series));
    let mut order = Order::new(id, series, side, qty, Some(Price::from_cents(cents.into())));
    order.protection = Order::MAX_PROTECTION;
    Event::Order(order)
}

fn away(series: u32, bid: u32, ask: u32) -> Event {
    let [bid, ask] =
        [bid, ask].map(|cents| Some(Level { price: Price::from_cents(cents.into()), size: 10 }));
    Event::Away(Away::new(SeriesId::from_index(series), VenueId::from_index(0), bid, ask))
}

fn one_series() -> Event {
    Event::Series(Box::new(Series::new(SeriesId::from_index(0))))
}

fn events(count: u32) -> Vec<Input> {
    Workload::new(Regime::Calm, count as usize).with_away
}

fn day(series: u32, events: u64) -> Vec<Input> {
    let settings = Settings { events, series: series as usize, ..Settings::default() };
    Flow::all(&settings, &mut Names::default())
}

/// Bids rest at 1,000 prices. Then half are cancelled in no order, and the rest are hit.
fn resting(count: u32) -> Vec<Input> {
    let mut rng = fastrand::Rng::with_seed(1);
    let bids: Vec<_> =
        (0..count).map(|id| order(id, 0, Side::Buy, 1, rng.u32(1_000..2_000))).collect();
    let mut ids: Vec<_> = (0..count).map(OrderId::from_index).collect();
    rng.shuffle(&mut ids);
    let cancels = ids[..count as usize / 2].iter().copied().map(Event::Cancel);
    let sells = (0..count / 2).map(|id| order(count + id, 0, Side::Sell, 1, 1_000));
    at_start([one_series()].into_iter().chain(bids).chain(cancels).chain(sells))
}

/// Bids are managed at the away offer, follow it up 15 ticks, and are hit.
fn managed(count: u32) -> Vec<Input> {
    let bids = (0..count).map(|id| order(id, 0, Side::Buy, 1, 120));
    let moves = (101..=115).map(|ask| away(0, 90, ask));
    let start = [one_series(), away(0, 90, 100)].into_iter();
    at_start(start.chain(bids).chain(moves).chain([order(count, 0, Side::Sell, count, 115)]))
}

/// One underlying opens. Each series has crossing orders, and others at both ends of the grid.
fn opening(count: u32) -> Vec<Input> {
    let underlying = UnderlyingId::from_index(0);
    let interest = [(Side::Buy, 102), (Side::Sell, 100), (Side::Buy, 1), (Side::Sell, 199_999)];
    let queued = (0..count).flat_map(|row| {
        let mut series = Series::new(SeriesId::from_index(row));
        (series.underlying, series.state) = (Some(underlying), StartState::PreOpen);
        let orders = (4 * row..)
            .zip(interest)
            .map(move |(id, (side, cents))| order(id, row, side, 5, cents));
        [Event::Series(Box::new(series)), away(row, 98, 104)].into_iter().chain(orders)
    });
    at_start(queued.chain([Event::Open(Scope::Underlying(underlying))]))
}

/// Pro-rata bids rest at one price, and as many one-lot orders hit them.
fn pro_rata(count: u32) -> Vec<Input> {
    let mut series = Series::new(SeriesId::from_index(0));
    series.allocation = Allocation::ProRata;
    let bids = (0..count).map(|id| order(id, 0, Side::Buy, 10 + id % 7, 100));
    let sells = (0..count).map(|id| order(count + id, 0, Side::Sell, 1, 100));
    at_start([Event::Series(Box::new(series))].into_iter().chain(bids).chain(sells))
}

/// Managed bids are locked by the away offer, which moves as often without freeing one. At last it
/// leaves, and they are hit.
fn locked(count: u32) -> Vec<Input> {
    let bids = (0..count).map(|id| order(id, 0, Side::Buy, 1, 110));
    let moves = (0..count).map(|step| away(0, 80, 90 + step % 5));
    let end = [away(0, 80, 120), order(count, 0, Side::Sell, count, 110)];
    at_start([one_series(), away(0, 80, 100)].into_iter().chain(bids).chain(moves).chain(end))
}

/// An opening waits for a quote while bids arrive, each at a new price. Then it opens.
fn waiting(count: u32) -> Vec<Input> {
    let mut series = Series::new(SeriesId::from_index(0));
    series.state = StartState::PreOpen;
    let start = [
        Event::Series(Box::new(series)),
        order(count, 0, Side::Sell, count, 1),
        order(0, 0, Side::Buy, 1, 101),
        Event::Open(Scope::Series(series.id)),
    ];
    let bids = (1..count).map(|id| order(id, 0, Side::Buy, 1, 101 + id));
    at_start(start.into_iter().chain(bids).chain([away(0, 98, 104)]))
}

struct Listed<'a>(std::slice::Iter<'a, Input>);

impl Source for Listed<'_> {
    fn next(&mut self, _: &mut Names) -> Result<Option<Input>, SourceError> {
        Ok(self.0.next().cloned())
    }

    fn place(&self) -> String {
        format!("{} from the end", self.0.len())
    }
}

/// Runs the whole venue, trade review included, as `tickgate run` does, and counts its trades.
fn trades(inputs: &[Input]) -> u32 {
    let mut venue = Venue::new();
    let mut source = Listed(inputs.iter());
    let mut trades = 0;
    while venue.feed_several(&mut source).unwrap() > 0 {
        while let Some(report) = venue.next_report() {
            trades += u32::from(matches!(
                report,
                Report::Output(Output { outcome: Outcome::Trade(_), .. })
            ));
        }
    }
    trades
}

pub fn measure(criterion: &mut Criterion) {
    type Make = fn(u32) -> Vec<Input>;
    let cases: [(&str, Make, [u32; 2]); 9] = [
        ("scaling/events", events, [2_000_000, 200_000]),
        ("scaling/series", |count| day(count, 1_000_000), [10_000, 1_000]),
        ("scaling/series-and-events", |count| day(count, 100 * u64::from(count)), [10_000, 1_000]),
        ("scaling/resting", resting, [100_000, 10_000]),
        ("scaling/managed", managed, [10_000, 1_000]),
        ("scaling/opening", opening, [10_000, 1_000]),
        ("growth/pro-rata", pro_rata, [20_000, 5_000]),
        ("growth/locked", locked, [20_000, 5_000]),
        ("growth/waiting", waiting, [20_000, 5_000]),
    ];
    for (name, make, counts) in cases {
        let flows = LazyCell::new(|| counts.map(make));
        let sizes = counts.map(|size| size.to_string());
        duel(criterion, name, [&sizes[0], &sizes[1]], 1, || {
            flows.each_ref().map(|inputs| {
                let (trades, time) = timed(|| trades(inputs));
                assert!(trades >= counts[1] / 10, "only {trades} trades");
                time
            })
        });
    }
}
