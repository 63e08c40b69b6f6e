//! The session port, with the test as its members, its TCP engine and its host.

mod oracle;

use std::collections::VecDeque;
use std::iter::repeat_with;

use fastrand::Rng;
use tickgate_driver::session_port::{SessionPort, Setting, Source};
use tickgate_driver::{Driver, Port};
use tickgate_sim::{Conditions, IN_FRONT, Segment, Simulator, Stepped};
use tickgate_types::card::{Arrival, Command, Kind};

use self::oracle::Oracle;
use crate::commands::plain_order;
use crate::order_port::replica;
use crate::order_port::traffic::{MPID, Traffic, bulk, unit};

const PERMIT_NS: u64 = 300_000_000;

#[derive(Clone, Copy, Debug)]
enum Sent {
    Command(Command),
    Setting(Setting),
}

struct Link {
    card: Stepped,
    driver: Driver,
    unanswered: VecDeque<Sent>,
    oracle: Oracle,
}

impl Link {
    fn new(conditions: Conditions) -> Link {
        let (card, driver) = Stepped::start(Simulator::Verilator, IN_FRONT, &conditions).unwrap();
        Link { card, driver, unanswered: VecDeque::new(), oracle: Oracle::default() }
    }

    fn send(&mut self, sent: Sent) {
        if self.unanswered.len() == self.driver.depth() {
            self.settle();
        }
        match &sent {
            Sent::Command(command) => self.driver.send(command),
            Sent::Setting(setting) => self.driver.tell(setting),
        }
        self.unanswered.push_back(sent);
    }

    fn copy(&mut self, arrival: &Arrival, open: bool) {
        let (row, notes) = (arrival.series, self.oracle.notes);
        let (product, replica) = (u32::from(row) + 1, replica(arrival));
        self.send(Sent::Setting(Setting::Copy { product, row, replica, open, notes }));
    }

    fn log_in(&mut self, session: u8, mpid: [u8; 4], replies: Option<u32>) {
        let notes = self.oracle.notes;
        self.send(Sent::Setting(Setting::Login { session, mpid, member: 0, replies, notes }));
    }

    fn permit(&mut self, nanos: u64) {
        self.send(Sent::Setting(Setting::Permit { nanos, pieces_seen: self.oracle.pieces }));
    }

    fn offer(&mut self, segment: Segment) {
        self.oracle.add(segment.clone());
        self.card.board().send_segment(segment);
    }

    /// Runs the card and reads its ring until neither has more, and checks all of it.
    fn settle(&mut self) {
        let mut completions = Vec::new();
        loop {
            self.driver.flush();
            self.driver.read(&mut completions).unwrap();
            if completions.is_empty() {
                break;
            }
            for completion in completions.drain(..) {
                let is_answer = Source::of(&completion) == Source::Command;
                self.oracle.take(self.unanswered.pop_front_if(|_| is_answer), completion);
            }
        }
        assert!(self.unanswered.is_empty());
        let replies = std::iter::from_fn(|| self.card.board().take_reply());
        self.oracle.finish(replies.collect());
    }
}

/// Each session's packets are cut anywhere, and the sessions take turns at random, while a careless
/// host sends commands. Gives the units that the card parsed, and those that it answered.
fn run(seed: u64, sessions: usize, rounds: usize) -> (usize, usize) {
    let mut random = Rng::with_seed(seed);
    let stall_percent = random.choice([0, 0, 20, 60]).unwrap();
    let round_trip_ns = random.choice([0, 900]).unwrap();
    let conditions = Conditions { stall_percent, round_trip_ns, seed, ..Conditions::default() };
    let (mut link, mut traffic) = (Link::new(conditions), Traffic::new(seed));
    let ids = random.choose_multiple(0..=u8::MAX, sessions);
    let rows: Vec<_> = traffic.commands.rows().collect();
    rows.iter().for_each(|&series| link.send(Sent::Command(Command::Clear { series })));
    ids.iter().for_each(|&id| link.log_in(id, MPID, None));
    // Until it is written, this place holds zeros, which are a closed copy for product 0.
    link.copy(&plain_order(u16::MAX), false);
    link.settle();
    let mut unsent = vec![Vec::new(); sessions];
    let mut is_first = vec![true; sessions];
    for _ in 0..rounds {
        let speakers = random.choose_multiple(0..sessions, 4);
        for &series in &rows {
            let mut arrivals = repeat_with(|| traffic.commands.arrival());
            link.copy(&arrivals.find(|it| it.series == series).unwrap(), random.u8(..10) > 0);
        }
        for &at in &speakers {
            let mpid = if random.u8(..20) == 0 { *b"ABCE" } else { MPID };
            let highest = (traffic.last_id + 2).saturating_sub(random.u32(..20));
            link.log_in(ids[at], mpid, (random.u8(..10) > 0).then_some(highest));
        }
        link.permit(if random.u8(..20) == 0 { 0 } else { PERMIT_NS });
        link.settle();

        for _ in 0..random.usize(1..8) {
            let at = speakers[random.usize(..speakers.len())];
            // A connection may end in the middle of a packet, and another have its id.
            if random.u8(..50) == 0 {
                (unsent[at], is_first[at]) = (Vec::new(), true);
            }
            while unsent[at].is_empty() || random.u8(..4) == 0 {
                unsent[at].extend(traffic.packet());
            }
            let most = [1, 3, 200, 65_535, 65_535, 65_535, 65_535, 65_535][random.usize(..8)];
            let count =
                unsent[at].len().min(if most > 200 { most } else { random.usize(1..=most) });
            let bytes = unsent[at].drain(..count).collect();
            let is_first = std::mem::take(&mut is_first[at]);
            link.offer(Segment { session: ids[at], is_first, bytes });
        }
        (0..random.usize(..100)).for_each(|_| _ = link.card.board().step());
        for _ in 0..random.usize(..4) {
            match random.u8(..8) {
                0 => link.copy(&traffic.commands.arrival(), true),
                1 => link.log_in(ids[speakers[0]], MPID, Some(0)),
                _ => link.send(Sent::Command(traffic.commands.command())),
            }
        }
        link.settle();
    }
    (link.oracle.parsed, link.oracle.answered)
}

#[test]
fn packets_split_and_interleaved_at_random_are_read_as_the_host_would() {
    let runs = (0..24).map(|seed| run(seed, [1, 4, 16, 256][seed as usize % 4], 150));
    let (parsed, answered) = runs.fold((0, 0), |all, run| (all.0 + run.0, all.1 + run.1));
    // A port that left everything to the host would pass every other check.
    assert!(parsed > 10_000 && answered > 100, "{parsed} parsed, and {answered} answered");
}

/// A card that would answer a doomed order of session 7.
fn permitted() -> Link {
    let mut link = Link::new(Conditions::default());
    link.send(Sent::Command(Command::Clear { series: 0 }));
    link.copy(&doomed(), true);
    link.log_in(7, MPID, Some(0));
    link.permit(PERMIT_NS);
    link.settle();
    link
}

fn doomed() -> Arrival {
    Arrival { kind: Kind::Ioc, top: Default::default(), ..plain_order(0) }
}

/// Whether the card answers a message of these orders.
fn answers(link: &mut Link, first_id: u32, orders: &[Arrival]) -> bool {
    let units: Vec<_> = (first_id..).zip(orders).map(|(id, order)| unit(id, order)).collect();
    let before = link.oracle.answered;
    link.offer(Segment { session: 7, is_first: first_id == 1, bytes: bulk(first_id, &units) });
    link.settle();
    link.oracle.answered > before
}

#[test]
fn the_card_falls_silent_when_its_host_does() {
    let mut link = permitted();
    link.card.board().set_time_of_day(PERMIT_NS * 9 / 10);
    assert!(answers(&mut link, 1, &[doomed(); 25]));
    link.card.board().set_time_of_day(PERMIT_NS);
    assert!(!answers(&mut link, 30, &[doomed()]));
}

#[test]
fn one_order_that_passes_leaves_the_message_and_those_after_it_to_the_host() {
    let mut link = permitted();
    let resting = Arrival { kind: Kind::Day, ..doomed() };
    assert!(!answers(&mut link, 1, &[doomed(), resting]));
    assert!(!answers(&mut link, 3, &[doomed()]));
    link.log_in(7, MPID, Some(3));
    link.copy(&doomed(), true);
    link.settle();
    assert!(answers(&mut link, 4, &[doomed()]));
    assert!(!answers(&mut link, 4, &[doomed()]), "its id is used");
}
