//! What the gateway itself refuses, in either protocol, before the venue sees an order.

use tickgate_journal::Block;
use tickgate_types::{Event, Order, Replace, TimeInForce};

use crate::context::{Context, Doubt};

#[derive(Clone, Copy, Debug)]
pub(super) enum Inadmissible {
    /// The member's mass cancel has not been followed by a reset.
    Blocked,
    /// The away market that the order would be judged by may be out of date.
    Stale,
    /// A feed lists the series as not tradable.
    Inactive,
    /// It has waited through a lapse of the lease, so the market that it was meant for has gone.
    Late,
}

/// Checks a new order, or an order as a replace would leave it.
pub(super) fn check(order: &Order, context: &Context) -> Result<(), Inadmissible> {
    if context.is_late {
        return Err(Inadmissible::Late);
    } else if context.doubts.is_stale(order.series) {
        if context.doubts.has(order.series, Doubt::Inactive) {
            return Err(Inadmissible::Inactive);
        }
        // An ISO trades whatever the away market is.
        if !order.iso {
            return Err(Inadmissible::Stale);
        }
    }
    let immediate = order.iso || matches!(order.tif, TimeInForce::Ioc | TimeInForce::Fok);
    match order.member.and_then(|member| context.state().block(member, order.series)) {
        Some(Block::All) => Err(Inadmissible::Blocked),
        Some(Block::Resting) if !immediate => Err(Inadmissible::Blocked),
        _ => Ok(()),
    }
}

/// The replace that turns `order` into `wanted`, if only its size or its limit price changes.
pub(super) fn replace(mut order: Order, wanted: &Order) -> Option<Event> {
    // The callers compare origin codes, since the first release stored no `origin`.
    order.origin = wanted.origin;
    order.qty = wanted.qty;
    order.price = wanted.price.or(order.price);
    let replace = Replace::new(order.id, Some(wanted.qty), wanted.price);
    (order == *wanted).then_some(Event::Replace(replace))
}
