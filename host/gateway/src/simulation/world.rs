//! What happens in a day, and in what order.

use std::time::Duration;

use fastrand::Rng;
use tickgate_journal::MemoryDisk;
use tickgate_types::{Time, TimeInForce};

use super::audit::{Knowledge, audit};
use super::away_market::Bounds;
use super::exchange::{Exchange, Protocol};
use super::fix_member::{self, FixMember};
use super::ledger::{Ledger, Member};
use super::meo_member::{self, MeoMember};
use super::process::{Machine, Process};
use super::retransmission::Retransmission;
use super::{Clock, EXPIRING, SERIES};
use crate::admin::{Instruction, Request};
use crate::config::{Config, Ingress, Replies};

const STEPS_PER_DAY: usize = 400;
const DAY: Duration = Duration::from_hours(24);
/// Only the first four trade by ring.
const MEMBERS: [&str; 20] = [
    "AAAA", "BBBB", "CCCC", "DDDD", "EEEE", "FFFF", "GGGG", "HHHH", "IIII", "JJJJ", "KKKK", "LLLL",
    "MMMM", "NNNN", "OOOO", "PPPP", "QQQQ", "RRRR", "SSSS", "TTTT",
];
const FEW_MEMBERS: usize = 4;
/// The others are on MEO.
const ON_FIX: [usize; 2] = [2, 3];
/// Those whose orders are cancelled when they disconnect.
const CANCELLING: [usize; 2] = [1, 3];

/// What the days have held.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) days: u64,
    requests: u64,
    pub(super) trades: u64,
    crashes: u64,
    power_cuts: u64,
    flipped_bits: u64,
    clock_steps: u64,
    lapses: u64,
    card_resets: u64,
    pub(super) wire_quotes: u64,
    pub(super) wire_units: u64,
    pub(super) wire_kills: u64,
    pub(super) asked_again: u64,
}

pub(super) struct World<'a> {
    random: Rng,
    tally: &'a mut Tally,
    machine: Machine,
    process: Option<Process>,
    /// The last frame that the latest process is known to have synced.
    synced: u64,
    members: Vec<Box<dyn Member>>,
    /// The first has the retransmission port.
    exchanges: Vec<Exchange>,
    retransmissions: Vec<Retransmission>,
    /// What each series is worth, in cents.
    values: [i64; SERIES.len()],
    knowledge: Knowledge,
    days: u32,
}

fn settings(ingress: Ingress, random: &mut Rng) -> Config {
    let mut either = |one: &'static str, other| if random.bool() { one } else { other };
    let recovery = "recovery = { address = '127.0.0.1:9200', username = 'U', computer_id = 'C' }";
    let mut text = format!(
        "meo.listen = '127.0.0.1:{}'\nfix.listen = '127.0.0.1:{}'\ntom.send = ['127.0.0.1:9003']\n\
         disk = {{ replies = '{}', snapshot_kib = 24 }}\n{}\n\
         [[feed]]\nlisten = ['127.0.0.1:9101', '127.0.0.1:9102']\n{}\n\
         [[feed]]\nlisten = ['127.0.0.1:9103']\n{}\n\
         [[feed]]\nlisten = ['127.0.0.1:9104', '127.0.0.1:9105']\n",
        meo_member::PORT,
        fix_member::PORT,
        either("wait", "at-once"),
        either("cluster = { servers = [], shard = 'one' }", ""),
        either(recovery, ""),
        either("venue = 'PEARL'", ""),
    );
    for (index, name) in MEMBERS.iter().enumerate() {
        text += &format!(
            "[[login]]\nmember = '{name}'\nusername = '{name}'\ncomputer_id = '{name}'\n\
             cancel_on_disconnect = {}\ncard_replies = {}\n",
            CANCELLING.contains(&index),
            index % 4 < 3,
        );
    }
    Config { ingress, sample_series: true, ..toml::from_str(&text).unwrap() }
}

impl World<'_> {
    pub(super) fn new(seed: u64, ingress: Ingress, tally: &mut Tally) -> World<'_> {
        let mut random = Rng::with_seed(seed);
        let machine = Machine {
            config: settings(ingress, &mut random),
            clock: Clock::at(Time::START),
            network: Default::default(),
            disk: MemoryDisk::new(seed),
            lease: Default::default(),
        };
        let Machine { network, clock, .. } = &machine;
        let feeds = machine.config.feeds.iter().zip([Protocol::Tom, Protocol::Tom, Protocol::Opra]);
        let exchanges = feeds.map(|(feed, protocol)| {
            let ports = feed.listen.iter().map(|address| address.port()).collect();
            Exchange::new((protocol, ports), network, clock, random.fork())
        });
        let exchanges = exchanges.collect();
        let mut members: Vec<Box<dyn Member>> = Vec::new();
        let count = if ingress == Ingress::Wire { MEMBERS.len() } else { FEW_MEMBERS };
        for (index, name) in MEMBERS.into_iter().enumerate().take(count) {
            members.push(match ON_FIX.contains(&index) {
                true => Box::new(FixMember::new(name, network, clock)),
                false => Box::new(MeoMember::new(name, network, clock)),
            });
        }
        World {
            random,
            tally,
            machine,
            process: None,
            synced: 0,
            members,
            exchanges,
            retransmissions: Vec::new(),
            values: [150; _],
            knowledge: Knowledge::default(),
            days: 0,
        }
    }

    pub(super) fn run_day(&mut self) {
        // Otherwise the first day's feeds are joined late.
        if self.random.bool() {
            self.pass(Duration::ZERO);
        }
        for exchange in &mut self.exchanges {
            exchange.loss = self.random.choice([0.0, 0.0, 0.01, 0.1]).unwrap();
            exchange.begin_day(self.days > 1);
            exchange.restate(&self.values);
        }
        for _ in 0..STEPS_PER_DAY {
            for _ in 0..self.random.u8(1..4) {
                self.act();
            }
            self.misbehave();
            let pause = Duration::from_millis(self.random.u64(..40));
            self.pass(pause);
        }
        self.calm();
        self.end_day();
    }

    pub(super) fn audit(mut self) {
        self.process.iter_mut().for_each(|process| process.count(self.tally));
        let ledgers: Vec<&Ledger> = self.members.iter_mut().map(|it| &*it.ledger()).collect();
        self.tally.trades += audit(&self.machine.disk.folder(), &self.knowledge, &ledgers);
    }

    /// Something of an ordinary day.
    fn act(&mut self) {
        let exchange = self.random.usize(..self.exchanges.len());
        let series = self.random.usize(..SERIES.len());
        let among = if self.random.bool() { self.members.len() } else { FEW_MEMBERS };
        let member = self.random.usize(..among);
        match self.random.u32(..1000) {
            ..480 => {
                self.values[series] =
                    (self.values[series] + self.random.i64(-2..=2)).clamp(50, 250);
                self.exchanges[exchange].quote_at_random(&self.values);
            }
            480..490 => self.exchanges[exchange].restate(&self.values),
            490..495 => self.exchanges[exchange].run_test_session(),
            495..520 => self.ask(Request::OpenAll),
            520..530 => self.ask(Request::Apply(Instruction::Open(SERIES[series].into()))),
            530..533 => self.ask(Request::Apply(Instruction::Halt(SERIES[series].into()))),
            533 => self.ask(Request::CancelOrders(MEMBERS[member].into())),
            534 => self.ask(Request::Disconnect(MEMBERS[member].into())),
            535..540 => self.hang_up(member),
            540..550 => (0..self.members.len()).for_each(|member| self.request(member)),
            _ => self.request(member),
        }
    }

    fn request(&mut self, member: usize) {
        let member = &mut self.members[member];
        if member.is_logged_in() {
            let (id, request) = member.ledger().invent(&self.values, &mut self.random);
            member.send(id, request);
            self.tally.requests += 1;
        }
    }

    fn ask(&mut self, request: Request) {
        if let Some(process) = &mut self.process {
            process.ask(request);
        }
    }

    fn hang_up(&mut self, index: usize) {
        let member = &mut self.members[index];
        member.hang_up();
        let is_abandoning = self.machine.lease.has_lapsed.get() && CANCELLING.contains(&index);
        let Some(process) = self.process.as_ref().filter(|_| is_abandoning) else { return };
        let ledger = member.ledger();
        for (&id, entry) in &ledger.orders {
            if entry.is_acknowledged && entry.order.tif != TimeInForce::Gtc {
                self.knowledge.abandoned.entry(ledger.name(id)).or_insert(process.written());
            }
        }
    }

    /// Now and then, a fault of the gateway's machine.
    fn misbehave(&mut self) {
        let Machine { clock, disk, lease, config, .. } = &self.machine;
        let has_lapsed = lease.has_lapsed.get();
        match self.random.u32(..1000) {
            0 => disk.kill(),
            1..3 => disk.fail_after(self.random.u32(..4)),
            3..6 => {
                let steps = [-3600, -2, 2, DAY.as_secs() as i64];
                let step = self.random.choice(steps).unwrap() * 1_000_000_000;
                clock.set_wall(Time::from_nanos(clock.actual().nanos() + step));
                self.tally.clock_steps += 1;
            }
            6..20 => clock.set_wall(clock.actual()),
            20..25 if config.cluster.is_some() && !has_lapsed => {
                lease.has_lapsed.set(true);
                self.tally.lapses += 1;
                // The gateway sees the lapse before anything else happens.
                self.pass(Duration::ZERO);
            }
            100..160 if has_lapsed => lease.has_lapsed.set(false),
            200 => self.pass(Duration::from_secs(2)),
            201 if !has_lapsed && self.random.bool() => {
                self.process.iter_mut().for_each(Process::reset_card);
                self.tally.card_resets += 1;
            }
            _ => {}
        }
    }

    /// Lets time pass, and everyone but the members' traders do what is due.
    fn pass(&mut self, time: Duration) {
        self.machine.clock.advance(time);
        for exchange in &mut self.exchanges {
            if time > Duration::from_secs(1) {
                exchange.lose_held_up();
            }
            exchange.work();
        }
        self.turn();
        let calls = self.machine.network.take_calls();
        self.retransmissions.extend(calls.into_iter().map(Retransmission::new));
        self.retransmissions.retain_mut(|call| call.work(&mut self.exchanges[0]));
        self.members.iter_mut().for_each(|member| member.work());
    }

    fn turn(&mut self) {
        let Some(process) = &mut self.process else {
            if self.random.u8(..4) == 0 || self.synced == 0 {
                self.restart();
            }
            return;
        };
        let first = process.written() + 1;
        let turned = process.turn(&self.machine.clock);
        // Only a lapse comes between the card's reply and the host's reading of it.
        assert!(self.machine.config.cluster.is_some() || process.unconfirmed_kills() == 0);
        let last = if turned.is_ok() { process.written() } else { u64::MAX };
        if self.random.bool() {
            process.work_disk();
        }
        self.synced = process.synced();
        self.note_bounds(first, last);
        if self.machine.disk.is_dead() {
            self.crash();
        } else {
            turned.unwrap();
        }
    }

    fn note_bounds(&mut self, first_frame: u64, last_frame: u64) {
        let mut bounds = Bounds::default();
        for exchange in &mut self.exchanges {
            exchange.market.end_turn(last_frame, &mut bounds);
        }
        self.knowledge.bounds.insert(first_frame, bounds);
    }

    fn crash(&mut self) {
        self.machine.disk.kill();
        self.process.take().into_iter().for_each(|mut process| process.count(self.tally));
        self.machine.network.unbind();
        self.tally.crashes += 1;
        // Replies that do not wait for the disk are not promised to outlast its power.
        if self.machine.config.disk.replies == Replies::Wait && self.random.bool() {
            self.machine.disk.cut_power();
            self.tally.power_cuts += 1;
        } else {
            self.machine.disk.restart();
        }
    }

    fn restart(&mut self) {
        let disk = self.machine.disk.clone();
        let damage = if self.random.u8(..4) == 0 { disk.flip_synced_bit() } else { None };
        if self.random.u8(..8) == 0 {
            disk.fail_after(self.random.u32(..8));
        }
        self.exchanges.iter_mut().for_each(Exchange::lose_held_up);
        self.retransmissions.clear();
        let started = Process::start(&self.machine, &mut self.random);
        let may_refuse = damage.is_some() || disk.is_dead();
        self.tally.flipped_bits += u64::from(damage.is_some());
        damage.into_iter().for_each(|damage| disk.repair(damage));
        let process = match started {
            Ok(process) => process,
            Err(_) if may_refuse => return self.crash(),
            Err(error) => panic!("the gateway cannot start: {error}"),
        };
        let recovered = process.recovered;
        assert!(recovered >= self.synced, "frame {} was synced, and is lost", self.synced);
        self.knowledge.bounds.split_off(&(recovered + 1));
        self.knowledge.abandoned.values_mut().for_each(|left| *left = recovered.min(*left));
        self.exchanges.iter_mut().for_each(|exchange| exchange.market.restart(recovered));
        self.note_bounds(recovered + 1, process.written());
        self.process = Some(process);
    }

    /// Ends every fault, and checks that the gateway and its members then agree.
    fn calm(&mut self) {
        self.machine.clock.set_wall(self.machine.clock.actual());
        self.machine.lease.has_lapsed.set(false);
        self.ask(Request::FollowClock);
        self.exchanges.iter_mut().for_each(|exchange| exchange.loss = 0.0);
        // A fault that is already set may strike in the meantime.
        let mut crashes = None;
        while crashes.replace(self.tally.crashes) != Some(self.tally.crashes) {
            while self.process.is_none() {
                self.wait(1);
            }
            self.wait(10);
            self.exchanges.iter_mut().for_each(|exchange| exchange.restate(&self.values));
            self.wait(60);
        }
        let process = self.process.as_mut().expect("it is running");
        assert!(process.is_idle(), "the operator is not answered");
        process.check_recovery(&self.machine.clock, &SERIES[..EXPIRING]);
        for (member, name) in self.members.iter_mut().zip(MEMBERS) {
            assert!(member.is_logged_in(), "{name} cannot log in");
            assert_eq!(member.ledger().unanswered.first(), None, "{name} is not answered");
            process.check_book(member.ledger());
        }
    }

    fn wait(&mut self, tenths_of_seconds: u32) {
        (0..tenths_of_seconds).for_each(|_| self.pass(Duration::from_millis(100)));
    }

    /// The operator asks until the next day has begun, which a crash may cut short.
    fn end_day(&mut self) {
        self.days += 1;
        self.tally.days += 1;
        if self.random.bool() {
            self.machine.disk.fail_after(self.random.u32(..12));
        }
        for waited in 0.. {
            match &mut self.process {
                Some(process) if process.is_idle() && process.day() > self.days => break,
                Some(process) if process.is_idle() => {
                    process.ask(Request::Apply(Instruction::NewDay));
                }
                _ => assert!(waited < 1000, "the next day does not begin"),
            }
            self.pass(Duration::from_millis(10));
        }
        self.members.iter_mut().for_each(|member| member.ledger().end_day());
        let morning = Time::START + DAY * self.days;
        self.pass(Duration::from_nanos(
            (morning.nanos() - self.machine.clock.actual().nanos()) as u64,
        ));
    }
}
