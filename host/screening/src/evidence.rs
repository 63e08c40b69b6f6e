//! What a report needs of the tape, beyond what the reviewer keeps.

use std::time::Duration;

use tickgate_review::{Finding, Reviewer};
use tickgate_types::review::ReviewEvent;
use tickgate_types::{Event, Input, Names, Outcome, Output, SeriesId, Time};
use tickgate_venue::Observer;

use crate::checks::Checks;
use crate::trail::Trails;

/// A trade this long after the last quote in any series suggests a wrong date or time zone.
const STALE_AFTER: Duration = Duration::from_mins(20);

pub struct Evidence {
    /// The rulings that the files themselves brought about.
    pub ruled: Vec<Finding>,
    pub trails: Option<Trails>,
    pub checks: Checks,
    pub now: Time,
    /// The trades that came before all quotes, or long after the last.
    pub unquoted: usize,
    last_quote: Time,
    seen: usize,
}

impl Evidence {
    pub fn new(charts: bool) -> Evidence {
        Evidence {
            ruled: Vec::new(),
            trails: charts.then(Trails::default),
            checks: Checks::default(),
            now: Time::MIN,
            unquoted: 0,
            last_quote: Time::MIN,
            seen: 0,
        }
    }

    fn follow(&mut self, changed: Option<SeriesId>, reviewer: &Reviewer) {
        if let Some(trails) = &mut self.trails {
            trails.follow(changed, self.now, reviewer);
        }
    }
}

impl Observer for Evidence {
    fn input(&mut self, input: &Input, reviewer: &Reviewer, _: &Names) {
        self.now = input.time;
        match &input.event {
            Event::Away(away) => {
                self.last_quote = input.time;
                self.checks.away(away, input.time);
                self.follow(Some(away.series), reviewer);
            }
            // The reviewer has had the input, so the print is its latest execution.
            Event::Review(event) if self.seen < reviewer.executions() => {
                if let ReviewEvent::Print(print) = &**event {
                    self.checks.print(&print.trade, reviewer.execution(reviewer.executions() - 1));
                }
            }
            Event::SelfHelp { .. } => self.follow(None, reviewer),
            _ => {}
        }
    }

    fn output(&mut self, output: Output, reviewer: &Reviewer, _: &Names) {
        self.now = output.time;
        if let Outcome::Bbo { series, .. } = output.outcome {
            self.checks.quote(series, output.time);
            self.follow(Some(series), reviewer);
        }
    }

    fn take_rulings(&mut self, reviewer: &mut Reviewer, _: &Names) {
        while self.seen < reviewer.executions() {
            let trade = reviewer.execution(self.seen);
            self.seen += 1;
            self.unquoted += usize::from(trade.time > self.last_quote + STALE_AFTER);
            if let Some(trails) = self.trails.as_mut().filter(|_| trade.suspect) {
                trails.start(&trade, reviewer);
            }
        }
        while let Some(finding) = reviewer.next_finding() {
            if let Some(trails) = &mut self.trails {
                trails.start(&finding.execution, reviewer);
            }
            self.ruled.push(finding);
        }
    }
}
