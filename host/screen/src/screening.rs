//! Following the files to their end.

use std::time::Duration;

use tickgate_engine::Engine;
use tickgate_review::{Finding, Reviewer};
use tickgate_types::{
    Event, Input, Names, Outcome, Output, SeriesId, Sink, Source, SourceError, Time,
};

use crate::Report;
use crate::trail::Trails;

/// A trade this long after the last quote in any series suggests a wrong date or time zone.
const STALE_AFTER: Duration = Duration::from_mins(20);

/// The reviewer, and what a report needs beyond it.
pub struct Observer {
    pub reviewer: Reviewer,
    /// The rulings that the files themselves brought about.
    pub ruled: Vec<Finding>,
    pub trails: Option<Trails>,
    pub now: Time,
    /// The trades that came before all quotes, or long after the last.
    pub unquoted: usize,
    last_quote: Time,
    seen: usize,
}

impl Observer {
    #[inline]
    fn catch_up(&mut self) {
        while self.seen < self.reviewer.executions() {
            let trade = self.reviewer.execution(self.seen);
            self.seen += 1;
            self.unquoted += usize::from(trade.time > self.last_quote + STALE_AFTER);
            if let Some(trails) = self.trails.as_mut().filter(|_| trade.suspect) {
                trails.start(&trade, &self.reviewer);
            }
        }
        while let Some(finding) = self.reviewer.next_finding() {
            if let Some(trails) = &mut self.trails {
                trails.start(&finding.execution, &self.reviewer);
            }
            self.ruled.push(finding);
        }
    }

    #[inline]
    fn follow(&mut self, changed: Option<SeriesId>) {
        if let Some(trails) = &mut self.trails {
            trails.follow(changed, self.now, &self.reviewer);
        }
    }
}

impl Sink for Observer {
    #[inline]
    fn input(&mut self, input: &Input) {
        self.now = input.time;
        self.reviewer.input(input);
        match &input.event {
            Event::Away(away) => {
                self.last_quote = input.time;
                self.follow(Some(away.series));
            }
            Event::SelfHelp { .. } => self.follow(None),
            _ => {}
        }
        self.catch_up();
    }

    fn output(&mut self, output: Output) {
        self.now = output.time;
        self.reviewer.output(output);
        if let Outcome::Bbo { series, .. } = output.outcome {
            self.follow(Some(series));
        }
        self.catch_up();
    }
}

/// A run whose every trade will be screened.
pub struct Screening {
    engine: Option<Engine>,
    observer: Observer,
    names: Names,
}

impl Screening {
    /// Without an `engine`, only quotes and prints may come. `charts` keeps the NBBO around each
    /// suspect trade, for [`Report::write_html`].
    pub fn new(
        reviewer: Reviewer,
        engine: Option<Engine>,
        names: Names,
        charts: bool,
    ) -> Screening {
        let observer = Observer {
            reviewer,
            ruled: Vec::new(),
            trails: charts.then(Trails::default),
            now: Time::MIN,
            unquoted: 0,
            last_quote: Time::MIN,
            seen: 0,
        };
        Screening { engine, observer, names }
    }

    /// Takes the next input of `source`, and returns false at its end.
    #[inline]
    pub fn feed(&mut self, source: &mut impl Source) -> Result<bool, SourceError> {
        let Some(input) = source.next(&mut self.names)? else { return Ok(false) };
        self.apply(input).map_err(|cause| SourceError { place: source.place(), cause })?;
        Ok(true)
    }

    #[inline]
    fn apply(&mut self, input: Input) -> Result<(), String> {
        let Screening { engine, observer, names } = self;
        if let (Some(engine), Event::Review(_)) = (engine.as_mut(), &input.event) {
            // The event may name a trade that is still on the card, or that a timer is about to make.
            let tick = Input { time: input.time, event: Event::Time };
            engine.submit(&tick, observer).map_err(|error| error.describe(names))?;
            engine.drain(observer);
        }
        observer.reviewer.check(&input).map_err(|error| error.describe(names))?;
        match engine {
            Some(engine) => {
                engine.submit(&input, observer).map_err(|error| error.describe(names))?
            }
            None => observer.input(&input),
        }
        Ok(())
    }

    /// Lets the timers run out. `notes` are what was assumed, and `all` lists every trade.
    pub fn finish(mut self, notes: Vec<String>, all: bool) -> Report {
        if let Some(engine) = &mut self.engine {
            engine.finish(&mut self.observer);
        }
        self.observer.reviewer.finish();
        self.observer.catch_up();
        Report::new(self.observer, self.names, notes, all)
    }
}
