//! What the market makers' order types and protections promise, over random days.

use std::collections::{HashMap, HashSet};

use tickgate_engine::{Engine, Market, OpenOrder};
use tickgate_types::*;

use crate::bench_card::{Trouble, bench_card};
use crate::maker_days::maker_day;
use crate::{assert_same, run};

/// An input, its outcomes and the market after them.
struct Turn<'a> {
    seed: u64,
    event: &'a Event,
    outcomes: Vec<Outcome>,
    market: &'a Market,
    /// Every accepted order and side of a quote.
    orders: &'a HashMap<OrderId, Order>,
}

impl Turn<'_> {
    /// The taker and the maker of each trade outside an opening.
    fn open_trades(&self) -> impl Iterator<Item = (Order, Order)> {
        self.outcomes.iter().filter_map(|outcome| {
            let Outcome::Trade(trade) = outcome else { return None };
            let (ids, side) = (Sides { bid: trade.buy, ask: trade.sell }, trade.aggressor?);
            Some((self.orders[&ids[side]], self.orders[&ids[side.contra()]]))
        })
    }

    fn cancels(&self, why: CancelReason) -> usize {
        let is_so = |outcome: &&Outcome| matches!(outcome, Outcome::Cancelled { reason, .. } if *reason == why);
        self.outcomes.iter().filter(is_so).count()
    }

    fn resting(&self) -> impl Iterator<Item = OpenOrder> {
        self.market.series().flat_map(|series| self.market.orders(series.id))
    }
}

/// Shows `check` every turn, with a state of its own for each day.
fn each_turn<S: Default>(mut check: impl FnMut(&mut S, &Turn)) {
    for seed in 0..100 {
        let (mut engine, mut orders, mut state) = (Engine::new(None), HashMap::new(), S::default());
        for input in maker_day(seed, 1_000) {
            // The timers get a turn of their own, since they run under the settings before the input.
            for event in [Event::Time, input.event] {
                let mut outputs: Vec<Output> = Vec::new();
                engine
                    .submit(&Input { time: input.time, event: event.clone() }, &mut outputs)
                    .unwrap();
                let outcomes: Vec<_> = outputs.iter().map(|output| output.outcome).collect();
                if let Some(Outcome::Accepted { .. }) = outcomes.first() {
                    orders.extend(orders_of(&event).into_iter().map(|order| (order.id, order)));
                }
                let market = engine.market();
                check(&mut state, &Turn { seed, event: &event, outcomes, market, orders: &orders });
            }
        }
    }
}

fn orders_of(event: &Event) -> Vec<Order> {
    let side_of = |quote: &Quote, side| {
        let mut order = Order::new(quote.side_ids[side], quote.series, side, 0, None);
        order.member = Some(quote.member);
        order
    };
    match event {
        Event::Order(order) => vec![*order],
        Event::Quote(quote) => Side::BOTH.map(|side| side_of(quote, side)).into(),
        _ => Vec::new(),
    }
}

#[test]
fn a_post_only_order_never_takes_liquidity_in_open_trading() {
    let (mut made, mut held_back, mut cancelled) = (0, 0, 0);
    each_turn(|(): &mut (), turn| {
        for (taker, maker) in turn.open_trades() {
            assert!(!taker.post_only, "seed {}: {taker:?}", turn.seed);
            made += usize::from(maker.post_only);
        }
        cancelled += turn.cancels(CancelReason::PostOnly);
        for order in turn.resting().filter(|order| order.book.is_some()) {
            let best = turn.market.orders_on(order.series, order.side.contra()).next();
            let best = best.and_then(|other| other.book);
            assert!(
                best.is_none_or(|best| !order.side.reaches(order.book, Some(best))),
                "seed {}",
                turn.seed
            );
            if !order.managed && order.book != order.limit && !turn.market.is_stale(order.series) {
                let grid = turn.market.definition(order.series).unwrap().ticks;
                let short = grid.retreat(order.side, grid.exact(best.unwrap()).unwrap());
                assert!(
                    order.post_only && order.book == short.map(Into::into),
                    "seed {}",
                    turn.seed
                );
                held_back += 1;
            }
        }
    });
    assert!(made > 100 && held_back > 100 && cancelled > 10, "{made}, {held_back}, {cancelled}");
}

#[test]
fn a_protected_member_never_trades_with_itself_in_open_trading() {
    let (mut allowed, mut prevented) = (0, 0);
    // By member: what its limits say, and what it has chosen itself.
    each_turn(|choices: &mut HashMap<MemberId, [SelfTrade; 2]>, turn| {
        match *turn.event {
            Event::Limits(limits) => {
                choices.entry(limits.member).or_default()[0] = limits.self_trade
            }
            Event::Risk(RiskEvent::SelfTrade { member, self_trade }) => {
                choices.entry(member).or_default()[1] = self_trade;
            }
            _ => {}
        }
        for (taker, _) in turn.open_trades().filter(|(taker, maker)| taker.member == maker.member) {
            let choices = choices.entry(taker.member.unwrap()).or_default();
            assert_eq!(*choices, [SelfTrade::Allow; 2], "seed {}", turn.seed);
            allowed += 1;
        }
        prevented += turn.cancels(CancelReason::SelfTrade);
    });
    assert!(allowed > 100 && prevented > 100, "{allowed}, {prevented}");
}

#[test]
fn a_fok_is_never_part_filled() {
    let (mut filled, mut past_its_own) = (0, 0);
    each_turn(|(): &mut (), turn| {
        let Event::Order(order @ Order { tif: TimeInForce::Fok, .. }) = turn.event else { return };
        let traded = |outcome: &Outcome| match outcome {
            Outcome::Trade(trade) if [trade.buy, trade.sell].contains(&order.id) => trade.qty,
            _ => 0,
        };
        let traded: u32 = turn.outcomes.iter().map(traded).sum();
        let removed = turn.cancels(CancelReason::SelfTrade);
        assert!(
            traded == order.qty || (traded, removed) == (0, 0),
            "seed {}: {order:?}",
            turn.seed
        );
        filled += usize::from(traded > 0);
        past_its_own += removed;
    });
    assert!(filled > 30 && past_its_own > 0, "{filled}, {past_its_own}");
}

#[derive(Default)]
struct Blocks {
    underlyings: Vec<(MemberId, Scope)>,
    sides: HashSet<(MemberId, SeriesId, Side)>,
    codes: std::collections::BTreeMap<(MemberId, Scope), u8>,
}

#[test]
fn nothing_rests_for_a_member_whose_protection_has_tripped() {
    let reasons = [CancelReason::RiskManager, CancelReason::SingleSide, CancelReason::Purged];
    let mut cancels = [0; 3];
    each_turn(|blocks: &mut Blocks, turn| {
        match *turn.event {
            Event::Risk(RiskEvent::Reset { member, scope }) => {
                blocks.underlyings.retain(|&blocked| blocked != (member, scope));
            }
            Event::Risk(RiskEvent::SideReset { member, series, side }) => blocks
                .sides
                .retain(|it| *it != (member, series.unwrap_or(it.1), side.unwrap_or(it.2))),
            Event::Risk(RiskEvent::Purge { member, scope, codes }) => {
                *blocks.codes.entry((member, scope)).or_default() |= codes;
            }
            Event::Risk(RiskEvent::PurgeReset { member, scope, codes }) => {
                *blocks.codes.entry((member, scope)).or_default() &= !codes;
            }
            _ => {}
        }
        for outcome in &turn.outcomes {
            match *outcome {
                Outcome::RiskTripped { member, scope } => blocks.underlyings.push((member, scope)),
                Outcome::SideTripped { member, series, side, .. } => {
                    blocks.sides.insert((member, series, side));
                }
                _ => {}
            }
        }
        for order in turn.resting() {
            let member = order.member.unwrap();
            let underlying = turn.market.definition(order.series).unwrap().underlying.unwrap();
            let class = (member, Scope::Underlying(underlying));
            let is_blocked = blocks.underlyings.contains(&class)
                || blocks.sides.contains(&(member, order.series, order.side))
                || blocks.codes.get(&class).is_some_and(|codes| codes & order.slap_codes != 0);
            assert!(!is_blocked, "seed {}: {order:?}", turn.seed);
        }
        cancels = std::array::from_fn(|at| cancels[at] + turn.cancels(reasons[at]));
    });
    assert!(cancels.iter().all(|&count| count > 30), "{cancels:?}");
}

#[test]
fn the_card_gives_every_verdict_and_the_tape_is_the_same_across_snapshots() {
    for seed in 0..40 {
        let inputs = maker_day(seed, 1_000);
        let expected = run(&mut Engine::new(None), &inputs);
        let mut engine = Engine::new(bench_card(seed, 32, Trouble::None));
        assert_same(seed, &run(&mut engine, &inputs), &expected);
        assert_eq!(engine.stats().host_verdicts, 0, "seed {seed}");

        let (mut engine, mut outputs) = (Engine::new(None), Vec::new());
        for (at, part) in inputs.chunks(47).enumerate() {
            part.iter().for_each(|input| engine.submit(input, &mut outputs).unwrap());
            engine.drain(&mut outputs);
            assert_eq!(engine.stats().host_verdicts * (at as u64 % 2), 0, "seed {seed}");
            let card = bench_card(seed, 32, Trouble::None).filter(|_| at % 2 == 0);
            engine = Engine::restore(&engine.snapshot(), card).unwrap();
        }
        engine.finish(&mut outputs);
        assert_same(seed, &outputs, &expected);
    }
}

#[test]
fn the_order_monitor_allows_30_000_open_orders_and_a_million_contracts() {
    let series = SeriesId::from_index(0);
    for (qty, fit, reason) in
        [(1, 30_000, RejectReason::OpenOrders), (10_000, 100, RejectReason::OpenContracts)]
    {
        let order = |id| {
            let price = Some(Price::from_cents(100));
            let mut order = Order::new(OrderId::from_index(id), series, Side::Buy, qty, price);
            order.member = Some(MemberId::from_index(0));
            Event::Order(order)
        };
        // The first order is older than the monitor, and counts all the same.
        let start = [
            Event::Series(Box::new(Series::new(series))),
            order(0),
            RiskEvent::OrderMonitor { active: true }.into(),
        ];
        let events = start.into_iter().chain((1..=fit).map(order));
        let inputs: Vec<_> = events.map(|event| Input { time: Time::START, event }).collect();
        let outcomes =
            run(&mut Engine::new(None), &inputs).into_iter().map(|output| output.outcome);
        let rejected: Vec<_> =
            outcomes.filter(|it| matches!(it, Outcome::Rejected { .. })).collect();
        assert_eq!(rejected, [Outcome::Rejected { id: OrderId::from_index(fit), reason }]);
    }
}

#[test]
fn an_order_is_stored_as_in_the_first_release_unless_it_has_later_terms() {
    let mut order =
        Order::new(OrderId::from_index(1), SeriesId::from_index(2), Side::Sell, 3, None);
    order.linkage = true;
    let first = (order.id, order.series, order.side, 3u32, order.price, order.tif, false, 5u8);
    let first = (first, order.capacity, order.member, false, false, true);
    assert_eq!(postcard::to_stdvec(&order), postcard::to_stdvec(&first));
    for input in maker_day(1, 1_000) {
        let bytes = postcard::to_stdvec(&(&input, 7u8)).unwrap();
        assert_eq!(postcard::from_bytes(&bytes), Ok((input, 7u8)));
    }
}
