//! Seeded random days through the market and the driver.

mod audit;
mod bench_card;
mod crowded;
mod days;
mod driver;
mod maker_days;
mod makers;
mod new_days;
mod opening;
mod overlap;
mod properties;
mod reference;
mod snapshots;

use tickgate_engine::Engine;
use tickgate_types::{Input, Output};

fn run(engine: &mut Engine, inputs: &[Input]) -> Vec<Output> {
    let mut outputs = Vec::new();
    for input in inputs {
        engine.submit(input, &mut outputs).unwrap();
    }
    engine.finish(&mut outputs);
    outputs
}

/// Shows the first difference, which `assert_eq!` would bury.
#[track_caller]
fn assert_same(seed: u64, actual: &[Output], expected: &[Output]) {
    let at = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
    assert_eq!(actual.get(at), expected.get(at), "seed {seed}, output {at}");
}
