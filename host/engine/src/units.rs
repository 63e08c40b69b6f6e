//! Events as MEO units. A series' product id is its row plus one, and an order's id likewise.

use tickgate_market::Market;
use tickgate_types::{Event, Name, Order, OrderId, SeriesId};
use tickgate_wire::Text;
use tickgate_wire::meo::{CancelOrder, NewOrder, ReplaceOrder, Terms, Unit, UnitHead};

pub(crate) const MPID: [u8; 4] = *b"WIRE";

/// `None` if MEO cannot express the event, or it names no series or order that the market has.
pub(crate) fn express(event: &Event, market: &Market) -> Option<Unit> {
    let head = |order_id: u32, series: SeriesId| {
        let product = u32::from(market.row(series)?) + 1;
        Some(UnitHead { order_id: order_id.into(), mpid: Text(MPID), product: product.into() })
    };
    Some(match *event {
        Event::Order(order) if !(order.route || order.equote || order.linkage) => {
            let (head, terms) = (head(number(order.id), order.series)?, Terms::from_order(&order));
            Unit::New(NewOrder { head, terms: terms.ok()?, ..NewOrder::default() })
        }
        Event::Cancel(id) => {
            let (head, target) = (head(0, market.order(id)?.series)?, number(id).into());
            Unit::Cancel(CancelOrder { head, target, ..CancelOrder::default() })
        }
        Event::Replace(replace) => {
            let old = market.order(replace.id)?;
            let qty = replace.qty.unwrap_or(old.open + old.filled);
            let mut new =
                Order::new(old.id, old.series, old.side, qty, replace.price.or(old.limit));
            new.tif = old.tif;
            let (head, terms) = (head(0, old.series)?, Terms::from_order(&new).ok()?);
            let target = number(old.id).into();
            Unit::Replace(ReplaceOrder { head, target, terms, ..ReplaceOrder::default() })
        }
        _ => return None,
    })
}

/// The highest id that an event brings; 0 if it brings none.
pub(crate) fn highest_id(event: &Event) -> u32 {
    match event {
        Event::Order(order) => number(order.id),
        Event::Quote(quote) => number(quote.id.max(quote.side_ids.bid).max(quote.side_ids.ask)),
        _ => 0,
    }
}

fn number(id: OrderId) -> u32 {
    (id.index() as u32).saturating_add(1)
}
