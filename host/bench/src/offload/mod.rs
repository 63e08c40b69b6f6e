//! The matching thread's work with the card in front, beside its work without a card.
//!
//! The simulated core is far slower than a board, so its completions are recorded first and then
//! played to a whole gateway at full speed. A second gateway is sent the same bytes in software.
//! Both write real journals, and neither pays for a system call on a socket.

mod journals;
mod player;
mod recorded_card;
mod rig;
pub mod script;

use std::thread;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::Serialize;
use tickgate_driver::pin_thread;
use tickgate_gateway::config::Ingress;
use tickgate_sim::Simulator;
use tickgate_types::Names;

use self::journals::Journal;
use self::player::{Passage, time_orders, time_quotes};
use self::rig::Rig;
use self::script::{Script, Step, VENUES};
use crate::budget::{Path, Terms};
use crate::latency::Latency;
use crate::{Settings, card};

const ORDERS_PER_SECOND: u32 = 20_000;
const QUOTE_RATES: [u32; 5] = [0, 500_000, 1_000_000, 2_000_000, 5_000_000];
/// The core itself reads these, so that the host loads its channels.
const FIRST_QUOTES: u64 = 1_000;
/// For each series and venue. After so many, all but one in 150 have quoted.
const WARMING_QUOTES: u64 = 5;
/// More than the blocks that end the passages can overshoot by.
const SPARE_QUOTES: u64 = 10_000;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Offload {
    pub series: usize,
    pub venues: usize,
    pub quotes_per_block: f64,
    /// The matching thread's time for each quote, journal included.
    pub quote_ns: Both<f64>,
    pub orders: Vec<UnderQuotes>,
    /// An order that rests, with the parsing, the journal and the response on both sides.
    pub port_to_port: Path,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Both<T> {
    pub software: T,
    pub card: T,
}

/// An order's time on the host while quotes come.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnderQuotes {
    pub quotes_per_second: u32,
    #[serde(flatten)]
    pub latency: Both<Latency>,
}

/// How much is measured.
struct Size {
    series: usize,
    /// The two gateways take turns this many times, so that both meet the same noise.
    rounds: u32,
    /// In each round: quotes alone, and orders at each rate of quotes.
    quotes: u64,
    orders: u64,
}

impl Size {
    /// A short run is only a trial, and lists few series so that it starts quickly.
    fn of(duration: Duration) -> Size {
        let is_slow = Simulator::FASTEST == Simulator::RustHdl;
        let seconds = if is_slow { 0.0 } else { duration.as_secs_f64().min(20.0) };
        let (series, rounds) = if seconds < 0.1 { (20, 1) } else { (3_000, 7) };
        Size {
            series,
            rounds,
            quotes: 100 + (150_000.0 * seconds) as u64,
            orders: 1 + (500.0 * seconds) as u64,
        }
    }

    fn warming_quotes(&self) -> u64 {
        WARMING_QUOTES * (self.series * VENUES) as u64
    }

    fn all_quotes(&self) -> u64 {
        let with_orders: u64 = QUOTE_RATES.map(quotes_per_order).iter().sum();
        FIRST_QUOTES
            + self.warming_quotes()
            + self.quotes
            + self.orders * with_orders
            + SPARE_QUOTES
    }
}

fn quotes_per_order(rate: u32) -> u64 {
    (rate / ORDERS_PER_SECOND).into()
}

struct Recording {
    /// What the core must do itself before the rest is played.
    first: Vec<Step>,
    warming: Passage,
    alone: Passage,
    /// For each rate of quotes.
    with_orders: Vec<Passage>,
}

fn record(script: &mut Script, size: &Size) -> Result<Recording> {
    let mut rig = Rig::start(script, Ingress::Wire)?;
    let first = [script.quotes(FIRST_QUOTES)?, script.best_bids()].concat();
    rig.walk(&first)?;
    let mut passage = |steps: Vec<Step>| -> Result<Passage> {
        Ok(Passage { completions: rig.walk(&steps)?, steps })
    };
    let warming = passage(script.quotes(size.warming_quotes())?)?;
    let alone = passage(script.quotes(size.quotes)?)?;
    let orders = |&rate: &u32| passage(script.orders(size.orders, quotes_per_order(rate))?);
    let with_orders = QUOTE_RATES.iter().map(orders).collect::<Result<_>>()?;
    Ok(Recording { first, warming, alone, with_orders })
}

/// Plays the whole recording to a new gateway, and gives its time for the quotes alone.
fn play<'a>(
    script: &Script,
    recording: &Recording,
    ingress: Ingress,
    latencies: impl Iterator<Item = &'a mut Latency>,
) -> Result<(Rig, Duration)> {
    // The journal's threads inherit the first core. If either is refused, all run anywhere.
    let is_pinned = pin_thread(1).and_then(|()| pin_thread(0)).is_ok();
    let mut rig = Rig::start(script, ingress)?;
    if is_pinned {
        pin_thread(1)?;
    }
    rig.walk(&recording.first)?;
    rig.card.iter().for_each(|card| card.stop_core());
    time_quotes(&recording.warming, &mut rig)?;
    let time = time_quotes(&recording.alone, &mut rig)?;
    for (passage, latency) in recording.with_orders.iter().zip(latencies) {
        time_orders(passage, &mut rig, latency)?;
    }
    Ok((rig, time))
}

/// On a thread of its own, which has a core to itself if there are two.
pub(crate) fn measure(settings: &Settings) -> Result<Offload> {
    let measured = thread::scope(|scope| scope.spawn(|| measure_here(settings)).join());
    measured.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn measure_here(settings: &Settings) -> Result<Offload> {
    let size = Size::of(settings.duration);
    let card_ns = card::cycles()?.wire_to_note.ns;
    let mut script = Script::new(size.series, size.all_quotes())?;
    let recording = record(&mut script, &size)?;
    let row = |quotes_per_second| {
        let [software, card] =
            ["software", "card in front"].map(|name| Latency::new(name, ORDERS_PER_SECOND));
        UnderQuotes { quotes_per_second, latency: Both { software, card } }
    };
    let mut orders = QUOTE_RATES.map(row);
    let mut time = Both::<Duration>::default();
    for _ in 0..size.rounds {
        let latencies = orders.iter_mut().map(|row| &mut row.latency.software);
        let (software, software_time) = play(&script, &recording, Ingress::Ring, latencies)?;
        let software = software.stop()?;
        let latencies = orders.iter_mut().map(|row| &mut row.latency.card);
        let (card, card_time) = play(&script, &recording, Ingress::Wire, latencies)?;
        time = Both { software: time.software + software_time, card: time.card + card_time };
        check(&software, card, &recording)?;
    }

    let quotes = recording.alone.quotes();
    let idle = &orders[0].latency;
    let pcie_ns = f64::from(settings.pcie_ns);
    let each = |time: Duration| (time / size.rounds).as_nanos() as f64 / quotes as f64;
    Ok(Offload {
        series: size.series,
        venues: VENUES,
        quotes_per_block: quotes as f64 / recording.alone.steps.len() as f64,
        quote_ns: Both { software: each(time.software), card: each(time.card) },
        port_to_port: Path {
            name: "order that rests, whole gateway",
            software: Terms { host_ns: idle.software.median(), card_ns: 0.0, pcie_ns },
            offload: Terms { host_ns: idle.card.median(), card_ns, pcie_ns },
        },
        orders: orders.into(),
    })
}

/// The card decided every order, and both journals replay to the script's market.
fn check(software: &Journal, mut card: Rig, recording: &Recording) -> Result<()> {
    let passages = recording.with_orders.iter().chain([&recording.warming, &recording.alone]);
    let steps = passages.flat_map(|passage| &passage.steps);
    let (quotes, orders) = steps.chain(&recording.first).fold((0, 0), |(quotes, orders), step| {
        (quotes + u64::from(step.quotes()), orders + u64::from(matches!(step, Step::Order(_))))
    });
    for (name, expected) in [
        ("card_in_front", 1),
        ("wire_units_total", orders),
        ("card_verdicts_total", orders),
        ("verdicts_asked_again_total", 0),
    ] {
        let found = card.reading(name)?;
        ensure!(found == expected, "with the card {name} is {found}, and should be {expected}");
    }
    let mut names = Names::default();
    let (by_software, by_card) = (software.replay(&mut names)?, card.stop()?.replay(&mut names)?);
    ensure!(by_card == by_software, "the two gateways' journals differ");
    ensure!((by_card.quotes, by_card.booked) == (quotes, orders), "the journals lack inputs");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// [`check`] holds the results, so this needs only to see that something was timed.
    #[test]
    fn a_recording_gives_the_same_market_as_software() {
        let duration = Duration::from_millis(10);
        let settings = Settings { card: Default::default(), duration, rate: None, pcie_ns: 900 };
        let offload = measure(&settings).unwrap();
        for UnderQuotes { latency, .. } in offload.orders {
            assert_eq!([latency.software.samples(), latency.card.samples()], [6, 6]);
        }
    }
}
