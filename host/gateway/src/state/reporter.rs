//! All that the gateway keeps beside the venue, in order to report on it.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};
use tickgate_journal::{Block, Origin};
use tickgate_protocols::DayClock;
use tickgate_types::review::{RuleVersion, Ruling};
use tickgate_types::{Event, MemberId, Output, Time};

use super::change::Reported;
use super::day::Day;
use super::feeds::FeedRecords;
use super::fix_records::FixRecords;
use super::products::Products;
use super::recorder::Recorder;
use super::replies::UnitReplies;
use super::session::Sessions;
use super::tickets::Tickets;
use super::tom::TomStream;

/// The venue's observer. A snapshot stores its fields by position.
#[derive(Serialize, Deserialize)]
pub(super) struct Reporter {
    pub(super) rules: Option<RuleVersion>,
    /// The whole scenario has been applied.
    pub(super) ready: bool,
    /// Of the latest input.
    pub(super) time: Time,
    /// How many have been applied.
    pub(super) inputs: u64,
    /// The latest execution id.
    pub(super) executions: u64,
    pub(super) totals: Totals,
    pub(super) sessions: Sessions,
    pub(super) tickets: Tickets,
    pub(super) products: Products,
    pub(super) blocks: BTreeMap<(MemberId, [u8; 11]), Block>,
    pub(super) tom: TomStream,
    /// Today's, in the order of their numbers.
    pub(super) trades: Vec<Reported>,
    /// By route number.
    pub(super) routes: BTreeMap<u64, Reported>,
    /// A snapshot has this and the next two before the venue, since the first release's lacks them.
    #[serde(skip)]
    pub(super) day: Day,
    #[serde(skip)]
    pub(super) feeds: FeedRecords,
    #[serde(skip)]
    pub(super) fix: FixRecords,
    #[serde(skip)]
    pub(super) in_flight: InFlight,
    #[serde(skip)]
    pub(super) clock: DayClock,
    /// `None` unless someone watches the console.
    #[serde(skip)]
    pub(super) recorder: Option<Box<Recorder>>,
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

/// What matters only until the inputs in flight are answered, and so is in no snapshot.
#[derive(Default)]
pub(super) struct InFlight {
    /// Of the inputs that are submitted and not yet applied.
    pub(super) origins: VecDeque<Origin>,
    /// The order, cancel or replace that outputs now answer.
    pub(super) current: Option<(Event, Origin)>,
    pub(super) replies: UnitReplies,
    /// Gathers the tape while someone watches it.
    pub(super) watched: Option<Vec<TapeEntry>>,
}

/// What an input caused.
pub(crate) enum TapeEntry {
    Output(Output),
    Ruling(Box<Ruling>),
}

impl Reporter {
    pub(super) fn new() -> Reporter {
        Reporter {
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
            tom: TomStream::of_session(Day::default().session()),
            trades: Vec::new(),
            routes: BTreeMap::new(),
            day: Day::default(),
            feeds: FeedRecords::default(),
            fix: FixRecords::default(),
            in_flight: InFlight::default(),
            clock: DayClock::default(),
            recorder: None,
        }
    }

    /// Completes one that a snapshot has given.
    pub(super) fn restore(&mut self, day: Day, feeds: FeedRecords, fix: FixRecords) {
        self.tom.session = day.session();
        self.products.index();
        self.day = day;
        self.feeds = feeds;
        self.fix = fix;
    }
}
