//! Away quotes from live channels and from replays.

mod card;
mod feed_state;
mod live;
mod recovery;
mod replay;
mod updates;

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use tickgate_feeds::{Claims, DEFAULT_VENUE, Update};
use tickgate_journal::Fact;
use tickgate_types::{CardQuote, Event, SeriesId, Side, VenueId};

use crate::config::Config;
use crate::context::{Context, Doubt};
use crate::environment::{Network, Ready, Token};
use crate::error::Error;
use crate::sample;
use card::CardFeeds;
pub(crate) use feed_state::FeedState;
use live::Live;
use recovery::Progress;
use replay::Replay;

/// How many datagrams a socket, or events a replay, may bring before orders have their turn.
const PER_TURN: usize = 256;
const LOG_PAUSE: Duration = Duration::from_secs(1);

pub(crate) struct Inbound {
    live: Vec<Live>,
    replays: Vec<Replay>,
    card: Option<CardFeeds>,
    readable: bool,
    datagram: Vec<u8>,
    updates: Vec<Update>,
    /// The quotes of one or more datagrams that wait to be applied together.
    run: Vec<CardQuote>,
    claims: Claims,
    /// The names of the venues that two feeds might both quote as.
    shared_venues: Vec<String>,
    /// By venue: whether it is one of those.
    is_shared: Vec<bool>,
    /// By live channel: whether the series that it has not named are stale.
    lack_names: Vec<bool>,
    /// The day, and how many of its series have had their doubts looked at.
    judged: (u32, usize),
    /// A bad feed can go wrong a million times a second.
    next_log: Option<Instant>,
}

impl Inbound {
    /// Also gives the addresses that were bound. A replay calls `wake` when it has an event.
    pub(crate) fn new(
        config: &Config,
        context: &mut Context,
        network: &mut dyn Network,
        wake: impl Fn() + Clone + Send + 'static,
    ) -> Result<(Inbound, Vec<SocketAddr>), Error> {
        let mut inbound = Inbound {
            live: Vec::new(),
            replays: Vec::new(),
            card: None,
            readable: true,
            datagram: vec![0; 1 << 16],
            updates: Vec::new(),
            run: Vec::new(),
            claims: Claims::default(),
            shared_venues: Vec::new(),
            is_shared: Vec::new(),
            lack_names: Vec::new(),
            judged: (0, 0),
            next_log: None,
        };
        if config.feeds.iter().any(|feed| feed.capture.is_none()) {
            doubt_away_market(context);
        }
        for (index, feed) in config.feeds.iter().enumerate() {
            let venue = feed.venue.as_deref().unwrap_or(DEFAULT_VENUE).to_owned();
            if config.feeds.len() > 1 && !inbound.shared_venues.contains(&venue) {
                inbound.shared_venues.push(venue);
            }
            if let Some(path) = &feed.capture {
                inbound.replays.push(Replay::capture(path, feed, wake.clone())?);
                continue;
            }
            let sequencer = &mut context.sequencer;
            let earlier = &config.feeds[..index];
            inbound.live.push(Live::open(feed, earlier, network, sequencer, &mut inbound.updates)?);
            inbound.lack_names.push(false);
            inbound.take_doubts(inbound.live.len() - 1, context);
            inbound.updates.clear();
        }
        if config.sample_quotes {
            inbound.replays.push(Replay::start(sample::away_market, 1.0, wake.clone())?);
        }
        inbound.judge_names(context);
        inbound.judge_new_series(context);
        let bound = inbound.live.iter().flat_map(|live| live.addresses.clone()).collect();
        Ok((inbound, bound))
    }

    pub(crate) fn on_change(&mut self, change: Ready) {
        self.readable |= change.token == Token::Feed;
    }

    /// Applies what has come. Whether there is more.
    pub(crate) fn receive(
        &mut self,
        is_tick: bool,
        context: &mut Context,
        network: &mut dyn Network,
    ) -> bool {
        let now = context.sequencer.time().monotonic();
        let readable = std::mem::take(&mut self.readable);
        for index in 0..self.live.len() {
            let is_read = readable && self.live[index].on_card.is_none();
            for socket in 0..if is_read { self.live[index].sockets.len() } else { 0 } {
                self.readable |= (0..PER_TURN).all(|_| self.read(index, socket, context));
            }
            self.end_run(context);
            let live = &mut self.live[index];
            if live.falls_silent(now) {
                log::warn!("feed {} is silent, so its series are stale", live.addresses[0]);
                live.channel.link_down(|update| self.updates.push(update));
                self.apply(index, context);
            }
            if readable || is_tick {
                self.recover(index, context, network);
            }
            if is_tick {
                self.live[index].journal_bookmark(true, &mut context.sequencer);
            }
        }
        let mut more = false;
        for index in 0..self.replays.len() {
            more |= (0..PER_TURN).all(|_| self.play(index, context));
        }
        self.judge_new_series(context);
        more || self.readable
    }

    /// Whether [`Inbound::receive`] has anything to do between ticks.
    #[inline]
    pub(crate) fn has_inputs(&mut self) -> bool {
        self.readable || self.replays.iter_mut().any(Replay::is_due)
    }

    /// Whether a live feed has datagrams that are not read yet.
    pub(crate) fn is_behind(&self) -> bool {
        self.readable && !self.live.is_empty()
    }

    /// Makes every series stale while the live feeds have a backlog, or ends that.
    pub(crate) fn set_behind(&mut self, is_behind: bool, context: &mut Context) {
        if self.live.is_empty() {
            return;
        }
        self.readable = true;
        for series in listed(context, 0) {
            context.doubts.set(series, Doubt::Behind, is_behind, &mut context.sequencer);
        }
        context.doubts.settle(&mut context.sequencer);
    }

    /// Whether there was a datagram.
    fn read(&mut self, index: usize, socket: usize, context: &mut Context) -> bool {
        let live = &mut self.live[index];
        let Ok(bytes) = live.sockets[socket].receive(&mut self.datagram) else { return false };
        live.decode(&self.datagram[..bytes], u64::MAX, &mut context.sequencer, &mut self.updates);
        if !self.extend_run(index, context) {
            self.end_run(context);
            self.apply(index, context);
        }
        true
    }

    fn recover(&mut self, index: usize, context: &mut Context, network: &mut dyn Network) {
        let Live { recovery: Some(recovery), channel, .. } = &mut self.live[index] else { return };
        match recovery.work(channel, network, &mut context.sequencer, &mut self.updates) {
            Ok(Progress::Waiting) => {}
            Ok(Progress::Busy) => self.readable = true,
            Err(cause) => {
                let name = self.live[index].addresses[0];
                self.warn(context, format_args!("feed {name}: {cause}"));
            }
        }
        self.apply(index, context);
    }

    /// Whether an event was due.
    fn play(&mut self, index: usize, context: &mut Context) -> bool {
        match self.replays[index].next(context.sequencer.names_mut()) {
            None => return false,
            Some(Event::Stale { series, stale }) => {
                context.doubts.set(series, Doubt::Inactive, stale, &mut context.sequencer);
            }
            Some(Event::Away(mut away)) => {
                self.keep_apart(&mut away, self.live.len() + index, context);
                self.submit(Event::Away(away), context);
                for side in Side::BOTH {
                    context.doubts.hear(away.series, away.venue, side);
                }
            }
            Some(event) => self.submit(event, context),
        }
        context.doubts.settle(&mut context.sequencer);
        true
    }

    fn warn(&mut self, context: &Context, text: std::fmt::Arguments) {
        let now = context.sequencer.time().monotonic();
        if self.next_log.is_none_or(|next| now >= next) {
            self.next_log = Some(now + LOG_PAUSE);
            log::warn!("{text}");
        }
    }

    /// Takes every series as it stands, and says how many are no longer stale.
    pub(crate) fn clear(&mut self, context: &mut Context) -> usize {
        let before = context.stale_count();
        self.live.iter_mut().for_each(|live| live.channel.clear(drop));
        self.lack_names.fill(false);
        context.sequencer.note(Fact::StaleCleared);
        context.doubts.clear();
        context.doubts.settle(&mut context.sequencer);
        before - context.stale_count()
    }
}

/// The feeds went on while the gateway was down, so each quote is doubted until it comes again.
fn doubt_away_market(context: &mut Context) {
    let quotes = context.settled().market().away_quotes();
    let quoted = quotes.filter(|away| away.levels.bid.is_some() || away.levels.ask.is_some());
    let quoted: Vec<(SeriesId, VenueId)> = quoted.map(|away| (away.series, away.venue)).collect();
    for (series, venue) in quoted {
        context.doubts.doubt_quote(series, venue, &mut context.sequencer);
    }
}

/// The venue's series, but for the first `skipped`.
fn listed(context: &Context, skipped: usize) -> Vec<SeriesId> {
    let products = context.state().products().all().iter().skip(skipped);
    products.map(|product| product.series.id).collect()
}
