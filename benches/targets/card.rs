//! The Verilated card: through the driver against its bare pins, and a whole run against the model.

use std::cell::LazyCell;
use std::fs;
use std::time::Duration;

use criterion::Criterion;
use tickgate::{CardChoice, Names};
use tickgate_bench::{Recorder, Tally};
use tickgate_driver::slot;
use tickgate_engine::Market;
use tickgate_flow::{Flow, Settings};
use tickgate_sim::{Bare, Simulator};
use tickgate_types::card::{Command, Completion};

use crate::command::Program;
use crate::duel::{duel, timed};

const EVENTS: u64 = 1_000_000;
const SERIES: usize = 1_000;
const COMMANDS: usize = 500_000;

/// What a generated day asks of the card, and the model's answers.
fn exchanges() -> (Vec<Command>, Vec<Completion>) {
    let settings = Settings { events: EVENTS, series: SERIES, ..Settings::default() };
    let (mut market, mut card) = (Market::default(), Recorder::default());
    for input in Flow::all(&settings, &mut Names::default()) {
        market.apply(&input, &mut card, &mut Tally::default()).unwrap();
    }
    card.exchanges[..COMMANDS].iter().copied().unzip()
}

fn through_driver(commands: &[Command], expected: &[Completion]) -> Duration {
    let attached = tickgate_sim::attach(&CardChoice::Verilator, &Default::default());
    let mut port = attached.unwrap().unwrap();
    let (mut sent, mut answered) = (0, 0);
    let ((), time) = timed(|| {
        while answered < commands.len() {
            let room = (answered + port.depth()).min(commands.len());
            // A doorbell for each slot would have the two cores fight over its cache line.
            if room - sent >= 64 || room == commands.len() {
                commands[sent..room].iter().for_each(|command| port.send(command));
                port.flush();
                sent = room;
            }
            while let Some(completion) = port.receive().unwrap() {
                assert_eq!(completion, expected[answered]);
                answered += 1;
            }
        }
    });
    time
}

/// The time of as many clock cycles as there are commands, with the pipeline full.
fn bare(commands: &[Command], expected: &[Completion]) -> Duration {
    let slots: Vec<_> = commands.iter().map(|command| slot::encode(command, 0)).collect();
    let (mut card, mut answers) = (Bare::new(Simulator::Verilator).unwrap(), slots.clone());
    let mut places = answers.iter_mut();
    let (cycles, time) = timed(|| card.run(&slots, |slot| *places.next().unwrap() = slot));
    assert!(answers.into_iter().map(slot::decode).eq(expected.iter().copied().map(Some)));
    time.mul_f64(commands.len() as f64 / cycles as f64)
}

pub fn measure(criterion: &mut Criterion) {
    let work = LazyCell::new(exchanges);
    duel(criterion, "card/commands", ["driver", "bare clock"], COMMANDS as u64, || {
        [through_driver(&work.0, &work.1), bare(&work.0, &work.1)]
    });

    let folder = tempfile::tempdir().unwrap();
    let (ours, day) = (Program::ours(), LazyCell::new(|| Program::day(&folder, EVENTS, SERIES)));
    let cards = ["verilator", "model"];
    duel(criterion, "card/run", cards, EVENTS, || {
        let run =
            |card| ours.run(&["run", &day, "--json", "--card", card], &folder.path().join(card));
        let times = cards.map(run);
        let [tape, model] = cards.map(|card| fs::read(folder.path().join(card)).unwrap());
        assert!(tape == model && !model.is_empty());
        times
    });
}
