//! Follows a ToM channel.

mod clock;
mod recovery;
mod test_session;

use std::convert::identity;

use hashbrown::HashMap;
use tickgate_protocols::Listing;
use tickgate_protocols::mach::{self, Kind, Packet};
use tickgate_protocols::tom::{Message, Quote};
use tickgate_types::frame::{Start, Subject};
use tickgate_types::{Series, SeriesId, Sides, Time, VenueId};

use crate::channel::TWIN_LAG;
use crate::quotes::{Change, Context, Quotes, Slot};
use crate::{Notice, Standing, Taken, Update};
use clock::Clock;
pub use recovery::Exchange;
use recovery::Refresh;
use test_session::TestSession;

/// Whose quotes a ToM channel carries, unless it is told otherwise.
pub const DEFAULT_VENUE: &str = "MIAX";

/// Whether `datagram` is wholly made of MACH packets.
pub fn recognises(datagram: &[u8]) -> bool {
    let known = |packet: Packet| match packet.kind {
        Kind::DATA => !packet.message.is_empty(),
        Kind::HEARTBEAT | Kind::START | Kind::END => packet.message.is_empty(),
        _ => false,
    };
    !datagram.is_empty() && mach::packets(datagram).all(|packet| packet.is_ok_and(known))
}

/// A series that a ToM channel has listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Product {
    /// Its id, which lasts as long as the MACH session; `None` once that has ended.
    pub id: Option<u32>,
    /// The series.
    pub series: SeriesId,
    /// Whether it may be traded.
    pub is_active: bool,
}

/// Where a ToM channel stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bookmark {
    /// The MACH session.
    pub session: u8,
    /// The last message that is known to have been sent.
    pub position: u64,
    /// Whether a test session runs.
    pub is_testing: bool,
}

#[derive(Clone, Copy, Debug)]
struct Known {
    slot: Slot,
    /// The latest series update, and its position.
    listed: Option<(Product, u64)>,
}

#[derive(Clone, Copy, Debug)]
struct Session {
    id: u8,
    /// The one before, which a lagging twin feed may still be in.
    previous: Option<u8>,
    began: Time,
    /// When a packet last came that was not behind.
    current: Time,
}

#[derive(Debug)]
pub struct Tom {
    venue: VenueId,
    /// Whether a retransmission port can be asked.
    recovers: bool,
    session: Option<Session>,
    /// How many times a session has given way to another.
    sessions: u32,
    /// The last message before the session was joined, or 0.
    joined_at: u64,
    /// Whether it goes on from an earlier run, and where that left off if its products may hold.
    is_resumed: bool,
    bookmark: Option<Bookmark>,
    products: HashMap<u32, Known>,
    /// How many of them no series update has named.
    unnamed: usize,
    test: TestSession,
    refresh: Option<Refresh>,
    /// The latest position that a refresh has told of.
    refreshed: Option<u64>,
    clock: Clock,
}

impl Tom {
    pub fn new(venue: VenueId, recovers: bool) -> Tom {
        Tom {
            venue,
            recovers,
            session: None,
            sessions: 0,
            joined_at: 0,
            is_resumed: false,
            bookmark: None,
            products: HashMap::new(),
            unnamed: 0,
            test: TestSession::default(),
            refresh: None,
            refreshed: None,
            clock: Clock::default(),
        }
    }

    pub fn resumed(
        venue: VenueId,
        bookmark: Option<Bookmark>,
        products: impl IntoIterator<Item = Product>,
        quotes: &mut Quotes,
    ) -> Tom {
        let mut tom = Tom { is_resumed: true, bookmark, ..Tom::new(venue, false) };
        for product in products {
            let slot = quotes.add(Some(product.series));
            quotes.expect(slot, venue);
            let known = Known { slot, listed: Some((product, 0)) };
            tom.products.extend(product.id.map(|id| (id, known)));
        }
        tom
    }

    pub fn bookmark(&self, quotes: &Quotes) -> Option<Bookmark> {
        let position = quotes.sequence.highest().unwrap_or(0);
        Some(Bookmark { session: self.session?.id, position, is_testing: self.test.is_running() })
    }

    pub fn decode(&mut self, datagram: &[u8], quotes: &mut Quotes, cx: &mut Context) {
        for packet in mach::packets(datagram) {
            match packet {
                Ok(packet) if packet.sequence > cx.last => return,
                Ok(packet) if self.admits(&packet, quotes, cx) => self.packet(packet, quotes, cx),
                Ok(_) => {}
                Err(error) => cx.notice(Notice::Damaged(error)),
            }
        }
    }

    /// `None` in a test session, whose quotes a card would take.
    pub fn standing(&self, quotes: &Quotes) -> Option<Standing> {
        let number = quotes.sequence.highest()?.checked_add(1)?.try_into().ok()?;
        let start = Start { number, session: self.session?.id, ..Start::default() };
        let standing = Standing { start, numbering: self.sessions, venue: Some(self.venue) };
        (!self.test.is_running()).then_some(standing)
    }

    pub fn take(&mut self, taken: &Taken, quotes: &mut Quotes, cx: &mut Context) {
        let (Subject::Tom(product), Some(session)) = (taken.subject, &mut self.session) else {
            return;
        };
        session.current = cx.arrival;
        let position = taken.number.into();
        self.clock.unsure |= quotes.sent(u64::saturating_sub(position, 1), identity, cx);
        let is_new = quotes.sequence.advance(position) || quotes.fill(position, position, cx);
        if is_new && !self.test.holds(position) {
            quotes.set_time(self.clock.time(taken.nanos, cx.arrival));
            self.change(product, taken.sides, position, quotes, cx);
        }
    }

    /// Whether the packet belongs to the current session, which it may be the first of.
    fn admits(&mut self, packet: &Packet, quotes: &mut Quotes, cx: &mut Context) -> bool {
        let id = packet.session;
        let now = cx.arrival;
        if id == 0 {
            return false;
        }
        let Some(session) = &mut self.session else {
            let before = packet.sequence.saturating_sub(u64::from(packet.kind == Kind::DATA));
            self.join(id, before, quotes, cx);
            return true;
        };
        let settled = now > session.began + TWIN_LAG;
        let behind = Some(packet.sequence) < quotes.sequence.highest();
        let restarted = match id == session.id {
            // A sender that lost its state may use the same id, and its start may be lost too.
            true if packet.kind == Kind::START => behind && settled,
            true => behind && now > session.current + TWIN_LAG,
            false if session.previous == Some(id) && !settled => return false,
            false => true,
        };
        if restarted {
            self.restart(id, quotes, cx);
        } else if !behind {
            session.current = now;
        }
        true
    }

    /// Takes up the first session that it hears of, whose messages up to `sent` it has missed.
    fn join(&mut self, id: u8, sent: u64, quotes: &mut Quotes, cx: &mut Context) {
        let goes_on = |bookmark: &Bookmark| bookmark.session == id && bookmark.position <= sent;
        match self.bookmark.take().filter(goes_on) {
            Some(bookmark) if bookmark.is_testing => self.test = TestSession::running(),
            Some(_) => {}
            None if self.is_resumed => self.restart(id, quotes, cx),
            None => {}
        }
        self.session = Some(Session { id, previous: None, began: cx.arrival, current: cx.arrival });
        // A capture begins where it begins. A live channel lacks what came before.
        if quotes.watch {
            quotes.sequence.sent(0);
            quotes.sequence.sent(sent);
            self.joined_at = sent;
        }
    }

    fn restart(&mut self, id: u8, quotes: &mut Quotes, cx: &mut Context) {
        let previous = self.session.map(|session| session.id);
        let session = Some(Session { id, previous, began: cx.arrival, current: cx.arrival });
        let clock = std::mem::take(&mut self.clock);
        let sessions = self.sessions.wrapping_add(1);
        *self = Tom { session, sessions, clock, ..Tom::new(self.venue, self.recovers) };
        cx.notice(Notice::Restart);
        quotes.restart(cx);
        quotes.sequence.sent(0);
    }

    fn packet(&mut self, packet: Packet, quotes: &mut Quotes, cx: &mut Context) {
        match packet.kind {
            Kind::DATA => self.data(packet.sequence, packet.message, quotes, cx),
            Kind::HEARTBEAT | Kind::START | Kind::END => {
                self.clock.unsure |= quotes.sent(packet.sequence, identity, cx);
            }
            _ => {}
        }
    }

    fn data(&mut self, position: u64, message: &[u8], quotes: &mut Quotes, cx: &mut Context) {
        let message = match Message::parse(message) {
            Ok(message) => message,
            Err(error) => return cx.notice(Notice::Damaged(error)),
        };
        self.clock.unsure |= quotes.sent(position.saturating_sub(1), identity, cx);
        let newest = quotes.sequence.advance(position);
        if !newest && !quotes.fill(position, position, cx) {
            return;
        }
        // A late message may count from an earlier second, so it takes the time that we are at.
        let mut stamp = |nanos: u32| {
            if newest || quotes.time().is_none() {
                quotes.set_time(self.clock.time(nanos, cx.arrival));
            }
        };
        match message {
            Message::Quote(_) | Message::Series(_) if self.test.holds(position) => {}
            Message::Quote(quote) => {
                stamp(quote.nanos);
                self.quote(&quote, position, quotes, cx);
            }
            Message::Series(update) => {
                stamp(update.nanos.get());
                self.list(&update.listing, position, quotes, cx);
            }
            Message::System(state) => {
                let applied = self.applied(quotes);
                self.test.take(state.status, position, applied, quotes, cx);
            }
            Message::Seconds(message) => self.clock.set(message.seconds.get(), newest),
            _ => {}
        }
    }

    /// The latest position that has been acted on.
    fn applied(&self, quotes: &Quotes) -> u64 {
        quotes.sequence.highest().max(self.refreshed).unwrap_or(0)
    }

    fn quote(&mut self, quote: &Quote, position: u64, quotes: &mut Quotes, cx: &mut Context) {
        let changes = Sides::from_fn(|side| quote.sides[side].map(|top| top.firm()));
        self.change(quote.product, changes, position, quotes, cx);
    }

    fn change(
        &mut self,
        product: u32,
        changes: Sides<Change>,
        position: u64,
        quotes: &mut Quotes,
        cx: &mut Context,
    ) {
        let slot = match self.products.get(&product) {
            Some(known) => known.slot,
            None => self.add_unnamed(product, quotes, cx),
        };
        quotes.quote(slot, self.venue, position, changes, cx);
        quotes.tell_subject(Subject::Tom(product), slot, self.venue, cx);
    }

    /// The product goes by its decimal id, unless its name can be asked for.
    #[cold]
    fn add_unnamed(&mut self, product: u32, quotes: &mut Quotes, cx: &mut Context) -> Slot {
        (cx.emit)(Update::Unnamed(product));
        let name = product.to_string();
        let slot = match self.recovers && cx.names.find::<SeriesId>(&name).is_none() {
            true => quotes.add(None),
            false => quotes.define(Series::named(&name, cx.names), cx),
        };
        if !self.recovers {
            quotes.excuse(slot, self.joined_at);
        }
        self.products.insert(product, Known { slot, listed: None });
        self.unnamed += 1;
        slot
    }

    fn list(&mut self, listing: &Listing, position: u64, quotes: &mut Quotes, cx: &mut Context) {
        let id = listing.product.get();
        let known = self.products.get(&id).copied();
        let listed = known.and_then(|known| known.listed);
        if listed.is_some_and(|(_, newer)| newer > position) {
            return;
        }
        let name = listing.symbol().map_or_else(|| id.to_string(), |symbol| symbol.to_string());
        let mut series = Series::named(&name, cx.names);
        series.ticks = listing.ticks().unwrap_or_default();
        series.expiry = listing.expiry();
        if let Some(underlying) = listing.underlying.as_str().filter(|name| !name.is_empty()) {
            series.underlying = Some(cx.names.intern(underlying));
        }
        let slot = quotes.define(series, cx);
        let product = Product { id: Some(id), series: series.id, is_active: listing.is_active() };
        self.products.insert(id, Known { slot, listed: Some((product, position)) });
        if listed.is_none_or(|(before, _)| before != product) {
            (cx.emit)(Update::Named(product));
        }
        if let Some(unnamed) = known.filter(|known| known.listed.is_none()) {
            self.unnamed -= 1;
            if unnamed.slot != slot {
                quotes.rename(unnamed.slot, slot, cx);
            }
        }
        quotes.list(slot, self.venue, cx);
    }
}
