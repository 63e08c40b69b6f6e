//! Where offload wins and where it loses against the software model.
//!
//! Each path runs from the network port and back to it, so software pays one PCIe round trip to
//! its network card. Protocol stacks and the journal cost both sides alike, and are left out.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use serde::Serialize;
use tickgate_engine::Market;
use tickgate_flow::Flow;
use tickgate_model::Model;
use tickgate_types::card::{Bbo, Card, Command, Completion, Verdict};
use tickgate_types::{Event, Input, Names};

use crate::load::timer_ns;
use crate::{Recorder, Settings, Tally, card};

const EVENTS: u64 = 200_000;
const SERIES: usize = 1_000;
const VENUES: usize = 16;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Budget {
    /// Modelled, not measured.
    pub pcie_ns: u32,
    pub paths: Vec<Path>,
    /// The share of away quotes that left the ABBO as it was, and so never woke the book.
    pub quotes_absorbed: f64,
    /// The share of arrivals that the card killed or refused, and that never reached the book.
    pub orders_absorbed: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Path {
    pub name: &'static str,
    pub software: Terms,
    pub offload: Terms,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Terms {
    /// Measured on this machine.
    pub host_ns: f64,
    /// Simulated.
    pub card_ns: f64,
    /// Modelled.
    pub pcie_ns: f64,
}

impl Terms {
    pub fn total_ns(&self) -> f64 {
        self.host_ns + self.card_ns + self.pcie_ns
    }
}

/// The shares of the quotes and of the orders whose answers leave the book nothing to do.
fn absorbed(exchanges: &[(Command, Completion)]) -> [f64; 2] {
    let (mut abbos, mut counts) = (vec![Bbo::default(); SERIES], [(0u32, 0u32); 2]);
    for exchange in exchanges {
        let (kind, is_absorbed) = match *exchange {
            (Command::Away { series, .. }, Completion::Abbo(abbo)) => {
                (0, abbo == std::mem::replace(&mut abbos[usize::from(series)], abbo))
            }
            (_, Completion::Verdict(verdict)) => (1, !matches!(verdict, Verdict::Pass(_))),
            _ => continue,
        };
        counts[kind].0 += u32::from(is_absorbed);
        counts[kind].1 += 1;
    }
    counts.map(|(absorbed, all)| f64::from(absorbed) / f64::from(all))
}

/// An input that has a path in the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Case {
    DoomedOrder,
    PassedOrder,
    AwayQuote,
}

/// Runs the flow on the model, and gives each input's case.
fn record(inputs: &[Input], recorder: &mut Recorder) -> Result<Vec<Option<Case>>> {
    let mut market = Market::default();
    let case_of = |input: &Input| {
        let before = recorder.exchanges.len();
        apply(&mut market, input, recorder, &mut Tally::default())?;
        Ok(match (&input.event, &recorder.exchanges[before..]) {
            (Event::Away(_), _) => Some(Case::AwayQuote),
            (Event::Order(_), [(_, Completion::Verdict(verdict))]) => match verdict {
                Verdict::Kill(_) => Some(Case::DoomedOrder),
                Verdict::Pass(_) => Some(Case::PassedOrder),
                Verdict::Refuse(_) => None,
            },
            _ => None,
        })
    };
    inputs.iter().map(case_of).collect()
}

fn apply(
    market: &mut Market,
    input: &Input,
    card: &mut impl Card,
    tally: &mut Tally,
) -> Result<()> {
    market.apply(input, card, tally).map_err(|error| anyhow!("{error:?}"))
}

/// Runs the flow, and gives the mean time of each case, less the timer's own cost.
fn host_ns(inputs: &[Input], cases: &[Option<Case>], card: &mut impl Card) -> Result<[f64; 3]> {
    let mut market = Market::default();
    let mut tally = Tally::default();
    let mut totals = [(Duration::ZERO, 0u32); 3];
    for (input, case) in inputs.iter().zip(cases) {
        let started = Instant::now();
        apply(&mut market, input, card, &mut tally)?;
        let elapsed = started.elapsed();
        if let Some(case) = *case {
            let (time, count) = &mut totals[case as usize];
            *time += elapsed;
            *count += 1;
        }
    }
    black_box(tally);
    let timer = timer_ns();
    Ok(totals.map(|(time, count)| (time.as_nanos() as f64 / f64::from(count) - timer).max(0.0)))
}

pub(crate) fn measure(settings: &Settings) -> Result<Budget> {
    let flow = tickgate_flow::Settings {
        events: EVENTS,
        series: SERIES,
        venues: VENUES,
        ..Default::default()
    };
    let inputs = Flow::all(&flow, &mut Names::default());
    let mut recorder = Recorder::default();
    let cases = record(&inputs, &mut recorder)?;
    let software = host_ns(&inputs, &cases, &mut Model::default())?;
    let offload = host_ns(&inputs, &cases, &mut recorder.playback())?;

    let pcie = f64::from(settings.pcie_ns);
    let card = card::cycles()?;
    let path = |name, case: Case, card_ns, round_trips: f64| Path {
        name,
        software: Terms { host_ns: software[case as usize], card_ns: 0.0, pcie_ns: pcie },
        offload: Terms {
            host_ns: if round_trips > 0.0 { offload[case as usize] } else { 0.0 },
            card_ns,
            pcie_ns: round_trips * pcie,
        },
    };
    let paths = vec![
        path("doomed order, by the order port", Case::DoomedOrder, card.wire_to_kill.ns, 0.0),
        path("order that passes, by the order port", Case::PassedOrder, card.wire_to_note.ns, 1.0),
        path("order, by the rings", Case::PassedOrder, card.ring_to_ring.ns, 2.0),
        path("away quote, by the rings", Case::AwayQuote, card.ring_to_ring.ns, 2.0),
    ];
    let [quotes_absorbed, orders_absorbed] = absorbed(&recorder.exchanges);
    Ok(Budget { pcie_ns: settings.pcie_ns, paths, quotes_absorbed, orders_absorbed })
}

#[cfg(test)]
mod tests {
    use tickgate_types::*;

    use super::*;

    #[test]
    fn only_orders_and_away_quotes_count_and_each_under_its_own_case() {
        let series = SeriesId::from_index(0);
        let bid = |id, tif| {
            let dollar = Some(Price::from_cents(100));
            let mut order = Order::new(OrderId::from_index(id), series, Side::Buy, 1, dollar);
            order.tif = tif;
            Event::Order(order)
        };
        let events = [
            Event::Series(Box::new(Series::new(series))),
            Event::Away(Away::new(series, VenueId::from_index(0), None, None)),
            bid(0, TimeInForce::Ioc),
            bid(1, TimeInForce::Day),
            Event::Cancel(OrderId::from_index(1)),
        ];
        let inputs = events.map(|event| Input { time: Time::START, event });
        assert_eq!(
            record(&inputs, &mut Recorder::default()).unwrap(),
            [None, Some(Case::AwayQuote), Some(Case::DoomedOrder), Some(Case::PassedOrder), None]
        );
    }
}
