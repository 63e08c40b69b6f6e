//! A flow in which most orders are cancelled soon after they arrive, and the rest pile up.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use tickgate_types::{Event, Input, OrderId, Replace, Side, TimeInForce};

use super::trader::{START_CENTS, Trader};

const MOST_TICKS: f64 = 800.0;
/// The chance of a distance of `d` ticks falls as `(d + HEAD_TICKS)` to this power.
const EXPONENT: f64 = 2.25;
const HEAD_TICKS: f64 = 8.0;
/// Mean lives, counted in the orders that arrive meanwhile. One in ten has the long one.
const SHORT_LIFE: f64 = 50.0;
const LONG_LIFE: f64 = 20_000.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Action {
    Replace,
    Cancel,
}

/// One series' definition and then its messages. Of the orders, 15% are IOC. Of the others, 20% are
/// replaced once and 95% are cancelled, unless they have filled by then. The middle wanders, and
/// ends `fall` lower, as a fraction of where it began. The same arguments give the same flow.
pub fn fleeting(orders: u32, fall: f64) -> Vec<Input> {
    let mut rng = Rng::with_seed(7);
    let mut trader = Trader::new();
    let mut pending = BinaryHeap::new();
    for now in 0..orders {
        let trend = START_CENTS * (1.0 - fall * f64::from(now) / f64::from(orders));
        trader.mid += (trend - trader.mid) / 1_000.0 + (rng.f64() - 0.5) * (0.1 + 2.0 * fall);
        while let Some(&Reverse((due, action, id))) = pending.peek()
            && due <= now
        {
            pending.pop();
            act(action, id, &mut trader, &mut rng);
        }
        let side = if rng.bool() { Side::Buy } else { Side::Sell };
        let qty = rng.u32(1..=100);
        if rng.u32(..100) < 15 {
            trader.order(side, rng.i64(0..6), qty, TimeInForce::Ioc);
            continue;
        }
        let id = trader.order(side, -distance(&mut rng), qty, TimeInForce::Day);
        let mean = if rng.u32(..10) == 0 { LONG_LIFE } else { SHORT_LIFE };
        let life = (-mean * (1.0 - rng.f64()).ln()) as u32;
        if rng.u32(..100) < 20 {
            pending.push(Reverse((now + life / 2, Action::Replace, id)));
        }
        if rng.u32(..100) < 95 {
            pending.push(Reverse((now + life, Action::Cancel, id)));
        }
    }
    trader.sent
}

fn act(action: Action, id: OrderId, trader: &mut Trader, rng: &mut Rng) {
    let Some(order) = trader.open(id) else { return };
    trader.send(match action {
        Action::Cancel => Event::Cancel(id),
        Action::Replace => {
            let price = trader.passive_price(order.side, distance(rng));
            Event::Replace(Replace::new(id, Some(order.filled + rng.u32(1..=100)), Some(price)))
        }
    });
}

/// From 1 to [`MOST_TICKS`].
fn distance(rng: &mut Rng) -> i64 {
    let tail = |ticks: f64| (ticks + HEAD_TICKS).powf(1.0 - EXPONENT);
    let drawn = tail(0.0) + rng.f64() * (tail(MOST_TICKS) - tail(0.0));
    1 + (drawn.powf((1.0 - EXPONENT).recip()) - HEAD_TICKS) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flow_has_the_stated_mix() {
        let inputs = fleeting(40_000, 0.0);
        let share = |is: fn(&Event) -> bool| inputs.iter().filter(|it| is(&it.event)).count() / 400;
        let is_ioc = |it: &Event| matches!(it, Event::Order(it) if it.tif == TimeInForce::Ioc);
        assert!((14..=15).contains(&share(is_ioc)));
        // Of the 85 that could rest, some fill first and some outlive so short a run.
        assert!((12..=17).contains(&share(|it| matches!(it, Event::Replace(_)))));
        assert!((60..=81).contains(&share(|it| matches!(it, Event::Cancel(_)))));
    }

    #[test]
    fn distances_reach_far_and_are_mostly_near() {
        let mut rng = Rng::with_seed(1);
        let mut distances: Vec<i64> = (0..100_000).map(|_| distance(&mut rng)).collect();
        distances.sort_unstable();
        // The median of this law is 8 * (2^0.8 - 1), or 5.9.
        assert_eq!([distances[0], distances[50_000]], [1, 6]);
        assert!((700..=800).contains(&distances[99_999]));
    }
}
