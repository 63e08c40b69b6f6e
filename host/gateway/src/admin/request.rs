//! What the matching thread is asked, and what it answers.

use std::fmt;
use std::time::Duration;

use tickgate_engine::OpenOrder;
use tickgate_formats::{Escaped, excerpt};
use tickgate_journal::Frame;
use tickgate_types::review::Review;
use tickgate_types::{Price, Sides};

use super::status::Status;
use crate::console::Query;

/// The longest event, which leaves its frame room for its names too.
pub(super) const MAX_EVENT_BYTES: usize = Frame::MAX_BYTES / 4;

pub(crate) enum Request {
    Status,
    Book {
        series: String,
        depth: usize,
    },
    Apply(Instruction),
    ClearStale,
    OpenAll,
    FollowClock,
    /// Each of these two names a member.
    Disconnect(String),
    CancelOrders(String),
    /// It carries the way back for its answer, so its caller gets no reply.
    Console(Query),
}

/// An operator's input. Its names are still text, since only the matching thread has handles.
pub(crate) enum Instruction {
    /// Each of these three names a series or an underlying.
    Open(String),
    Halt(String),
    Close(String),
    SelfHelp {
        away_venue: String,
        active: bool,
    },
    Review(Review),
    NewDay,
    /// Any event, as a line of JSON.
    Line(String),
}

/// For the log.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Instruction::Open(name) => write!(f, "open {}", Escaped(name)),
            Instruction::Halt(name) => write!(f, "halt {}", Escaped(name)),
            Instruction::Close(name) => write!(f, "close {}", Escaped(name)),
            Instruction::SelfHelp { away_venue, active } => {
                let end = if *active { "" } else { " --end" };
                write!(f, "self-help {}{end}", Escaped(away_venue))
            }
            Instruction::Review(Review { trades, side, kind, theoretical, .. }) => {
                write!(f, "review {} --side {side} --kind {kind}", Escaped(&trades.join(" ")))?;
                theoretical.map_or(Ok(()), |price| write!(f, " --theoretical {price}"))
            }
            Instruction::NewDay => f.write_str("new-day"),
            Instruction::Line(line) => Escaped(line.trim()).fmt(f),
        }
    }
}

pub(crate) enum Reply {
    Status(Status),
    Book(Book),
    /// What an instruction caused, as JSON Lines: its handles mean nothing on another thread.
    Tape(String),
    /// How many series were stale.
    Cleared(usize),
    /// How far venue time moved.
    Followed(Duration),
    /// How many connections were ended.
    Disconnected(usize),
    DayBegun {
        day: u32,
        session: u8,
        series: usize,
        orders: usize,
    },
    /// A reply from a gateway whose lease has lapsed.
    Provisional(Box<Reply>),
}

pub(crate) struct Book {
    pub(super) series: String,
    pub(super) status: Option<tickgate_engine::Status>,
    pub(super) abbo: Sides<Option<Price>>,
    pub(super) sides: Sides<BookSide>,
}

pub(super) struct BookSide {
    /// The best first, each with its id.
    pub(super) orders: Vec<(OpenOrder, String)>,
    /// How many lie beyond the depth asked for.
    pub(super) more: usize,
}

/// Why a command was not carried out.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("`{0}` is missing")]
    Missing(&'static str),
    #[error("`{field}` is {}: {cause}", excerpt(.text))]
    Field { field: &'static str, text: String, cause: String },
    #[error("`trade` or `trades` is missing")]
    NoTrades,
    #[error("`series` or `underlying` is missing")]
    NoScope,
    #[error("an event may have {MAX_EVENT_BYTES} bytes at most")]
    TooLong,
    /// The line of JSON is no event.
    #[error("{0}")]
    Unreadable(String),
    #[error("no series is called {}", excerpt(.0))]
    UnknownSeries(String),
    #[error("no member is called {}", excerpt(.0))]
    UnknownMember(String),
    #[error("the gateway itself decides that; `clear-stale` ends a doubt")]
    NotTheOperators,
    #[error("the wall clock is behind venue time, which never goes back")]
    ClockIsBehind,
    #[error("this shard does not list that series or underlying")]
    OtherShard,
    #[error(transparent)]
    Venue(#[from] tickgate_venue::Refusal),
    #[error("this gateway is not trading now")]
    NotTrading,
    #[error("this gateway is a standby; tell the primary")]
    Standby,
    #[error("the gateway has stopped")]
    Stopped,
    #[error("the gateway did not answer; the command may or may not take effect")]
    NoAnswer,
}
