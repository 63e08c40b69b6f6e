//! What FIX reports need beyond the sessions and the tickets.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tickgate_journal::{Dialect, FixProfile, SessionId};
use tickgate_types::review::Ruling;
use tickgate_types::{MemberId, OrderId, Renumbering};

use super::figures::Ruled;
use super::machine::State;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct FixRecords {
    /// By session.
    lines: Vec<Line>,
    drop_copies: Vec<(MemberId, SessionId)>,
    /// By the id of a request: the header fields that its reports carry, encoded.
    routing: BTreeMap<OrderId, Vec<u8>>,
    /// By order number, which no new day changes.
    ruled: BTreeMap<u64, Ruled>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Line {
    profile: Option<FixProfile>,
    /// How many messages of its stream had been written when its last connection ended.
    delivered: u64,
}

impl State {
    /// Only `ruled` depends on inputs, and it is not shown, so this need not wait for the card.
    pub(crate) fn fix(&self) -> &FixRecords {
        &self.venue.as_answered().observer().fix
    }
}

impl FixRecords {
    fn line(&self, session: SessionId) -> Line {
        self.lines.get(session.0 as usize).copied().unwrap_or_default()
    }

    fn line_mut(&mut self, session: SessionId) -> &mut Line {
        let place = session.0 as usize;
        self.lines.resize(self.lines.len().max(place + 1), Line::default());
        &mut self.lines[place]
    }

    /// `None` while a journal of the first release is replayed. Its reports are then rebuilt as
    /// that release sent them.
    pub(crate) fn profile(&self, session: SessionId) -> Option<FixProfile> {
        self.line(session).profile
    }

    pub(super) fn dialect(&self, session: SessionId) -> Dialect {
        self.profile(session).unwrap_or_default().dialect
    }

    pub(super) fn is_drop_copy(&self, session: SessionId) -> bool {
        self.profile(session).unwrap_or_default().is_drop_copy
    }

    pub(super) fn set_profile(&mut self, session: SessionId, member: MemberId, new: FixProfile) {
        self.line_mut(session).profile = Some(new);
        self.drop_copies.retain(|&(_, other)| other != session);
        self.drop_copies.extend(new.is_drop_copy.then_some((member, session)));
    }

    pub(super) fn drop_copies(&self, member: MemberId) -> impl Iterator<Item = SessionId> {
        self.drop_copies.iter().filter(move |copy| copy.0 == member).map(|copy| copy.1)
    }

    pub(crate) fn delivered(&self, session: SessionId) -> u64 {
        self.line(session).delivered
    }

    pub(super) fn set_delivered(&mut self, session: SessionId, count: u64) {
        self.line_mut(session).delivered = count;
    }

    pub(crate) fn routing(&self, request: OrderId) -> &[u8] {
        self.routing.get(&request).map_or(&[], Vec::as_slice)
    }

    pub(super) fn set_routing(&mut self, request: OrderId, fields: &[u8]) {
        match fields {
            [] => self.routing.remove(&request),
            _ => self.routing.insert(request, fields.to_vec()),
        };
    }

    pub(super) fn ruled(&self, order_number: u64) -> Ruled {
        self.ruled.get(&order_number).copied().unwrap_or_default()
    }

    pub(super) fn add_ruling(&mut self, order_number: u64, ruling: &Ruling) {
        // The first release's snapshots lack this, and its journals must give the same state.
        if self.lines.iter().any(|line| line.profile.is_some()) {
            self.ruled.entry(order_number).or_default().add(ruling);
        }
    }

    /// Keeps what the next day can still report on.
    pub(super) fn begin_day(&mut self, renumbering: &Renumbering, order_numbers: &BTreeSet<u64>) {
        let routing = std::mem::take(&mut self.routing).into_iter();
        self.routing = routing.filter_map(|(id, it)| Some((renumbering.get(id)?, it))).collect();
        self.ruled.retain(|number, _| order_numbers.contains(number));
        self.lines.iter_mut().for_each(|line| line.delivered = 0);
    }
}
