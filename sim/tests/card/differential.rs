//! Verilator, rust-hdl's simulator and the model must give the same completions.

use std::collections::HashSet;

use fastrand::Rng;
use tickgate_layout::{Bits, CompletionSlot, MAX_VENUES, NO_OFFER, Op, QuoteSlot, Slot};
use tickgate_model::Model;
use tickgate_sim::{Bare, Conditions, Simulator};
use tickgate_types::card::{Arrival, Command, Completion, MemberLimits, Top, Verdict};
use tickgate_types::{Cents, Order, Price, Side, Sides};

use crate::commands::{commands, grid_of, plain_order, quote};
use crate::{Bench, assert_agrees, order_port};

fn check(bench: &mut Bench, commands: &[Command], seed: u64) -> Vec<Completion> {
    let completions = bench.run(commands, seed);
    assert_agrees(&mut Model::default(), commands, &completions, seed);
    completions
}

fn check_by_wire(simulator: Simulator, commands: &[Command], seed: u64) -> Vec<Completion> {
    let completions = order_port::run(&mut Bench::new(simulator, rough(seed)), commands);
    assert_agrees(&mut Model::default(), commands, &completions, seed);
    completions
}

fn rough(seed: u64) -> Conditions {
    let (stall_percent, round_trip_ns) = [(0, 0), (30, 0), (10, 200), (70, 0)][seed as usize % 4];
    Conditions { stall_percent, round_trip_ns, seed, reset_every: None }
}

#[test]
fn verilator_agrees_with_the_model_and_reaches_every_verdict() {
    reach_every_verdict(30_000, |commands, seed| {
        check(&mut Bench::new(Simulator::Verilator, rough(seed)), commands, seed)
    });
}

#[test]
fn the_order_port_agrees_with_the_model_and_reaches_every_verdict() {
    // Each order waits for its own copy of the top, which takes a hundred cycles.
    reach_every_verdict(3_000, |commands, seed| {
        check_by_wire(Simulator::Verilator, commands, seed)
    });
}

fn reach_every_verdict(count: usize, check: impl Fn(&[Command], u64) -> Vec<Completion>) {
    let mut seen = HashSet::new();
    for seed in 0..20 {
        let series = [1, 2, 5, 40, 300][seed as usize % 5];
        let mut commands = commands(seed, series, count);
        // After self-help every order takes the detour, so half of the runs go without.
        commands.retain(|command| seed < 10 || !matches!(command, Command::SelfHelp { .. }));
        for completion in check(&commands, seed) {
            seen.insert(match completion {
                Completion::Verdict(Verdict::Pass(pass)) => format!("{:?}", pass.rest),
                Completion::Verdict(verdict) => format!("{verdict:?}"),
                _ => continue,
            });
        }
    }
    assert_eq!(seen.len(), 5 + 4 + 4, "refusals, kills and passes: {seen:?}");
}

#[test]
fn rust_hdl_agrees_with_the_model() {
    for (seed, series) in [(100, 1), (101, 3), (102, 20)] {
        let mut bench = Bench::new(Simulator::RustHdl, rough(seed));
        check(&mut bench, &commands(seed, series, 1_100), seed);
        check_by_wire(Simulator::RustHdl, &commands(seed, series, 15), seed);
    }
}

/// An order of every side and protection, from each local price of `cents`, on each grid.
fn walks(cents: impl Iterator<Item = i64> + Clone, ticks: &[u8]) -> Vec<Command> {
    let mut commands = Vec::new();
    for series in 0..3 {
        let grid = grid_of(series);
        for start in cents.clone().filter_map(|cents| grid.exact(Price::from_cents(cents))) {
            for (side, &ticks) in
                Side::BOTH.into_iter().flat_map(|side| ticks.iter().map(move |n| (side, n)))
            {
                let top =
                    Top { display: Sides::from_fn(|_| Some(start)), book: Some(start), size: 1 };
                let market = Arrival { side, limit: None, top, ..plain_order(series) };
                commands.push(Command::Order(Arrival { protection: Some(ticks), ..market }));
            }
        }
    }
    commands
}

#[test]
fn every_walk_near_the_break_and_the_ends_agrees() {
    let ticks: Vec<u8> = (0..=Order::MAX_PROTECTION).collect();
    check(&mut Bench::verilator(), &walks((1..620).chain(199_700..200_000), &ticks), 0);
    let edges = (1..11).chain(290..316).chain(199_985..200_000);
    check(&mut Bench::new(Simulator::RustHdl, rough(0)), &walks(edges.clone(), &[0, 1, 2, 20]), 0);

    // The order port judges no market order, so there the limit is the end of the grid.
    let mut commands = walks(edges, &ticks);
    for command in &mut commands {
        if let Command::Order(Arrival { side, grid, limit, .. }) = command {
            *limit = Some(if *side == Side::Buy { grid.highest() } else { grid.lowest() });
        }
    }
    check_by_wire(Simulator::Verilator, &commands, 1);
}

#[test]
fn rule_519_agrees_at_every_pair_of_prices_near_its_bands() {
    let limits = MemberLimits { price_check: true, ..MemberLimits::NONE };
    let mut commands = vec![Command::Limits { member: 1, limits }];
    for national in (1..=520).chain([199_749, 199_750, 199_999]) {
        commands.push(quote(0, 0, national));
        for band in [25, national / 2, 250] {
            let edges = [(Side::Buy, national + band), (Side::Sell, national.saturating_sub(band))];
            for (side, edge) in edges {
                for limit in (edge.saturating_sub(1)..=edge + 1).filter_map(Cents::new) {
                    let order = Arrival { side, limit: Some(limit), member: 1, ..plain_order(0) };
                    commands.push(Command::Order(order));
                }
            }
        }
    }
    check(&mut Bench::verilator(), &commands, 0);
    check_by_wire(Simulator::Verilator, &commands, 1);
}

#[test]
fn stored_abbos_are_right_during_and_after_the_sweep_that_follows_self_help() {
    let rows = [0, 1, 32_768, 65_534, 65_535];
    let (mut bench, mut model) = (Bench::verilator(), Model::default());
    let quotes = rows.iter().flat_map(|&row| [quote(row, 19, 50), quote(row, 3, 80)]);
    let mut commands: Vec<_> = quotes.chain([Command::SelfHelp { venues: 1 << 19 }]).collect();
    for _ in 0..8 {
        commands.extend(rows.map(|row| Command::Order(plain_order(row))));
        assert_agrees(&mut model, &commands, &bench.run(&commands, 0), 0);
        (0..12_000).for_each(|_| _ = bench.board.step());
        commands.clear();
    }
}

/// Quotes of either side or both, with the orders and reads that meet them, for a few rows.
fn one_sided_quotes(seed: u64, count: usize) -> Vec<QuoteSlot> {
    let mut random = Rng::with_seed(seed);
    let ops = [Op::Quote, Op::Quote, Op::Quote, Op::Clear, Op::Read, Op::Order];
    let command = |tag: usize| QuoteSlot {
        tag: Bits(tag as u64 % 1_024),
        op: ops[random.usize(..ops.len())],
        series: Bits(random.u64(..=seed)),
        venues: Bits(random.u64(..1 << MAX_VENUES) | 1 << random.usize(..MAX_VENUES)),
        keep_bid: random.bool(),
        keep_ask: random.bool(),
        bid: Bits(random.u64(..200)),
        ask: Bits(NO_OFFER - random.u64(..200)),
        from_feed: random.bool(),
        ..QuoteSlot::default()
    };
    (0..count).map(command).collect()
}

#[test]
fn a_quote_of_one_side_leaves_the_other_as_it_was() {
    let runs = (0..4).map(|seed| (Simulator::Verilator, seed, 5_000));
    for (simulator, seed, count) in runs.chain([(Simulator::RustHdl, 1, 300)]) {
        let commands = one_sided_quotes(seed, count);
        let slots: Vec<Slot> = commands.iter().map(|&command| command.into()).collect();
        let mut completions = Vec::new();
        Bare::new(simulator).unwrap().run(&slots, |slot| completions.push(slot));

        let mut bids = [[0; MAX_VENUES]; 4];
        let mut asks = [[NO_OFFER; MAX_VENUES]; 4];
        for (at, (command, completion)) in commands.iter().zip(completions).enumerate() {
            let row = command.series.0 as usize;
            let is_quote = matches!(command.op, Op::Quote | Op::Clear);
            for venue in (0..MAX_VENUES).filter(|n| is_quote && command.venues.0 >> n & 1 == 1) {
                if !command.keep_bid {
                    bids[row][venue] = command.bid.0;
                }
                if !command.keep_ask {
                    asks[row][venue] = command.ask.0;
                }
            }
            let completion = CompletionSlot::from(completion);
            assert_eq!(Some(&completion.bid.0), bids[row].iter().max(), "seed {seed}, {at}");
            assert_eq!(Some(&completion.ask.0), asks[row].iter().min(), "seed {seed}, {at}");
            assert!(!completion.from_feed && !completion.changed, "the ring is not the feed");
        }
    }
}
