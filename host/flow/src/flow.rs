//! A whole market, made up from a seed.

use fastrand::Rng;
use tickgate_types::{Cents, Event, Input, Names, Series, Source, SourceError, Time};

use crate::schedule::{Schedule, Turn};
use crate::traders::Traders;
use crate::venue::Venue;
use crate::{AwayMarket, Settings, away_venues, listing};

/// Out of 100 events, how many are away quotes.
const AWAY_SHARE: u8 = 40;

/// The definitions of the series, then away quotes and members' messages.
pub struct Flow {
    random: Rng,
    series: Vec<(Series, Cents)>,
    start: Time,
    schedule: Schedule,
    away: AwayMarket,
    traders: Traders,
    venue: Venue,
    count: usize,
}

impl Flow {
    /// Pass the same `names` to every later call.
    pub fn new(settings: &Settings, names: &mut Names) -> Flow {
        let mut random = Rng::with_seed(settings.seed);
        let (series, venues) =
            (listing::series(settings, names), away_venues(settings.venues, names));
        let mut underlyings: Vec<_> =
            series.iter().filter_map(|(series, _)| series.underlying).collect();
        underlyings.sort_unstable();
        underlyings.dedup();
        let schedule = match settings.days {
            0 => Schedule::continuous(settings.events),
            days => Schedule::days(days, settings.events, &underlyings, &venues, &mut random),
        };
        Flow {
            away: AwayMarket::new(random.u64(..), settings.regime, &series, &venues),
            traders: Traders::new(settings, random.fork(), names),
            start: schedule.start(),
            venue: Venue::new(),
            count: 0,
            random,
            series,
            schedule,
        }
    }

    /// The whole flow at once.
    pub fn all(settings: &Settings, names: &mut Names) -> Vec<Input> {
        let mut flow = Flow::new(settings, names);
        std::iter::from_fn(|| flow.input(names)).collect()
    }

    fn input(&mut self, names: &mut Names) -> Option<Input> {
        let input = match self.series.get(self.count) {
            Some(&(series, _)) => {
                Input { time: self.start, event: Event::Series(Box::new(series)) }
            }
            None => match self.schedule.next(&mut self.random)? {
                Turn::Scripted(input) => input,
                Turn::Free(time) => Input { time, event: self.event(time, names) },
            },
        };
        self.count += 1;
        self.venue.apply(&input);
        Some(input)
    }

    fn event(&mut self, time: Time, names: &mut Names) -> Event {
        let index = self.random.usize(..self.series.len());
        if (self.random.u8(..100) < AWAY_SHARE || self.away.is_unquoted(index))
            && let Some(quote) = self.away.quote(index)
        {
            return Event::Away(quote);
        }
        self.traders.act(self.venue.at(time), &self.series[index].0, self.away.value(index), names)
    }
}

impl Source for Flow {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        Ok(self.input(names))
    }

    fn place(&self) -> String {
        format!("generated:{}", self.count)
    }
}
