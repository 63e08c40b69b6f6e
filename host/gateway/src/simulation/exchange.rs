//! An away exchange, and its feed's unreliable way to the gateway.

use std::time::Duration;

use fastrand::Rng;
use tickgate_protocols::mach::{self, Kind};
use tickgate_protocols::opra::{self, BlockHeader, Contract, Expiry};
use tickgate_protocols::tom::{Quote, QuoteCondition, SeriesUpdate, SystemState, Top};
use tickgate_protocols::{Encode, Listing, SystemStatus, Text};
use tickgate_types::{Level, Names, OccSymbol, Price, Right, Series, Side, Sides, Time};

use super::away_market::{AwayMarket, Prices};
use super::{Clock, EXPIRING, SERIES};
use crate::environment::{Datagram, MemoryNetwork};

const HEARTBEAT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Protocol {
    Tom,
    Opra,
}

pub(super) struct Exchange {
    protocol: Protocol,
    /// Its A feed's, and any B feed's.
    ports: Vec<u16>,
    network: MemoryNetwork,
    clock: Clock,
    random: Rng,
    pub(super) market: AwayMarket,
    pub(super) session: u8,
    /// The session's messages, of which the first has number 1.
    pub(super) messages: Vec<Vec<u8>>,
    /// How many of [`SERIES`] it lists.
    pub(super) listed: usize,
    /// The share of datagrams that each feed loses, and of those that it holds up.
    pub(super) loss: f32,
    held_up: Vec<(u16, Datagram)>,
    spoke: Time,
}

impl Exchange {
    pub(super) fn new(
        (protocol, ports): (Protocol, Vec<u16>),
        network: &MemoryNetwork,
        clock: &Clock,
        random: Rng,
    ) -> Exchange {
        Exchange {
            protocol,
            ports,
            network: network.clone(),
            clock: clock.clone(),
            random,
            market: AwayMarket::new(),
            session: 0,
            messages: Vec::new(),
            listed: SERIES.len(),
            loss: 0.0,
            held_up: Vec::new(),
            spoke: clock.actual(),
        }
    }

    /// ToM starts a session, in which the products have each other's ids.
    pub(super) fn begin_day(&mut self, has_expired: bool) {
        self.listed = if has_expired { EXPIRING } else { SERIES.len() };
        if self.protocol == Protocol::Tom {
            self.session += 1;
            self.messages.clear();
            self.market.change(Default::default());
            self.send_control(Kind::START);
        }
    }

    fn product(&self, series: usize) -> u32 {
        70 + ((series + usize::from(self.session)) % SERIES.len()) as u32
    }

    pub(super) fn series_update(&self, series: usize) -> SeriesUpdate {
        let mut names = Names::default();
        let listed = Series::named(SERIES[series], &mut names);
        let listing = Listing::new(self.product(series), &listed, &names);
        SeriesUpdate { listing, ..SeriesUpdate::default() }
    }

    pub(super) fn tom_quote(&self, series: usize, prices: Prices, sides: &[Side]) -> Quote {
        let top = |side| Top::new(prices[side].map(level), QuoteCondition::REGULAR);
        let sides = Sides::from_fn(|side| sides.contains(&side).then(|| top(side)));
        Quote { nanos: 0, product: self.product(series), sides }
    }

    /// Lists and quotes every series again, around its value in cents.
    pub(super) fn restate(&mut self, values: &[i64]) {
        for (series, &value) in values.iter().enumerate().take(self.listed) {
            if self.protocol == Protocol::Tom {
                self.send(&[&self.series_update(series)], Vec::new());
            }
            self.quote(series, value, &Side::BOTH);
        }
    }

    pub(super) fn quote_at_random(&mut self, values: &[i64]) {
        let series = self.random.usize(..self.listed);
        let sides: &[Side] = match self.random.u8(..6) {
            0 if self.protocol == Protocol::Tom => &[Side::Buy],
            1 if self.protocol == Protocol::Tom => &[Side::Sell],
            _ => &Side::BOTH,
        };
        self.quote(series, values[series], sides);
    }

    fn quote(&mut self, series: usize, value: i64, sides: &[Side]) {
        let empty = (self.random.u8(..10) == 0).then(|| Side::BOTH[self.random.usize(..2)]);
        let mut quotes = self.market.quotes();
        for &side in sides {
            let width = self.random.i64(1..10);
            let cents = if side == Side::Buy { value - width } else { value + width };
            quotes[series][side] = (empty != Some(side)).then_some(Price::from_cents(cents));
        }
        self.market.change(quotes);
        self.send_quote(series, sides);
    }

    fn send_quote(&mut self, series: usize, sides: &[Side]) {
        let prices = self.market.quotes()[series];
        match self.protocol {
            Protocol::Tom => self.send(&[&self.tom_quote(series, prices, sides)], vec![series]),
            Protocol::Opra => self.send(&[&opra_quote(series, prices)], vec![series]),
        }
    }

    /// Quotes that mean nothing. They go in one datagram, since a listener that had lost only the
    /// start of a test session could not tell them from real ones.
    pub(super) fn run_test_session(&mut self) {
        if self.protocol == Protocol::Tom {
            let state = |status| SystemState { status, ..SystemState::default() };
            let series = self.random.usize(..self.listed);
            let wide = Sides { bid: Some(Price::from_cents(1)), ask: Some(Price::from_cents(900)) };
            let quote = self.tom_quote(series, wide, &Side::BOTH);
            let started = state(SystemStatus::TEST_STARTED);
            self.send(&[&started, &quote, &state(SystemStatus::TEST_ENDED)], Vec::new());
        }
    }

    /// Sends a heartbeat if one is due, and lets some of what was held up arrive.
    pub(super) fn work(&mut self) {
        if self.clock.actual() > self.spoke + HEARTBEAT {
            match self.protocol {
                Protocol::Tom => self.send_control(Kind::HEARTBEAT),
                Protocol::Opra => self.send_quote(0, &Side::BOTH),
            }
        }
        for (port, datagram) in self.held_up.extract_if(.., |_| self.random.bool()) {
            self.network.deliver(port, datagram);
        }
    }

    /// For a pause longer than any feed lags.
    pub(super) fn lose_held_up(&mut self) {
        self.held_up.clear();
    }

    fn send_control(&mut self, kind: Kind) {
        let mut bytes = Vec::new();
        mach::write_control(&mut bytes, kind, self.session, self.messages.len() as u64);
        self.transmit(bytes, Vec::new());
    }

    fn send(&mut self, messages: &[&dyn Encode], quoted: Vec<usize>) {
        let first = self.messages.len() as u64 + 1;
        let mut bytes = Vec::new();
        for (number, &message) in (first..).zip(messages) {
            message.encode(self.messages.push_mut(Vec::new()));
            if self.protocol == Protocol::Tom {
                mach::write_data(&mut bytes, self.session, number, message);
            }
        }
        if self.protocol == Protocol::Opra {
            let header = BlockHeader {
                sequence: (first as u32).into(),
                seconds: ((self.clock.actual().nanos() / 1_000_000_000) as u32).into(),
                ..BlockHeader::default()
            };
            opra::write_block(&mut bytes, header, messages);
        }
        self.transmit(bytes, quoted);
    }

    fn transmit(&mut self, bytes: Vec<u8>, quoted: Vec<usize>) {
        self.spoke = self.clock.actual();
        let datagram = Datagram { bytes, is_read: self.market.sent(quoted) };
        for &port in &self.ports {
            match self.random.f32() {
                chance if chance < self.loss => {}
                chance if chance < 2.0 * self.loss => self.held_up.push((port, datagram.clone())),
                _ => self.network.deliver(port, datagram.clone()),
            }
        }
    }
}

fn level(price: Price) -> Level {
    Level { price, size: 10 }
}

fn opra_quote(series: usize, prices: Prices) -> opra::Quote {
    let OccSymbol { root, expiry, right, strike } = OccSymbol::parse(SERIES[series]).unwrap();
    let january = if right == Right::Call { b'A' } else { b'M' };
    let expiry = Expiry {
        month: january + expiry.month() as u8 - 1,
        day: expiry.day() as u8,
        year: (expiry.year() % 100) as u8,
    };
    let none = Level { price: Price::ZERO, size: 0 };
    opra::Quote {
        participant: b'C',
        kind: b' ',
        contract: Contract { root: Text::lossy(root), expiry, strike },
        levels: Sides::from_fn(|side| prices[side].map_or(none, level)),
    }
}
