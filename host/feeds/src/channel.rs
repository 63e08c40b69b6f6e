//! Decodes one channel of a feed, whichever protocol it speaks.

use std::time::Duration;

use tickgate_protocols::opra::Block;
use tickgate_protocols::sesm::Packet;
use tickgate_types::frame::Start;
use tickgate_types::{Names, Time, VenueId};

use crate::opra::Opra;
use crate::quotes::{Context, Quotes};
use crate::tom::{self, Tom};
use crate::{Bookmark, DEFAULT_VENUE, Exchange, Notice, Product, Taken, Update};

/// The most that a twin feed is taken to lag. Old numbers after a longer time are a restart.
pub const TWIN_LAG: Duration = Duration::from_secs(3);

#[derive(Debug)]
enum Protocol {
    Tom(Box<Tom>),
    Opra(Opra),
}

/// Where a channel stands, for a card that is to follow it from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standing {
    /// The next message.
    pub start: Start,
    /// It changes whenever the feed numbers its messages afresh.
    pub numbering: u32,
    /// Whose quotes a ToM channel carries. OPRA has none.
    pub venue: Option<VenueId>,
}

/// One ToM channel or OPRA line. Give it the datagrams of both its A and B feeds, as they come.
///
/// Each message is applied once, and at once. After a gap, a series is stale until every side
/// that the channel has for it has been quoted again, or until the missing messages arrive.
#[derive(Debug)]
pub struct Channel {
    protocol: Option<Protocol>,
    /// Whose quotes it carries, if it speaks ToM.
    venue: Option<VenueId>,
    quotes: Quotes,
}

impl Default for Channel {
    fn default() -> Channel {
        Channel::new(None)
    }
}

impl Channel {
    /// A channel of either protocol. ToM's quotes are those of `venue`, or of [`DEFAULT_VENUE`].
    pub fn new(venue: Option<VenueId>) -> Channel {
        let mut channel = Channel::unwatched(venue);
        channel.quotes.watch = true;
        channel
    }

    /// A ToM channel whose caller reaches its retransmission port; see [`Channel::ask`].
    pub fn recovering(venue: VenueId) -> Channel {
        let mut channel = Channel::new(Some(venue));
        channel.protocol = Some(Protocol::Tom(Box::new(Tom::new(venue, true))));
        channel.quotes.silent = true;
        channel
    }

    /// A ToM channel that was followed before, and whose series are stale until quoted again. The
    /// product ids hold if the first datagram shows that the session of `bookmark` still runs.
    pub fn resumed(
        venue: VenueId,
        bookmark: Option<Bookmark>,
        products: impl IntoIterator<Item = Product>,
        mut emit: impl FnMut(Update),
    ) -> Channel {
        let mut channel = Channel::new(Some(venue));
        let tom = Tom::resumed(venue, bookmark, products, &mut channel.quotes);
        channel.protocol = Some(Protocol::Tom(Box::new(tom)));
        channel.link_down(&mut emit);
        channel
    }

    /// A channel that says nothing of stale series.
    pub(crate) fn unwatched(venue: Option<VenueId>) -> Channel {
        Channel { protocol: None, venue, quotes: Quotes::default() }
    }

    /// Whether a datagram would settle a channel's protocol.
    pub(crate) fn recognises(datagram: &[u8]) -> bool {
        Block::parse(datagram).is_ok() || tom::recognises(datagram)
    }

    /// Decodes a datagram that came at `arrival`. Act on all of its updates before the next order.
    ///
    /// Inputs carry the feed's own time, which never goes back on one channel.
    pub fn decode(
        &mut self,
        datagram: &[u8],
        arrival: Time,
        names: &mut Names,
        emit: impl FnMut(Update),
    ) {
        self.decode_through(datagram, u64::MAX, (arrival, names), emit);
    }

    /// [`Channel::decode`], but only up to the message numbered `last`. The same datagram can be
    /// given again for more of it.
    pub fn decode_through(
        &mut self,
        datagram: &[u8],
        last: u64,
        (arrival, names): (Time, &mut Names),
        mut emit: impl FnMut(Update),
    ) {
        let cx = &mut Context { last, ..Context::new(arrival, names, &mut emit) };
        let protocol = match &mut self.protocol {
            Some(protocol) => protocol,
            unknown if Block::parse(datagram).is_ok() => {
                unknown.insert(Protocol::Opra(Opra::default()))
            }
            unknown if tom::recognises(datagram) => {
                let venue = self.venue.unwrap_or_else(|| cx.names.intern(DEFAULT_VENUE));
                unknown.insert(Protocol::Tom(Box::new(Tom::new(venue, false))))
            }
            None => return cx.notice(Notice::Foreign),
        };
        // Stray traffic does not show that the link is back.
        self.quotes.silent = self.quotes.silent && !Channel::recognises(datagram);
        match protocol {
            Protocol::Tom(tom) => tom.decode(datagram, &mut self.quotes, cx),
            Protocol::Opra(opra) => opra.decode(datagram, &mut self.quotes, cx),
        }
        self.quotes.sweep(cx.emit);
    }

    fn tom(&self) -> Option<&Tom> {
        match &self.protocol {
            Some(Protocol::Tom(tom)) => Some(tom),
            _ => None,
        }
    }

    /// Whether it has turned out to speak ToM.
    pub fn is_tom(&self) -> bool {
        self.tom().is_some()
    }

    /// Whether it has turned out to speak OPRA.
    pub fn is_opra(&self) -> bool {
        matches!(self.protocol, Some(Protocol::Opra(_)))
    }

    /// Where a ToM channel stands, for [`Channel::resumed`].
    pub fn bookmark(&self) -> Option<Bookmark> {
        self.tom()?.bookmark(&self.quotes)
    }

    /// Whether it waits for a refresh to learn which series it carries.
    pub fn awaits_refresh(&self) -> bool {
        self.tom().is_some_and(|tom| tom.awaits_refresh(&self.quotes))
    }

    /// What to ask the retransmission port for next, on a connection of its own.
    pub fn ask(&self) -> Option<Exchange> {
        self.tom()?.ask(&self.quotes)
    }

    /// Takes a packet from the retransmission port, and adds any request to `out`. Gives whether
    /// the exchange is complete, or why it has failed.
    pub fn take_answer(
        &mut self,
        exchange: &mut Exchange,
        packet: Packet,
        out: &mut Vec<u8>,
        (arrival, names): (Time, &mut Names),
        mut emit: impl FnMut(Update),
    ) -> Result<bool, String> {
        let Some(Protocol::Tom(tom)) = &mut self.protocol else { return Ok(true) };
        let cx = &mut Context::new(arrival, names, &mut emit);
        let taken = tom.take_answer(exchange, packet, out, &mut self.quotes, cx);
        self.quotes.sweep(cx.emit);
        taken
    }

    /// Makes every series stale until the feed is heard again. ToM is silent for at most a second
    /// while it is up, and OPRA for ten.
    pub fn link_down(&mut self, mut emit: impl FnMut(Update)) {
        self.quotes.silent = true;
        self.quotes.sweep(&mut emit);
    }

    /// Recovers every series as it stands, on an operator's word.
    pub fn clear(&mut self, mut emit: impl FnMut(Update)) {
        self.quotes.silent = false;
        self.quotes.sequence.forgive();
        self.quotes.sweep(&mut emit);
    }
}

/// For a channel whose quotes a card reads.
impl Channel {
    /// Whether [`Update::Quoted`] is to follow each quote.
    pub fn tell_subjects(&mut self, tells: bool) {
        self.quotes.tells_subjects = tells;
    }

    /// `None` while a card cannot follow it.
    pub fn standing(&self) -> Option<Standing> {
        match self.protocol.as_ref()? {
            Protocol::Tom(tom) => tom.standing(&self.quotes),
            Protocol::Opra(opra) => opra.standing(&self.quotes),
        }
    }

    /// It changes whenever a quote that was certain may no longer be.
    pub fn horizon(&self) -> u64 {
        self.quotes.horizon()
    }

    /// Does what a datagram of just this message would.
    pub fn take(
        &mut self,
        taken: &Taken,
        (arrival, names): (Time, &mut Names),
        mut emit: impl FnMut(Update),
    ) {
        let cx = &mut Context::new(arrival, names, &mut emit);
        self.quotes.silent = false;
        match &mut self.protocol {
            Some(Protocol::Tom(tom)) => tom.take(taken, &mut self.quotes, cx),
            Some(Protocol::Opra(opra)) => opra.take(taken, &mut self.quotes, cx),
            None => {}
        }
        self.quotes.sweep(cx.emit);
    }

    /// Counts the next messages of an OPRA line, the last of which has this time.
    ///
    /// Each must be of a series and participant that it has taken a quote of since the horizon last
    /// changed. Such a quote is as certain as the last, and no late message can be newer than
    /// either, so the line need not know of it.
    pub fn pass_over(&mut self, count: u32, seconds: u32, nanos: u32) {
        if let Some(Protocol::Opra(opra)) = &mut self.protocol {
            self.quotes.sequence.advance_by(count.into());
            opra.hear_time(seconds, nanos, &mut self.quotes);
        }
    }
}
