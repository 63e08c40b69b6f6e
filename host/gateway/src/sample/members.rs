//! Made-up members that trade in the sample venue, so that the console has something to show.
//!
//! They have no sessions: their orders enter as an operator's do.

use std::collections::VecDeque;

use fastrand::Rng;
use tickgate_engine::Status;
use tickgate_journal::Origin;
use tickgate_types::{Capacity, Event, Order, Side, TimeInForce};

use super::SERIES;
use crate::journaling::Sequencer;

/// They leave every other underlying to the user, whose orders then meet only the away market.
const UNDERLYING: &str = "ABC";
/// In each series. Every order takes some memory for the day, so they are few.
const MAX_RESTING: usize = 10;
/// A series has an order at one tick in this many.
const TICKS_PER_ORDER: u8 = 6;

pub(crate) struct Members {
    random: Rng,
    books: Vec<Book>,
}

struct Book {
    series: &'static str,
    /// The ids of the orders that may rest, oldest first. Handles do not outlast the day.
    resting: VecDeque<String>,
}

/// An order, but for its id and series.
struct Plan {
    member: &'static str,
    capacity: Capacity,
    tif: TimeInForce,
    qty: u32,
    /// The side of the away market that it is priced from.
    from: Side,
    /// How much more aggressive than that it is.
    ticks: i8,
}

impl Members {
    pub(crate) fn new() -> Members {
        let names = SERIES.iter().map(|(name, _)| *name);
        let theirs = names.filter(|name| name.starts_with(UNDERLYING));
        let books = theirs.map(|series| Book { series, resting: VecDeque::new() }).collect();
        Members { random: Rng::with_seed(1), books }
    }

    /// Call it at each tick.
    #[cold]
    pub(crate) fn trade(&mut self, sequencer: &mut Sequencer) {
        for book in &mut self.books {
            if self.random.u8(..TICKS_PER_ORDER) == 0 {
                book.cancel_one(sequencer);
                book.enter(&mut self.random, sequencer);
            }
        }
    }
}

impl Plan {
    fn choose(side: Side, random: &mut Rng) -> Plan {
        match random.u8(..20) {
            // It rests at or behind the away market.
            0..10 => Plan {
                member: if random.bool() { "MKRA" } else { "MKRB" },
                capacity: Capacity::MarketMaker,
                tif: TimeInForce::Day,
                qty: 5 * random.u32(1..=8),
                from: side,
                ticks: random.i8(-3..=1),
            },
            // It would trade through the away market, so what is left of it is managed.
            10..13 => Plan {
                member: "CUST",
                capacity: Capacity::Customer,
                tif: TimeInForce::Day,
                qty: 5 * random.u32(4..=12),
                from: side.contra(),
                ticks: 3,
            },
            // It trades if the local market is at the NBBO, and is otherwise killed.
            roll => Plan {
                member: "FAST",
                capacity: Capacity::Firm,
                tif: if roll == 13 { TimeInForce::Fok } else { TimeInForce::Ioc },
                qty: random.u32(1..=12),
                from: side.contra(),
                ticks: 1,
            },
        }
    }
}

impl Book {
    /// Cancels an order that the away market has left behind, or else the oldest of too many.
    fn cancel_one(&mut self, sequencer: &mut Sequencer) {
        let state = sequencer.settled();
        let market = state.market();
        let open = |name: &String| market.order(state.names().find(name)?);
        self.resting.retain(|name| open(name).is_some());
        let mut orders = self.resting.iter().filter_map(open);
        let locked = orders.clone().find(|order| {
            let away = market.abbo(order.series)[order.side.contra()];
            order.display.zip(away).is_some_and(|(shown, away)| order.side.reaches(shown, away))
        });
        let oldest = orders.next().filter(|_| self.resting.len() >= MAX_RESTING);
        if let Some(order) = locked.or(oldest) {
            sequencer.enter(Event::Cancel(order.id), Origin::Venue);
        }
    }

    /// `None` if the series cannot take an order now.
    fn enter(&mut self, random: &mut Rng, sequencer: &mut Sequencer) -> Option<()> {
        let side = if random.bool() { Side::Buy } else { Side::Sell };
        let plan = Plan::choose(side, random);
        let state = sequencer.settled();
        let market = state.market();
        let series = state.names().find(self.series)?;
        if market.status(series) != Some(Status::Open) || market.is_stale(series) {
            return None;
        }
        let grid = market.definition(series)?.ticks;
        let away = grid.round_down(market.abbo(series)[plan.from]?);
        let towards = if plan.ticks < 0 { side.contra() } else { side };
        let price = grid.advance(towards, away, plan.ticks.unsigned_abs());
        // No earlier run on this journal has had this many inputs.
        let name = format!("{}:{}", plan.member, state.inputs());

        let names = sequencer.names_mut();
        let mut order = Order::new(names.intern(&name), series, side, plan.qty, Some(price.into()));
        order.member = Some(names.intern(plan.member));
        order.capacity = plan.capacity;
        order.tif = plan.tif;
        sequencer.enter(Event::Order(order), Origin::Venue);
        self.resting.push_back(name);
        Some(())
    }
}
