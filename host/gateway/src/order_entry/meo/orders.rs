//! MEO's requests, checked and turned into the venue's inputs.

use tickgate_engine::Parsed;
use tickgate_journal::{Block, Detail, Fact, Origin, Request, SessionId};
use tickgate_protocols::Text;
use tickgate_protocols::meo::{
    CancelScope, MassCancel, MassCancelResponse, MassCancelStatus, OrderStatus, ProtectionReset,
    ProtectionResetResponse, ProtectionTriggered, ResetScope, ResetStatus, TriggerReason, Unit,
    UnitHead, capacity_of,
};
use tickgate_types::card::Kind;
use tickgate_types::{Event, Input, MemberId, Order, OrderId, SeriesId, TimeInForce};

use crate::context::Context;
use crate::order_entry::admission::{self, Inadmissible};
use crate::state::{Grouping, InputNumber, OrderName, Ticket};

/// Who is logged in.
#[derive(Clone, Copy)]
pub(super) struct Trader {
    pub(super) session: SessionId,
    pub(super) member: MemberId,
    pub(super) mpid: [u8; 4],
    pub(super) cancel_on_disconnect: bool,
    pub(super) card_replies: bool,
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
    ) -> Result<InputNumber, OrderStatus> {
        let head = match unit {
            Unit::New(order) => order.head,
            Unit::Replace(replace) => replace.head,
            Unit::Cancel(cancel) => cancel.head,
            Unit::AutoReplace(_) | Unit::Unknown(_) => return Err(OrderStatus::BAD_UNIT_TYPE),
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
                let wanted = self.order(replace.terms.to_order(order.id, series)?, context)?;
                request.origin = first.origin;
                request.cancel_on_disconnect = first.cancel_on_disconnect;
                let event = admission::replace(order, &wanted);
                let same = replace.terms.origin == first.origin;
                event.filter(|_| same).ok_or(OrderStatus::UNCHANGEABLE)?
            }
            Unit::New(new) | Unit::AutoReplace(new) => {
                request.origin = new.terms.origin;
                Event::Order(self.order(new.terms.to_order(id, series)?, context)?)
            }
            Unit::Unknown(_) => return Err(OrderStatus::BAD_UNIT_TYPE),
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
    ) -> Result<InputNumber, OrderStatus> {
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
        Ok(self.order(order, context)?)
    }

    fn request(self, id: OrderId, detail: Detail) -> Request {
        let Trader { session, cancel_on_disconnect, .. } = self;
        Request { session, id, cancel_on_disconnect, origin: 0, detail }
    }

    fn check_head(
        self,
        head: UnitHead,
        context: &mut Context,
    ) -> Result<(OrderId, SeriesId), OrderStatus> {
        if !self.is(head.mpid) {
            return Err(OrderStatus::UNKNOWN_MPID);
        } else if head.order_id.get() == 0 {
            return Err(OrderStatus::BAD_ORDER_ID);
        }
        let product = context.state().products().get(head.product.get());
        let series = product.ok_or(OrderStatus::BAD_PRODUCT)?.series.id;
        let id = context.sequencer.unused_id(&OrderName::meo(self.mpid, head.order_id.get()));
        Ok((id.ok_or(OrderStatus::DUPLICATE_ID)?, series))
    }

    fn is(self, mpid: Text<4>) -> bool {
        mpid.trimmed() == Text(self.mpid).trimmed()
    }

    fn order(self, mut order: Order, context: &Context) -> Result<Order, Inadmissible> {
        order.member = Some(self.member);
        admission::check(&order, context).map(|()| order)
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

    /// Cancels all the member's orders in an underlying, and blocks new ones.
    pub(super) fn mass_cancel(
        self,
        request: &MassCancel,
        context: &mut Context,
    ) -> (MassCancelResponse, Option<ProtectionTriggered>) {
        let MassCancel { message_id, mpid, .. } = *request;
        let member = self.member;
        let underlying = padded(request.underlying);
        let refuse = |status| (MassCancelResponse { message_id, mpid, status }, None);
        let block = match request.scope {
            _ if !self.is(mpid) => return refuse(MassCancelStatus::UNKNOWN_MPID),
            _ if !context.state().products().has_class(&underlying) => {
                return refuse(MassCancelStatus::BAD_UNDERLYING);
            }
            CancelScope::BLOCK_ALL => Block::All,
            CancelScope::BLOCK_RESTING => Block::Resting,
            CancelScope::SLAP => return refuse(MassCancelStatus::SLAP_DISABLED),
            _ => return refuse(MassCancelStatus::BAD_SCOPE),
        };
        context.sequencer.note(Fact::Block { member, underlying, block: Some(block) });
        for id in context.state().sessions().ids() {
            let session = &context.state().sessions()[id];
            if session.member == member {
                context.sequencer.mass_cancel(id, (Grouping::Class, &underlying), |_| true);
            }
        }
        let time = context.sequencer.time_of_day().into();
        let reason = TriggerReason::MASS_CANCEL;
        let blocked = ProtectionTriggered { time, mpid, underlying: Text(underlying), reason };
        (MassCancelResponse { message_id, mpid, status: MassCancelStatus::ACCEPTED }, Some(blocked))
    }

    pub(super) fn reset(
        self,
        request: &ProtectionReset,
        context: &mut Context,
    ) -> ProtectionResetResponse {
        let ProtectionReset { message_id, mpid, .. } = *request;
        let member = self.member;
        let underlying = padded(request.underlying);
        let status = match request.scope {
            _ if !self.is(mpid) => ResetStatus::UNKNOWN_MPID,
            _ if !context.state().products().has_class(&underlying) => ResetStatus::BAD_UNDERLYING,
            ResetScope::ALL => {
                context.sequencer.note(Fact::Block { member, underlying, block: None });
                ResetStatus::ACCEPTED
            }
            ResetScope::SLAP => ResetStatus::SLAP_DISABLED,
            _ => ResetStatus::BAD_SCOPE,
        };
        ProtectionResetResponse { message_id, mpid, status }
    }
}

/// With spaces, for a client that pads with zeros.
fn padded(underlying: Text<11>) -> [u8; 11] {
    underlying.0.map(|byte| if byte == 0 { b' ' } else { byte })
}
