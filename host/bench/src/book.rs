//! The host book on the software model, by kind of event.

use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use tickgate_engine::Engine;
use tickgate_types::{Event, TimeInForce};

use crate::latency::Latency;
use crate::load::{Pace, requests};
use crate::workload::{Regime, Workload};
use crate::{Settings, Tally};

const RATE: u32 = 1_000_000;
/// Enough to fill the book, and unmeasured.
const WARM_UP: usize = 50_000;
/// The flow is held in memory, so a longer measurement repeats it.
const MOST_EVENTS: u64 = 2_000_000;

const KINDS: [&str; 6] = [
    "order that rests",
    "order that trades",
    "IOC that is killed",
    "cancel",
    "replace",
    "away quote",
];

fn kind(event: &Event, traded: bool) -> usize {
    match event {
        Event::Order(_) if traded => 1,
        Event::Order(order) if order.tif == TimeInForce::Ioc => 2,
        Event::Order(_) => 0,
        Event::Cancel(_) => 3,
        Event::Replace(_) => 4,
        _ => 5,
    }
}

pub(crate) fn measure(settings: &Settings) -> Result<Vec<Latency>> {
    let rate = settings.rate.unwrap_or(RATE);
    let mut left = requests(rate, settings.duration);
    let inputs = Workload::new(Regime::Calm, WARM_UP + left.min(MOST_EVENTS) as usize).with_away;
    let mut rows = KINDS.map(|name| Latency::new(name, rate));
    while left > 0 {
        let (mut engine, mut tally) = (Engine::new(None), Tally::default());
        engine.reserve(inputs.len(), 0);
        let mut submit = |input| {
            let before = tally.fills.count;
            engine.submit(&input, &mut tally).map_err(|error| anyhow!("{error:?}"))?;
            anyhow::Ok(tally.fills.count > before)
        };
        for input in &inputs[..WARM_UP] {
            submit(input.clone())?;
        }
        let pace = Pace::start(rate);
        for (number, input) in (0..left).zip(&inputs[WARM_UP..]) {
            let (due, copy) = (pace.due(number), input.clone());
            while Instant::now() < due {}
            let traded = submit(copy)?;
            let took = due.elapsed();
            rows[kind(&input.event, traded)].record(took);
            left -= 1;
        }
        ensure!(tally.fills.count > 0 && tally.managed > 0, "the book did no work: {tally:?}");
    }
    Ok(rows.into_iter().filter(|row| row.samples() > 0).collect())
}
