//! What the console needs of the tape. It exists only while someone watches, and is in no snapshot.
//!
//! Its room is taken when it starts or follows a series, so an input allocates nothing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tickgate_types::{
    CancelReason, Event, Input, Name, Order, OrderId, Outcome, Output, Price, Quote, SeriesId,
    Sides, Time, Trade,
};

use super::{Settled, State};

/// The reasons for which a verdict kills an order.
pub(crate) const KILLS: [CancelReason; 4] = [
    CancelReason::NotExecutable,
    CancelReason::NotAtNbbo,
    CancelReason::FokSize,
    CancelReason::NoMarket,
];
/// How many series have a history at once.
pub(crate) const MAX_FOLLOWED: usize = 16;
const MAX_EVENTS: usize = 50;
const MAX_TRADES: usize = 256;
/// Two minutes of an NBBO that differs at every reading.
const MAX_NBBOS: usize = 1200;
const MAX_LATENCIES: usize = 1000;
const KNOWN_ORDERS: usize = 4096;

/// The latest values, up to a fixed number.
pub(crate) struct Latest<T, const MOST: usize>(VecDeque<T>);

impl<T, const MOST: usize> Latest<T, MOST> {
    fn new() -> Self {
        Latest(VecDeque::with_capacity(MOST))
    }

    pub(crate) fn push(&mut self, value: T) {
        if self.0.len() == MOST {
            self.0.pop_front();
        }
        self.0.push_back(value);
    }

    /// Oldest first.
    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        self.0.iter()
    }
}

/// Something that happened in a series.
#[derive(Clone, Copy)]
pub(crate) enum Happening {
    /// With the new order that it answers, if it accepts or rejects one.
    Output(Output, Option<Order>),
    Stale {
        time: Time,
        stale: bool,
    },
}

pub(crate) struct History {
    pub(crate) series: SeriesId,
    pub(crate) since: Time,
    pub(crate) events: Latest<Happening, MAX_EVENTS>,
    pub(crate) trades: Latest<(Time, Trade), MAX_TRADES>,
    pub(crate) nbbos: Latest<(Time, Sides<Option<Price>>), MAX_NBBOS>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    /// New orders, the killed ones included.
    pub(crate) accepted: u64,
    pub(crate) rejected: u64,
    /// In the order of [`KILLS`].
    pub(crate) killed: [u64; KILLS.len()],
    /// Away quotes that caused any output.
    pub(crate) moving_quotes: u64,
}

/// The input that outputs now answer.
enum Current {
    Order(Order),
    Quote(Quote),
    /// One that has caused nothing so far.
    Away(Time),
    Other,
}

pub(crate) struct Recorder {
    pub(crate) since: Time,
    /// How many away quotes the venue had taken by then.
    pub(crate) earlier_quotes: u64,
    pub(crate) counts: Counts,
    pub(crate) verdict_latencies: Latest<Duration, MAX_LATENCIES>,
    pub(crate) turn_latencies: Latest<Duration, MAX_LATENCIES>,
    /// The series that was asked for last comes last.
    pub(crate) histories: Vec<History>,
    /// The day whose order handles it holds.
    day: u32,
    current: Current,
    /// The series of followed orders, since most outputs name only the order. Each has the place
    /// that its handle gives it, until a later one takes that.
    known: Vec<Option<(OrderId, SeriesId)>>,
    /// One order at a time is timed.
    timed: Option<(OrderId, Instant)>,
    has_new_orders: bool,
}

impl Recorder {
    pub(crate) fn new(since: Time, state: Settled) -> Recorder {
        let card = state.card_stats();
        Recorder {
            since,
            earlier_quotes: card.host_quotes + card.wire_quotes,
            counts: Counts::default(),
            verdict_latencies: Latest::new(),
            turn_latencies: Latest::new(),
            histories: Vec::with_capacity(MAX_FOLLOWED),
            day: state.day(),
            current: Current::Other,
            known: vec![None; KNOWN_ORDERS],
            timed: None,
            has_new_orders: false,
        }
    }

    /// Keeps a history of this series, in place of the one that was asked for longest ago.
    pub(crate) fn follow(&mut self, series: SeriesId, now: Time) {
        let history = match self.histories.iter().position(|it| it.series == series) {
            Some(place) => self.histories.remove(place),
            None => History {
                series,
                since: now,
                events: Latest::new(),
                trades: Latest::new(),
                nbbos: Latest::new(),
            },
        };
        if self.histories.len() == MAX_FOLLOWED {
            self.histories.remove(0);
        }
        self.histories.push(history);
    }

    /// Notes the series of an order, such as one that rested before the series was followed.
    pub(crate) fn know(&mut self, id: OrderId, series: SeriesId) {
        let is_followed = self.histories.iter().any(|history| history.series == series);
        // An auto-replace order may take the id of one in another series.
        if is_followed || self.series_of(id).is_some() {
            self.known[id.index() % KNOWN_ORDERS] = Some((id, series));
        }
    }

    /// Whether an order has been answered since the last call.
    pub(crate) fn take_new_orders(&mut self) -> bool {
        std::mem::take(&mut self.has_new_orders)
    }

    /// An input is about to go to the card.
    #[cold]
    pub(super) fn submit(&mut self, input: &Input) {
        if let Event::Order(order) = &input.event
            && self.timed.is_none()
        {
            self.timed = Some((order.id, Instant::now()));
        }
    }

    #[cold]
    pub(super) fn input(&mut self, input: &Input) {
        self.current = match input.event {
            Event::Order(order) => Current::Order(order),
            Event::Quote(quote) => Current::Quote(quote),
            Event::Away(_) => Current::Away(input.time),
            _ => Current::Other,
        };
        if let Event::Stale { series, stale } = input.event
            && let Some(history) = self.history(series)
        {
            history.events.push(Happening::Stale { time: input.time, stale });
        }
    }

    #[cold]
    pub(super) fn output(&mut self, output: Output) {
        self.count(&output);
        let mut order = None;
        let series = match output.outcome {
            Outcome::Accepted { id } | Outcome::Rejected { id, .. } => {
                order = self.new_order(id);
                self.answered(id, matches!(output.outcome, Outcome::Accepted { .. }))
            }
            Outcome::Booked { id, .. }
            | Outcome::Replaced { id, .. }
            | Outcome::Cancelled { id, .. } => self.series_of(id),
            Outcome::Trade(trade) => Some(trade.series),
            Outcome::Imbalance(imbalance) => Some(imbalance.series),
            Outcome::Routed { route, .. } | Outcome::RouteFilled { route, .. } => {
                Some(route.series)
            }
            Outcome::Waiting { series, .. }
            | Outcome::Opened { series, .. }
            | Outcome::Halted { series }
            | Outcome::Closed { series }
            | Outcome::Expired { series } => Some(series),
            _ => None,
        };
        let Some(history) = series.and_then(|series| self.history(series)) else { return };
        history.events.push(Happening::Output(output, order));
        if let Outcome::Trade(trade) = output.outcome {
            history.trades.push((output.time, trade));
        }
    }

    fn count(&mut self, output: &Output) {
        // A timer's outputs come before their input, and so would seem to be the last quote's.
        if matches!(self.current, Current::Away(time) if time == output.time) {
            self.current = Current::Other;
            self.counts.moving_quotes += 1;
        }
        let Current::Order(order) = self.current else { return };
        if let Some((_, began)) = self.timed.take_if(|(id, _)| *id == order.id) {
            self.verdict_latencies.push(began.elapsed());
        }
        self.has_new_orders = true;
        match output.outcome {
            Outcome::Accepted { id } if id == order.id => self.counts.accepted += 1,
            Outcome::Rejected { id, .. } if id == order.id => self.counts.rejected += 1,
            Outcome::Cancelled { id, reason, .. } if id == order.id => {
                if let Some(place) = KILLS.iter().position(|&kill| kill == reason) {
                    self.counts.killed[place] += 1;
                }
            }
            _ => {}
        }
    }

    fn new_order(&self, id: OrderId) -> Option<Order> {
        match self.current {
            Current::Order(order) if order.id == id => Some(order),
            _ => None,
        }
    }

    /// Gives the series of the request that has been answered.
    fn answered(&mut self, id: OrderId, is_accepted: bool) -> Option<SeriesId> {
        let (series, ids) = match self.current {
            Current::Order(order) => (order.series, [id; 3]),
            Current::Quote(quote) => (quote.series, [id, quote.side_ids.bid, quote.side_ids.ask]),
            _ => return self.series_of(id),
        };
        if is_accepted {
            ids.into_iter().for_each(|id| self.know(id, series));
        }
        Some(series)
    }

    fn series_of(&self, id: OrderId) -> Option<SeriesId> {
        let (known, series) = self.known[id.index() % KNOWN_ORDERS]?;
        (known == id).then_some(series)
    }

    fn history(&mut self, series: SeriesId) -> Option<&mut History> {
        self.histories.iter_mut().find(|history| history.series == series)
    }
}

impl State {
    /// Lends the recorder beside the settled state. `read` may start one, or end it.
    pub(crate) fn with_recorder(&mut self, read: impl FnOnce(&mut Option<Box<Recorder>>, Settled)) {
        let mut recorder = self.venue.settled_observer().0.recorder.take();
        // A new day gives orders new handles.
        recorder.take_if(|recorder| recorder.day != self.day());
        // Nothing is in flight, so an order that is still timed has had no answer of its own.
        recorder.iter_mut().for_each(|recorder| recorder.timed = None);
        read(&mut recorder, self.settled());
        self.venue.settled_observer().0.recorder = recorder;
    }
}
