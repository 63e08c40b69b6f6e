//! How much the process grows for each resting order.

use anyhow::{Result, anyhow, ensure};
use serde::Serialize;
use tickgate_engine::Engine;
use tickgate_review::Reviewer;
use tickgate_types::{Event, Input, Names, Order, Price, Series, Side, Sink, Time};

use crate::Tally;

const ORDERS: u32 = 1_000_000;
const SERIES: u32 = 1_000;
const PRICES: u32 = 100;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Footprint {
    pub resting_orders: u32,
    /// The books, and the text of the ids.
    pub bytes_per_order: f64,
    /// The same, with trade review's record of each order.
    pub bytes_with_review: f64,
}

/// `None` on a system that does not tell.
fn resident_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0)
}

fn rest_orders(sink: &mut impl Sink) -> Result<(Engine, Names)> {
    let (mut engine, mut names) = (Engine::new(None), Names::default());
    for number in 0..ORDERS {
        let series = names.intern(&format!("S{}", number % SERIES));
        let price = Price::from_cents(i64::from(1 + number / SERIES % PRICES));
        let id = names.intern(&format!("AAAA-{number:07}"));
        let order = Order::new(id, series, Side::Buy, 1, Some(price));
        let listing = (number < SERIES).then(|| Event::Series(Box::new(Series::new(series))));
        for event in listing.into_iter().chain([Event::Order(order)]) {
            let submitted = engine.submit(&Input { time: Time::START, event }, sink);
            submitted.map_err(|error| anyhow!(error.describe(&names)))?;
        }
        ensure!(engine.market().order(id).is_some(), "order {number} did not rest");
    }
    Ok((engine, names))
}

pub(crate) fn measure() -> Result<Option<Footprint>> {
    // The first venue is kept, or the second would grow into the memory that it freed.
    let at_start = resident_bytes();
    let _plain = rest_orders(&mut Tally::default())?;
    let between = resident_bytes();
    let mut reviewer = Reviewer::new(Default::default());
    let _reviewed = rest_orders(&mut reviewer)?;
    let growth = |from: Option<f64>, to: Option<f64>| Some((to? - from?) / f64::from(ORDERS));
    let both = growth(at_start, between).zip(growth(between, resident_bytes()));
    Ok(both.map(|(bytes_per_order, bytes_with_review)| Footprint {
        resting_orders: ORDERS,
        bytes_per_order,
        bytes_with_review,
    }))
}
