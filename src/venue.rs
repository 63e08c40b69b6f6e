//! The library's face of the venue.

use std::collections::VecDeque;
use std::path::PathBuf;

use tickgate_engine::{Engine, OpenOrder, Router, Stats, Status};
use tickgate_formats::{LineParser, Printer};
use tickgate_review::Reviewer;
use tickgate_sim::{CardChoice, Ports};
use tickgate_types::review::{RuleVersion, Ruling};
use tickgate_types::{
    Coming, Event, Input, Level, Name, Names, OrderId, Output, Price, SeriesId, Sides, Source,
    SourceError, Time,
};
use tickgate_venue::{BeforeReview, Observer, Parts};

use crate::{Error, ErrorKind};

/// How to set a [`Venue`] up.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The card; by default the fastest simulation of the gateware in this build.
    pub card: CardChoice,
    /// Where a simulated card writes its waveform, as VCD.
    pub trace: Option<PathBuf>,
    /// The text of Rule 521 that reviews follow.
    pub rule_521: RuleVersion,
    /// How orders and quotes reach the card.
    pub ingress: Ingress,
}

/// How orders and quotes reach the card. The output is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ingress {
    /// By the command ring, many at a time.
    #[default]
    Ring,
    /// By a simulated card's network ports: orders as MEO bytes, one at a time, and the quotes of
    /// captures in their Ethernet frames. Everything else goes by ring.
    Wire,
}

/// One entry of a venue's tape.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Report {
    /// An input was applied. What it caused comes next.
    Input(Input),
    /// An outcome of trading.
    Output(Output),
    /// An outcome of trade review.
    Ruling(Box<Ruling>),
}

/// The part of the tape that has not been taken yet.
#[derive(Default)]
struct Reports(VecDeque<Report>);

// Here and below, `inline` lets the order path compile as one piece in the user's own crate.
impl Observer for Reports {
    #[inline]
    fn input(&mut self, input: &Input, _: &Reviewer, _: &Names) {
        self.0.push_back(Report::Input(input.clone()));
    }

    #[inline]
    fn output(&mut self, output: Output, _: &Reviewer, _: &Names) {
        self.0.push_back(Report::Output(output));
    }

    #[inline]
    fn take_rulings(&mut self, reviewer: &mut Reviewer, _: &Names) {
        while let Some(ruling) = reviewer.next_ruling() {
            self.0.push_back(Report::Ruling(Box::new(ruling)));
        }
    }
}

/// An options venue that runs on event time.
///
/// Many inputs may be on the card at once, so an input's reports can come after later calls, always
/// in order. [`Venue::drain`] waits for them. Reports pile up until they are taken.
pub struct Venue {
    venue: tickgate_venue::Venue<Reports>,
    parser: LineParser,
    /// Kept, so that [`Venue::feed_several`] allocates no memory.
    read_ahead: Vec<Input>,
}

impl Default for Venue {
    fn default() -> Self {
        Venue::new()
    }
}

impl Venue {
    /// A venue on the software model, which answers each input at once.
    pub fn new() -> Venue {
        Venue::assemble(Engine::new(None), RuleVersion::default())
    }

    /// A venue on the card that `options` choose.
    pub fn attach(options: &Options) -> Result<Venue, Error> {
        let mut card = tickgate_sim::Options::default();
        card.trace.clone_from(&options.trace);
        if options.ingress == Ingress::Wire {
            card.ports = Ports::OrdersAndQuotes;
        }
        let port = tickgate_sim::attach(&options.card, &card)
            .map_err(|error| Error::new(ErrorKind::Card, error))?;
        let mut engine = Engine::new(port);
        if options.ingress == Ingress::Wire && !engine.enter_by_wire() {
            log::warn!("the card {} has no simulated wire, so nothing enters by it", options.card);
        } else if options.ingress == Ingress::Wire && !engine.takes_frames() {
            log::info!("the card {} has no quote port, so quotes go by ring", options.card);
        }
        Ok(Venue::assemble(engine, options.rule_521))
    }

    fn assemble(engine: Engine, rule_521: RuleVersion) -> Venue {
        let parts = Parts::new(engine, rule_521, Reports::default());
        let venue = tickgate_venue::Venue::new(parts, BeforeReview::RunTimers);
        Venue { venue, parser: LineParser::default(), read_ahead: Vec::new() }
    }

    /// Replaces the simulated away venue, which fills every route at once.
    pub fn set_router(&mut self, router: impl Router + 'static) {
        self.venue.set_router(Box::new(router));
    }

    /// The handle that stands for a name in events.
    pub fn intern<N: Name>(&mut self, name: &str) -> N {
        self.venue.names_mut().intern(name)
    }

    /// The text behind the handles.
    pub fn names(&self) -> &Names {
        self.venue.names()
    }

    /// The names, for constructors such as [`Quote::named`](crate::Quote::named).
    pub fn names_mut(&mut self) -> &mut Names {
        self.venue.names_mut()
    }

    /// The time of the latest input.
    pub fn now(&self) -> Time {
        self.venue.latest().unwrap_or(Time::START)
    }

    /// Takes an event at the time of the latest one.
    pub fn submit(&mut self, event: Event) -> Result<(), Error> {
        self.submit_at(self.now(), event)
    }

    /// Takes an event at `time`, which may not be before the latest.
    #[inline]
    pub fn submit_at(&mut self, time: Time, event: Event) -> Result<(), Error> {
        self.check_time(time)?;
        self.venue.submit(&Input { time, event }).map_err(Error::refused)
    }

    #[inline]
    fn check_time(&self, time: Time) -> Result<(), Error> {
        match self.venue.latest() {
            Some(latest) if time < latest => {
                let text = format!("time goes backwards, from {latest} to {time}");
                Err(Error::new(ErrorKind::TimeGoesBack, text))
            }
            _ => Ok(()),
        }
    }

    /// Takes one line of a JSON Lines scenario.
    pub fn submit_json(&mut self, line: &str) -> Result<(), Error> {
        let parsed = self.parser.parse(line, self.now(), self.venue.names_mut());
        match parsed.map_err(|cause| Error::new(ErrorKind::Source, cause))? {
            Some(Input { time, event }) => self.submit_at(time, event),
            None => Ok(()),
        }
    }

    /// Takes the next input of `source`, and returns false at its end.
    #[inline]
    pub fn feed(&mut self, source: &mut impl Source) -> Result<bool, Error> {
        let takes_frames = self.venue.takes_frames();
        if takes_frames {
            source.keep_frames();
        }
        let Some(input) = source.next(self.venue.names_mut())? else { return Ok(false) };
        let delivery = if takes_frames { source.delivery() } else { None };
        let submitted = match delivery {
            None => self.submit_at(input.time, input.event),
            Some(delivery) => self.check_time(input.time).and_then(|()| {
                self.venue.submit_delivered(&input, delivery).map_err(Error::refused)
            }),
        };
        submitted.map_err(|error| error.at(&source.place()))?;
        Ok(true)
    }

    /// [`Venue::feed`] for the next few inputs, which is faster where many series trade, since their
    /// memory is loaded together. It says how many it took, and 0 at the end. After an error every
    /// earlier input has been taken, and no later one has been read.
    pub fn feed_several(&mut self, source: &mut impl Source) -> Result<u64, Error> {
        if self.venue.takes_frames() {
            return self.feed(source).map(u64::from);
        }
        let mut inputs = std::mem::take(&mut self.read_ahead);
        let read = self.read_several(source, &mut inputs);
        self.venue.look_ahead(&inputs);
        let count = inputs.len() as u64;
        let submitted = inputs.drain(..).try_for_each(|it| self.submit_at(it.time, it.event));
        self.read_ahead = inputs;
        submitted.map_err(|error| error.at(&source.place()))?;
        read?;
        Ok(count)
    }

    /// Stops behind any input that might be refused, since a source knows only its latest place.
    fn read_several(
        &mut self,
        source: &mut impl Source,
        inputs: &mut Vec<Input>,
    ) -> Result<(), SourceError> {
        let mut latest = self.venue.latest();
        while let Some(input) = source.next(self.venue.names_mut())? {
            let is_sure = latest <= Some(input.time) && self.venue.is_sure_to_take(&input);
            latest = Some(input.time);
            inputs.push(input);
            if !is_sure || inputs.len() == Coming::INPUTS {
                break;
            }
        }
        Ok(())
    }

    /// Waits until every input so far has its reports.
    pub fn drain(&mut self) {
        self.venue.settled();
    }

    /// Ends the input: drains, then lets the openings' timers and the waiting rulings run out.
    pub fn finish(&mut self) {
        self.venue.finish();
    }

    /// Takes the oldest report.
    #[inline]
    pub fn next_report(&mut self) -> Option<Report> {
        self.venue.observer_as_answered().0.pop_front()
    }

    /// A report as one line of JSON, as `tickgate run --json` and `tickgate decode` print it.
    pub fn to_json(&self, report: &Report) -> String {
        let mut printer = Printer::json(Vec::new()).show_inputs();
        let line = report.print(&mut printer, self.venue.names()).and_then(|()| printer.finish());
        String::from_utf8_lossy(line.expect("writing to memory cannot fail").trim_ascii_end())
            .into_owned()
    }

    /// Where a series is in its day; `None` if it is not defined, or has expired and gone.
    pub fn status(&self, series: SeriesId) -> Option<Status> {
        self.venue.as_answered().market().status(series)
    }

    /// A series' displayed local market.
    pub fn bbo(&self, series: SeriesId) -> Sides<Option<Level>> {
        self.venue.as_answered().market().bbo(series)
    }

    /// A series' best away bid and offer, rounded to its grid.
    pub fn abbo(&self, series: SeriesId) -> Sides<Option<Price>> {
        self.venue.as_answered().market().abbo(series)
    }

    /// A series' bids and then offers in order of price and time, or its queue oldest first.
    pub fn orders(&self, series: SeriesId) -> impl Iterator<Item = OpenOrder> {
        self.venue.as_answered().market().orders(series)
    }

    /// The open order with this id.
    pub fn order(&self, id: OrderId) -> Option<OpenOrder> {
        self.venue.as_answered().market().order(id)
    }

    /// What the card has done so far.
    pub fn stats(&self) -> Stats {
        self.venue.as_answered().card_stats()
    }
}

impl Report {
    /// For the command line; not part of the stable API.
    #[doc(hidden)]
    #[inline]
    pub fn print(
        &self,
        printer: &mut Printer<impl std::io::Write>,
        names: &Names,
    ) -> std::io::Result<()> {
        match self {
            Report::Input(input) => printer.input(input, names),
            Report::Output(output) => printer.output(output, names),
            Report::Ruling(ruling) => printer.ruling(ruling, names),
        }
    }
}
