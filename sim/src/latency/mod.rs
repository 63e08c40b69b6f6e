//! The latency and the line rate of the cores with network ports, measured at their pins.
//!
//! Every measurement checks the card's answers, and a wrong one is an error.

mod feeds;
mod kills;
mod line_rate;
mod messages;
mod responses;

use tickgate_driver::{Fault, slot};
use tickgate_hdl::Ports;
use tickgate_model::Model;
use tickgate_types::card::{Arrival, Card, Command, Kind, Top};
use tickgate_types::{Cents, Side, Sides, TickGrid};

pub use self::line_rate::LineRate;
use crate::{Bare, Error, IN_FRONT, Simulator};

/// The cores that take frames. A figure for frames is the worse of the two.
const WITH_QUOTES: [Ports; 2] = [Ports::OrdersAndQuotes, IN_FRONT];

/// The most orders in one MEO message.
const FULL_BULK: u32 = 25;
/// The part of the bus shell that comes before the pipeline: its input register.
const ENTRY_CYCLES: u64 = 1;

/// Clock cycles on an idle card. [`tickgate_layout::ROUTED_MHZ`] turns them into time.
///
/// The first three run from the pipeline's input register to its output register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Latency {
    /// An order to its verdict: the slowest of day, IOC, FOK and ISO.
    pub order_to_verdict: u64,
    /// An away quote to its ABBO.
    pub quote_to_abbo: u64,
    /// An order to its verdict, when it comes right behind a quote for its own series.
    pub order_behind_quote: u64,
    /// From an order on the bus's read channel to its verdict on the write channel.
    pub ring_to_ring: u64,
    /// From the last beat of a packet with one doomed IOC to the first beat of its kill, at the
    /// pins of the order port. Parsing is included; a MAC and a TCP engine are not.
    pub wire_to_kill: u64,
    /// The same, for the last of 25 orders in one packet.
    pub bulk_to_kill: u64,
    /// At the pins of the session port, while 16 sessions take turns: from the last beat of a
    /// message with one doomed IOC to the first beat of its response.
    pub wire_to_response: u64,
    /// The same, for a message of 25.
    pub bulk_to_response: u64,
    /// From the same beat to the order, parsed and decided, on the bus's write channel.
    pub wire_to_note: u64,
    /// From the last beat of a frame with one quote to its ABBO in the pipeline's output register:
    /// the slowest of every form of quote and frame.
    pub frame_to_abbo: u64,
    /// From the same beat to the quote's record on the bus's write channel.
    pub frame_to_record: u64,
}

impl Latency {
    /// What the bus shell adds between the pins of a core without the quote port: the input
    /// register, a cycle through the order port, and five to queue a completion in block RAM and
    /// read it back.
    pub const SHELL_CYCLES: u64 = 7;

    /// Sends single commands, orders and frames through an idle card.
    pub fn measure(simulator: Simulator) -> Result<Latency, Error> {
        let orders = [Kind::Day, Kind::Ioc, Kind::Fok, Kind::Iso].map(order);
        // Both cores have the same pipeline, so a quote shows what the quote port adds to the shell.
        let quote_to_abbo =
            pin_to_pin(&mut Bare::new(simulator)?, &[quote()])? - Self::SHELL_CYCLES;
        let mut card = Bare::with_ports(simulator, Ports::OrdersAndQuotes)?;
        let shell = pin_to_pin(&mut card, &[quote()])? - quote_to_abbo;

        let mut ring_to_ring = 0;
        for order in orders {
            ring_to_ring = ring_to_ring.max(pin_to_pin(&mut card, &[order])?);
        }
        let mut frame_to_record = 0;
        for ports in WITH_QUOTES {
            frame_to_record = frame_to_record.max(feeds::slowest_record(simulator, ports)?);
        }
        let single = responses::slowest(simulator, 1)?;
        Ok(Latency {
            order_to_verdict: ring_to_ring - shell,
            quote_to_abbo,
            order_behind_quote: pin_to_pin(&mut card, &[quote(), orders[0]])? - shell,
            ring_to_ring,
            wire_to_kill: kills::slowest_last(simulator, 1)?,
            bulk_to_kill: kills::slowest_last(simulator, FULL_BULK)?,
            wire_to_response: single.to_response,
            bulk_to_response: responses::slowest(simulator, FULL_BULK)?.to_response,
            wire_to_note: single.to_note,
            frame_to_abbo: frame_to_record - (shell - ENTRY_CYCLES),
            frame_to_record,
        })
    }
}

fn prices() -> Sides<Option<Cents>> {
    Sides { bid: Cents::new(95), ask: Cents::new(100) }
}

fn quote() -> Command {
    Command::Away { series: 0, venue: 0, prices: prices() }
}

/// A buy that trades at the local offer.
fn order(kind: Kind) -> Command {
    Command::Order(Arrival {
        series: 0,
        grid: TickGrid::Penny,
        multiplier: 100,
        side: Side::Buy,
        kind,
        limit: prices().ask,
        qty: 1,
        protection: Some(5),
        member: 0,
        second: 0,
        top: Top { display: prices(), book: prices().ask, size: 1 },
    })
}

/// From the cycle in which the card takes the last command to the one in which it answers it.
fn pin_to_pin(card: &mut Bare, commands: &[Command]) -> Result<u64, Error> {
    let encode = |command: &Command| slot::encode(command, 0);
    let market = [Command::Clear { series: 0 }, quote()];
    card.run(&market.each_ref().map(encode), drop);
    let slots: Vec<_> = commands.iter().map(encode).collect();
    let mut answers = Vec::new();
    let cycles = card.run(&slots, |answer| answers.extend(slot::decode(answer)));

    let mut model = Model::default();
    model.execute_all(&market);
    if answers != model.execute_all(commands) {
        return Err(wrong(format!("it answered {commands:?} with {answers:?}")));
    }
    Ok(cycles - slots.len() as u64)
}

fn wrong(what: impl Into<String>) -> Error {
    Fault::Failed(what.into()).into()
}
