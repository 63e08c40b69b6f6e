//! What a frame holds. These records alone rebuild a gateway.
//!
//! They are stored by position. Add new variants last, and change no field.

use serde::{Deserialize, Serialize, Serializer};
use tickgate_types::review::RuleVersion;
use tickgate_types::{
    CardQuote, Event, Input, MemberId, Name, Names, OrderId, Revision, SeriesId, Time,
    UnderlyingId, VenueId,
};

use crate::frame::HEADER_BYTES;

/// One step of a gateway.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Record<'a> {
    /// Gives this text the next handle of its kind.
    Name(NameKind, &'a str),
    /// An input of the engine, and whom to answer.
    Input(Input, Origin),
    /// Something that only the gateway needs to know.
    Fact(#[serde(borrow)] Fact<'a>),
    /// Away quotes in whole cents, each an input at this time.
    Quotes(Time, #[serde(borrow)] Quotes<'a>),
}

/// Stored [`CardQuote`]s, one after the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Quotes<'a>(&'a [u8]);

impl Quotes<'_> {
    /// Each as an input at `time`.
    pub fn inputs(self, time: Time) -> impl Iterator<Item = Input> {
        let quotes = self.0.as_chunks().0.iter().map(|&bytes| CardQuote::from_bytes(bytes));
        quotes.map(move |quote| Input { time, event: Event::Away(quote.away()) })
    }
}

// A derived one would write a byte at a time.
impl Serialize for Quotes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}

/// Where an input came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// The scenario, a feed, the clock or an operator.
    Venue,
    /// A client's order, cancel or replace.
    Client(Request),
    /// One cancel of many.
    Sweep(Sweep),
    /// An order of this session that the card has killed and answered by itself.
    Card(SessionId),
    /// A client's setting, reset or purge.
    Setting(SessionId),
}

/// Why many orders are cancelled at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sweep {
    /// The member asked.
    MassCancel,
    /// Their session lost its connection.
    Disconnect,
}

/// Sessions count from zero, in the order of their first login.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SessionId(pub u32);

/// What a client said beyond the input itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    /// Who asked.
    pub session: SessionId,
    /// The name made of the request's own client order id.
    pub id: OrderId,
    /// The order goes when its session's connection does.
    pub cancel_on_disconnect: bool,
    /// The origin code, which is finer than the order's capacity.
    pub origin: u8,
    /// What its protocol echoes.
    pub detail: Detail,
}

/// The fields of a request that reports repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Detail {
    /// A unit of a bulk message.
    Meo {
        /// The client message id.
        message: u32,
        /// The client order id.
        order: u32,
        /// The unit's place in the message.
        index: u8,
    },
    /// A FIX message.
    Fix {
        /// Tag 1, padded with spaces.
        account: [u8; 10],
        /// Tag 77, or a space.
        open_close: u8,
    },
}

/// An order-entry protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Protocol {
    /// MEO over SesM.
    Meo,
    /// FIX 4.2.
    Fix,
}

/// What a mass cancel keeps out afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Block {
    /// Every new order.
    All,
    /// All but immediate orders.
    Resting,
}

/// A change that the engine does not see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fact<'a> {
    /// The text of Rule 521 that the journal's trades are reviewed under. It comes first.
    Rules(RuleVersion),
    /// The whole scenario has been applied.
    Ready,
    /// A login is used for the first time, and gets the next [`SessionId`].
    Session {
        /// When.
        time: Time,
        /// What it speaks.
        protocol: Protocol,
        /// Whose it is.
        member: MemberId,
        /// The SesM username, or the FIX SenderCompID.
        name: &'a str,
    },
    /// A member is blocked in an underlying, or let back in.
    Block {
        /// Who.
        member: MemberId,
        /// Where, as MEO spells it.
        underlying: [u8; 11],
        /// `None` lifts it.
        block: Option<Block>,
    },
    /// The next MsgSeqNum due from a FIX client.
    FixExpect(SessionId, u64),
    /// Both of a FIX session's sequences start again at 1.
    FixReset(SessionId),
    /// A FIX message that no input caused takes the next outbound number.
    FixSend {
        /// To whom.
        session: SessionId,
        /// When.
        time: Time,
        /// Its MsgType.
        kind: &'a str,
        /// Its fields after the header.
        body: &'a [u8],
    },
    /// The revision of the rules from here on. A journal begins under the first.
    Revision(Revision),
    /// This order's name is still needed after the next [`Fact::DayBegun`].
    KeepOrder(OrderId),
    /// The day that an `Event::NewDay` ended is cleared away, and the sessions start again. The
    /// orders that were kept have the first handles, in their old order, and no other has one.
    DayBegun(Time),
    /// A FIX session's sequences start at 1 with its first message of this day.
    FixNewDay(SessionId),
    /// What a ToM feed has told, under the name that its settings give it.
    Feed(&'a str, FeedFact),
    /// A series is stale until the operator says otherwise.
    Doubted(SeriesId),
    /// The operator takes every series as it stands.
    StaleCleared,
    /// How a FIX session is reported to from here on.
    FixProfile(SessionId, FixProfile),
    /// The encoded header fields that the reports of the FIX request with this id carry.
    FixRouting(OrderId, &'a [u8]),
    /// A FIX connection has ended, with this many of the day's messages written to it.
    FixDelivered(SessionId, u64),
}

/// The settings of a FIX login that shape its reports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FixProfile {
    /// What its reports may hold.
    pub dialect: Dialect,
    /// It gets all of its member's fills and their changes, and nothing else.
    pub is_drop_copy: bool,
}

/// The fields and values of a FIX session.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    /// Those of MIAX's FIX Order Interface.
    #[default]
    Miax,
    /// Only those of FIX 4.2.
    Standard,
}

/// What a restart must know of a ToM feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FeedFact {
    /// A series update has given a series this product id.
    Product {
        /// The id.
        id: u32,
        /// The series.
        series: SeriesId,
        /// Whether it may be traded.
        is_active: bool,
    },
    /// A product id is quoted that no series update has named.
    Unnamed(u32),
    /// The MACH session has ended, and its product ids with it.
    Restart,
    /// How far the feed has been heard.
    Reached {
        /// When.
        time: Time,
        /// The MACH session.
        session: u8,
        /// The last message.
        position: u64,
        /// Whether a test session runs.
        is_testing: bool,
    },
}

/// The table of [`Names`] that a name belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NameKind {
    /// An [`OrderId`].
    Order,
    /// A [`SeriesId`].
    Series,
    /// A [`VenueId`].
    Venue,
    /// A [`MemberId`].
    Member,
    /// An [`UnderlyingId`].
    Underlying,
}

impl NameKind {
    /// Interns `text` in this kind's table, and gives its handle's index.
    pub fn intern(self, text: &str, names: &mut Names) -> usize {
        match self {
            NameKind::Order => names.intern::<OrderId>(text).index(),
            NameKind::Series => names.intern::<SeriesId>(text).index(),
            NameKind::Venue => names.intern::<VenueId>(text).index(),
            NameKind::Member => names.intern::<MemberId>(text).index(),
            NameKind::Underlying => names.intern::<UnderlyingId>(text).index(),
        }
    }
}

/// The next frame, while its records are gathered.
#[derive(Debug)]
pub struct Draft {
    pub(crate) bytes: Vec<u8>,
    /// How many names of each kind the journal has.
    named: [usize; 5],
    /// The latest quotes and their time, which become one record when another follows.
    quotes: Vec<u8>,
    quoted: Time,
}

impl Draft {
    /// For a journal that holds all of `names` already.
    pub fn new(names: &Names) -> Draft {
        let named = [
            names.count::<OrderId>(),
            names.count::<SeriesId>(),
            names.count::<VenueId>(),
            names.count::<MemberId>(),
            names.count::<UnderlyingId>(),
        ];
        let mut bytes = Vec::with_capacity(crate::Frame::MAX_BYTES);
        bytes.resize(HEADER_BYTES, 0);
        Draft { bytes, named, quotes: Vec::new(), quoted: Time::MIN }
    }

    /// Adds a record, after any names that the journal lacks.
    pub fn push(&mut self, record: &Record, names: &Names) {
        self.push_names(names);
        self.encode(record);
    }

    /// Adds to a [`Record::Quotes`], after any names that the journal lacks.
    #[inline]
    pub fn push_quotes(&mut self, time: Time, quotes: &[CardQuote], names: &Names) {
        self.push_names(names);
        if time != self.quoted {
            self.end_quotes();
            self.quoted = time;
        }
        quotes.iter().for_each(|quote| self.quotes.extend_from_slice(&quote.to_bytes()));
    }

    pub(crate) fn end_quotes(&mut self) {
        if !self.quotes.is_empty() {
            encode(&Record::Quotes(self.quoted, Quotes(&self.quotes)), &mut self.bytes);
            self.quotes.clear();
        }
    }

    /// Adds the names that the journal lacks.
    #[inline]
    pub fn push_names(&mut self, names: &Names) {
        self.push_kind::<OrderId>(NameKind::Order, names);
        self.push_kind::<SeriesId>(NameKind::Series, names);
        self.push_kind::<VenueId>(NameKind::Venue, names);
        self.push_kind::<MemberId>(NameKind::Member, names);
        self.push_kind::<UnderlyingId>(NameKind::Underlying, names);
    }

    /// Notes that a [`Fact::DayBegun`] has left only the orders that `names` now holds.
    pub fn renumber(&mut self, names: &Names) {
        self.named[NameKind::Order as usize] = names.count::<OrderId>();
    }

    /// The size of its records so far, but for a few bytes.
    #[inline]
    pub fn record_bytes(&self) -> usize {
        self.bytes.len() - HEADER_BYTES + self.quotes.len()
    }

    #[inline]
    fn push_kind<N: Name>(&mut self, kind: NameKind, names: &Names) {
        let count = names.count::<N>();
        assert!(count >= self.named[kind as usize], "names are only ever added");
        for index in std::mem::replace(&mut self.named[kind as usize], count)..count {
            self.encode(&Record::Name(kind, &names[N::from_index(index as u32)]));
        }
    }

    fn encode(&mut self, record: &Record) {
        self.end_quotes();
        encode(record, &mut self.bytes);
    }
}

fn encode(record: &Record, bytes: &mut Vec<u8>) {
    postcard::to_io(record, bytes).expect("a vector takes every record");
}
