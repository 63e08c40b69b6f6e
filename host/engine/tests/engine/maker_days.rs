//! Random days in which members use the market makers' order types and protections.

use std::time::Duration;

use fastrand::Rng;
use tickgate_types::*;

use crate::days::{Day, Scope as Kinds};

const SERIES: u32 = 4;
/// Above every id that a [`Day`] gives out.
const FIRST_AUTO_REPLACE_ID: u32 = 10_000;

/// It begins with inputs that use none of them. Member 3 never does, unless the Order Monitor is on.
pub fn maker_day(seed: u64, events: usize) -> Vec<Input> {
    let mut day = Day::new(seed, Kinds::WithLimits, SERIES);
    let mut inputs = day.definitions();
    let mut time = Time::START;
    for at in 0..events {
        time = time + Duration::from_millis(day.rng.u64(0..40));
        let mut event = day.event();
        let rng = &mut day.rng;
        match &mut event {
            _ if at < 50 => {}
            _ if rng.u32(..600) == 0 => event = Event::NewDay,
            _ if rng.u8(..100) == 0 => {
                event = Event::Stale { series: series(rng), stale: rng.u8(..4) == 0 }
            }
            _ if rng.u8(..12) == 0 => event = risk_event(seed, rng).into(),
            Event::Order(order) if order.member != Some(MemberId::from_index(3)) => {
                add_terms(order, rng)
            }
            Event::Limits(limits) if limits.member.index() < 3 => {
                limits.self_trade = *rng.choice(SelfTrade::ALL).unwrap();
                limits.single_side = rng.u8(..3) == 0;
                limits.max_open_orders = (rng.u8(..4) == 0).then_some(6);
                limits.max_open_contracts = (rng.u8(..4) == 0).then_some(60);
            }
            _ => {}
        }
        inputs.push(Input { time, event });
    }
    inputs
}

fn series(rng: &mut Rng) -> SeriesId {
    SeriesId::from_index(rng.u32(..SERIES))
}

fn add_terms(order: &mut Order, rng: &mut Rng) {
    order.post_only = rng.u8(..4) == 0;
    order.slap_codes = if rng.u8(..5) == 0 { rng.u8(..8) } else { 0 };
    if rng.u8(..4) == 0 {
        let owner = order.member.unwrap().index() as u32 * SERIES + order.series.index() as u32;
        let number = rng.u32(..7);
        let id = FIRST_AUTO_REPLACE_ID + (owner * 2 + order.side as u32) * 8 + number;
        let mut plain =
            Order::new(OrderId::from_index(id), order.series, order.side, order.qty, order.price);
        (plain.member, plain.slap_codes) = (order.member, order.slap_codes);
        (plain.auto_replace, plain.post_only) = (true, number.is_multiple_of(2));
        *order = plain;
    }
}

fn risk_event(seed: u64, rng: &mut Rng) -> RiskEvent {
    let member = MemberId::from_index(rng.u32(..3));
    let scope = Scope::Underlying(UnderlyingId::from_index(rng.u32(..2)));
    match rng.u8(..20) {
        0..3 => {
            let mut limit = RiskLimit::new(rng.u32(20..300), rng.u16(100..3_000));
            limit.weights[OrderOrigin::Customer] = rng.u16(..30);
            let limit = (rng.u8(..5) > 0).then_some(limit);
            RiskEvent::Limit { member, scope: rng.bool().then_some(scope), limit }
        }
        3..8 => RiskEvent::Reset { member, scope },
        8..12 => RiskEvent::SideReset {
            member,
            series: rng.bool().then(|| series(rng)),
            side: rng.choice([None, Some(Side::Buy), Some(Side::Sell)]).unwrap(),
        },
        12..14 => RiskEvent::Purge { member, scope, codes: rng.u8(..8) },
        14..16 => RiskEvent::PurgeReset { member, scope, codes: rng.u8(..8) },
        16 if seed.is_multiple_of(3) => RiskEvent::OrderMonitor { active: rng.bool() },
        _ => RiskEvent::SelfTrade { member, self_trade: *rng.choice(SelfTrade::ALL).unwrap() },
    }
}
