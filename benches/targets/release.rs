//! This build against an earlier release, whose binary `TICKGATE_RELEASE` names.

use std::cell::{LazyCell, RefCell};
use std::net::{SocketAddr, UdpSocket};
use std::time::Duration;
use std::{fs, thread};

use criterion::Criterion;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tickgate_bench::{Script, Step};

use crate::command::Program;
use crate::duel::duel;
use crate::served::Served;

const NAMES: [&str; 2] = ["tickgate", "release"];
const QUOTED_SERIES: usize = 3_000;
/// A round's quotes fit the sockets' buffers.
const QUOTES_PER_ROUND: u64 = 30_000;
/// After these, nearly every venue has quoted in every series.
const WARMING_ROUNDS: u64 = 8;
const MOST_ROUNDS: u64 = 200;
const POLL: Duration = Duration::from_millis(5);

/// A gateway that listens to a script's lines.
struct Gateway<'a> {
    served: Served<'a>,
    /// By the port that the script gives a line.
    lines: Vec<(u16, SocketAddr)>,
}

impl<'a> Gateway<'a> {
    fn start(program: &'a Program, script: &Script) -> Gateway<'a> {
        let bind = |&port: &u16| (port, UdpSocket::bind("127.0.0.1:0").unwrap());
        let free: Vec<_> = script.ports.iter().map(bind).collect();
        let lines: Vec<_> =
            free.into_iter().map(|(port, socket)| (port, socket.local_addr().unwrap())).collect();
        let feed = |(_, address): &(u16, SocketAddr)| {
            format!("[[feed]]\nlisten = '{address}'\nsilence_ms = 3600000\n")
        };
        let settings: String = lines.iter().map(feed).collect();
        Gateway { served: Served::start(program, &settings, &script.scenario), lines }
    }

    /// The matching thread's time for these blocks. It finds them all waiting, as in a burst.
    fn take(&self, blocks: &[Step]) -> Duration {
        let (inputs, process) =
            (self.served.reading("inputs_total"), Pid::from_child(&self.served.process.0));
        kill_process(process, Signal::STOP).unwrap();
        thread::sleep(POLL);
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        for block in blocks {
            let Step::Block { port, bytes, .. } = block else { continue };
            let (_, address) = self.lines.iter().find(|(line, _)| line == port).unwrap();
            socket.send_to(bytes, address).unwrap();
        }
        let started = self.served.matching_time();
        kill_process(process, Signal::CONT).unwrap();
        let mut latest = started;
        loop {
            thread::sleep(4 * POLL);
            let before = std::mem::replace(&mut latest, self.served.matching_time());
            if latest > started && latest - before < POLL / 20 {
                break;
            }
        }
        let quotes: u32 = blocks.iter().map(Step::quotes).sum();
        assert!(
            self.served.reading("inputs_total") >= inputs + u64::from(quotes),
            "quotes were lost"
        );
        latest - started
    }
}

fn quotes(criterion: &mut Criterion, programs: &[Program; 2]) {
    let rig = LazyCell::new(|| {
        let mut script = Script::new(QUOTED_SERIES, MOST_ROUNDS * QUOTES_PER_ROUND).unwrap();
        let gateways = programs.each_ref().map(|program| Gateway::start(program, &script));
        for _ in 0..WARMING_ROUNDS {
            let blocks = script.quotes(QUOTES_PER_ROUND).unwrap();
            gateways.iter().for_each(|gateway| _ = gateway.take(&blocks));
        }
        (RefCell::new(script), gateways)
    });
    let mut release_times = Vec::new();
    duel(criterion, "release/quotes", NAMES, QUOTES_PER_ROUND, || {
        let blocks = rig.0.borrow_mut().quotes(QUOTES_PER_ROUND).unwrap();
        let times = rig.1.each_ref().map(|gateway| gateway.take(&blocks));
        release_times.push(times[1]);
        times
    });
    drop(rig);
    release_times.sort();
    if let Some(median) = release_times.get(release_times.len() / 2) {
        let release = median.as_nanos() as f64 / QUOTES_PER_ROUND as f64;
        let report = programs[0].json(&["bench", "offload", "--json"]);
        let card = report["offload"]["quote_ns"]["card"].as_f64().unwrap();
        println!(
            "release/quotes: with the card in front a quote takes {card:.0} ns, {:.3} of the release's {release:.0} ns\n",
            card / release
        );
    }
}

fn run(criterion: &mut Criterion, programs: &[Program; 2]) {
    const EVENTS: u64 = 500_000;
    let folder = tempfile::tempdir().unwrap();
    let day = LazyCell::new(|| Program::day(&folder, EVENTS, 1_000));
    let tapes = NAMES.map(|name| folder.path().join(name));
    duel(criterion, "release/run", NAMES, EVENTS, || {
        let args = ["run", &day, "--json", "--card", "model"];
        let times = [0, 1].map(|side| programs[side].run(&args, &tapes[side]));
        let [ours, theirs] = tapes.each_ref().map(|tape| fs::read(tape).unwrap());
        assert!(ours == theirs && !ours.is_empty(), "the tapes differ");
        times
    });
}

/// The time of a million cycles. On a slow link the core is never idle, so it sets the pace.
fn cycles(criterion: &mut Criterion, programs: &[Program; 2]) {
    const CYCLES: u64 = 1_000_000;
    let folder = tempfile::tempdir().unwrap();
    let day = LazyCell::new(|| Program::day(&folder, 10_000, 1));
    let path = |name| folder.path().join(name).into_os_string().into_string().unwrap();
    let time = |program: &Program| {
        let (card, stats, tape) = (path("card"), path("stats"), folder.path().join("tape"));
        fs::remove_file(&card).ok();
        let _card = program.start(&["card", &card, "--pcie-delay", "900"]);
        thread::sleep(Duration::from_millis(500));
        program.run(&["run", &day, "--card", &card, "--stats", &stats], &tape);
        let stats: Value = serde_json::from_slice(&fs::read(stats).unwrap()).unwrap();
        assert!(stats["host_verdicts"] == 0 && stats["card_verdicts"] != 0, "{stats}");
        let [seconds, cycles] = ["seconds", "cycles"].map(|name| stats[name].as_f64().unwrap());
        Duration::from_secs_f64(seconds * CYCLES as f64 / cycles)
    };
    duel(criterion, "release/cycles", NAMES, CYCLES, || programs.each_ref().map(time));
}

pub fn measure(criterion: &mut Criterion) {
    let Some(release) = Program::release() else {
        return println!("release: left out, because TICKGATE_RELEASE names no binary");
    };
    let programs = [Program::ours(), release];
    for measure in [quotes, run, cycles] {
        measure(criterion, &programs);
    }
}
