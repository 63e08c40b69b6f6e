//! What all connections and feeds share on the matching thread.

mod conduct;
mod doubts;

use tickgate_journal::{Fact, SessionId};
use tickgate_types::{SeriesId, Time};

use crate::config::{Config, Limits, Login};
use crate::journaling::Sequencer;
use crate::state::{Settled, State};
use conduct::Conduct;
pub(crate) use doubts::Doubt;
use doubts::Doubts;

pub(crate) struct Context {
    pub(crate) sequencer: Sequencer,
    pub(crate) doubts: Doubts,
    pub(crate) counts: Counts,
    /// The messages now being read have waited through a lapse of the lease.
    pub(crate) is_late: bool,
    limits: Limits,
    logins: Vec<Login>,
    /// By session.
    presences: Vec<Presence>,
    connection_changes: u64,
}

struct Presence {
    /// That of its connection.
    slot: Option<usize>,
    conduct: Conduct,
}

/// Counts since the process began trading.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) messages: u64,
    pub(crate) refused_requests: u64,
    pub(crate) refused_logins: u64,
    pub(crate) refused_connections: u64,
    pub(crate) throttled: u64,
    pub(crate) slow_clients: u64,
    pub(crate) cut_off: u64,
    pub(crate) feed_gaps: u64,
    pub(crate) feed_refused: u64,
    pub(crate) unconfirmed_kills: u64,
}

impl Context {
    pub(crate) fn new(mut sequencer: Sequencer, config: &Config) -> Context {
        let mut doubts = Doubts::new(&mut sequencer);
        for series in sequencer.state().doubted().collect::<Vec<_>>() {
            doubts.set(series, Doubt::UntilCleared, true, &mut sequencer);
        }
        Context {
            sequencer,
            doubts,
            counts: Counts::default(),
            is_late: false,
            limits: config.limits,
            logins: config.logins.clone(),
            presences: Vec::new(),
            connection_changes: 0,
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.sequencer.now()
    }

    pub(crate) fn state(&self) -> &State {
        self.sequencer.state()
    }

    pub(crate) fn settled(&mut self) -> Settled<'_> {
        self.sequencer.settled()
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn logins(&self) -> &[Login] {
        &self.logins
    }

    pub(crate) fn backlog_bytes(&self) -> usize {
        self.limits.backlog_kib as usize * 1024
    }

    fn presence(&mut self, session: SessionId) -> &mut Presence {
        for next in self.presences.len() as u32..=session.0 {
            let answers = self.state().sessions()[SessionId(next)].answers;
            let conduct = Conduct::new(answers, self.sequencer.time().monotonic());
            self.presences.push(Presence { slot: None, conduct });
        }
        &mut self.presences[session.0 as usize]
    }

    /// The slot of the session's connection, if it is logged in.
    pub(crate) fn connection_of(&self, session: SessionId) -> Option<usize> {
        self.presences.get(session.0 as usize)?.slot
    }

    /// Counts the logins and their ends.
    pub(crate) fn connection_changes(&self) -> u64 {
        self.connection_changes
    }

    /// Whether the session's member is logged in a second time, by the same protocol.
    pub(crate) fn has_sibling(&self, session: SessionId) -> bool {
        let own = &self.state().sessions()[session];
        let mut others = self.state().sessions().iter().filter(|&(id, _)| id != session);
        others.any(|(id, other)| {
            other.member == own.member
                && other.protocol == own.protocol
                && self.connection_of(id).is_some()
        })
    }

    pub(crate) fn connect(&mut self, session: SessionId, slot: usize) {
        self.connection_changes += 1;
        let earlier = self.presence(session).slot.replace(slot);
        assert_eq!(earlier, None, "a session has one connection at a time");
    }

    /// Frees the session. Cancels and counts the orders that were not to outlive its connection.
    pub(crate) fn disconnect(&mut self, session: SessionId) -> usize {
        self.connection_changes += 1;
        let slot = self.presence(session).slot.take();
        assert!(slot.is_some(), "only a connected session is disconnected");
        self.sequencer.disconnect(session)
    }

    /// Counts against a session a request that cost the journal room, and that was its own fault.
    pub(crate) fn charge(&mut self, session: SessionId) {
        self.presence(session).conduct.refuse();
    }

    /// Whether the session is within its allowance of refusals.
    pub(crate) fn is_in_good_standing(&mut self, session: SessionId) -> bool {
        let answers = self.state().sessions()[session].answers;
        let allowance = self.limits.refusals;
        let now = self.sequencer.time().monotonic();
        self.presence(session).conduct.review(answers, allowance, now)
    }

    /// Makes a series stale until `ctl clear-stale`, whatever restarts come between.
    pub(crate) fn doubt_until_cleared(&mut self, series: SeriesId) {
        if !self.doubts.has(series, Doubt::UntilCleared) {
            self.sequencer.note(Fact::Doubted(series));
            self.doubts.set(series, Doubt::UntilCleared, true, &mut self.sequencer);
        }
    }

    pub(crate) fn stale_count(&self) -> usize {
        let products = self.state().products().all().iter();
        products.filter(|product| self.doubts.is_stale(product.series.id)).count()
    }
}
