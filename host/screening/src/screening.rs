//! Following the files to their end.

use tickgate_engine::Engine;
use tickgate_exports::FillFiles;
use tickgate_review::Reviewer;
use tickgate_types::{Names, Source, SourceError};
use tickgate_venue::{BeforeReview, Parts, Venue};

use crate::Report;
use crate::checks::Checks;
use crate::evidence::Evidence;

/// A run whose every trade will be screened.
pub struct Screening {
    venue: Venue<Evidence>,
    has_orders: bool,
}

impl Screening {
    /// Without an `engine`, only quotes and prints may come. `charts` keeps the NBBO around each
    /// suspect trade, for [`Report::write_html`].
    pub fn new(
        mut reviewer: Reviewer,
        engine: Option<Engine>,
        names: Names,
        charts: bool,
    ) -> Screening {
        reviewer.keep_for_screening();
        let has_orders = engine.is_some();
        let engine = engine.unwrap_or_else(|| Engine::new(None));
        let parts = Parts { engine, reviewer, names, observer: Evidence::new(charts) };
        Screening { venue: Venue::new(parts, BeforeReview::MoveClock), has_orders }
    }

    /// Checks the fills of these exports, and gives no ruling on those that look misread.
    pub fn check(&mut self, exports: FillFiles) {
        self.venue.observer_as_answered().checks = Checks::of(exports);
    }

    /// Takes the next input of `source`, and returns false at its end.
    pub fn feed(&mut self, source: &mut impl Source) -> Result<bool, SourceError> {
        let Some(input) = source.next(self.venue.names_mut())? else { return Ok(false) };
        let submitted = if self.has_orders {
            self.venue.submit(&input)
        } else {
            self.venue.submit_to_reviewer(&input)
        };
        submitted
            .map_err(|cause| SourceError { place: source.place(), cause: cause.to_string() })?;
        Ok(true)
    }

    /// Lets the timers run out. `notes` are what was assumed, and `all` lists every trade.
    pub fn finish(mut self, notes: Vec<String>, all: bool) -> Report {
        self.venue.finish();
        let Parts { reviewer, names, observer, .. } = self.venue.into_parts();
        Report::new(observer, reviewer, names, notes, all)
    }
}
