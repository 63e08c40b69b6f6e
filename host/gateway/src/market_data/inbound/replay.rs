//! Plays a source's series and away quotes at their own pace, from a thread that may wait.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::time::{Duration, Instant};

use tickgate_exports::Recording;
use tickgate_feeds::Capture;
use tickgate_types::{Event, Names, Source, SourceError};

use crate::config::Feed;
use crate::error::Error;
use crate::threads::spawn;

const QUEUED_EVENTS: usize = 4096;

/// An event with its names as text, since the thread has handles of its own.
struct Named {
    event: Event,
    series: Box<str>,
    /// A series' underlying, or a quote's away venue.
    other: Option<Box<str>>,
}

/// Dropping it ends its thread.
pub(super) struct Replay {
    events: Receiver<Named>,
    due: Option<Named>,
    _alive: Sender<()>,
}

impl Replay {
    pub(super) fn capture(
        path: &Path,
        feed: &Feed,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Replay, Error> {
        // A reader cannot move between threads, so this one only refuses a bad file at the start.
        Recording::open(path)?;
        let (path, venue) = (path.to_owned(), feed.venue.clone());
        let open = move |names: &mut Names| -> Result<Box<dyn Source>, SourceError> {
            Ok(match Recording::open(&path)? {
                Recording::Quotes(quotes) => quotes,
                Recording::Capture(bytes) => {
                    let capture = Capture::new(path.display().to_string(), bytes);
                    Box::new(capture.with_tom_venue(venue.map(|name| names.intern(&name))))
                }
            })
        };
        Replay::start_if_open(open, feed.speed, wake)
    }

    pub(super) fn start(
        open: impl FnOnce(&mut Names) -> Box<dyn Source> + Send + 'static,
        speed: f64,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Replay, Error> {
        Replay::start_if_open(|names| Ok(open(names)), speed, wake)
    }

    fn start_if_open(
        open: impl FnOnce(&mut Names) -> Result<Box<dyn Source>, SourceError> + Send + 'static,
        speed: f64,
        wake: impl Fn() + Send + 'static,
    ) -> Result<Replay, Error> {
        let (queue, events) = mpsc::sync_channel(QUEUED_EVENTS);
        let (_alive, ended) = mpsc::channel();
        spawn("replay", move || {
            let mut names = Names::default();
            let played = open(&mut names)
                .and_then(|mut source| play(&mut *source, &mut names, speed, &queue, &ended, wake));
            if let Err(error) = played {
                log::error!("{error}");
            }
        })?;
        Ok(Replay { events, due: None, _alive })
    }

    pub(super) fn is_due(&mut self) -> bool {
        self.due = self.due.take().or_else(|| self.events.try_recv().ok());
        self.due.is_some()
    }

    /// The next event that is due.
    pub(super) fn next(&mut self, names: &mut Names) -> Option<Event> {
        let Named { mut event, series, other } =
            self.due.take().or_else(|| self.events.try_recv().ok())?;
        match &mut event {
            Event::Series(defined) => {
                defined.id = names.intern(&series);
                defined.underlying = other.map(|underlying| names.intern(&underlying));
            }
            Event::Away(away) => {
                away.series = names.intern(&series);
                away.venue = names.intern(&other?);
            }
            Event::Stale { series: flagged, .. } => *flagged = names.intern(&series),
            _ => {}
        }
        Some(event)
    }
}

fn play(
    source: &mut dyn Source,
    names: &mut Names,
    speed: f64,
    queue: &SyncSender<Named>,
    ended: &Receiver<()>,
    wake: impl Fn(),
) -> Result<(), SourceError> {
    let mut first = None;
    loop {
        let next = source.next(names);
        source.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        let Some(input) = next? else { break };
        let (series, other) = match &input.event {
            Event::Series(series) => (series.id, series.underlying.map(|id| names[id].into())),
            Event::Away(away) => (away.series, Some(names[away.venue].into())),
            &Event::Stale { series, .. } => (series, None),
            _ => continue,
        };
        // The pace counts from the first event, which an export may take a while to find.
        let (start, began) = *first.get_or_insert_with(|| (input.time, Instant::now()));
        let nanos = input.time.nanos().saturating_sub(start.nanos());
        let pause =
            Duration::from_nanos((nanos as f64 / speed) as u64).saturating_sub(began.elapsed());
        let dropped =
            !pause.is_zero() && ended.recv_timeout(pause) != Err(RecvTimeoutError::Timeout);
        if dropped
            || queue
                .send(Named { event: input.event, series: names[series].into(), other })
                .is_err()
        {
            return Ok(());
        }
        wake();
    }
    log::info!("{}: the replay has ended, and its last quotes stand", source.place());
    Ok(())
}
