//! The order flow that the book is measured on. It uses only what any price-time book can do, so
//! that a peer can be given the same messages and must make the same fills.

use std::time::Duration;

use fastrand::Rng;
use tickgate_engine::{Engine, OpenOrder};
use tickgate_types::{
    Away, Event, Input, Level, Name, Order, OrderId, Price, Replace, Series, SeriesId, Side, Sides,
    Time, TimeInForce, VenueId,
};

use crate::Tally;

/// The book hovers around this many orders.
const DEPTH: usize = 4_000;
const START_CENTS: f64 = 50_000.0;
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
    /// Tells which orders are still open.
    engine: Engine,
    open: Vec<OrderId>,
    ids: u32,
    mid: f64,
}

fn series() -> SeriesId {
    SeriesId::from_index(0)
}

impl Workload {
    /// The same arguments give the same flow.
    pub fn new(regime: Regime, messages: usize) -> Workload {
        let (rng, engine) = (Rng::with_seed(7), Engine::new(None));
        let mut maker = Generator { rng, engine, open: Vec::new(), ids: 0, mid: START_CENTS };
        let mut workload = Workload { plain: Vec::new(), with_away: Vec::new() };
        for message in 0..=messages {
            let time = Time::START + Duration::from_micros(message as u64);
            maker.mid = regime.step(maker.mid, message, &mut maker.rng);
            let mut event = if message == 0 {
                Event::Series(Box::new(Series::new(series())))
            } else {
                maker.message()
            };
            let input = Input { time, event: event.clone() };
            maker.engine.submit(&input, &mut Tally::default()).expect("the flow is valid");
            workload.plain.push(input);
            if let Event::Order(order) = &mut event {
                order.protection = Order::DEFAULT_PROTECTION;
            }
            workload.with_away.push(Input { time, event });
            if message % MESSAGES_PER_QUOTE == 0 {
                workload.with_away.push(Input { time, event: maker.away() });
            }
        }
        workload
    }
}

impl Generator {
    fn message(&mut self) -> Event {
        let roll = self.rng.u32(..100);
        let cancels = if self.open.len() > DEPTH { 35 } else { 20 };
        match roll {
            0..15 => self.order(TimeInForce::Ioc),
            15..35 if let Some((_, order)) = self.pick() => self.replace(order),
            35.. if roll < 35 + cancels
                && let Some((at, _)) = self.pick() =>
            {
                Event::Cancel(self.open.swap_remove(at))
            }
            _ => self.order(TimeInForce::Day),
        }
    }

    fn pick(&mut self) -> Option<(usize, OpenOrder)> {
        while !self.open.is_empty() {
            let at = self.rng.usize(..self.open.len());
            match self.engine.market().order(self.open[at]) {
                Some(order) => return Some((at, order)),
                None => self.open.swap_remove(at),
            };
        }
        None
    }

    /// `beyond_mid` cents more aggressive than the middle, and at most `reach` through the book.
    fn price(&self, side: Side, beyond_mid: i64, reach: i64) -> Price {
        let sign = if side == Side::Buy { 1 } else { -1 };
        let wanted = Price::from_cents(self.mid as i64 + sign * beyond_mid);
        let contra = self.engine.market().bbo(series())[side.contra()];
        let furthest = contra.map(|level| level.price + Price::from_cents(sign * reach));
        side.tightest(Some(wanted), furthest).unwrap_or(wanted)
    }

    /// Most orders rest near the middle, and a few far from it.
    fn distance(&mut self) -> i64 {
        (self.rng.f64().powi(3) * 100.0) as i64
    }

    /// An order that crosses wants no more than there is within its limit, because `matchcore` 0.4
    /// would go on to trade the rest at worse prices.
    fn size(&self, side: Side, limit: Price, wanted: u32) -> u32 {
        let market = self.engine.market();
        let best = market.bbo(series())[side.contra()];
        if best
            .is_none_or(|best| !side.reaches(limit, best.price) || best.size >= u64::from(wanted))
        {
            return wanted;
        }
        let contra = market.orders(series()).filter(|order| order.side != side);
        let within =
            contra.take_while(|order| order.book.is_some_and(|book| side.reaches(limit, book)));
        within.take(wanted as usize).map(|order| order.open).sum::<u32>().min(wanted)
    }

    fn order(&mut self, tif: TimeInForce) -> Event {
        let side = if self.rng.bool() { Side::Buy } else { Side::Sell };
        let beyond = if tif == TimeInForce::Ioc { self.rng.i64(0..6) } else { -self.distance() };
        let (id, price) = (OrderId::from_index(self.ids), self.price(side, beyond, 15));
        self.ids += 1;
        if tif == TimeInForce::Day {
            self.open.push(id);
        }
        let wanted = self.rng.u32(1..=50);
        let mut order = Order::new(id, series(), side, self.size(side, price, wanted), Some(price));
        (order.tif, order.protection) = (tif, Order::MAX_PROTECTION);
        Event::Order(order)
    }

    fn replace(&mut self, order: OpenOrder) -> Event {
        let (open, distance) = (self.rng.u32(1..=50), self.distance());
        let price = (self.rng.u32(..4) > 0).then(|| self.price(order.side, -distance, -1));
        Event::Replace(Replace::new(order.id, Some(order.filled + open), price))
    }

    fn away(&mut self) -> Event {
        let venue = VenueId::from_index(self.rng.u32(..4));
        let Sides { bid, ask } = Sides::from_fn(|side| {
            let short = self.rng.i64(1..=4) * if side == Side::Buy { -1 } else { 1 };
            Some(Level {
                price: Price::from_cents(self.mid as i64 + short),
                size: self.rng.u64(1..100),
            })
        });
        Event::Away(Away::new(series(), venue, bid, ask))
    }
}
