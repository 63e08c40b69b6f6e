//! What the gateway itself refuses, in either protocol, before the engine sees an order.

use tickgate_journal::Block;
use tickgate_types::{Event, Order, Replace, TimeInForce};

use crate::net::Floor;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bar {
    /// The member's mass cancel has not been followed by a reset.
    Blocked,
    /// The away market that the order would be judged by may be out of date.
    Stale,
}

/// Checks a new order, or an order as a replace would leave it.
#[inline]
pub(crate) fn check(order: &Order, floor: &Floor) -> Result<(), Bar> {
    // An ISO trades whatever the away market is.
    if floor.stale.contains(order.series) && !order.iso {
        return Err(Bar::Stale);
    }
    let desk = floor.ledger.desk();
    if desk.blocks.is_empty() {
        return Ok(());
    }
    let key = order.member.zip(desk.products.of(order.series).map(|product| product.class));
    let immediate = order.iso || matches!(order.tif, TimeInForce::Ioc | TimeInForce::Fok);
    match key.and_then(|key| desk.blocks.get(&key)) {
        Some(Block::All) => Err(Bar::Blocked),
        Some(Block::Resting) if !immediate => Err(Bar::Blocked),
        _ => Ok(()),
    }
}

/// The replace that turns `order` into `wanted`, if only its size or its limit price changes.
pub(crate) fn replace(mut order: Order, wanted: &Order) -> Option<Event> {
    (order.qty, order.price) = (wanted.qty, wanted.price.or(order.price));
    let replace = Replace::new(order.id, Some(wanted.qty), wanted.price);
    (order == *wanted).then_some(Event::Replace(replace))
}
