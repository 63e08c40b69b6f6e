//! Acting on what a channel has decoded: first its doubts, then its quotes, then the end of doubts.

use tickgate_feeds::{Claims, Notice, Product, Update};
use tickgate_journal::FeedFact;
use tickgate_types::{Away, CardQuote, Event, Input, Name, SeriesId, Side, VenueId};

use super::{Inbound, listed};
use crate::context::{Context, Doubt};
use crate::state::State;

/// About as many quotes as can have their memory loaded at the same time.
const FULL_RUN: usize = 32;

impl Inbound {
    /// Takes an OPRA block's updates if they are only quotes, and lets them wait for the next
    /// block's, since one block holds too few for their cache misses to overlap.
    pub(super) fn extend_run(&mut self, index: usize, context: &mut Context) -> bool {
        let is_quote =
            |update: &Update| matches!(update, Update::Input(Input { event: Event::Away(_), .. }));
        let is_opra = self.live[index].channel.is_opra();
        if self.card.is_some() || !is_opra || !self.updates.iter().all(is_quote) {
            return false;
        }
        // All of OPRA's lines are one claimant, and no channel changes its protocol.
        let has_rivals =
            !self.replays.is_empty() || self.live.iter().any(|live| !live.channel.is_opra());
        for at in 0..self.updates.len() {
            if let Update::Input(Input { event: Event::Away(mut away), .. }) = self.updates[at] {
                // This loads while the system hands over the next datagram.
                context.state().prefetch_series(away.series);
                if has_rivals {
                    self.keep_apart(&mut away, Claims::OPRA, context);
                }
                self.add_to_run(away, context);
            }
        }
        self.updates.clear();
        if self.run.len() >= FULL_RUN {
            self.end_run(context);
        }
        true
    }

    pub(super) fn apply(&mut self, index: usize, context: &mut Context) {
        let is_tom = self.live[index].channel.is_tom();
        self.take_doubts(index, context);
        if is_tom {
            self.live[index].journal_bookmark(false, &mut context.sequencer);
            if self.lack_names[index] != self.live[index].lacks_names(context.state()) {
                self.judge_names(context);
            }
        }
        let claimant = if is_tom { index } else { Claims::OPRA };
        let mut updates = std::mem::take(&mut self.updates);
        for update in updates.drain(..) {
            if let Update::Input(Input { event: Event::Away(mut away), .. }) = update {
                self.keep_apart(&mut away, claimant, context);
                self.add_to_run(away, context);
                continue;
            }
            self.end_run(context);
            match update {
                Update::Input(Input { event, .. }) => self.submit(event, context),
                Update::Stated(series, venue, side) => {
                    let empty = self.empty_quote(series, venue, claimant, context);
                    context.doubts.hear(series, empty.venue, side);
                }
                Update::Unquoted(series, venue) => self.withdraw(series, venue, claimant, context),
                Update::Quoted(subject, series, venue) => {
                    self.teach(index, (subject, series, venue), context);
                }
                Update::Named(product) => self.check_product(index, product, context),
                Update::Notice(Notice::Restart) if is_tom => self.forget_products(index, context),
                _ => {}
            }
        }
        self.end_run(context);
        self.updates = updates;
        self.review_channel(index, context);
        self.judge_new_series(context);
    }

    #[inline]
    fn add_to_run(&mut self, away: Away, context: &mut Context) {
        match CardQuote::of(&away).filter(|_| self.card.is_none()) {
            Some(quote) => self.run.push(quote),
            None => {
                self.end_run(context);
                self.submit(Event::Away(away), context);
            }
        }
    }

    /// Most quotes move no order, and those are stored and journalled many at a time.
    pub(super) fn end_run(&mut self, context: &mut Context) {
        context.state().prefetch(self.run.iter().map(|quote| (quote.series, quote.venue)));
        let mut next = 0;
        while next < self.run.len() {
            next += context.sequencer.store_quotes(&self.run[next..]);
            if let Some(quote) = self.run.get(next) {
                self.submit(Event::Away(quote.away()), context);
                next += 1;
            }
        }
        self.run.clear();
    }

    pub(super) fn take_doubts(&mut self, index: usize, context: &mut Context) {
        for at in 0..self.updates.len() {
            let Context { doubts, sequencer, .. } = context;
            match self.updates[at] {
                Update::Stale(series) => doubts.set_gap(series, true, sequencer),
                Update::Recovered(series) => doubts.set_gap(series, false, sequencer),
                Update::Named(Product { id: Some(id), series, is_active }) => {
                    self.live[index].note(FeedFact::Product { id, series, is_active }, sequencer);
                    self.judge(series, context);
                }
                Update::Unnamed(id) if !is_named_by_id(id, sequencer.state()) => {
                    self.live[index].note(FeedFact::Unnamed(id), sequencer);
                }
                Update::Notice(Notice::Filled(_)) => {}
                Update::Notice(notice) => self.take_notice(index, notice, context),
                _ => {}
            }
        }
    }

    fn take_notice(&mut self, index: usize, notice: Notice, context: &mut Context) {
        context.counts.feed_gaps += u64::from(matches!(notice, Notice::Gap(_)));
        let live = &mut self.live[index];
        let name = live.addresses[0];
        if notice == Notice::Restart && live.channel.is_tom() {
            live.restart(&mut context.sequencer);
            self.judge_names(context);
        }
        self.warn(context, format_args!("feed {name}: {notice}"));
    }

    /// Withdraws a quote from before the start, which its venue is known not to have any more.
    fn withdraw(
        &mut self,
        series: SeriesId,
        venue: VenueId,
        claimant: usize,
        context: &mut Context,
    ) {
        if !context.doubts.is_unheard(series, venue) {
            return;
        }
        let empty = self.empty_quote(series, venue, claimant, context);
        self.submit(Event::Away(empty), context);
        for side in Side::BOTH {
            context.doubts.hear(series, empty.venue, side);
        }
    }

    /// With the venue that `claimant` has in the series.
    fn empty_quote(
        &mut self,
        series: SeriesId,
        venue: VenueId,
        claimant: usize,
        context: &mut Context,
    ) -> Away {
        let mut empty = Away::new(series, venue, None, None);
        self.keep_apart(&mut empty, claimant, context);
        empty
    }

    /// Whether two feeds might both quote as this venue.
    #[inline]
    fn is_shared(&mut self, venue: VenueId, context: &Context) -> bool {
        while self.is_shared.len() <= venue.index() {
            let name = &context.state().names()[VenueId::from_index(self.is_shared.len() as u32)];
            self.is_shared.push(self.shared_venues.iter().any(|shared| shared == name));
        }
        self.is_shared[venue.index()]
    }

    #[inline]
    pub(super) fn keep_apart(&mut self, away: &mut Away, claimant: usize, context: &mut Context) {
        if self.is_shared(away.venue, context) {
            self.claim(away, claimant, context);
        }
    }

    fn claim(&mut self, away: &mut Away, claimant: usize, context: &mut Context) {
        let quoted = away.venue;
        let names = context.sequencer.names_mut();
        if let Some(warning) = self.claims.keep_apart(away, claimant, names) {
            let cure = "name each ToM feed's exchange with `feed.venue`";
            self.warn(context, format_args!("{warning}; {cure}"));
        }
        if claimant != Claims::OPRA && away.venue == quoted {
            self.leave_opra_to_host(away.series, context);
        }
    }

    pub(super) fn submit(&mut self, event: Event, context: &mut Context) {
        let quoted = if let Event::Away(away) = &event { Some(away.series) } else { None };
        if let Some(input) = context.sequencer.own_input(event)
            && let Err(cause) = context.sequencer.submit(input)
        {
            // Orders would be judged without this quote.
            quoted.inspect(|&series| context.doubt_until_cleared(series));
            context.counts.feed_refused += 1;
            self.warn(context, format_args!("a feed's event was left out: {cause}"));
        }
        context.sequencer.make_room();
    }

    /// Looks at every series again, since a channel has gained or lost its names.
    pub(super) fn judge_names(&mut self, context: &mut Context) {
        for (live, lacked) in self.live.iter().zip(&mut self.lack_names) {
            let lacks = live.lacks_names(context.state());
            if !std::mem::replace(lacked, lacks) && lacks {
                let cure = match live.recovery {
                    Some(_) => "its refresh has come",
                    None => {
                        "its series updates come or `ctl clear-stale`; `feed.recovery` asks for them"
                    }
                };
                let name = live.addresses[0];
                log::warn!(
                    "feed {name} has unknown product ids, so the series that it may be quoting are stale until {cure}"
                );
            }
        }
        for series in listed(context, 0) {
            self.judge(series, context);
        }
    }

    /// Looks at the series that have been listed since the last call, and settles all doubts.
    pub(super) fn judge_new_series(&mut self, context: &mut Context) {
        let now = (context.state().day(), context.state().products().all().len());
        let (day, count) = std::mem::replace(&mut self.judged, now);
        if (day, count) != now {
            for series in listed(context, if day == now.0 { count } else { 0 }) {
                self.judge(series, context);
                context.doubts.list(series);
            }
        }
        context.doubts.settle(&mut context.sequencer);
    }

    fn judge(&self, series: SeriesId, context: &mut Context) {
        if self.live.is_empty() {
            return;
        }
        let state = context.state();
        let is_decimal = state.names()[series].parse::<u32>().is_ok();
        let mut lacking = self.live.iter().zip(&self.lack_names).filter(|&(_, &lacks)| lacks);
        // An exchange has each series on one of its channels.
        let may_be_quoted = lacking.any(|(live, _)| {
            let mut siblings =
                self.live.iter().filter(|it| it.venue.is_some() && it.venue == live.venue);
            !live.names(series, state) && !siblings.any(|sibling| sibling.names(series, state))
        });
        let mut records = self.live.iter().filter_map(|live| live.record(state));
        let is_inactive = records.any(|record| record.is_inactive(series));
        let Context { doubts, sequencer, .. } = context;
        doubts.set(series, Doubt::Unnamed, may_be_quoted && !is_decimal, sequencer);
        doubts.set(series, Doubt::Inactive, is_inactive, sequencer);
    }
}

/// Whether the operator has listed a series under this product's decimal id.
fn is_named_by_id(id: u32, state: &State) -> bool {
    let product = state.names().find(&id.to_string()).and_then(|name| state.products().of(name));
    product.is_some_and(|product| !product.series.from_feed)
}
