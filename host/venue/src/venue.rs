//! Giving a venue its inputs.

use std::os::unix::net::UnixStream;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tickgate_driver::session_port::WholeQuote;
use tickgate_driver::{Fault, Port};
use tickgate_engine::{Engine, Front, InputError, Router};
use tickgate_review::{FirstReviewer, Reviewer};
use tickgate_types::frame::Delivery;
use tickgate_types::review::RuleVersion;
use tickgate_types::{
    CardQuote, Coming, Event, Input, Names, OrderId, Renumbering, Revision, SeriesId, Sink, Time,
    VenueId,
};

use crate::error::{Refusal, RestoreError};
use crate::observer::{Followers, Observer};
use crate::view::View;

/// What a name is taken to need, when room is made for it.
const ORDER_NAME_BYTES: usize = 16;
/// Fewer stay in the cache, and looking ahead then only costs time.
const FEWEST_SERIES_TO_LOOK_AHEAD: usize = 64;

/// The `time` inputs that a venue adds before a review event, which may name a trade that a timer
/// is about to make. They are on the tape, so each user of a venue keeps to its own choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BeforeReview {
    /// One at each of the market's timers that is due.
    RunTimers,
    /// One at the event's own time, which also brings out the rulings that have waited.
    MoveClock,
    /// None. The caller moves the clock itself, since it journals every input.
    AddNothing,
}

/// What a venue is made of.
pub struct Parts<O> {
    /// The market and its card.
    pub engine: Engine,
    /// Rule 521.
    pub reviewer: Reviewer,
    /// The text behind the handles.
    pub names: Names,
    /// Who is given the tape.
    pub observer: O,
}

impl<O> Parts<O> {
    /// Those of a venue that has seen nothing yet.
    pub fn new(engine: Engine, rule_521: RuleVersion, observer: O) -> Parts<O> {
        Parts { engine, reviewer: Reviewer::new(rule_521), names: Names::default(), observer }
    }
}

/// An options venue that runs on event time, and gives its tape to an [`Observer`].
pub struct Venue<O> {
    engine: Engine,
    followers: Followers<O>,
    before_review: BeforeReview,
    latest: Option<Time>,
    /// Kept, so that looking ahead allocates no memory.
    coming: Coming,
}

impl<O: Observer> Venue<O> {
    /// Puts the parts together.
    pub fn new(parts: Parts<O>, before_review: BeforeReview) -> Venue<O> {
        let Parts { engine, reviewer, names, observer } = parts;
        let followers = Followers { names, reviewer, observer };
        Venue { engine, followers, before_review, latest: None, coming: Coming::default() }
    }

    /// Takes the next input. With a card, the observer may hear of it in a later call. A refused
    /// input is not on the tape.
    // The whole order path is inlined into this, so one copy is enough.
    #[inline(never)]
    pub fn submit(&mut self, input: &Input) -> Result<(), Refusal> {
        if let Event::Review(_) = input.event {
            self.prepare_review(input)?;
        }
        let submitted = self.engine.submit(input, &mut self.followers);
        submitted.map_err(|cause| Refusal::market(cause, self.names()))?;
        self.latest = Some(input.time);
        Ok(())
    }

    /// [`Engine::store_quotes`]. Each is an input at `time`, of which the observer is not told.
    #[inline]
    pub fn store_quotes(&mut self, time: Time, quotes: &[CardQuote]) -> usize {
        let count = self.engine.store_quotes(time, quotes);
        self.review_stored(time, &quotes[..count]);
        count
    }

    #[inline]
    fn review_stored(&mut self, time: Time, quotes: &[CardQuote]) {
        if !quotes.is_empty() {
            let Followers { names, reviewer, observer } = &mut self.followers;
            reviewer.absorb(time, quotes);
            observer.take_rulings(reviewer, names);
            self.latest = Some(time);
        }
    }

    /// The part of [`Venue::prefetch`] that waits for nothing, and so can come earlier.
    #[inline]
    pub fn prefetch_series(&self, series: SeriesId) {
        self.engine.prefetch_series(series);
        self.followers.reviewer.prefetch_series(series);
    }

    /// Starts to load what away quotes of these series and venues will read.
    #[inline]
    pub fn prefetch(&self, quotes: impl Iterator<Item = (SeriesId, VenueId)> + Clone) {
        self.engine.prefetch(quotes.clone());
        self.followers.reviewer.prefetch(quotes);
    }

    /// Starts to load what these inputs will read. Give it about [`Coming::INPUTS`].
    #[inline]
    pub fn look_ahead(&mut self, inputs: &[Input]) {
        if self.engine.market().series().len() < FEWEST_SERIES_TO_LOOK_AHEAD {
            return;
        }
        self.coming.set(inputs);
        self.engine.look_ahead(&mut self.coming);
        self.followers.reviewer.look_ahead(&self.coming);
        self.engine.prefetch(self.coming.quotes.iter().copied());
    }

    /// Whether [`Venue::submit_delivered`] has a use for frames.
    pub fn takes_frames(&self) -> bool {
        self.engine.takes_frames()
    }

    /// [`Venue::submit`], for an input from a capture that keeps its frames for the quote port.
    pub fn submit_delivered(&mut self, input: &Input, delivery: Delivery) -> Result<(), Refusal> {
        if let Event::Review(_) = input.event {
            self.prepare_review(input)?;
        }
        let submitted = self.engine.submit_delivered(input, delivery, &mut self.followers);
        submitted.map_err(|cause| Refusal::market(cause, self.names()))?;
        self.latest = Some(input.time);
        Ok(())
    }

    /// Takes an input past the market, for a run that has quotes and prints but no orders.
    pub fn submit_to_reviewer(&mut self, input: &Input) -> Result<(), Refusal> {
        if let Event::Review(_) = input.event {
            self.check_review(input)?;
        }
        self.followers.input(input);
        self.latest = Some(input.time);
        Ok(())
    }

    /// A review can name only trades that the reviewer has seen.
    #[cold]
    fn prepare_review(&mut self, review: &Input) -> Result<(), Refusal> {
        let clock = |time| Input { time, event: Event::Time };
        match self.before_review {
            BeforeReview::RunTimers => {
                while let Some(due) = self.settled().market().next_timer()
                    && due <= review.time
                {
                    self.submit(&clock(due))?;
                }
            }
            BeforeReview::MoveClock => self.submit(&clock(review.time))?,
            BeforeReview::AddNothing => {}
        }
        self.check_review(review)
    }

    fn check_review(&mut self, input: &Input) -> Result<(), Refusal> {
        let view = self.settled();
        view.reviewer().check(input).map_err(|cause| Refusal::review(cause, view.names()))
    }

    /// Whether the market would take this input. Inputs in flight never change the answer.
    pub fn check(&self, input: &Input) -> Result<(), InputError> {
        self.engine.check(input)
    }

    /// Whether it would take this input, even after any others of which this is true.
    #[inline]
    pub fn is_sure_to_take(&self, input: &Input) -> bool {
        match &input.event {
            Event::Order(_) | Event::Cancel(_) | Event::Replace(_) | Event::Quote(_) => true,
            Event::Away(away) => {
                let market = self.engine.market();
                market.column(away.venue).is_some() && market.row(away.series).is_some()
            }
            _ => false,
        }
    }

    /// The time of the latest input that it has been given.
    pub fn latest(&self) -> Option<Time> {
        self.latest
    }

    /// The venue with the outcome of every input so far. It waits for the card if need be.
    pub fn settled(&mut self) -> View<'_, O> {
        self.engine.drain(&mut self.followers);
        self.as_answered()
    }

    /// The venue as far as the card has answered, without waiting.
    pub fn as_answered(&self) -> View<'_, O> {
        View { engine: &self.engine, followers: &self.followers }
    }

    /// The observer, once it has seen every input so far.
    pub fn settled_observer(&mut self) -> (&mut O, &Names) {
        self.settled();
        (&mut self.followers.observer, &self.followers.names)
    }

    /// The observer as far as the card has answered, without waiting.
    pub fn observer_as_answered(&mut self) -> &mut O {
        &mut self.followers.observer
    }

    /// The text behind the handles.
    pub fn names(&self) -> &Names {
        &self.followers.names
    }

    /// The names, to add to.
    pub fn names_mut(&mut self) -> &mut Names {
        &mut self.followers.names
    }

    /// Ends the input: the openings' timers and the waiting rulings run out.
    pub fn finish(&mut self) {
        self.engine.finish(&mut self.followers);
        let Followers { names, reviewer, observer } = &mut self.followers;
        reviewer.finish();
        observer.take_rulings(reviewer, names);
    }

    /// Takes it apart, with the outcome of every input.
    pub fn into_parts(mut self) -> Parts<O> {
        self.settled();
        let Followers { names, reviewer, observer } = self.followers;
        Parts { engine: self.engine, reviewer, names, observer }
    }

    /// Starts trade review afresh, under this text of Rule 521.
    pub fn restart_review(&mut self, rule_521: RuleVersion) {
        let revision = self.settled().revision();
        self.followers.reviewer = Reviewer::new(rule_521);
        self.followers.reviewer.set_revision(revision);
    }

    /// Follows this revision of the rules, as after an [`Event::Revision`], with nothing on the
    /// tape. A series that it ends expires with the next input.
    pub fn set_revision(&mut self, revision: Revision) {
        let now = self.settled().reviewer().now();
        self.engine.set_revision(revision, now);
        self.followers.reviewer.set_revision(revision);
    }

    /// Every order id that the market or the reviewer refers to, ascending. They are few only
    /// after a new day.
    pub fn orders_in_use(&mut self) -> Vec<OrderId> {
        let mut ids: Vec<OrderId> = self.settled().market().orders_in_use().collect();
        ids.extend(self.followers.reviewer.orders_in_use());
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Gives the kept order ids their new handles in the names, the market and the reviewer, and
    /// frees the memory of the others, with any room that was reserved. The observer is left alone.
    ///
    /// # Panics
    ///
    /// If one of [`Venue::orders_in_use`] is not kept.
    pub fn renumber_orders(&mut self, renumbering: &Renumbering) {
        self.settled();
        self.engine.renumber_orders(renumbering);
        self.followers.reviewer.renumber_orders(renumbering);
        self.followers.names.renumber_orders(renumbering);
    }

    /// Replaces the simulated away venue, which fills every route at once.
    pub fn set_router(&mut self, router: Box<dyn Router>) {
        self.engine.set_router(router);
    }

    /// Makes room for this many more orders.
    pub fn reserve(&mut self, orders: usize) {
        self.followers.names.reserve::<OrderId>(orders, ORDER_NAME_BYTES * orders);
        self.engine.reserve(orders, orders);
    }

    /// Goes on with this card, loaded with the venue as it stands. The model takes over if the card
    /// leaves a command unanswered for `patience`. A router must be set again.
    pub fn move_to_card(
        &mut self,
        port: Box<dyn Port>,
        patience: Duration,
    ) -> Result<(), RestoreError> {
        self.settled();
        self.engine = Engine::restore(&self.engine.snapshot(), Some(port))?;
        self.engine.set_patience(patience);
        Ok(())
    }
}

/// For a card that stands in front of the venue.
impl<O: Observer> Venue<O> {
    /// [`Engine::take_stack`].
    pub fn take_stack(&mut self) -> Option<Option<UnixStream>> {
        self.engine.take_stack()
    }

    /// [`Engine::put_in_front`].
    pub fn put_in_front(&mut self) {
        self.settled();
        self.engine.put_in_front();
    }

    /// [`Engine::front`], and the observer.
    #[inline]
    pub fn front(&mut self) -> Option<(Front<'_>, &O)> {
        Some((self.engine.front()?, &self.followers.observer))
    }

    /// [`Engine::leave_front`].
    pub fn leave_front(&mut self, fault: Fault) {
        self.engine.leave_front(fault);
    }

    /// Replaces `absorbed` by what [`Front::absorb`] gives. Each is an input at `time`, of which
    /// the observer is not told.
    #[inline]
    pub fn absorb(
        &mut self,
        time: Time,
        most: usize,
        admits: impl FnMut(&WholeQuote) -> bool,
        absorbed: &mut Vec<CardQuote>,
    ) {
        absorbed.clear();
        let Some(mut front) = self.engine.front() else { return };
        front.absorb(time, most, admits, absorbed);
        self.review_stored(time, absorbed);
    }
}

/// A snapshot is the names, the observer, the reviewer and the engine, stored by position.
impl<O: Observer + Serialize + DeserializeOwned> Venue<O> {
    /// `prefix`, and then the venue with the outcome of every input.
    pub fn snapshot(&mut self, prefix: Vec<u8>) -> Vec<u8> {
        self.settled();
        let Followers { names, reviewer, observer } = &self.followers;
        let stored = (names, observer, reviewer, self.engine.snapshot());
        postcard::to_extend(&stored, prefix).expect("a vector takes every state")
    }

    /// Goes on from a snapshot, on the software model.
    pub fn restore(bytes: &[u8], before_review: BeforeReview) -> Result<Venue<O>, RestoreError> {
        let (names, observer, reviewer, engine) = postcard::from_bytes(bytes)?;
        let engine = Engine::restore(engine, None)?;
        Ok(Venue::new(Parts { engine, reviewer, names, observer }, before_review))
    }

    /// [`Venue::restore`], for a snapshot of the first release. It is at [`Revision::First`].
    pub fn restore_first(
        bytes: &[u8],
        before_review: BeforeReview,
    ) -> Result<Venue<O>, RestoreError> {
        let (names, observer, reviewer, engine): (_, _, FirstReviewer, _) =
            postcard::from_bytes(bytes)?;
        let reviewer = Reviewer::from(reviewer);
        let mut engine = Engine::restore(engine, None)?;
        // That release did not note when a series was listed, and listed most as it began.
        engine.assume_listed_at(reviewer.earliest());
        Ok(Venue::new(Parts { engine, reviewer, names, observer }, before_review))
    }
}
