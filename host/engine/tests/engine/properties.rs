//! No trade-through, no locked book, no lost contract and no unanswered order, over random days.

use std::collections::BTreeMap;
use std::sync::mpsc;

use fastrand::Rng;
use tickgate_engine::{Engine, RouteReply, Router, Status};
use tickgate_types::*;

use crate::audit::Audit;
use crate::days::{Scope, day};

fn audit_days(scope: Scope, must_see: &[&str]) {
    let mut seen = BTreeMap::new();
    for seed in 0..150 {
        let (mut engine, mut audit) = (Engine::new(None), Audit::new(seed));
        for input in day(seed, scope, 2, 700) {
            engine.submit(&input, &mut audit).unwrap();
            audit.compare(engine.market());
        }
        engine.finish(&mut audit);
        audit.compare(engine.market());
        let market = engine.market();
        let is_stuck = |series: &Series| market.status(series.id) == Some(Status::Imbalance);
        assert!(!market.series().any(is_stuck), "seed {seed}");
        seen.append(&mut audit.seen);
    }
    for kind in must_see {
        assert!(seen.contains_key(*kind), "no day had a `{kind}`: {seen:?}");
    }
}

#[test]
fn continuous_trading_keeps_its_promises() {
    let kinds = [
        "515(d)(2)(iv)",
        "515(e)",
        "515(f)",
        "515(g)",
        "not-at-nbbo",
        "fok-size",
        "price-protection",
    ];
    audit_days(Scope::Continuous, &kinds);
}

#[test]
fn whole_days_keep_their_promises() {
    let kinds =
        ["opening trade", "routed", "opening-cross", "crossed-abbo", "no-range", "halt", "expired"];
    audit_days(Scope::WholeDay, &kinds);
}

#[test]
fn days_with_limits_keep_their_promises() {
    audit_days(Scope::WithLimits, &["519"]);
}

/// Fills late, in part or not at all.
struct Fickle(Rng, mpsc::Sender<Route>);

impl Router for Fickle {
    fn route(&mut self, route: &Route) -> RouteReply {
        if self.0.bool() {
            return RouteReply::Filled(self.0.u32(..=route.qty));
        }
        self.1.send(*route).unwrap();
        RouteReply::Pending
    }
}

#[test]
fn a_fickle_away_venue_loses_no_contract() {
    let mut late = 0;
    for seed in 0..60 {
        let (mut engine, mut audit) = (Engine::new(None), Audit::new(seed));
        let (sender, pending) = mpsc::channel();
        let mut rng = Rng::with_seed(seed);
        engine.set_router(Box::new(Fickle(rng.fork(), sender)));
        for input in day(seed, Scope::WholeDay, 2, 700) {
            engine.submit(&input, &mut audit).unwrap();
        }
        engine.finish(&mut audit);
        for Route { number: route, qty, .. } in pending.try_iter() {
            let report =
                |filled| Input { time: Time::MAX, event: Event::RouteReport { route, filled } };
            assert!(engine.submit(&report(qty + 1), &mut audit).is_err(), "seed {seed}");
            engine.submit(&report(rng.u32(..=qty)), &mut audit).unwrap();
            assert!(engine.submit(&report(0), &mut audit).is_err(), "seed {seed}");
            late += 1;
        }
        audit.compare(engine.market());
        assert!(audit.out_on_routes.values().all(|&qty| qty == 0), "seed {seed}");
    }
    assert!(late > 10);
}
