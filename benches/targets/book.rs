//! The host book on the model card, beside `matchcore` and a bare book on the same messages.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use criterion::Criterion;
use matchcore as peer;
use tickgate::{Event, Input, Name, Price, Side, TimeInForce};
use tickgate_bench::workload::{Regime, Workload, fleeting};
use tickgate_bench::{Fills, Tally};
use tickgate_engine::Engine;

use crate::bare::BareBook;
use crate::duel::{duel, timed};

const MESSAGES: usize = 2_000_000;
const NANOS_PER_CENT: u64 = 10_000_000;

/// The flow in the peer's terms, made before any clock starts.
struct PeerFlow {
    commands: Vec<peer::Command>,
    /// The peer names an order by its command's number. This gives our number for it.
    ids: Vec<u32>,
}

impl PeerFlow {
    fn new(inputs: &[Input]) -> PeerFlow {
        let price = |price: Price| peer::Price(price.nanos() as u64 / NANOS_PER_CENT);
        let size =
            |qty: u32| peer::QuantityPolicy::Standard { quantity: peer::Quantity(qty.into()) };
        let (mut engine, mut numbers) = (Engine::new(None), HashMap::new());
        let mut flow = PeerFlow { commands: Vec::new(), ids: vec![0; inputs.len()] };
        for input in inputs {
            let number = flow.commands.len();
            let kind = match input.event {
                Event::Order(order) => {
                    numbers.insert(order.id, peer::OrderId(number as u64));
                    flow.ids[number] = order.id.index() as u32;
                    let side =
                        if order.side == Side::Buy { peer::Side::Buy } else { peer::Side::Sell };
                    let is_ioc = order.tif == TimeInForce::Ioc;
                    let tif = if is_ioc { peer::TimeInForce::Ioc } else { peer::TimeInForce::Gtc };
                    let flags = peer::OrderFlags::new(side, false, tif);
                    let order =
                        peer::LimitOrder::new(price(order.price.unwrap()), size(order.qty), flags);
                    Some(peer::CommandKind::Submit(peer::SubmitCmd {
                        order: peer::NewOrder::Limit(order),
                    }))
                }
                Event::Cancel(id) => Some(peer::CommandKind::Cancel(peer::CancelCmd {
                    order_id: numbers[&id],
                    order_kind: peer::OrderKind::Limit,
                })),
                Event::Replace(replace) => {
                    // The peer takes the new open size, not the new total.
                    let filled = engine.market().order(replace.id).unwrap().filled;
                    let mut patch = peer::LimitOrderPatch::new();
                    patch.quantity_policy = replace.qty.map(|total| size(total - filled));
                    patch.price = replace.price.map(price);
                    let (order_id, patch) = (numbers[&replace.id], peer::AmendPatch::Limit(patch));
                    Some(peer::CommandKind::Amend(peer::AmendCmd { order_id, patch }))
                }
                _ => None,
            };
            engine.submit(input, &mut Tally::default()).unwrap();
            let sequence_number = peer::SequenceNumber(number as u64);
            let meta =
                peer::CommandMeta { sequence_number, timestamp: peer::Timestamp(number as u64) };
            flow.commands.extend(kind.map(|kind| peer::Command { meta, kind }));
        }
        flow
    }

    fn run(&self, mut after_each: impl FnMut()) -> Fills {
        let (mut book, mut fills) = (peer::OrderBook::new("XYZ"), Fills::default());
        for command in &self.commands {
            use peer::CommandReport::{Amend, Submit};
            if let peer::CommandOutcome::Applied(Submit(effects) | Amend(effects)) =
                book.execute(command)
            {
                for trade in
                    effects.target_order().match_result().map_or(&[][..], |result| result.trades())
                {
                    let maker = self.ids[trade.maker_order_id().0 as usize];
                    fills.add(maker.into(), trade.price().0 * NANOS_PER_CENT, trade.quantity().0);
                }
            }
            after_each();
        }
        fills
    }
}

/// Each message's time includes one reading of the clock, on both sides alike.
fn p99(messages: usize, work: impl FnOnce(&mut dyn FnMut())) -> Duration {
    let (mut times, mut last) = (vec![Duration::MAX; messages], Instant::now());
    let mut places = times.iter_mut();
    work(&mut || {
        let now = Instant::now();
        (*places.next().unwrap(), last) = (now - last, now);
    });
    *times.select_nth_unstable(messages / 100 * 99).1
}

/// How far the middle falls in each flow of fleeting orders, in percent.
const FALLS: [u8; 3] = [0, 25, 60];
const FLEETING_ORDERS: u32 = 1_000_000;
const NAMES: [&str; 2] = ["tickgate", "matchcore"];

fn race(inputs: &[Input], theirs: &PeerFlow) -> (Tally, Fills, [Duration; 2]) {
    let (tally, our_time) = timed(|| Tally::of(inputs, || ()));
    let (fills, their_time) = timed(|| theirs.run(|| ()));
    (tally, fills, [our_time, their_time])
}

fn against_peer<'a>(criterion: &mut Criterion, name: &str, inputs: impl Fn() -> &'a [Input]) {
    let theirs = LazyCell::new(|| PeerFlow::new(inputs()));
    let mut rounds = Vec::new();
    let mut tails = Vec::new();
    duel(criterion, &format!("book/{name}"), NAMES, 1, || {
        let (tally, fills, times) = race(inputs(), &theirs);
        assert!(tally.fills == fills && fills.count > 0, "{tally:?} against {fills:?}");
        if tails.len() < 5 {
            let count = inputs().len();
            tails.push([
                p99(count, |tick| _ = Tally::of(inputs(), tick)),
                p99(count, |tick| _ = theirs.run(tick)),
            ]);
        }
        rounds.push(times[0] / inputs().len() as u32);
        times
    });
    rounds.sort();
    tails.sort_by_key(|&[ours, _]| ours);
    if let Some([ours, theirs]) = tails.get(tails.len() / 2) {
        let each = rounds[rounds.len() / 2];
        println!("book/{name}: {each:?} a message, and p99 {ours:?} against {theirs:?}\n");
    }
}

fn bare(inputs: &[Input]) -> Fills {
    let mut tally = Tally::default();
    let mut book = BareBook::new(&mut tally);
    inputs.iter().for_each(|input| book.submit(input));
    tally.fills
}

pub fn measure(criterion: &mut Criterion) {
    for (regime, name) in Regime::ALL {
        let flow = LazyCell::new(|| Workload::new(regime, MESSAGES));
        against_peer(criterion, name, || &flow.plain);

        // The away quotes are extra work that is not counted as messages.
        let theirs = LazyCell::new(|| PeerFlow::new(&flow.plain));
        duel(criterion, &format!("book-with-away/{name}"), NAMES, MESSAGES as u64, || {
            let (tally, _, times) = race(&flow.with_away, &theirs);
            assert!(tally.managed > 0 && tally.fills.count > 0, "{tally:?}");
            times
        });
    }
    for fall in FALLS {
        let flow = LazyCell::new(|| fleeting(FLEETING_ORDERS, f64::from(fall) / 100.0));
        let name = format!("fleeting-{fall}");
        against_peer(criterion, &name, || &flow);
        duel(criterion, &format!("book-bare/{name}"), ["tickgate", "bare"], 1, || {
            let inputs = &flow[..];
            let (tally, our_time) = timed(|| Tally::of(inputs, || ()));
            let (fills, bare_time) = timed(|| bare(inputs));
            assert!(tally.fills == fills && fills.count > 0, "{tally:?} against {fills:?}");
            [our_time, bare_time]
        });
    }
}
