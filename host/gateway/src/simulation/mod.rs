//! The whole gateway on a simulated clock, network, disk and card, among members, away exchanges
//! and an operator. Everything that happens follows from one seed.
//!
//! The simulation keeps its own account of what the feeds delivered and what the members were told,
//! and holds the journal and the live book to that. `make soak` runs it for long.

mod audit;
mod away_market;
mod exchange;
mod fix_member;
mod ledger;
mod machine;
mod meo_member;
mod process;
mod retransmission;
mod world;

pub(crate) use machine::Clock;
use world::{Tally, World};

use crate::config::Ingress;

/// The simulation's series. The sample venue lists all but the last, which only the feeds do.
const SERIES: [&str; 4] = [
    "XYZ   281215C00050000",
    "XYZ   281215P00050000",
    "ABC   281215C00120000",
    "XYZ   260103C00050000",
];
/// The one that expires, at the end of the second day.
const EXPIRING: usize = 3;
/// How many days follow from one seed, in one journal.
const DAYS_PER_SEED: u64 = 4;

/// Names the seed if it is dropped by a failure.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("to repeat this failure: make soak SEED={} DAYS={DAYS_PER_SEED}", self.0);
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"))
}

fn simulate(ingress: Ingress, usual_days: u64) -> Tally {
    let days = setting("TICKGATE_DAYS", usual_days);
    let first = setting("TICKGATE_SEED", 1);
    let mut tally = Tally::default();
    for seed in (first..first + days.div_ceil(DAYS_PER_SEED)).map(Seed) {
        let mut world = World::new(seed.0, ingress, &mut tally);
        (0..DAYS_PER_SEED).for_each(|_| world.run_day());
        world.audit();
    }
    println!("{tally:#?}");
    // A gateway that refused everything would pass every other check.
    assert!(days < usual_days || tally.trades > 5 * days, "too little traded");
    tally
}

#[test]
fn no_day_has_a_wrong_trade_a_lost_one_or_an_unanswered_request() {
    simulate(Ingress::Ring, 120);
}

/// The card is the Verilated core, and its bus stalls and cuts the members' packets at random.
#[test]
fn nor_does_any_with_the_card_in_front() {
    let Tally { days, wire_quotes, wire_units, wire_kills, .. } = simulate(Ingress::Wire, 24);
    let least = wire_quotes.min(wire_units).min(wire_kills);
    assert!(days < 24 || least > days / 4, "too little went by the wire");
}
