//! The core's latency in clock cycles, measured at its pins.

use tickgate_link::slot;
use tickgate_types::card::{Arrival, Command, Kind, Top};
use tickgate_types::{Cents, Side, Sides, TickGrid};

use crate::{Bare, Error, Simulator};

/// Clock cycles through the pipeline, from its input register to its output register.
/// [`tickgate_layout::ROUTED_MHZ`] turns them into time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Latency {
    /// An order to its verdict: the slowest of day, IOC, FOK and ISO.
    pub order_to_verdict: u64,
    /// An away quote to its ABBO.
    pub quote_to_abbo: u64,
    /// An order to its verdict, when it comes right behind a quote for its own series.
    pub order_behind_quote: u64,
}

impl Latency {
    /// What the bus shell adds between the pins: the input register, and three cycles to queue
    /// a completion and plan its burst.
    pub const SHELL_CYCLES: u64 = 4;

    /// Sends single commands through an idle card.
    pub fn measure(simulator: Simulator) -> Result<Latency, Error> {
        let mut card = Bare::new(simulator)?;
        let mut last_of = |commands: &[Command]| {
            let slots: Vec<_> = commands.iter().map(|command| slot::encode(command, 0)).collect();
            card.run(&slots, drop) - slots.len() as u64 - Latency::SHELL_CYCLES
        };
        let prices = Sides { bid: Cents::new(95), ask: Cents::new(100) };
        let order = |kind| {
            Command::Order(Arrival {
                series: 0,
                grid: TickGrid::Penny,
                multiplier: 100,
                side: Side::Buy,
                kind,
                limit: prices.ask,
                qty: 1,
                protection: Some(5),
                member: 0,
                second: 0,
                top: Top { display: prices, book: prices.ask, size: 1 },
            })
        };
        let quote = Command::Away { series: 0, venue: 0, prices };
        let orders = [Kind::Day, Kind::Ioc, Kind::Fok, Kind::Iso].map(order);
        Ok(Latency {
            order_to_verdict: orders.iter().fold(0, |most, &order| most.max(last_of(&[order]))),
            quote_to_abbo: last_of(&[quote]),
            order_behind_quote: last_of(&[quote, orders[0]]),
        })
    }
}
