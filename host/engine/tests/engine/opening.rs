//! The opening price, against a search of every grid price in the range.

use std::cmp::Reverse;

use fastrand::Rng;
use tickgate_engine::Engine;
use tickgate_types::*;

use crate::run;

#[test]
fn the_opening_price_is_the_best_of_every_price_in_the_range() {
    let mut imbalances = 0;
    for seed in 0..2_000 {
        let mut rng = Rng::with_seed(seed);
        let id = SeriesId::from_index(0);
        let mut series = Series::new(id);
        (series.state, series.ticks) = (StartState::PreOpen, TickGrid::PennyNickel);
        let grid: Vec<i64> = (200..400).filter(|cents| *cents < 300 || cents % 5 == 0).collect();
        let away = Sides { bid: rng.i64(285..298), ask: rng.i64(298..320) };
        let size = rng.u64(1..12);
        let level = |cents| Some(Level { price: Price::from_cents(cents), size });
        let mut events = vec![
            Event::Series(Box::new(series)),
            Event::Away(Away::new(id, VenueId::from_index(0), level(away.bid), level(away.ask))),
        ];
        let mut orders = Vec::new();
        for index in 0..rng.u32(1..9) {
            let limit = (index > 0).then(|| grid[rng.usize(80..110)]);
            let (side, qty) = (rng.choice(Side::BOTH).unwrap(), rng.u32(1..9));
            let mut order =
                Order::new(OrderId::from_index(index), id, side, qty, limit.map(Price::from_cents));
            (order.capacity, order.route) = (Capacity::Customer, rng.bool());
            events.push(Event::Order(order));
            orders.push((side, limit, u64::from(qty), order.route));
        }
        events.push(Event::Open(Scope::Series(id)));

        let merit = |price: i64| {
            let total = |side: Side, margin: i64, only_routable: bool| -> u64 {
                let sign = if side == Side::Buy { 1 } else { -1 };
                let counts = |&&(of, limit, _, route): &&(Side, Option<i64>, u64, bool)| {
                    of == side
                        && (route || !only_routable)
                        && limit.is_none_or(|limit| (limit - price) * sign >= margin)
                };
                orders.iter().filter(counts).map(|order| order.2).sum()
            };
            let done = Sides::from_fn(|side| {
                let away_size = if side.reaches(price, away[side.contra()]) { size } else { 0 };
                total(side, 0, false)
                    .min(total(side.contra(), 0, false) + total(side, 0, true).min(away_size))
            });
            let left: u64 = Side::BOTH
                .map(|side| total(side, 1, false).saturating_sub(done[side]))
                .iter()
                .sum();
            (done.bid.max(done.ask), Reverse(left), (away.bid..=away.ask).contains(&price))
        };
        let range =
            grid.iter().copied().filter(|price| (away.bid - 25..=away.ask + 25).contains(price));
        let best = range.clone().map(merit).max().unwrap();
        let tied: Vec<i64> = range.filter(|&price| merit(price) == best).collect();
        let expected = tied.iter().find(|&&price| 2 * price >= tied[0] + tied[tied.len() - 1]);

        let inputs: Vec<_> =
            events.into_iter().map(|event| Input { time: Time::START, event }).collect();
        let chosen =
            run(&mut Engine::new(None), &inputs).iter().find_map(|output| match output.outcome {
                Outcome::Imbalance(imbalance) => {
                    imbalances += 1;
                    Some(imbalance.price)
                }
                Outcome::Opened { price, .. } => price,
                _ => None,
            });
        assert_eq!(chosen, expected.copied().map(Price::from_cents), "seed {seed}");
    }
    assert!((200..1_800).contains(&imbalances), "{imbalances}");
}
