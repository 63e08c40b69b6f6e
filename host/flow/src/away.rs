//! Away venues that quote around a wandering value.

use std::str::FromStr;

use fastrand::Rng;
use tickgate_types::{Away, Cents, Level, Series, SeriesId, Side, Sides, TickGrid, VenueId};

/// How prices move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Regime {
    /// They stay within a few ticks, and quotes are tight.
    #[default]
    Calm,
    /// They trend, and turn now and then.
    Drifting,
    /// They fall in jumps and recover slowly. Quotes are wide, and sometimes one-sided or crossed.
    Crashing,
}

impl FromStr for Regime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Regime, Self::Err> {
        match text.to_ascii_lowercase().as_str() {
            "calm" => Ok(Regime::Calm),
            "drifting" => Ok(Regime::Drifting),
            "crashing" => Ok(Regime::Crashing),
            _ => Err("the regimes are calm, drifting and crashing"),
        }
    }
}

/// An endless iterator of away quotes.
#[derive(Clone, Debug)]
pub struct AwayMarket {
    random: Rng,
    regime: Regime,
    venues: Vec<VenueId>,
    walks: Vec<Walk>,
}

#[derive(Clone, Debug)]
struct Walk {
    series: SeriesId,
    grid: TickGrid,
    first: Cents,
    value: Cents,
    /// The side that is pushing the price: buyers push it up.
    trend: Side,
    /// Each venue's latest prices.
    quotes: Vec<Sides<Option<Cents>>>,
}

impl AwayMarket {
    /// Quotes each series around the value that comes with it.
    pub fn new(
        seed: u64,
        regime: Regime,
        series: &[(Series, Cents)],
        venues: &[VenueId],
    ) -> AwayMarket {
        let mut random = Rng::with_seed(seed);
        let walk = |&(series, value): &(Series, Cents)| {
            let value = series.ticks.round_down(value.into());
            let rises = regime != Regime::Crashing && random.bool();
            Walk {
                series: series.id,
                grid: series.ticks,
                first: value,
                value,
                trend: if rises { Side::Buy } else { Side::Sell },
                quotes: vec![Sides::default(); venues.len()],
            }
        };
        AwayMarket {
            walks: series.iter().map(walk).collect(),
            random,
            regime,
            venues: venues.into(),
        }
    }

    /// The value of the series at `index`.
    pub(crate) fn value(&self, index: usize) -> Cents {
        self.walks[index].value
    }

    pub(crate) fn is_unquoted(&self, index: usize) -> bool {
        let quotes = &self.walks[index].quotes;
        !quotes.is_empty() && quotes.iter().all(|quote| *quote == Sides::default())
    }

    /// The next quote in the series at `index`. With no venues its value moves all the same.
    pub fn quote(&mut self, index: usize) -> Option<Away> {
        let AwayMarket { random, regime, venues, walks } = self;
        let walk = &mut walks[index];
        // The value waits for the venues that it has left behind, so a crossed market is brief.
        if walk.stale_venue().is_none() {
            walk.step(*regime, random);
        }
        let venue = walk.stale_venue().or_else(|| random.choice(0..venues.len()))?;
        let prices = Sides::from_fn(|side| {
            let ticks = match regime {
                Regime::Crashing if random.u8(..30) == 0 => return None,
                Regime::Crashing => random.u8(2..=8),
                _ if walk.grid == TickGrid::Penny => random.u8(2..=4),
                _ => random.u8(1..=3),
            };
            Some(walk.grid.advance(side.contra(), walk.value, ticks))
                .filter(|&price| price != walk.value)
        });
        walk.quotes[venue] = prices;
        let mut level = |price: Cents| Level { price: price.into(), size: 5 * random.u64(1..=40) };
        Some(Away::new(
            walk.series,
            venues[venue],
            prices.bid.map(&mut level),
            prices.ask.map(level),
        ))
    }
}

impl Iterator for AwayMarket {
    type Item = Away;

    fn next(&mut self) -> Option<Away> {
        let index = self.random.choice(0..self.walks.len())?;
        self.quote(index)
    }
}

impl Walk {
    fn stale_venue(&self) -> Option<usize> {
        let is_passed = |quote: &Sides<Option<Cents>>, side: Side| {
            quote[side].is_some_and(|price| side.reaches(price, self.value))
        };
        self.quotes.iter().position(|quote| Side::BOTH.iter().any(|&side| is_passed(quote, side)))
    }

    fn step(&mut self, regime: Regime, random: &mut Rng) {
        let (first, value) = (self.first.get(), self.value.get());
        self.trend = match regime {
            Regime::Calm if value < first => Side::Buy,
            Regime::Calm if value > first => Side::Sell,
            Regime::Calm => self.trend.contra(),
            Regime::Drifting if value > first * 2 => Side::Sell,
            Regime::Crashing if value > first => Side::Sell,
            _ if value <= first / 4 || self.value == self.grid.lowest() => Side::Buy,
            Regime::Drifting if random.u8(..200) == 0 => self.trend.contra(),
            _ => self.trend,
        };
        // Out of 100 steps, how many go with the trend and how many against it.
        let (with, against, longest) = match (regime, self.trend) {
            (Regime::Calm, _) => (12, 6, 1),
            (Regime::Crashing, Side::Sell) => (55, 15, 6),
            _ => (35, 15, 1),
        };
        self.value = match random.u8(..100) {
            roll if roll < with => {
                self.grid.advance(self.trend, self.value, random.u8(1..=longest))
            }
            roll if roll < with + against => self.grid.advance(self.trend.contra(), self.value, 1),
            _ => self.value,
        };
    }
}
