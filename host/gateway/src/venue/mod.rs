//! The venue's whole state, as a function of the journal's records.
//!
//! Nothing here reads a clock or a socket. The live gateway, a restart, the snapshot writer and a
//! standby all apply the same records, and so hold the same books, ids and outbound streams.

mod desk;
mod feed;
pub(crate) mod fix_reports;
mod meo_reports;
mod products;
mod recover;
mod session;
mod stream;
mod tape;
mod tickets;

use tickgate_engine::{Engine, InputError};
use tickgate_formats::Printer;
use tickgate_journal::{Fact, Frame, Origin, Record};
use tickgate_link::Port;
use tickgate_types::{Event, Input, Names, Time};

pub(crate) use desk::{Answer, Desk, Seen};
pub(crate) use feed::FEED_SESSION;
pub(crate) use meo_reports::MEO_SESSION;
pub(crate) use products::{Contract, Product};
pub(crate) use recover::{Recovered, recover, write_snapshot};
pub(crate) use session::Session;
pub(crate) use stream::Stream;
use tape::Tape;
pub(crate) use tickets::Ticket;

pub(crate) struct Venue {
    pub(crate) names: Names,
    pub(crate) engine: Engine,
    pub(crate) desk: Desk,
}

impl Venue {
    pub(crate) fn new(port: Option<Box<dyn Port>>) -> Venue {
        Venue { names: Names::default(), engine: Engine::new(port), desk: Desk::new() }
    }

    /// Gives an input to the engine. With a card, its outcome may wait for [`Venue::settle`].
    /// An error changes nothing.
    pub(crate) fn submit(&mut self, input: Input, origin: Origin) -> Result<(), String> {
        if let Event::Review(_) = input.event {
            self.settle();
            self.desk.reviewer.check(&input).map_err(|error| error.describe(&self.names))?;
        }
        let time = input.time;
        self.desk.passing.origins.push_back(origin);
        let tape = &mut Tape { desk: &mut self.desk, names: &self.names };
        if let Err(error) = self.engine.submit(&input, tape) {
            self.desk.passing.origins.pop_back();
            return Err(error.describe(&self.names));
        }
        self.desk.time = self.desk.time.max(time);
        Ok(())
    }

    /// Whether the event is about a series that a shard of these underlyings does not list.
    pub(crate) fn is_foreign(&self, input: &Input, underlyings: &[String]) -> bool {
        if underlyings.is_empty() {
            return false;
        }
        let Event::Series(series) = &input.event else {
            use InputError::{UnknownSeries, UnknownUnderlying};
            return matches!(
                self.engine.check(input),
                Err(UnknownSeries(_) | UnknownUnderlying(_))
            );
        };
        let underlying = series.underlying.map(|id| &self.names[id]);
        !underlyings.iter().any(|ours| Some(&**ours) == underlying)
    }

    pub(crate) fn note(&mut self, fact: Fact) {
        // What a client is expected to send next has no bearing on the inputs in flight.
        if !matches!(fact, Fact::FixExpect(..)) {
            self.settle();
        }
        self.desk.note(fact, &self.names);
    }

    /// Waits for the card, so that the desk shows the outcome of every input.
    #[inline]
    pub(crate) fn settle(&mut self) {
        if !self.desk.passing.origins.is_empty() || self.engine.in_flight() > 0 {
            self.engine.drain(&mut Tape { desk: &mut self.desk, names: &self.names });
        }
    }

    /// When an opening's timer or a waiting ruling next needs the clock moved on.
    pub(crate) fn next_timer(&self) -> Option<Time> {
        self.engine.next_timer().into_iter().chain(self.desk.reviewer.next_due()).min()
    }

    /// Ends the watch, and gives what `wanted` picks of it as JSON Lines.
    pub(crate) fn watched(&mut self, wanted: impl Fn(&Seen) -> bool) -> String {
        let (mut printer, watch) = (Printer::json(Vec::new()), self.desk.passing.watch.take());
        let printed =
            watch.iter().flatten().filter(|seen| wanted(seen)).try_for_each(|seen| match seen {
                Seen::Output(output) => printer.output(output, &self.names),
                Seen::Ruling(ruling) => printer.ruling(ruling, &self.names),
            });
        let lines = printed.and_then(|()| printer.finish()).expect("a vector takes every line");
        String::from_utf8_lossy(&lines).into_owned()
    }

    /// Applies a frame that was written earlier, or elsewhere.
    pub(crate) fn replay(&mut self, frame: Frame) -> Result<(), crate::Error> {
        let fault = |cause| crate::Error::Replay { frame: frame.mark().number, cause };
        for record in frame.records() {
            match record.map_err(|_| fault("a later release of tickgate wrote it".into()))? {
                Record::Name(kind, text) => drop(kind.intern(text, &mut self.names)),
                Record::Input(input, origin) => self.submit(input, origin).map_err(fault)?,
                Record::Fact(fact) => self.note(fact),
            }
        }
        self.settle();
        self.desk.passing.answers.clear();
        Ok(())
    }
}
