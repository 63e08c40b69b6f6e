//! MEO's auto-replace units.

use tickgate_journal::{Detail, Origin, Request};
use tickgate_protocols::meo::{NewOrder, OrderStatus, side_of};
use tickgate_types::{Event, Order, OrderId, SeriesId, Side};

use super::orders::Trader;
use super::responses::{Entry, Refused};
use crate::context::Context;
use crate::state::OrderName;

impl Trader {
    /// The venue finds the order that a unit replaces, and cancels it if it rejects the unit. The
    /// gateway does the same for a unit that it refuses itself.
    pub(super) fn auto_replace(
        self,
        unit: &NewOrder,
        message: u32,
        index: u8,
        context: &mut Context,
    ) -> Entry {
        let series = self.series(unit.head, context)?;
        let side = side_of(unit.terms.side).ok_or(OrderStatus::BAD_SIDE)?;
        let number = unit.head.order_id.get();
        let name = OrderName::auto_replace(self.mpid, number, unit.head.product.get(), side);
        let id = context.sequencer.names_mut().intern(name.as_str());
        let request = self.request(id, Detail::Meo { message, order: number, index });
        let origin = Origin::Client(Request { origin: unit.terms.origin, ..request });
        match self.auto_replace_order(unit, id, series, side, context) {
            Ok(mut order) => {
                order.auto_replace = true;
                Ok(context.sequencer.enter(Event::Order(order), origin))
            }
            Err(status) => {
                let rests = context.settled().ticket(&name).is_some_and(|(it, _)| it.open > 0);
                let cancel = rests.then(|| context.sequencer.enter(Event::Cancel(id), origin));
                Err(Refused { status, cancel })
            }
        }
    }

    fn auto_replace_order(
        self,
        unit: &NewOrder,
        id: OrderId,
        series: SeriesId,
        side: Side,
        context: &Context,
    ) -> Result<Order, OrderStatus> {
        if unit.terms.limit().is_some() || unit.terms.size.get() > 0 {
            return self.order(unit.terms.to_order(id, series)?, unit.slap_codes, context);
        }
        // Like any cancel, this one is never kept out.
        let mut cancel = Order::new(id, series, side, 0, None);
        cancel.member = Some(self.member);
        Ok(cancel)
    }
}
