//! The order port, with the test as both the member and the host.

pub mod oracle;
pub mod traffic;

use std::collections::{HashSet, VecDeque};
use std::ops::RangeInclusive;

use fastrand::Rng;
use tickgate_driver::order_port::{Heard, Note, OrderPort, Replica, Session, Setting};
use tickgate_driver::{Cable, Fault, Port};
use tickgate_protocols::Price4;
use tickgate_sim::{Bare, Conditions, Latency, Simulator};
use tickgate_types::card::{Arrival, Command, Completion, Kind, MemberLimits, Top};
use tickgate_types::{Price, Sides};

use self::oracle::{Oracle, Strictness};
use self::traffic::{MPID, Traffic, bulk, unit};
use crate::Bench;
use crate::commands::plain_order;

const UNIT_BYTES: usize = 57;
/// From an order's last beat to the first beat of its kill.
const MOST_CYCLES_TO_KILL: u64 = 16;

#[derive(Clone, Copy, Debug)]
enum Sent {
    Command(Command),
    Setting(Setting),
}

/// Everything that has passed between the test and the card.
pub struct Link<'a> {
    bench: &'a mut Bench,
    cable: Cable,
    /// All that the member has to send, and how much of it is in the cable.
    stream: Vec<u8>,
    written: usize,
    unanswered: VecDeque<Sent>,
    /// In the card's order, each answer with its command.
    heard: Vec<(Option<Sent>, Heard)>,
    notes: u64,
    kills: Vec<u8>,
}

impl Link<'_> {
    fn new(bench: &mut Bench) -> Link<'_> {
        let cable = Cable::of(&bench.memory).unwrap();
        let (stream, unanswered, heard, kills) = Default::default();
        let mut link =
            Link { bench, cable, stream, written: 0, unanswered, heard, notes: 0, kills };
        link.set(Setting::Listen);
        link.settle();
        let Some(&(_, Heard::Session { open: false, notes })) = link.heard.last() else {
            panic!("{:?}", link.heard);
        };
        Link { notes, ..link }
    }

    fn send(&mut self, command: Command) {
        self.bench.driver.send(&command);
        self.unanswered.push_back(Sent::Command(command));
    }

    fn set(&mut self, setting: Setting) {
        self.bench.driver.configure(&setting);
        self.unanswered.push_back(Sent::Setting(setting));
    }

    fn copy(&mut self, series: u16, replica: Replica) {
        self.set(Setting::Top { series, replica: Some(replica), notes: self.notes });
    }

    fn open(&mut self, member: u16) {
        let session = Session { mpid: MPID, member, products: 1 << 16, highest_id: 0 };
        self.set(Setting::Open { session, notes: self.notes });
    }

    /// The member sends, and the card runs, while the host does nothing.
    fn step(&mut self) -> bool {
        let written = self.cable.inbound.write(&self.stream[self.written..]);
        self.written += written;
        let mut bytes = [0; 64];
        let read = self.cable.outbound.read(&mut bytes);
        self.kills.extend(&bytes[..read]);
        self.bench.board.step() || written + read > 0
    }

    fn listen(&mut self) -> bool {
        let before = self.heard.len();
        while let Some(heard) = self.bench.driver.hear().unwrap() {
            self.notes += u64::from(matches!(heard, Heard::Note(_)));
            let is_answer = matches!(heard, Heard::Answer(_) | Heard::Session { .. });
            self.heard.push((self.unanswered.pop_front_if(|_| is_answer), heard));
        }
        self.bench.driver.flush();
        self.heard.len() > before
    }

    fn run_until(&mut self, is_done: impl Fn(&Self) -> bool) {
        while !is_done(self) {
            assert!(self.listen() | self.step(), "the card has stopped with work to do");
        }
    }

    fn settle(&mut self) {
        while self.listen() | self.step() {}
        assert_eq!((self.unanswered.len(), self.written), (0, self.stream.len()));
    }
}

pub fn replica(arrival: &Arrival) -> Replica {
    let mut tops = Sides::from_fn(|_| Top { display: arrival.top.display, ..Top::default() });
    tops[arrival.side] = arrival.top;
    Replica { grid: arrival.grid, multiplier: arrival.multiplier, managed: false, tops }
}

/// Like [`Bench::run`], but each order that the order port judges goes that way.
pub fn run(bench: &mut Bench, commands: &[Command]) -> Vec<Completion> {
    let (mut link, mut rated) = (Link::new(bench), HashSet::new());
    let is_for_wire = |order: &Arrival| {
        order.limit.is_some() && order.protection.is_some() == (order.kind != Kind::Iso)
    };
    for &command in commands {
        match command {
            Command::Order(order) if is_for_wire(&order) && !rated.contains(&order.member) => {
                link.copy(order.series, replica(&order));
                link.open(order.member);
                link.run_until(|link| link.unanswered.is_empty());
                link.stream.extend(bulk(0, &[unit(1, &order)]));
                let notes = link.notes;
                link.run_until(|link| link.notes > notes);
                continue;
            }
            Command::Limits { member, limits } => {
                rated.remove(&member);
                rated
                    .extend((limits.max_orders != MemberLimits::NONE.max_orders).then_some(member));
            }
            _ => {}
        }
        link.run_until(|link| link.unanswered.len() < 100);
        link.send(command);
    }
    link.settle();
    Oracle::check(&link, Strictness::Exact);
    let completion = |&entry| match entry {
        (Some(Sent::Command(_)), Heard::Answer(completion)) => Some(completion),
        (_, Heard::Note(Note { verdict, .. })) => verdict.map(Completion::Verdict),
        _ => None,
    };
    link.heard.iter().filter_map(completion).collect()
}

fn stalling(simulator: Simulator, seed: u64) -> Bench {
    let stall_percent = [0, 10, 40, 80][seed as usize % 4];
    Bench::new(simulator, Conditions { stall_percent, seed, ..Conditions::default() })
}

/// The host acts only while the wire is quiet, so the card has no excuse to leave an order.
fn take_turns(simulator: Simulator, seed: u64, packets: usize) -> usize {
    let mut bench = stalling(simulator, seed);
    let (mut link, mut traffic) = (Link::new(&mut bench), Traffic::new(seed));
    for packet in 0..packets {
        match packet % 7 {
            0 => traffic.refresh(&mut link),
            4 => traffic.upset_session(&mut link),
            _ => {}
        }
        (0..packet % 8).for_each(|_| traffic.command(&mut link));
        link.settle();
        link.stream.extend(traffic.packet());
        link.settle();
    }
    Oracle::check(&link, Strictness::Exact)
}

#[test]
fn a_quiet_host_gets_a_verdict_on_exactly_the_valid_orders_that_meet_a_current_copy() {
    let kills: usize = (0..8).map(|seed| take_turns(Simulator::Verilator, seed, 1_200)).sum();
    assert!(kills > 1_000, "{kills}");
    assert!(take_turns(Simulator::RustHdl, 1, 15) > 0);
}

#[test]
fn a_host_that_races_the_wire_never_gets_a_verdict_from_a_stale_copy() {
    let mut kills = 0;
    for seed in 0..10 {
        let (mut bench, mut random) = (stalling(Simulator::Verilator, seed), Rng::with_seed(seed));
        let (mut link, mut traffic) = (Link::new(&mut bench), Traffic::new(seed));
        traffic.refresh(&mut link);
        for _ in 0..30_000 {
            if link.written == link.stream.len() && random.u8(..40) == 0 {
                link.stream.extend(traffic.packet());
            }
            match random.u8(..200) {
                0 => traffic.upset_session(&mut link),
                1..4 if link.unanswered.len() < 8 => traffic.refresh(&mut link),
                _ => {}
            }
            if random.u16(..10_000) == 0 {
                // The completion ring and then the card's buffers fill up.
                (0..100).for_each(|_| link.stream.extend(traffic.packet()));
                while link.step() {}
            }
            if link.unanswered.len() < 8 {
                (0..random.u8(..3)).for_each(|_| traffic.command(&mut link));
            }
            link.listen();
            (0..random.u8(..6)).for_each(|_| _ = link.step());
        }
        link.settle();
        kills += Oracle::check(&link, Strictness::Safe);
    }
    assert!(kills > 200, "too few copies were current to show anything: {kills}");
}

/// An ISO that an empty book dooms.
fn doomed(series: u16) -> Arrival {
    Arrival { kind: Kind::Iso, protection: None, ..plain_order(series) }
}

#[test]
fn only_prices_on_the_grid_are_judged() {
    let mut bench = Bench::verilator();
    let mut link = Link::new(&mut bench);
    let edges = [19_999_900, 1 << 25, 13_107_200, u32::MAX - 300].map(|at| at - 300..=at + 300);
    let prices = (0..33_000).step_by(4).chain(edges.into_iter().flatten());
    let mut orders = (0..).zip(prices.flat_map(|price| [price; 3])).peekable();
    while orders.peek().is_some() {
        let units = orders.by_ref().take(25).map(|(series, price)| {
            link.copy(series, replica(&doomed(series)));
            let mut unit = unit(u32::from(series) + 1, &doomed(series));
            unit.terms.price = Price4::saturating(Price::from_nanos(i64::from(price) * 100_000));
            unit
        });
        let packet = bulk(7, &units.collect::<Vec<_>>());
        link.open(0);
        link.settle();
        link.stream.extend(packet);
        link.settle();
    }
    assert!(Oracle::check(&link, Strictness::Exact) > 600);
}

#[test]
fn a_hang_up_or_a_reset_at_any_byte_leaves_nothing_for_the_next_connection() {
    let mut bench = stalling(Simulator::Verilator, 1);
    let packet = bulk(1, &[unit(1, &doomed(0)), unit(2, &doomed(0))]);
    for cut in 0..packet.len() {
        let mut link = Link::new(&mut bench);
        link.copy(0, replica(&doomed(0)));
        link.open(0);
        link.settle();
        link.stream.extend(&packet);
        link.settle();
        assert_eq!(Oracle::check(&link, Strictness::Exact), 2);

        link.stream.extend(&packet[..cut]);
        link.settle();
        if cut % 2 == 0 {
            link.set(Setting::HangUp);
            link.settle();
        } else {
            bench.board.reset();
            assert_eq!(bench.fault(), Fault::Reset);
            bench.restart();
        }
    }
}

/// A card that kills every [`doomed`] order in series 0.
fn open_card() -> Bare {
    let session = Session { mpid: MPID, member: 0, products: 1, highest_id: 0 };
    let replica = Some(replica(&doomed(0)));
    let settings =
        [Setting::Top { series: 0, replica, notes: 0 }, Setting::Open { session, notes: 0 }];
    let mut card = Bare::new(Simulator::Verilator).unwrap();
    card.run(&settings.map(|setting| setting.encode(0)), drop);
    card
}

fn doomed_bulk(ids: RangeInclusive<u32>) -> Vec<u8> {
    bulk(0, &ids.map(|id| unit(id, &doomed(0))).collect::<Vec<_>>())
}

/// Streams bulks of these sizes with no gap, and gives for each order the cycles from its last beat
/// to the first beat of its kill.
fn cycles_to_kills(sizes: impl IntoIterator<Item = u32>) -> Vec<u64> {
    let (mut stream, mut last_beats) = (Vec::new(), Vec::new());
    for size in sizes {
        let first_id = last_beats.len() as u32 + 1;
        stream.extend(doomed_bulk(first_id..=first_id + size - 1));
        let ends = (0..size as usize).rev().map(|later| stream.len() - later * UNIT_BYTES);
        last_beats.extend(ends.map(|end| (end as u64 - 1) / 8));
    }
    let streamed = open_card().stream(&stream);
    assert_eq!(streamed.last_beat + 1, stream.len().div_ceil(8) as u64, "a beat had to wait");
    assert_eq!(streamed.packets.len(), last_beats.len());
    streamed.packets.iter().zip(last_beats).map(|(kill, last_beat)| kill - last_beat).collect()
}

#[test]
fn orders_are_read_and_killed_at_line_rate() {
    for sizes in [1..=1, 2..=2, 25..=25, 1..=25, 1..=3] {
        let mut random = Rng::with_seed(0);
        let cycles = cycles_to_kills((0..1_000).map(|_| random.u32(sizes.clone())));
        assert!(cycles.iter().all(|&cycles| cycles <= MOST_CYCLES_TO_KILL), "{sizes:?}");
    }
}

#[test]
fn a_lone_order_is_killed_in_time_wherever_in_a_beat_it_ends() {
    for heartbeats in 0..8 {
        // A heartbeat has 3 bytes, so this begins the order in each lane of the card's buffer.
        let mut card = open_card();
        card.stream(&[1, 0, b'1'].repeat(heartbeats));
        for (id, first_beat) in (1..).zip(1..=8) {
            let packet = doomed_bulk(id..=id);
            card.stream(&packet[..first_beat]);
            let streamed = card.stream(&packet[first_beat..]);
            assert_eq!(streamed.packets.len(), 1);
            let cycles = streamed.packets[0] - streamed.last_beat;
            assert!(cycles <= MOST_CYCLES_TO_KILL, "{cycles}: {heartbeats}, {first_beat}");
        }
    }
}

#[test]
fn every_order_of_a_full_bulk_is_killed_in_time() {
    // The length of a full bulk is odd, so eight of them begin in every lane.
    let cycles = cycles_to_kills([25; 8]);
    assert!(cycles.iter().all(|&cycles| cycles <= MOST_CYCLES_TO_KILL), "{cycles:?}");
}

#[test]
fn no_unit_is_killed_in_a_packet_whose_header_is_wrong() {
    let sound = doomed_bulk(1..=2);
    assert_eq!(open_card().stream(&sound).packets.len(), 2);
    // The length, the packet type, the message type and the count.
    for at in [0, 1, 2, 3, 4, 17] {
        for bit in 0..8 {
            let mut packet = sound.clone();
            packet[at] ^= 1 << bit;
            assert_eq!(open_card().stream(&packet).packets.len(), 0, "byte {at}, bit {bit}");
        }
    }
}

#[test]
fn a_bulk_that_is_cut_short_has_kills_for_its_whole_units_alone() {
    let packet = doomed_bulk(1..=3);
    for cut in 0..=packet.len() {
        let whole_units = cut.saturating_sub(22) / UNIT_BYTES;
        assert_eq!(open_card().stream(&packet[..cut]).packets.len(), whole_units, "{cut}");
    }
}

#[test]
fn the_published_time_from_the_wire_to_a_kill_holds() {
    assert_eq!(Latency::measure(Simulator::Verilator).unwrap().wire_to_kill, 16);
}
