//! All that the gateway keeps beside the engine, and the facts that change it.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use tickgate_journal::{Block, Fact, Origin, Protocol};
use tickgate_review::Reviewer;
use tickgate_types::review::{RuleVersion, Ruling};
use tickgate_types::{Event, MemberId, Names, Output, Time};
use tickgate_wire::meo::UnitResult;
use tickgate_wire::{DayClock, Text};

use super::feed::Feed;
use super::products::Products;
use super::session::Sessions;
use super::tickets::Tickets;
use super::{Stream, fix_reports};

#[derive(Serialize, Deserialize)]
pub(crate) struct Desk {
    pub(crate) rules: Option<RuleVersion>,
    /// The whole scenario has been applied.
    pub(crate) ready: bool,
    /// Of the latest input.
    pub(crate) time: Time,
    /// How many there have been. The latest one's number is its engine sequence.
    pub(crate) inputs: u64,
    /// The latest execution id.
    pub(crate) executions: u64,
    pub(crate) totals: Totals,
    pub(crate) sessions: Sessions,
    pub(crate) tickets: Tickets,
    pub(crate) products: Products,
    pub(crate) blocks: BTreeMap<(MemberId, [u8; 11]), Block>,
    pub(crate) feed: Feed,
    /// By trade number, less one.
    pub(super) trades: Vec<Print>,
    /// By route number.
    pub(super) routes: BTreeMap<u64, Print>,
    pub(crate) reviewer: Reviewer,
    #[serde(skip)]
    pub(crate) passing: Passing,
}

/// Counts since the journal began.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub(crate) accepted: u64,
    pub(crate) rejected: u64,
    pub(crate) trades: u64,
    pub(crate) contracts: u64,
    pub(crate) rulings: u64,
}

/// How a trade or a routed fill was reported, for any bust or correction to refer to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Print {
    pub(super) time: Time,
    pub(super) trade_id: u32,
    /// The buyer's execution id. The seller's is the next.
    pub(super) execution: u64,
    pub(super) condition: u8,
    pub(super) correction: u8,
}

/// What matters only until the inputs in flight are answered, and so is in no snapshot.
#[derive(Default)]
pub(crate) struct Passing {
    /// Of the inputs that the engine has not reached yet.
    pub(super) origins: VecDeque<Origin>,
    /// The order, cancel or replace that outputs now answer.
    pub(super) current: Option<(Event, Origin)>,
    /// One for each MEO unit that reached the engine.
    pub(crate) answers: VecDeque<Answer>,
    /// Gathers the tape while someone watches it.
    pub(crate) watch: Option<Vec<Seen>>,
    pub(crate) clock: DayClock,
}

pub(crate) struct Answer {
    pub(crate) result: UnitResult,
    /// The session's last message before the unit.
    pub(crate) after: u64,
}

pub(crate) enum Seen {
    Output(Output),
    Ruling(Box<Ruling>),
}

impl Desk {
    pub(super) fn new() -> Desk {
        Desk {
            rules: None,
            ready: false,
            time: Time::MIN,
            inputs: 0,
            executions: 0,
            totals: Totals::default(),
            sessions: Sessions::default(),
            tickets: Tickets::default(),
            products: Products::default(),
            blocks: BTreeMap::new(),
            feed: Feed::default(),
            trades: Vec::new(),
            routes: BTreeMap::new(),
            reviewer: Reviewer::new(RuleVersion::default()),
            passing: Passing::default(),
        }
    }

    pub(super) fn note(&mut self, fact: Fact, names: &Names) {
        match fact {
            Fact::Rules(rules) => (self.rules, self.reviewer) = (Some(rules), Reviewer::new(rules)),
            Fact::Ready => self.ready = true,
            Fact::Session { time, protocol, member, name } => {
                let id = self.sessions.add(protocol, member, Text::lossy(&names[member]).0, name);
                if protocol == Protocol::Meo {
                    self.greet_meo(id, time, names);
                }
            }
            Fact::Block { member, underlying, block } => {
                match block {
                    Some(block) => self.blocks.insert((member, underlying), block),
                    None => self.blocks.remove(&(member, underlying)),
                };
            }
            Fact::FixExpect(id, next) => self.sessions.get_mut(id).expected = next,
            Fact::FixReset(id) => {
                let session = self.sessions.get_mut(id);
                (session.stream, session.expected) = (Stream::default(), 1);
            }
            Fact::FixSend { session, time, kind, body } => {
                // It may be an execution report, which took the next id.
                self.executions += 1;
                self.sessions
                    .send(session, |out| _ = fix_reports::store(out, time, kind).encoded(body));
            }
        }
    }
}
