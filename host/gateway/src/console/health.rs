//! The gateway around the venue: its readings, feeds and sessions.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::Serialize;
use tickgate_journal::{Progress, Protocol, SessionId};

use super::json::Text;
use crate::admin::{Role, Status};
use crate::market_data::FeedState;
use crate::state::State;

/// How many sessions are listed. The connected ones come first.
const MAX_SESSIONS: usize = 64;

#[derive(Serialize)]
pub(crate) struct Health {
    pub(super) role: Role,
    pub(super) card_fault: Option<Text>,
    /// The metrics, by their names.
    readings: BTreeMap<&'static str, u64>,
    journal_bytes: u64,
    /// A standby cannot read its shard's stream.
    pub(super) lacks_stream: bool,
    pub(super) feeds: Vec<Feed>,
    session_count: usize,
    /// They name members, so they are sent apart.
    #[serde(skip)]
    pub(super) sessions: Vec<Session>,
}

#[derive(Serialize)]
pub(super) struct Feed {
    pub(super) addresses: Vec<SocketAddr>,
    venue: Option<Text>,
    /// Since its last datagram. `None` if it is silent, or has never been heard.
    pub(super) quiet_ms: Option<u128>,
    pub(super) lacks_names: bool,
    is_on_card: bool,
}

#[derive(Serialize)]
pub(super) struct Session {
    member: Text,
    login: Text,
    protocol: &'static str,
    is_connected: bool,
    open_orders: usize,
}

impl Health {
    pub(crate) fn new(
        status: Status,
        journal: &Progress,
        state: &State,
        is_connected: impl Fn(SessionId) -> bool,
    ) -> Health {
        let sessions = state.sessions();
        let connected = sessions.ids().filter(|&id| is_connected(id));
        let others = sessions.ids().filter(|&id| !is_connected(id));
        let describe = |id| Session {
            member: Text::of(&state.names()[sessions[id].member]),
            login: Text::of(&sessions[id].name),
            protocol: if sessions[id].protocol == Protocol::Meo { "MEO" } else { "FIX" },
            is_connected: is_connected(id),
            open_orders: sessions[id].open_count(),
        };
        Health {
            role: status.role,
            card_fault: status.card_fault.map(Text),
            readings: status.readings.iter().map(|&(name, value, _)| (name, value)).collect(),
            journal_bytes: journal.bytes(),
            lacks_stream: false,
            feeds: Vec::new(),
            session_count: sessions.ids().count(),
            sessions: connected.chain(others).take(MAX_SESSIONS).map(describe).collect(),
        }
    }

    pub(crate) fn with_feeds<'a>(mut self, feeds: impl Iterator<Item = FeedState<'a>>) -> Health {
        self.feeds.extend(feeds.map(|feed| Feed {
            addresses: feed.addresses.to_vec(),
            venue: feed.venue.map(Text::of),
            quiet_ms: feed.quiet.map(|quiet| quiet.as_millis()),
            lacks_names: feed.lacks_names,
            is_on_card: feed.is_on_card,
        }));
        self
    }

    pub(crate) fn lacking_stream(self, lacks_stream: bool) -> Health {
        Health { lacks_stream, ..self }
    }

    /// Zero for one that a standby does not have.
    pub(super) fn reading(&self, name: &str) -> u64 {
        self.readings.get(name).copied().unwrap_or(0)
    }
}
