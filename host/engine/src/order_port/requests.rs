//! Events in the order port's numbers. A series' product id is its row plus one, and an order's id
//! likewise.

use tickgate_driver::member::{Action, Request};
use tickgate_market::Market;
use tickgate_types::{Event, Name, Order, OrderId};

/// `None` if the event is no order, cancel or replace, or names nothing that the market has.
pub fn request(event: &Event, market: &Market) -> Option<Request> {
    let (id, series, action) = match *event {
        // The simulated member sends only plain units.
        Event::Order(order) if order.auto_replace || order.slap_codes != 0 => return None,
        Event::Order(order) => (order.id, order.series, Action::New(order)),
        Event::Cancel(id) => (id, market.order(id)?.series, Action::Cancel),
        Event::Replace(replace) => {
            let old = market.order(replace.id)?;
            let qty = replace.qty.unwrap_or(old.open + old.filled);
            let mut new =
                Order::new(old.id, old.series, old.side, qty, replace.price.or(old.limit));
            new.tif = old.tif;
            (old.id, old.series, Action::Replace(new))
        }
        _ => return None,
    };
    Some(Request { product: u32::from(market.row(series)?) + 1, order_id: number(id), action })
}

/// The highest id that an event brings; 0 if it brings none.
pub fn highest_id(event: &Event) -> u32 {
    match event {
        Event::Order(order) => number(order.id),
        Event::Quote(quote) => number(quote.id.max(quote.side_ids.bid).max(quote.side_ids.ask)),
        _ => 0,
    }
}

fn number(id: OrderId) -> u32 {
    (id.index() as u32).saturating_add(1)
}
