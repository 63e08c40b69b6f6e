//! Any number of files and other sources as one stream, merged by time.

use std::path::Path;

use tickgate_feeds::Capture;
use tickgate_types::frame::Delivery;
use tickgate_types::{Event, Input, Names, Source, SourceError, Time};

use crate::document::{Content, Document};
use crate::files::{Files, Opener, Progress};
use crate::read::{Scenario, SortedPrints, mentions_prints};

/// Merges what is added to it before the first input is taken. Ties go to what was added first.
#[derive(Default)]
pub struct Inputs {
    files: Files,
    prints_in_any_order: bool,
    /// Scenarios wait here, with their ranks, until the start of the clock is known.
    scenarios: Vec<(usize, Document)>,
    streams: Vec<Stream>,
    /// The start of the clock and the earliest time of all, once reading has begun.
    begun: Option<(Time, Time)>,
    /// The stream that gave the latest input. It is read again only when the next is wanted.
    latest: Option<usize>,
}

struct Stream {
    rank: usize,
    source: Box<dyn Source>,
    head: Option<Input>,
    ended: bool,
    /// A scenario that has only defined series so far, with its clock still at the start.
    defining: bool,
}

impl Inputs {
    /// For trade review: a scenario's `print` events may come in any order.
    pub fn with_prints_in_any_order() -> Inputs {
        Inputs { prints_in_any_order: true, ..Inputs::default() }
    }

    /// Adds a capture or a scenario. `-` is standard input.
    pub fn add_path(&mut self, path: &Path) -> Result<(), SourceError> {
        let document = self.open(path, Document::new)?;
        self.add(document)
    }

    /// Opens a file that counts towards [`Inputs::progress`], for a caller that looks at it first.
    pub fn open(&mut self, path: &Path, opener: Opener) -> Result<Document, SourceError> {
        self.files.open(path, self.prints_in_any_order, opener)
    }

    /// Adds a capture or a scenario.
    pub fn add(&mut self, document: Document) -> Result<(), SourceError> {
        match document.content {
            Content::Capture(bytes) => {
                self.add_source(Box::new(Capture::new(&document.name, bytes)))
            }
            _ => self.scenarios.push((self.count(), document)),
        }
        Ok(())
    }

    /// Adds a source with times of its own. Like a capture, it sets where the clock starts.
    pub fn add_source(&mut self, source: Box<dyn Source>) {
        self.streams.push(Stream::new(self.count(), source, false));
    }

    /// Where the scenarios' clock starts, given the captures and sources added so far.
    pub fn start(&mut self, names: &mut Names) -> Result<Time, SourceError> {
        match self.begun {
            Some((start, _)) => Ok(start),
            None => Ok(self.earliest(names)?.unwrap_or(Time::START)),
        }
    }

    /// How much of the files has been read.
    pub fn progress(&self) -> Progress {
        self.files.progress()
    }

    fn count(&self) -> usize {
        self.scenarios.len() + self.streams.len()
    }

    fn earliest(&mut self, names: &mut Names) -> Result<Option<Time>, SourceError> {
        self.streams.iter_mut().try_for_each(|stream| stream.refill(names))?;
        Ok(self.streams.iter().filter_map(|stream| Some(stream.head.as_ref()?.time)).min())
    }

    fn begin(&mut self, names: &mut Names) -> Result<(Time, Time), SourceError> {
        let start = self.start(names)?;
        for (rank, mut document) in std::mem::take(&mut self.scenarios) {
            let origin = document.origin.take().filter(|_| self.prints_in_any_order);
            let scenario = Scenario::starting_at(start, document)?;
            let source: Box<dyn Source> = match origin {
                Some(origin) if mentions_prints(origin.reopen()?)? => {
                    let first = Scenario::starting_at(start, origin.reopen()?)?;
                    Box::new(SortedPrints::new(first, scenario, names)?)
                }
                _ => Box::new(scenario),
            };
            self.streams.push(Stream::new(rank, source, true));
        }
        self.streams.sort_by_key(|stream| stream.rank);
        let earliest = self.earliest(names)?.unwrap_or(start);
        self.streams.iter_mut().for_each(|stream| stream.hoist(start, earliest));
        Ok(*self.begun.insert((start, earliest)))
    }
}

impl Stream {
    fn new(rank: usize, source: Box<dyn Source>, defining: bool) -> Stream {
        Stream { rank, source, head: None, ended: false, defining }
    }

    #[inline]
    fn refill(&mut self, names: &mut Names) -> Result<(), SourceError> {
        if self.head.is_none() && !self.ended {
            self.head = self.source.next(names)?;
            self.ended = self.head.is_none();
        }
        Ok(())
    }

    /// Moves a file's opening definitions back with the clock, so that a list of series with no
    /// times still serves a file that starts earlier.
    #[inline]
    fn hoist(&mut self, start: Time, earliest: Time) {
        match &mut self.head {
            Some(Input { time, event: Event::Series(_) }) if self.defining && *time == start => {
                *time = earliest;
            }
            _ => self.defining = false,
        }
    }
}

impl Source for Inputs {
    fn next(&mut self, names: &mut Names) -> Result<Option<Input>, SourceError> {
        let (start, earliest) = match self.begun {
            Some(begun) => begun,
            None => self.begin(names)?,
        };
        if let Some(stream) = self.latest.map(|index| &mut self.streams[index]) {
            stream.refill(names)?;
            stream.hoist(start, earliest);
        }
        let heads = self.streams.iter().enumerate();
        let first =
            heads.filter_map(|(index, stream)| Some((stream.head.as_ref()?.time, index))).min();
        let Some((_, index)) = first else { return Ok(None) };
        self.latest = Some(index);
        Ok(self.streams[index].head.take())
    }

    fn place(&self) -> String {
        self.latest.map(|index| self.streams[index].source.place()).unwrap_or_default()
    }

    fn warnings(&mut self) -> Vec<String> {
        self.streams.iter_mut().flat_map(|stream| stream.source.warnings()).collect()
    }

    fn keep_frames(&mut self) {
        self.streams.iter_mut().for_each(|stream| stream.source.keep_frames());
    }

    fn delivery(&mut self) -> Option<Delivery> {
        self.streams[self.latest?].source.delivery()
    }
}
