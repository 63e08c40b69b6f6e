//! One run of the gateway, from its recovery to its crash.

use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::Instant;

use fastrand::Rng;
use tickgate_driver::Port;
use tickgate_journal::{Lock, MemoryDisk};
use tickgate_sim::{Conditions, IN_FRONT, Simulator, Stepped};
use tickgate_types::{Name, Time};

use super::Clock;
use super::ledger::Ledger;
use super::machine::{LapsingLease, ResettingCard};
use super::world::Tally;
use crate::admin::{Mailbox, Refusal, Remote, Reply, Request};
use crate::config::{Config, Ingress};
use crate::environment::MemoryNetwork;
use crate::environment::{Clocks, Environment, Lease};
use crate::error::Error;
use crate::journaling::Store;
use crate::server::Server;

/// What outlasts a process.
pub(super) struct Machine {
    pub(super) config: Config,
    pub(super) clock: Clock,
    pub(super) network: MemoryNetwork,
    pub(super) disk: MemoryDisk,
    pub(super) lease: LapsingLease,
}

pub(super) struct Process {
    server: Server,
    remote: Remote,
    /// The card, if it began in front.
    card: Option<Stepped>,
    /// The operator's requests that have no answer yet.
    unanswered: Vec<Receiver<Result<Reply, Refusal>>>,
    /// The last frame that it found in the journal.
    pub(super) recovered: u64,
    /// When it began, by the monotonic clock and in venue time.
    began: (Instant, Time),
    _lock: Lock,
}

impl Process {
    pub(super) fn start(machine: &Machine, random: &mut Rng) -> Result<Process, Error> {
        let lock = Lock::take(machine.disk.folder())?;
        let (card, mut driver) = (machine.config.ingress == Ingress::Wire)
            .then(|| {
                let stall_percent = random.choice([0, 10, 50]).unwrap();
                let seed = random.u64(..);
                let conditions = Conditions { stall_percent, seed, ..Conditions::default() };
                Stepped::start(Simulator::Verilator, IN_FRONT, &conditions).unwrap()
            })
            .unzip();
        card.iter().for_each(|card| machine.network.plug_in(Box::new(card.clone())));
        let mut attach = || {
            if let Some(driver) = driver.take() {
                return Ok(Some(Box::new(driver) as Box<dyn Port>));
            }
            let card: Box<dyn Port> = Box::new(ResettingCard::new(random.fork()));
            Ok(random.bool().then_some(card))
        };
        let store = Store::open(&lock, &machine.config, &mut attach, || {})?;
        let recovered = store.journal().mark().number;
        let lease: Box<dyn Lease> = Box::new(machine.lease.clone());
        let environment = Environment {
            clocks: Box::new(machine.clock.clone()),
            network: Box::new(machine.network.clone()),
            lease: machine.config.cluster.is_some().then_some(lease),
        };
        let (mailbox, remote) = Mailbox::new(|| {});
        let (server, _) = Server::new(store, environment, machine.config.clone(), mailbox)?;
        let began = (machine.clock.monotonic(), server.context.now());
        Ok(Process { server, remote, card, unanswered: Vec::new(), recovered, began, _lock: lock })
    }

    pub(super) fn turn(&mut self, clock: &Clock) -> Result<(), Error> {
        if let Some(card) = &self.card {
            let since_start = clock.monotonic() - self.began.0;
            card.board().set_time_of_day(since_start.as_nanos() as u64);
        }
        self.server.turn()?;
        self.unanswered.retain(|answer| match answer.try_recv() {
            Ok(_) => false,
            Err(TryRecvError::Empty) => true,
            Err(TryRecvError::Disconnected) => panic!("an operator's request is dropped"),
        });
        Ok(())
    }

    /// What the card had written stays in the host's memory.
    pub(super) fn reset_card(&mut self) {
        self.card.iter().for_each(|card| card.board().reset());
    }

    /// Adds up what went by the wire.
    pub(super) fn count(&mut self, tally: &mut Tally) {
        let stats = self.server.context.settled().card_stats();
        tally.wire_quotes += stats.wire_quotes;
        tally.wire_units += stats.wire_units;
        tally.wire_kills += stats.wire_kills;
        tally.asked_again += stats.asked_again;
    }

    /// The orders that the card has answered and the venue would not have killed, or never saw.
    pub(super) fn unconfirmed_kills(&self) -> u64 {
        self.server.context.counts.unconfirmed_kills
    }

    /// Syncs the journal, and writes any snapshot that is due.
    pub(super) fn work_disk(&mut self) {
        self.server.context.sequencer.work();
    }

    pub(super) fn ask(&mut self, request: Request) {
        self.unanswered.extend(self.remote.post(request));
    }

    pub(super) fn written(&self) -> u64 {
        self.server.context.sequencer.journal().mark().number
    }

    pub(super) fn synced(&self) -> u64 {
        self.server.context.sequencer.journal().progress().durable()
    }

    pub(super) fn day(&self) -> u32 {
        self.server.context.state().day()
    }

    /// Whether the operator has had every answer.
    pub(super) fn is_idle(&self) -> bool {
        self.unanswered.is_empty() && !self.server.context.state().is_day_ending()
    }

    /// Once the feeds have stated everything again, nothing is left in doubt.
    pub(super) fn check_recovery(&self, clock: &Clock, series: &[&str]) {
        let context = &self.server.context;
        for name in series {
            let id = context.state().names().find(name);
            assert!(!id.is_some_and(|id| context.doubts.is_stale(id)), "{name} stays stale");
        }
        let (monotonic, venue) = self.began;
        let elapsed = clock.monotonic() - monotonic;
        assert!(context.now() >= venue + elapsed.mul_f64(0.998), "venue time has stood still");
    }

    /// Each order has as many contracts in the book as its member has been told.
    pub(super) fn check_book(&mut self, ledger: &Ledger) {
        let state = self.server.context.settled();
        for (&id, entry) in ledger.orders.iter().filter(|(_, entry)| entry.is_acknowledged) {
            let Some(told) = entry.open else { continue };
            let name = ledger.name(id);
            let order = state.names().find(&name).and_then(|id| state.market().order(id));
            let series = entry.order.series.index();
            assert_eq!(order.map_or(0, |order| order.open), told, "{name} in series {series}");
        }
    }
}
