//! Contracts sent to away venues in an opening.

use std::collections::BTreeMap;

use tickgate_types::{CancelReason, Outcome, Route, Rule};

use crate::Market;
use crate::aside::Aside;

/// The way to the away venues. A replay is the same only if the replies are.
pub trait Router: Send {
    /// Sends contracts, without waiting for the venue.
    fn route(&mut self, route: &Route) -> RouteReply;
}

/// What is known of a route as it is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RouteReply {
    /// The venue filled this many and returned the rest, which are cancelled.
    Filled(u32),
    /// An `Event::RouteReport` will tell.
    Pending,
}

/// The simulated away venue.
struct FillAtOnce;

impl Router for FillAtOnce {
    fn route(&mut self, route: &Route) -> RouteReply {
        RouteReply::Filled(route.qty)
    }
}

pub(crate) struct Routes {
    pub router: Box<dyn Router>,
    pub sent: u64,
    pub pending: BTreeMap<u64, Route>,
}

impl Default for Routes {
    fn default() -> Self {
        Routes { router: Box::new(FillAtOnce), sent: 0, pending: BTreeMap::new() }
    }
}

impl Routes {
    pub fn outstanding(&self, route: u64) -> Option<u32> {
        self.pending.get(&route).map(|route| route.qty)
    }
}

impl Market {
    /// Replaces the simulated away venue, which fills every route at once.
    pub fn set_router(&mut self, router: Box<dyn Router>) {
        self.routes.router = router;
    }
}

impl Aside<'_> {
    /// Numbers and sends a route.
    pub(crate) fn send(&mut self, route: Route, rule: Rule) {
        let routes = &mut self.market.routes;
        routes.sent += 1;
        let route = Route { number: routes.sent, ..route };
        match routes.router.route(&route) {
            RouteReply::Filled(filled) => {
                let filled = filled.min(route.qty);
                self.emit(rule, Outcome::Routed { route, filled });
                self.cancel_unfilled(route, filled);
            }
            RouteReply::Pending => {
                routes.pending.insert(route.number, route);
                self.emit(rule, Outcome::Routed { route, filled: 0 });
            }
        }
    }

    pub(crate) fn route_report(&mut self, number: u64, filled: u32) {
        let Some(route) = self.market.routes.pending.remove(&number) else { return };
        if filled > 0 {
            self.emit(Rule::LastPass, Outcome::RouteFilled { route, filled });
        }
        self.cancel_unfilled(route, filled);
    }

    /// Returned contracts go back to the member: the last pass resubmits nothing.
    fn cancel_unfilled(&mut self, route: Route, filled: u32) {
        if filled < route.qty {
            let (qty, reason) = (route.qty - filled, CancelReason::RouteUnfilled);
            self.emit(Rule::LastPass, Outcome::Cancelled { id: route.id, qty, reason });
        }
    }
}
