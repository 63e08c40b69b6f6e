//! Pro-rata levels with far more orders than a taker concerns, against the rule worked out in full.

use std::cmp::Reverse;

use tickgate_engine::Engine;
use tickgate_types::{
    Allocation, Capacity, Event, Input, Name, Order, OrderId, Outcome, Output, Price, Quote,
    Replace, Series, SeriesId, Side, Sides, Time,
};

/// `claims` are each order's id, tier and size, oldest first.
fn pro_rata(claims: &[(OrderId, u8, u64)], mut left: u64) -> Vec<(OrderId, u64)> {
    let mut fills = Vec::new();
    for tier in 0..3 {
        let claims: Vec<_> = claims.iter().filter(|claim| claim.1 == tier).collect();
        let total: u64 = claims.iter().map(|claim| claim.2).sum();
        let offered = left.min(total);
        let mut shares = Vec::new();
        for &&(_, _, size) in &claims {
            shares.push(if tier == 0 { size.min(left) } else { size * offered / total });
            left -= shares[shares.len() - 1];
        }
        let mut largest_first: Vec<usize> = (0..claims.len()).collect();
        largest_first.sort_by_key(|&at| Reverse(claims[at].2));
        for at in largest_first.into_iter().take((offered - shares.iter().sum::<u64>()) as usize) {
            shares[at] += 1;
            left -= 1;
        }
        fills.extend(claims.iter().map(|claim| claim.0).zip(shares).filter(|fill| fill.1 > 0));
    }
    fills
}

#[test]
fn a_crowded_level_is_allocated_as_if_every_order_were_visited() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut series = Series::new(SeriesId::from_index(0));
    series.allocation = Allocation::ProRata;
    let price = Price::from_cents(100);
    let mut engine = Engine::new(None);
    let submit = |engine: &mut Engine, event| {
        let mut outputs: Vec<Output> = Vec::new();
        engine.submit(&Input { time: Time::START, event }, &mut outputs).unwrap();
        outputs
    };
    submit(&mut engine, Event::Series(Box::new(series)));
    let mut tiers = vec![0; 3 * 4_000];
    let mut crowded_hits = 0;
    for step in 0..4_000 {
        let [id, bid, ask] = [0, 1, 2].map(|at| OrderId::from_index(3 * step + at));
        let resting: Vec<_> = engine.market().orders(series.id).collect();
        let mut order = Order::new(id, series.id, Side::Buy, random.u32(1..200), Some(price));
        let event = match (random.u8(..20), random.choice(&resting)) {
            (0, Some(old)) => Event::Cancel(old.id),
            (1, Some(old)) => Event::Replace(Replace::new(old.id, Some(random.u32(..200)), None)),
            (2..8, Some(_)) => {
                let claims: Vec<_> = resting
                    .iter()
                    .map(|it| (it.id, tiers[it.id.index()], it.open.into()))
                    .collect();
                let total: u32 = resting.iter().map(|it| it.open).sum();
                let most = if step % 1_000 < 990 { [3, 30, 400][random.usize(..3)] } else { total };
                order.side = Side::Sell;
                order.qty =
                    if step % 1_000 == 999 { total } else { random.u32(1..=most).min(total) };
                let outputs = submit(&mut engine, Event::Order(order));
                let fills = outputs.iter().filter_map(|output| match output.outcome {
                    Outcome::Trade(trade) => Some((trade.buy, u64::from(trade.qty))),
                    _ => None,
                });
                assert_eq!(Vec::from_iter(fills), pro_rata(&claims, order.qty.into()), "{step}");
                crowded_hits += u32::from(resting.len() > 200);
                continue;
            }
            (8 | 9, _) if step % 1_000 > 700 => {
                tiers[bid.index()] = 1;
                let member = Name::from_index(random.u32(..20));
                let mut quote = Quote::new(id, Sides { bid, ask }, member, series.id);
                quote.levels.bid = Some(tickgate_types::Level { price, size: order.qty.into() });
                Event::Quote(quote)
            }
            (10, _) => {
                order.capacity = Capacity::Customer;
                Event::Order(order)
            }
            _ => {
                tiers[id.index()] = 2;
                Event::Order(order)
            }
        };
        submit(&mut engine, event);
    }
    assert!(crowded_hits > 300, "only {crowded_hits}");
}
