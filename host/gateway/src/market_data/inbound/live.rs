//! One live channel: its sockets, its decoder, and what the journal keeps of it.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use tickgate_feeds::{Bookmark, Channel, DEFAULT_VENUE, Notice, Taken, Update};
use tickgate_journal::{Fact, FeedFact};
use tickgate_types::{SeriesId, VenueId};

use super::recovery::Recovery;
use crate::config::{Feed, millis};
use crate::environment::{Network, Receiver};
use crate::error::Error;
use crate::journaling::Sequencer;
use crate::state::{FeedRecord, State};

pub(super) struct Live {
    /// What the journal knows it by.
    key: String,
    /// As they were bound. The log knows it by the first.
    pub(super) addresses: Vec<SocketAddr>,
    /// The exchange, if the settings say which it is.
    pub(super) venue: Option<VenueId>,
    pub(super) sockets: Vec<Box<dyn Receiver>>,
    pub(super) channel: Channel,
    /// Its number on the card, while its datagrams end there.
    pub(super) on_card: Option<u8>,
    pub(super) recovery: Option<Recovery>,
    silence: Duration,
    /// `None` while the link counts as down.
    pub(super) heard: Option<Instant>,
    /// What the journal was last told.
    journaled: Option<Bookmark>,
}

impl Live {
    /// `earlier` are the feeds before it in the settings. A channel that goes on from the journal
    /// adds its stale series to `updates`.
    pub(super) fn open(
        feed: &Feed,
        earlier: &[Feed],
        network: &mut dyn Network,
        sequencer: &mut Sequencer,
        updates: &mut Vec<Update>,
    ) -> Result<Live, Error> {
        let mut sockets = Vec::new();
        let mut addresses = Vec::new();
        for &address in &feed.listen {
            let opened = network.receive(address, feed.interface).and_then(|socket| {
                addresses.push(socket.address()?);
                Ok(socket)
            });
            sockets.push(opened.map_err(Error::io(format_args!("receive the feed on {address}")))?);
        }
        // Several can ask for any free port.
        let namesakes =
            earlier.iter().filter(|it| it.listen.first() == feed.listen.first()).count();
        let key = format!("{}#{namesakes}", feed.listen[0]);
        let venue = feed.venue.as_deref().map(|name| sequencer.names_mut().intern(name));
        let is_known = sequencer.state().feed(&key).is_some();
        let channel = if is_known || feed.recovery.is_some() {
            let venue = venue.unwrap_or_else(|| sequencer.names_mut().intern(DEFAULT_VENUE));
            tom_channel(feed, &key, venue, sequencer, updates)
        } else {
            Channel::new(venue)
        };
        let has_twin = sockets.len() > 1;
        Ok(Live {
            key,
            addresses,
            venue,
            sockets,
            channel,
            on_card: None,
            recovery: feed.recovery.clone().map(|settings| Recovery::new(settings, has_twin)),
            silence: millis(feed.silence_ms),
            heard: None,
            journaled: None,
        })
    }

    /// Decodes one of its datagrams, up to the message numbered `last`.
    pub(super) fn decode(
        &mut self,
        datagram: &[u8],
        last: u64,
        sequencer: &mut Sequencer,
        updates: &mut Vec<Update>,
    ) {
        let arrival = (sequencer.now(), sequencer.names_mut());
        self.channel.decode_through(datagram, last, arrival, |update| updates.push(update));
        let is_stray = |update: &Update| {
            matches!(update, Update::Notice(Notice::Foreign | Notice::Damaged(_)))
        };
        if !updates.iter().any(is_stray) {
            self.hear(sequencer);
        }
    }

    /// Takes a quote that the card has read, and so needs no teaching.
    pub(super) fn take(
        &mut self,
        taken: &Taken,
        sequencer: &mut Sequencer,
        updates: &mut Vec<Update>,
    ) {
        let arrival = (sequencer.now(), sequencer.names_mut());
        self.channel.take(taken, arrival, |update| {
            updates.extend(Some(update).filter(|update| !matches!(update, Update::Quoted(..))));
        });
        self.hear(sequencer);
    }

    #[inline]
    pub(super) fn hear(&mut self, sequencer: &Sequencer) {
        self.heard = Some(sequencer.time().monotonic());
    }

    pub(super) fn has_something_to_ask(&self) -> bool {
        self.recovery.is_some() && self.channel.ask().is_some()
    }

    /// Whether it has just now been silent for too long.
    pub(super) fn falls_silent(&mut self, now: Instant) -> bool {
        self.heard.take_if(|heard| now - *heard > self.silence).is_some()
    }

    pub(super) fn record<'a>(&self, state: &'a State) -> Option<&'a FeedRecord> {
        state.feed(&self.key)
    }

    pub(super) fn note(&self, fact: FeedFact, sequencer: &mut Sequencer) {
        sequencer.note(Fact::Feed(&self.key, fact));
        sequencer.make_room();
    }

    /// Journals where a ToM channel stands, if its session has changed or a tick finds it moved.
    pub(super) fn journal_bookmark(&mut self, is_tick: bool, sequencer: &mut Sequencer) {
        let Some(bookmark) = self.channel.bookmark() else { return };
        let Bookmark { session, position, is_testing } = bookmark;
        let is_known = self.journaled.is_some_and(|known| {
            let has_moved = known.position > position || is_tick && known.position < position;
            known.session == session && known.is_testing == is_testing && !has_moved
        });
        if !is_known {
            self.journaled = Some(bookmark);
            let time = sequencer.now();
            self.note(FeedFact::Reached { time, session, position, is_testing }, sequencer);
        }
    }

    /// Notes that its session has ended.
    pub(super) fn restart(&mut self, sequencer: &mut Sequencer) {
        self.journaled = None;
        self.note(FeedFact::Restart, sequencer);
    }

    /// Whether it may be quoting series that it has not named.
    pub(super) fn lacks_names(&self, state: &State) -> bool {
        self.channel.awaits_refresh() || self.record(state).is_some_and(FeedRecord::has_unnamed)
    }

    pub(super) fn names(&self, series: SeriesId, state: &State) -> bool {
        self.record(state).is_some_and(|record| record.names(series))
    }
}

fn tom_channel(
    feed: &Feed,
    key: &str,
    venue: VenueId,
    sequencer: &mut Sequencer,
    updates: &mut Vec<Update>,
) -> Channel {
    let Some(record) = sequencer.state().feed(key).filter(|_| feed.recovery.is_none()) else {
        // A refresh gives the names afresh.
        sequencer.note(Fact::Feed(key, FeedFact::Restart));
        return Channel::recovering(venue);
    };
    let bookmark = record.bookmark(sequencer.now());
    Channel::resumed(venue, bookmark, record.products(), |update| updates.push(update))
}
