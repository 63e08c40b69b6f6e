//! Seeded commands that crowd round the prices at which something changes.

use fastrand::Rng;
use tickgate_types::card::{Arrival, Bbo, Command, Kind, MAX_VENUES, MemberLimits, Top};
use tickgate_types::{Cents, Keyword, Order, Price, Side, Sides, TickGrid};

/// The grid's ends, the thresholds of Rule 519, the break, and carries into the top bits.
const BOUNDARIES: [u32; 10] = [1, 25, 50, 100, 300, 300, 500, 65_536, 131_072, 199_999];
const MEMBERS: [u16; 5] = [0, 0, 1, 2, 511];

pub struct Commands {
    random: Rng,
    /// Each row, and the price that it trades around.
    series: Vec<(u16, u32)>,
    second: u32,
    /// The order that the last limits were made for.
    awaited: Option<Arrival>,
}

pub fn grid_of(series: u16) -> TickGrid {
    TickGrid::ALL[usize::from(series) % 3]
}

/// Commands for this many series, which begin by clearing them.
pub fn commands(seed: u64, series: usize, count: usize) -> Vec<Command> {
    let mut source = Commands::new(seed, series);
    let mut commands: Vec<_> = source.rows().map(|series| Command::Clear { series }).collect();
    commands.extend((0..count).map(|_| source.command()));
    commands
}

impl Commands {
    pub fn new(seed: u64, series: usize) -> Commands {
        let mut random = Rng::with_seed(seed);
        let mut row = || [0, u16::MAX, random.u16(..), random.u16(..)][random.usize(..4)];
        let series = (0..series).map(|_| (row(), 300)).collect();
        Commands { random, series, second: u32::MAX - 3, awaited: None }
    }

    pub fn rows(&self) -> impl Iterator<Item = u16> {
        self.series.iter().map(|&(row, _)| row)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn price(&mut self, (series, centre): (u16, u32)) -> Cents {
        let centre = match self.random.u8(..24) {
            0 => self.pick(&[centre / 2, centre + centre / 2, centre + 25]),
            1 => self.pick(&[centre.saturating_sub(250), centre + 250]),
            _ => centre,
        };
        let (grid, side, spread) =
            (grid_of(series), self.pick(&Side::BOTH), self.pick(&[1, 3, 24]));
        let centre = grid.round_down(Price::from_cents(centre.into()));
        grid.advance(side, centre, self.random.u8(..=spread))
    }

    fn prices(&mut self, series: (u16, u32)) -> Bbo {
        Sides::from_fn(|_| (self.random.u8(..5) > 0).then(|| self.price(series)))
    }

    pub fn arrival(&mut self) -> Arrival {
        let series = self.series[self.random.usize(..self.series.len())];
        let (grid, side) = (grid_of(series.0), self.pick(&Side::BOTH));
        let kind = self.pick(&[Kind::Day, Kind::Day, Kind::Ioc, Kind::Fok, Kind::Iso]);
        let is_market = kind == Kind::Day && self.random.u8(..4) == 0;
        let is_guarded = is_market || (kind != Kind::Iso && self.random.u8(..8) > 0);
        let display = self.prices(series);
        // A managed order's Book price is better than its Display price, which it may lack.
        let book = match display[side.contra()] {
            Some(price) => Some(grid.advance(side.contra(), price, self.random.u8(..2))),
            None => (self.random.u8(..4) == 0).then(|| self.price(series)),
        };
        let any_qty = self.random.u32(1..=Order::MAX_QTY);
        let sizes = [1, 9, 10, 11, 1_024, any_qty, Order::MAX_QTY];
        self.second = self.second.wrapping_add(u32::from(self.random.u8(..24) == 0));
        Arrival {
            series: series.0,
            grid,
            multiplier: self.pick(&[1, 100, 100, 1_000, u16::MAX]),
            side,
            kind,
            limit: (!is_market).then(|| self.price(series)),
            qty: self.pick(&sizes),
            protection: is_guarded.then(|| self.random.u8(..=Order::MAX_PROTECTION)),
            member: self.pick(&MEMBERS),
            second: self.second,
            top: Top { display, book, size: book.map_or(0, |_| self.pick(&sizes)) },
        }
    }

    /// Limits that the next order just meets or just breaks.
    fn limits(&mut self) -> Command {
        let member = self.pick(&MEMBERS[2..]);
        let next = Arrival { member, ..self.arrival() };
        let cents = next.limit.unwrap_or(Cents::MAX).get();
        let value = u64::from(cents) * u64::from(next.qty) * u64::from(next.multiplier);
        self.awaited = Some(next);
        let none = MemberLimits::NONE;
        let limits = MemberLimits {
            kill: self.random.u8(..16) == 0,
            price_check: self.random.u8(..4) > 0,
            max_qty: self.pick(&[next.qty - 1, next.qty, none.max_qty, none.max_qty, none.max_qty]),
            max_value_cents: self.pick(&[
                value - 1,
                value,
                none.max_value_cents,
                none.max_value_cents,
            ]),
            max_orders: self.pick(&[0, 1, 3, 6, 1 << 19, none.max_orders, none.max_orders]),
            second: self.second.wrapping_sub(self.random.u32(..2)),
            orders: self.random.u32(..3),
        };
        Command::Limits { member, limits }
    }

    pub fn command(&mut self) -> Command {
        if let Some(arrival) = self.awaited.take() {
            return Command::Order(arrival);
        }
        let at = self.random.usize(..self.series.len());
        let series = self.series[at].0;
        match self.random.u16(..1_000) {
            0 => Command::SelfHelp { venues: self.random.u32(..1 << 20) & self.random.u32(..) },
            1..40 => {
                self.series[at].1 = self.pick(&BOUNDARIES);
                Command::Clear { series }
            }
            40..80 => self.limits(),
            80..120 => Command::Read { series },
            120..400 => {
                let venue = self.random.u8(..MAX_VENUES as u8);
                Command::Away { series, venue, prices: self.prices(self.series[at]) }
            }
            _ => Command::Order(self.arrival()),
        }
    }
}

/// A day order to buy one contract at $1, in an empty local market.
pub fn plain_order(series: u16) -> Arrival {
    Arrival {
        series,
        grid: grid_of(series),
        multiplier: 100,
        side: Side::Buy,
        kind: Kind::Day,
        limit: Cents::new(100),
        qty: 1,
        protection: Some(5),
        member: 0,
        second: 0,
        top: Top::default(),
    }
}

/// The same price on both sides.
pub fn quote(series: u16, venue: u8, cents: u32) -> Command {
    Command::Away { series, venue, prices: Sides::from_fn(|_| Cents::new(cents)) }
}
