//! What a channel's datagrams give.

use std::fmt;

use tickgate_types::frame::Subject;
use tickgate_types::{Input, SeriesId, Side, VenueId};

use crate::Product;

/// One result of a datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Update {
    /// A `series` or `away` event.
    Input(Input),
    /// A lost message may have changed this series' quotes.
    Stale(SeriesId),
    /// This series is no longer stale.
    Recovered(SeriesId),
    /// The channel has stated this side of this venue's quote for the first time, perhaps as empty.
    Stated(SeriesId, VenueId, Side),
    /// The venue has no quote in this series, whatever was known of one before.
    Unquoted(SeriesId, VenueId),
    /// A series update has named a ToM product, or changed it.
    Named(Product),
    /// This ToM product is quoted, and no series update has named it.
    Unnamed(u32),
    /// The feed calls this series and venue so. It follows each quote, once
    /// [`Channel::tell_subjects`](crate::Channel::tell_subjects) has asked for it.
    Quoted(Subject, SeriesId, VenueId),
    /// Something that an operator may want to know.
    Notice(Notice),
}

/// An irregularity in a feed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Messages were passed over. The twin feed or a retransmission may still bring them.
    Gap(Gap),
    /// The message with this number came late, and is no longer missing.
    Filled(u64),
    /// The feed began a new session, or numbers its messages afresh.
    Restart,
    /// A ToM test session has begun. Its quotes are passed over.
    TestSession,
    /// A datagram or message could not be read. What it held will show as a gap.
    Damaged(tickgate_protocols::Error),
    /// A datagram was neither ToM nor OPRA.
    Foreign,
}

/// A run of missing messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    /// The sequence number of the first.
    pub first: u64,
    /// The sequence number of the last, which is the lower one if the numbers wrapped.
    pub last: u64,
    /// How many.
    pub count: u64,
}

impl Gap {
    pub(crate) fn contains(&self, number: u64) -> bool {
        number.wrapping_sub(self.first) <= self.last.wrapping_sub(self.first)
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Gap { first, count: 1, .. } => write!(f, "message {first} is missing"),
            Gap { first, last, count } => {
                write!(f, "{count} messages are missing, {first} to {last}")
            }
        }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Notice::Gap(gap) => write!(f, "sequence gap: {gap}"),
            Notice::Filled(number) => write!(f, "message {number} came late"),
            Notice::Restart => f.write_str("the feed restarted its sequence numbers"),
            Notice::TestSession => f.write_str("a test session has begun, and changes nothing"),
            Notice::Damaged(error) => write!(f, "damaged datagram: {error}"),
            Notice::Foreign => f.write_str("a datagram is neither MIAX ToM nor OPRA"),
        }
    }
}
