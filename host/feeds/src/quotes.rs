//! The quotes that a channel has stated, and how recently.
//!
//! Each side remembers the position of the message that set it. A message that comes late is then
//! applied only where nothing newer has been, so a gap never makes the feed wait; and a side is
//! certain exactly when it is newer than every missing message.

use std::ops::RangeInclusive;

use hashbrown::HashMap;
use tickgate_types::frame::Subject;
use tickgate_types::{
    Away, ByVenue, Event, Input, Level, Names, OfVenue, Price, Series, SeriesId, Side, Sides, Time,
    VenueId, prefetch_all,
};

use crate::sequence::Sequence;
use crate::{Gap, Notice, Update};

/// What a decoder needs besides the bytes of a datagram.
pub struct Context<'a> {
    pub arrival: Time,
    pub names: &'a mut Names,
    pub emit: &'a mut dyn FnMut(Update),
    /// The number of the last message to read.
    pub last: u64,
}

impl<'a> Context<'a> {
    pub fn new(arrival: Time, names: &'a mut Names, emit: &'a mut dyn FnMut(Update)) -> Self {
        Context { arrival, names, emit, last: u64::MAX }
    }

    pub fn notice(&mut self, notice: Notice) {
        (self.emit)(Update::Notice(notice));
    }
}

/// A side as a message states it: `None` leaves it as it is, and `Some(None)` empties it.
pub type Change = Option<Option<Level>>;

/// One cache line, which levels that are options would not fit.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Quote {
    venue: VenueId,
    is_quoted: Sides<bool>,
    levels: Sides<Level>,
    positions: Sides<u64>,
}

const _: () = assert!(size_of::<Quote>() == 64);

impl Quote {
    const EMPTY: Level = Level { price: Price::ZERO, size: 0 };

    #[inline]
    fn level(&self, side: Side) -> Option<Level> {
        self.is_quoted[side].then_some(self.levels[side])
    }
}

impl OfVenue for Quote {
    fn unquoted(venue: VenueId) -> Quote {
        let levels = Sides::from_fn(|_| Quote::EMPTY);
        Quote { venue, is_quoted: Sides::default(), levels, positions: Sides::default() }
    }

    #[inline]
    fn venue(&self) -> VenueId {
        self.venue
    }
}

#[derive(Debug)]
struct Entry {
    /// `None` while the quotes of a ToM product are held for its name.
    series: Option<SeriesId>,
    quotes: ByVenue<Quote>,
    /// Missing messages up to this position do not make it stale.
    excused: u64,
    stale: bool,
}

/// A series' place in [`Quotes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(usize);

/// The state of a channel that does not depend on its protocol.
#[derive(Debug, Default)]
pub struct Quotes {
    pub sequence: Sequence,
    /// Whether to report stale series, which costs a pass over all of them for each gap.
    pub watch: bool,
    /// While the link is down, nothing is certain.
    pub silent: bool,
    pub tells_subjects: bool,
    entries: Vec<Entry>,
    slots: HashMap<SeriesId, Slot>,
    /// The horizon by which every series was last judged, if it was the same for all.
    swept_horizon: Option<u64>,
    time: Option<Time>,
}

impl Quotes {
    /// The time of the latest input.
    pub fn time(&self) -> Option<Time> {
        self.time
    }

    /// Moves the time of the inputs that follow, but never back.
    pub fn set_time(&mut self, time: Time) {
        self.time = self.time.max(Some(time));
    }

    /// Notes that everything up to `position` has been sent. `number` gives a position's number.
    pub fn sent(&mut self, position: u64, number: impl Fn(u64) -> u64, cx: &mut Context) -> bool {
        let missing = self.sequence.sent(position).map(RangeInclusive::into_inner);
        if let Some((first, last)) = missing {
            let gap = Gap { first: number(first), last: number(last), count: last - first + 1 };
            cx.notice(Notice::Gap(gap));
        }
        missing.is_some()
    }

    /// Takes the message at `position` if it was missing.
    pub fn fill(&mut self, position: u64, number: u64, cx: &mut Context) -> bool {
        let filled = self.sequence.fill(position);
        if filled {
            cx.notice(Notice::Filled(number));
        }
        filled
    }

    /// Announces `series` unless this channel already has.
    pub fn define(&mut self, mut series: Series, cx: &mut Context) -> Slot {
        if let Some(&slot) = self.slots.get(&series.id) {
            return slot;
        }
        series.from_feed = true;
        let time = self.time.unwrap_or(cx.arrival);
        (cx.emit)(Update::Input(Input { time, event: Event::Series(Box::new(series)) }));
        self.add(Some(series.id))
    }

    /// A place for a series that is announced already. Without one, its quotes are kept unsaid.
    pub fn add(&mut self, series: Option<SeriesId>) -> Slot {
        let slot = Slot(self.entries.len());
        self.slots.extend(series.map(|series| (series, slot)));
        self.entries.push(Entry { series, quotes: ByVenue::default(), excused: 0, stale: false });
        slot
    }

    /// Expects quotes from `venue` in a series that a series update has just listed.
    pub fn list(&mut self, slot: Slot, venue: VenueId, cx: &mut Context) {
        let at = self.expect(slot, venue);
        let entry = &self.entries[slot.0];
        let is_unquoted = entry.quotes[at].positions == Sides::default() && self.horizon() == 0;
        if let Some(series) = entry.series.filter(|_| is_unquoted && self.watch) {
            (cx.emit)(Update::Unquoted(series, venue));
        }
        self.judge(slot, cx.emit);
    }

    /// Takes the sides that have not been stated as empty, up to `position`.
    pub fn excuse(&mut self, slot: Slot, position: u64) {
        self.entries[slot.0].excused = position;
    }

    /// Expects quotes from `venue`, so that a gap may have hidden one.
    pub fn expect(&mut self, slot: Slot, venue: VenueId) -> usize {
        self.entries[slot.0].quotes.place_of(venue)
    }

    /// Starts to load what these quotes will read.
    #[inline]
    pub fn prefetch(&self, quotes: impl Iterator<Item = (Slot, VenueId)> + Clone) {
        quotes.clone().for_each(|(slot, _)| prefetch_all(&self.entries[slot.0]));
        quotes.for_each(|(slot, venue)| self.entries[slot.0].quotes.prefetch(venue));
    }

    /// Applies the message at `position` to the sides that nothing newer has set.
    pub fn quote(
        &mut self,
        slot: Slot,
        venue: VenueId,
        position: u64,
        changes: Sides<Change>,
        cx: &mut Context,
    ) {
        let at = self.expect(slot, venue);
        let Entry { series, quotes, .. } = &mut self.entries[slot.0];
        let quote = &mut quotes[at];
        let mut applied = false;
        for side in Side::BOTH {
            let Some(level) = changes[side].filter(|_| position > quote.positions[side]) else {
                continue;
            };
            if quote.positions[side] == 0
                && let Some(series) = series.filter(|_| self.watch)
            {
                (cx.emit)(Update::Stated(series, venue, side));
            }
            quote.is_quoted[side] = level.is_some();
            quote.levels[side] = level.unwrap_or(Quote::EMPTY);
            quote.positions[side] = position;
            applied = true;
        }
        if applied {
            self.publish(slot, at, cx);
            self.judge(slot, cx.emit);
        }
    }

    /// Says what the feed calls a series that it has just quoted.
    pub fn tell_subject(&self, subject: Subject, slot: Slot, venue: VenueId, cx: &mut Context) {
        if self.tells_subjects
            && let Some(series) = self.entries[slot.0].series
        {
            (cx.emit)(Update::Quoted(subject, series, venue));
        }
    }

    /// Empties every side that nothing has set since before `position`.
    pub fn empty_older(&mut self, position: u64, cx: &mut Context) {
        for slot in 0..self.entries.len() {
            for at in 0..self.entries[slot].quotes.len() {
                let venue = self.entries[slot].quotes[at].venue;
                self.quote(Slot(slot), venue, position, Sides::from_fn(|_| Some(None)), cx);
            }
        }
    }

    /// Hands the quotes of a series that had only a number over to its name.
    pub fn rename(&mut self, from: Slot, to: Slot, cx: &mut Context) {
        let quotes = self.entries[from.0].quotes.to_vec();
        for quote @ Quote { venue, positions, .. } in quotes {
            let changes = Sides::from_fn(|side| Some(quote.level(side)));
            if positions.bid == positions.ask {
                self.quote(to, venue, positions.bid, changes, cx);
                continue;
            }
            for side in Side::BOTH {
                let one = Sides::from_fn(|each| changes[each].filter(|_| each == side));
                self.quote(to, venue, positions[side], one, cx);
            }
        }
        self.withdraw(from, cx);
        self.entries[from.0].quotes = ByVenue::default();
        self.judge(from, cx.emit);
        self.judge(to, cx.emit);
    }

    /// Starts again from no quotes and no messages, as a new session does.
    pub fn restart(&mut self, cx: &mut Context) {
        self.sequence = Sequence::default();
        for slot in 0..self.entries.len() {
            self.withdraw(Slot(slot), cx);
            self.excuse(Slot(slot), 0);
            let Entry { series, quotes, .. } = &self.entries[slot];
            if let Some(series) = series.filter(|_| self.watch) {
                quotes.iter().for_each(|quote| (cx.emit)(Update::Unquoted(series, quote.venue)));
            }
        }
        // The next message may show a gap just like the last, over quotes that are now older.
        self.swept_horizon = None;
    }

    fn withdraw(&mut self, slot: Slot, cx: &mut Context) {
        for at in 0..self.entries[slot.0].quotes.len() {
            let quote = &mut self.entries[slot.0].quotes[at];
            quote.positions = Sides::default();
            if std::mem::take(&mut quote.is_quoted) != Sides::default() {
                self.publish(slot, at, cx);
            }
        }
    }

    fn publish(&self, slot: Slot, at: usize, cx: &mut Context) {
        let entry = &self.entries[slot.0];
        let Some(series) = entry.series else { return };
        let quote = &entry.quotes[at];
        let away = Away::new(series, quote.venue, quote.level(Side::Buy), quote.level(Side::Sell));
        let event = Event::Away(away);
        (cx.emit)(Update::Input(Input { time: self.time.unwrap_or(cx.arrival), event }));
    }

    pub fn horizon(&self) -> u64 {
        if self.silent { u64::MAX } else { self.sequence.horizon() }
    }

    /// Reports each series whose standing has changed with what is missing.
    pub fn sweep(&mut self, emit: &mut dyn FnMut(Update)) {
        if self.watch && self.swept_horizon != Some(self.horizon()) {
            self.swept_horizon = Some(self.horizon());
            (0..self.entries.len()).for_each(|slot| self.judge(Slot(slot), emit));
        }
    }

    fn judge(&mut self, slot: Slot, emit: &mut dyn FnMut(Update)) {
        if !self.watch {
            return;
        }
        let horizon = self.horizon();
        let entry = &mut self.entries[slot.0];
        let doubtful = |quote: &Quote| quote.positions.bid.min(quote.positions.ask) < horizon;
        let stale = horizon > entry.excused && entry.quotes.iter().any(doubtful);
        if std::mem::replace(&mut entry.stale, stale) != stale
            && let Some(series) = entry.series
        {
            emit(if stale { Update::Stale(series) } else { Update::Recovered(series) });
        }
        self.swept_horizon = self.swept_horizon.filter(|&swept| swept == horizon);
    }
}
