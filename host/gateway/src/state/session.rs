//! What a login keeps between connections.

use std::ops::Index;

use serde::{Deserialize, Serialize};
use tickgate_journal::{Protocol, SessionId};
use tickgate_types::{MemberId, OrderId};

use super::groups::Groups;
use super::stream::Stream;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Session {
    pub(crate) protocol: Protocol,
    pub(crate) member: MemberId,
    pub(crate) mpid: [u8; 4],
    /// The SesM username, or the FIX SenderCompID.
    pub(crate) name: String,
    /// Everything sequenced that it has been sent, or will be, but for MEO's series updates.
    pub(super) stream: Stream,
    /// The next MsgSeqNum due from a FIX client.
    pub(crate) expected: u64,
    /// Its orders that have contracts open.
    pub(super) open: Vec<OrderId>,
    #[serde(skip)]
    pub(super) groups: Groups,
    /// Whether it is in [`Sessions::grown`].
    #[serde(skip)]
    listed: bool,
    #[serde(skip)]
    pub(crate) answers: Answers,
}

impl Session {
    /// How many of its orders have contracts open.
    pub(crate) fn open_count(&self) -> usize {
        self.open.len()
    }
}

/// How the venue has answered a session's requests, counted from no particular moment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Answers {
    pub(crate) accepted: u64,
    pub(crate) rejected: u64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sessions {
    all: Vec<Session>,
    /// Those whose streams have grown since their connections last looked.
    #[serde(skip)]
    grown: Vec<SessionId>,
}

impl Sessions {
    pub(super) fn add(
        &mut self,
        protocol: Protocol,
        member: MemberId,
        mpid: [u8; 4],
        name: &str,
    ) -> SessionId {
        self.all.push(Session {
            protocol,
            member,
            mpid,
            name: name.to_owned(),
            stream: Stream::default(),
            expected: 1,
            open: Vec::new(),
            groups: Groups::default(),
            listed: false,
            answers: Answers::default(),
        });
        SessionId(self.all.len() as u32 - 1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        self.ids().zip(&self.all)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = SessionId> + use<> {
        (0..self.all.len() as u32).map(SessionId)
    }

    pub(super) fn get_mut(&mut self, id: SessionId) -> &mut Session {
        &mut self.all[id.0 as usize]
    }

    pub(super) fn expect(&mut self, id: SessionId, next: u64) {
        self.get_mut(id).expected = next;
    }

    /// Adds to the session's stream the message that `write` appends.
    pub(super) fn send(&mut self, id: SessionId, write: impl FnOnce(&mut Vec<u8>)) {
        self.get_mut(id).stream.push(write);
        self.note_growth(id);
    }

    pub(super) fn note_growth(&mut self, id: SessionId) {
        if !std::mem::replace(&mut self.get_mut(id).listed, true) {
            self.grown.push(id);
        }
    }

    /// A session whose stream has grown since it was last given here.
    pub(super) fn next_grown(&mut self) -> Option<SessionId> {
        self.grown.pop().inspect(|&id| self.all[id.0 as usize].listed = false)
    }
}

impl Index<SessionId> for Sessions {
    type Output = Session;

    fn index(&self, id: SessionId) -> &Session {
        &self.all[id.0 as usize]
    }
}
