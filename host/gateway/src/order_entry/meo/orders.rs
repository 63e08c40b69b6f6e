//! MEO's orders, cancels and replaces, checked and turned into the venue's inputs.

use tickgate_engine::Parsed;
use tickgate_journal::{Detail, Origin, Request, SessionId};
use tickgate_protocols::Text;
use tickgate_protocols::meo::{OrderStatus, Unit, UnitHead, capacity_of, finer_origin};
use tickgate_types::card::Kind;
use tickgate_types::{Event, Input, MemberId, Order, OrderId, SeriesId, TimeInForce};

use super::responses::Entry;
use crate::context::Context;
use crate::order_entry::admission::{self, Inadmissible};
use crate::state::{OrderName, Ticket};

/// Who is logged in.
#[derive(Clone, Copy)]
pub(super) struct Trader {
    pub(super) session: SessionId,
    pub(super) member: MemberId,
    pub(super) mpid: [u8; 4],
    pub(super) cancel_on_disconnect: bool,
    pub(super) card_replies: bool,
    pub(super) slap: bool,
}

impl From<Inadmissible> for OrderStatus {
    fn from(cause: Inadmissible) -> OrderStatus {
        match cause {
            Inadmissible::Blocked => OrderStatus::BLOCKED,
            Inadmissible::Stale | Inadmissible::Inactive => OrderStatus::NOT_TRADABLE,
            Inadmissible::Late => OrderStatus::OUTSIDE_WINDOW,
        }
    }
}

impl Trader {
    /// Sends a unit to the venue, or refuses it.
    pub(super) fn enter_unit(
        self,
        unit: Unit,
        message: u32,
        index: u8,
        context: &mut Context,
    ) -> Entry {
        let head = match unit {
            Unit::New(order) => order.head,
            Unit::Replace(replace) => replace.head,
            Unit::Cancel(cancel) => cancel.head,
            Unit::AutoReplace(order) => return self.auto_replace(&order, message, index, context),
            Unit::Unknown(_) => return Err(OrderStatus::BAD_UNIT_TYPE.into()),
        };
        let (id, series) = self.check_head(head, context)?;
        let mut request =
            self.request(id, Detail::Meo { message, order: head.order_id.get(), index });
        let event = match unit {
            Unit::Cancel(cancel) => {
                Event::Cancel(self.target(cancel.target.get(), series, context)?.order.id)
            }
            Unit::Replace(replace) => {
                let Ticket { order, request: first, .. } =
                    self.target(replace.target.get(), series, context)?;
                let wanted = replace.terms.to_order(order.id, series)?;
                let wanted = self.order(wanted, replace.slap_codes, context)?;
                request.origin = first.origin;
                request.cancel_on_disconnect = first.cancel_on_disconnect;
                let event = admission::replace(order, &wanted);
                let same = replace.terms.origin == first.origin;
                event.filter(|_| same).ok_or(OrderStatus::UNCHANGEABLE)?
            }
            Unit::New(new) | Unit::AutoReplace(new) => {
                request.origin = new.terms.origin;
                Event::Order(self.order(
                    new.terms.to_order(id, series)?,
                    new.slap_codes,
                    context,
                )?)
            }
            Unit::Unknown(_) => return Err(OrderStatus::BAD_UNIT_TYPE.into()),
        };
        Ok(context.sequencer.enter(event, Origin::Client(request)))
    }

    /// [`Trader::enter_unit`], for a new order that the card has read.
    #[inline]
    pub(super) fn enter_parsed(
        self,
        parsed: &Parsed,
        message: u32,
        index: u8,
        context: &mut Context,
    ) -> Entry {
        let order = self.parsed_order(parsed, context)?;
        let detail = Detail::Meo { message, order: parsed.terms.order_id, index };
        let request = Request { origin: parsed.terms.origin, ..self.request(order.id, detail) };
        Ok(context.sequencer.enter(Event::Order(order), Origin::Client(request)))
    }

    /// Enters an order that the card has answered, provided that the venue kills it too.
    pub(super) fn confirm(self, parsed: &Parsed, context: &mut Context) -> bool {
        let Ok(order) = self.parsed_order(parsed, context) else { return false };
        let input = Input { time: context.now(), event: Event::Order(order) };
        let is_killed = context.sequencer.front().confirms_kill(&input);
        if is_killed {
            context.sequencer.enter(input.event, Origin::Card(self.session));
        }
        is_killed
    }

    #[inline]
    fn parsed_order(self, parsed: &Parsed, context: &mut Context) -> Result<Order, OrderStatus> {
        let &Parsed { mpid, product, terms } = parsed;
        let head =
            UnitHead { order_id: terms.order_id.into(), mpid: Text(mpid), product: product.into() };
        let (id, series) = self.check_head(head, context)?;
        let mut order = Order::new(id, series, terms.side, terms.qty, Some(terms.limit.into()));
        order.tif = match terms.kind {
            Kind::Fok => TimeInForce::Fok,
            _ if terms.is_ioc => TimeInForce::Ioc,
            _ => TimeInForce::Day,
        };
        order.iso = terms.kind == Kind::Iso;
        order.capacity = capacity_of(terms.origin).ok_or(OrderStatus::BAD_ORIGIN)?;
        order.protection = terms.protection;
        order.origin = finer_origin(terms.origin);
        self.order(order, 0, context)
    }

    pub(super) fn request(self, id: OrderId, detail: Detail) -> Request {
        let Trader { session, cancel_on_disconnect, .. } = self;
        Request { session, id, cancel_on_disconnect, origin: 0, detail }
    }

    fn check_head(
        self,
        head: UnitHead,
        context: &mut Context,
    ) -> Result<(OrderId, SeriesId), OrderStatus> {
        let series = self.series(head, context)?;
        let id = context.sequencer.unused_id(&OrderName::meo(self.mpid, head.order_id.get()));
        Ok((id.ok_or(OrderStatus::DUPLICATE_ID)?, series))
    }

    /// The series of a unit whose member and id are valid.
    #[inline]
    pub(super) fn series(self, head: UnitHead, context: &Context) -> Result<SeriesId, OrderStatus> {
        if !self.is(head.mpid) {
            return Err(OrderStatus::UNKNOWN_MPID);
        } else if head.order_id.get() == 0 {
            return Err(OrderStatus::BAD_ORDER_ID);
        }
        let product = context.state().products().get(head.product.get());
        Ok(product.ok_or(OrderStatus::BAD_PRODUCT)?.series.id)
    }

    pub(super) fn is(self, mpid: Text<4>) -> bool {
        mpid.trimmed() == Text(self.mpid).trimmed()
    }

    pub(super) fn order(
        self,
        mut order: Order,
        slap_codes: u8,
        context: &Context,
    ) -> Result<Order, OrderStatus> {
        order.slap_codes = if self.slap { slap_codes } else { 0 };
        order.member = Some(self.member);
        admission::check(&order, context)?;
        Ok(order)
    }

    /// The member's open order with this id, whichever of its logins entered it.
    fn target(
        self,
        id: u32,
        series: SeriesId,
        context: &mut Context,
    ) -> Result<Ticket, OrderStatus> {
        match context.settled().ticket(&OrderName::meo(self.mpid, id)) {
            Some((ticket, true)) if ticket.open > 0 && ticket.order.series == series => Ok(ticket),
            Some((ticket, true)) if ticket.open > 0 => Err(OrderStatus::WRONG_PRODUCT),
            _ => Err(OrderStatus::BAD_TARGET),
        }
    }
}
