//! The order flows that the book is measured on. They use only what any price-time book can do, so
//! that a peer can be given the same messages and must make the same fills.

mod fleeting;
mod trader;

use fastrand::Rng;
use tickgate_engine::OpenOrder;
use tickgate_types::{
    Away, Event, Input, Level, Name, Order, OrderId, Price, Replace, Side, Sides, TimeInForce,
    VenueId,
};

pub use fleeting::fleeting;
use trader::{START_CENTS, Trader, series};

/// The book hovers around this many orders.
const DEPTH: usize = 4_000;
/// One away quote for this many messages.
const MESSAGES_PER_QUOTE: usize = 4;

/// How the price moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// It stays within a few ticks.
    Calm,
    /// It wanders upwards, leaving a deep book behind.
    Drifting,
    /// It falls in bursts that sweep the bids.
    Crashing,
}

impl Regime {
    /// Every regime, with its name.
    pub const ALL: [(Regime, &str); 3] =
        [(Regime::Calm, "calm"), (Regime::Drifting, "drifting"), (Regime::Crashing, "crashing")];

    fn step(self, mid: f64, message: usize, rng: &mut Rng) -> f64 {
        let noise = rng.f64() - 0.5;
        let step = match self {
            Regime::Calm => (START_CENTS - mid) / 1_000.0 + noise / 5.0,
            Regime::Drifting => 0.002 + noise / 2.0,
            Regime::Crashing if message % 50_000 < 5_000 => -0.15 + noise,
            Regime::Crashing => noise / 2.0,
        };
        (mid + step).clamp(1_000.0, 190_000.0)
    }
}

/// One series' messages: 15% IOC orders, 20% replaces, and the rest day orders and cancels.
pub struct Workload {
    /// The series' definition, then the messages. Cancels and replaces name open orders, no replace
    /// crosses the book, and protection never binds.
    pub plain: Vec<Input>,
    /// The same messages with the default protection, among the quotes of four away venues.
    pub with_away: Vec<Input>,
}

struct Generator {
    rng: Rng,
    trader: Trader,
    open: Vec<OrderId>,
}

impl Workload {
    /// The same arguments give the same flow.
    pub fn new(regime: Regime, messages: usize) -> Workload {
        let mut maker =
            Generator { rng: Rng::with_seed(7), trader: Trader::new(), open: Vec::new() };
        let mut with_away = Vec::new();
        for message in 0..=messages {
            maker.trader.mid = regime.step(maker.trader.mid, message, &mut maker.rng);
            if message > 0 {
                maker.send_message();
            }
            let Input { time, mut event } = maker.trader.sent[message].clone();
            if let Event::Order(order) = &mut event {
                order.protection = Order::DEFAULT_PROTECTION;
            }
            with_away.push(Input { time, event });
            if message % MESSAGES_PER_QUOTE == 0 {
                with_away.push(Input { time, event: maker.away() });
            }
        }
        Workload { plain: maker.trader.sent, with_away }
    }
}

impl Generator {
    fn send_message(&mut self) {
        let roll = self.rng.u32(..100);
        let cancels = if self.open.len() > DEPTH { 35 } else { 20 };
        match roll {
            0..15 => self.order(TimeInForce::Ioc),
            15..35 if let Some((_, order)) = self.pick() => self.replace(order),
            35.. if roll < 35 + cancels
                && let Some((at, _)) = self.pick() =>
            {
                self.trader.send(Event::Cancel(self.open.swap_remove(at)));
            }
            _ => self.order(TimeInForce::Day),
        }
    }

    fn pick(&mut self) -> Option<(usize, OpenOrder)> {
        while !self.open.is_empty() {
            let at = self.rng.usize(..self.open.len());
            match self.trader.open(self.open[at]) {
                Some(order) => return Some((at, order)),
                None => self.open.swap_remove(at),
            };
        }
        None
    }

    /// Most orders rest near the middle, and a few far from it.
    fn distance(&mut self) -> i64 {
        (self.rng.f64().powi(3) * 100.0) as i64
    }

    fn order(&mut self, tif: TimeInForce) {
        let side = if self.rng.bool() { Side::Buy } else { Side::Sell };
        let beyond = if tif == TimeInForce::Ioc { self.rng.i64(0..6) } else { -self.distance() };
        let id = self.trader.order(side, beyond, self.rng.u32(1..=50), tif);
        if tif == TimeInForce::Day {
            self.open.push(id);
        }
    }

    fn replace(&mut self, order: OpenOrder) {
        let open = self.rng.u32(1..=50);
        let distance = self.distance();
        let price =
            (self.rng.u32(..4) > 0).then(|| self.trader.passive_price(order.side, distance));
        self.trader.send(Event::Replace(Replace::new(order.id, Some(order.filled + open), price)));
    }

    fn away(&mut self) -> Event {
        let venue = VenueId::from_index(self.rng.u32(..4));
        let Sides { bid, ask } = Sides::from_fn(|side| {
            let short = self.rng.i64(1..=4) * if side == Side::Buy { -1 } else { 1 };
            Some(Level {
                price: Price::from_cents(self.trader.mid as i64 + short),
                size: self.rng.u64(1..100),
            })
        });
        Event::Away(Away::new(series(), venue, bid, ask))
    }
}
