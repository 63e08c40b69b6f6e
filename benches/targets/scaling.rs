//! Ten times the work should take about ten times as long.

use std::cell::LazyCell;

use criterion::Criterion;
use tickgate::{
    Away, Event, Input, Level, Name, Names, Order, OrderId, Outcome, Output, Price, Report, Scope,
    Series, SeriesId, Side, StartState, Time, UnderlyingId, Venue, VenueId,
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

/// Runs the whole venue, trade review included, and counts its trades.
fn trades(inputs: &[Input]) -> u32 {
    let (mut venue, mut trades) = (Venue::new(), 0);
    for input in inputs {
        venue.submit_at(input.time, input.event.clone()).unwrap();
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
    let cases: [(&str, Make, u32); 6] = [
        ("events", events, 200_000),
        ("series", |count| day(count, 1_000_000), 1_000),
        ("series-and-events", |count| day(count, 100 * u64::from(count)), 1_000),
        ("resting", resting, 10_000),
        ("managed", managed, 1_000),
        ("opening", opening, 1_000),
    ];
    for (name, make, count) in cases {
        let flows = LazyCell::new(|| [make(10 * count), make(count)]);
        let sizes = [10 * count, count].map(|size| size.to_string());
        duel(criterion, &format!("scaling/{name}"), [&sizes[0], &sizes[1]], 1, || {
            flows.each_ref().map(|inputs| {
                let (trades, time) = timed(|| trades(inputs));
                assert!(trades >= count / 10, "only {trades} trades");
                time
            })
        });
    }
}
