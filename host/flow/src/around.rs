//! Orders among recorded quotes.

use std::cmp::Reverse;
use std::time::Duration;

use fastrand::Rng;
use tickgate_types::{
    Cents, Event, Input, Name, Names, Price, Series, SeriesId, Source, SourceError, Time,
};

use crate::Settings;
use crate::schedule::GAP;
use crate::traders::Traders;
use crate::venue::Venue;

/// What a first reading of the quotes shows.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    /// By series, how many of its quotes have a price.
    quotes: Vec<u64>,
}

impl Survey {
    /// Reads `source` to its end.
    pub fn of(source: &mut impl Source, names: &mut Names) -> Result<Survey, SourceError> {
        let (mut survey, mut defined) = (Survey::default(), Vec::new());
        while let Some(input) = source.next(names)? {
            survey.quotes.resize(names.count::<SeriesId>(), 0);
            defined.resize(survey.quotes.len(), false);
            match priced(&input) {
                Some((series, _)) => {
                    survey.quotes[series.index()] += u64::from(defined[series.index()])
                }
                None if let Event::Series(series) = input.event => {
                    defined[series.id.index()] = true
                }
                None => {}
            }
        }
        Ok(survey)
    }

    /// Whether no defined series was ever quoted, so that there is nothing to trade around.
    pub fn is_empty(&self) -> bool {
        self.quotes.iter().all(|&quotes| quotes == 0)
    }
}

/// The series of an away quote that has a price, and that price.
fn priced(input: &Input) -> Option<(SeriesId, Price)> {
    let Event::Away(away) = input.event else { return None };
    Some((away.series, away.levels.ask.or(away.levels.bid)?.price))
}

/// Members' messages alone, to be run together with the quotes that they were made around.
///
/// They go to the most quoted series, at the pace of those series' quotes. None shares an instant
/// with a quote, so the order in which the two files are given does not matter.
pub struct Around<S> {
    source: S,
    /// The source's next input, once read.
    ahead: Option<Input>,
    now: Time,
    random: Rng,
    traders: Traders,
    venue: Venue,
    /// By series, whether it is traded.
    chosen: Vec<bool>,
    /// The chosen series that have been quoted so far, in order of id, with a recent price.
    quoted: Vec<(Series, Cents)>,
    /// How many quotes of chosen series have been read, and how many there are.
    quotes: (u64, u64),
    /// How many events have been made, and how many are wanted.
    events: (u64, u64),
}

impl<S: Source> Around<S> {
    /// `source` is a second reading of what `survey` read, with the same `names`. The settings'
    /// venues, regime and days do not apply.
    pub fn new(settings: &Settings, survey: &Survey, source: S, names: &mut Names) -> Around<S> {
        let mut ranked: Vec<usize> = (0..survey.quotes.len()).collect();
        ranked.sort_by_key(|&series| Reverse(survey.quotes[series]));
        let (mut chosen, mut quotes) = (vec![false; ranked.len()], 0);
        for &series in ranked.iter().take(settings.series.max(1)) {
            chosen[series] = true;
            quotes += survey.quotes[series];
        }
        let mut random = Rng::with_seed(settings.seed);
        Around {
            source,
            ahead: None,
            now: Time::MIN,
            traders: Traders::new(settings, random.fork(), names),
            random,
            venue: Venue::new(),
            chosen,
            quoted: Vec::new(),
            quotes: (0, quotes),
            events: (0, settings.events),
        }
    }

    fn follow(&mut self, input: &Input) {
        self.now = input.time;
        let is_chosen = |series: SeriesId| self.chosen.get(series.index()) == Some(&true);
        match &input.event {
            Event::Series(series) if !is_chosen(series.id) => return,
            Event::Away(away) if !is_chosen(away.series) => return,
            _ => self.venue.apply(input),
        }
        let Some((id, price)) = priced(input) else { return };
        let Some(&series) = self.venue.at(input.time).definition(id) else { return };
        self.quotes.0 += 1;
        let entry = (series, series.ticks.round_down(price));
        match self.quoted.binary_search_by_key(&id, |(series, _)| series.id) {
            Ok(place) => self.quoted[place] = entry,
            Err(place) => self.quoted.insert(place, entry),
        }
    }

    /// The time of the next event, if one is due and fits before the source's next input.
    fn turn(&mut self) -> Option<Time> {
        let share = u128::from(self.events.1) * u128::from(self.quotes.0);
        let due = (share / u128::from(self.quotes.1.max(1))) as u64;
        let behind = due.checked_sub(self.events.0).filter(|&behind| behind > 0)?;
        let longest = match &self.ahead {
            Some(next) => {
                (next.time.nanos().abs_diff(self.now.nanos()).checked_sub(1)? / behind).min(1 << 40)
            }
            None => 2 * GAP.as_nanos() as u64,
        };
        (longest > 0).then(|| self.now + Duration::from_nanos(self.random.u64(1..=longest)))
    }
}

impl<S: Source> Source for Around<S> {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        loop {
            if self.ahead.is_none() {
                self.ahead = self.source.next(names)?;
            }
            if let Some(time) = self.turn() {
                let (series, value) = &self.quoted[self.random.usize(..self.quoted.len())];
                let input = Input {
                    time,
                    event: self.traders.act(self.venue.at(time), series, *value, names),
                };
                self.venue.apply(&input);
                (self.now, self.events.0) = (time, self.events.0 + 1);
                return Ok(Some(input));
            }
            let Some(input) = self.ahead.take() else { return Ok(None) };
            self.follow(&input);
        }
    }

    fn place(&self) -> String {
        format!("generated:{}", self.events.0)
    }

    fn warnings(&mut self) -> Vec<String> {
        self.source.warnings()
    }
}
