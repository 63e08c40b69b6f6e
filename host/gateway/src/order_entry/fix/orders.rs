//! FIX application messages, checked and turned into the venue's inputs.

use tickgate_journal::{Dialect, Fact, FixProfile, Origin, Request, SessionId, Sweep};
use tickgate_protocols::Text;
use tickgate_protocols::fix::{Fields, Message, tag};
use tickgate_types::{Event, Keyword, OrderId, RejectReason, TimeInForce};

use super::fields::{Fault, Reason, Required};
use super::header::write_routing;
use super::outbound::Outbound;
use super::refusals::Refusal;
use super::terms::{self, FIRM, Terms};
use crate::context::Context;
use crate::order_entry::admission;
use crate::state::fix_reports::reject_code;
use crate::state::{Enquiry, Grouping, OrderName, Ticket};

/// Who is logged on, and where a refusal goes.
pub(super) struct Trader<'a> {
    pub(super) session: SessionId,
    pub(super) profile: FixProfile,
    pub(super) cancel_on_disconnect: bool,
    pub(super) outbound: &'a mut Outbound,
}

impl Trader<'_> {
    pub(super) fn request(
        &mut self,
        message: &Message,
        context: &mut Context,
    ) -> Result<(), Fault> {
        let kind = message.msg_type();
        if self.profile.is_drop_copy {
            self.business_reject(message, b'3', "a drop copy takes no requests", context);
            return Ok(());
        } else if !matches!(kind, b"D" | b"F" | b"G" | b"H") {
            self.business_reject(message, b'3', "this message type is not supported", context);
            return Ok(());
        }
        let mpid = context.state().sessions()[self.session].mpid;
        match (message.get(tag::SENDER_SUB_ID), self.profile.dialect) {
            (None, Dialect::Standard) => {}
            (None, Dialect::Miax) => return Err(Fault(Reason::Missing, tag::SENDER_SUB_ID)),
            (Some(given), _) if given == Text(mpid).trimmed() => {}
            (Some(_), _) => return Err(Fault(Reason::Value, tag::SENDER_SUB_ID)),
        }
        let name = order_name(message, tag::CL_ORD_ID, mpid)?;
        let target = || order_name(message, tag::ORIG_CL_ORD_ID, mpid);
        match (kind, message.get(tag::REQUEST_TYPE)) {
            (b"H", _) => self.status(message, &name, context),
            (b"F", Some(scope)) if scope != b"0" => self.mass_cancel(message, context)?,
            _ if let Some(ticket) = taken_before(message, &name, context) => {
                self.tell(message, &ticket, Enquiry::Resent(client_id(message)), context);
            }
            (b"D", _) => self.new_order(message, &name, context)?,
            _ => self.amend(message, &name, &target()?, context)?,
        }
        Ok(())
    }

    fn new_order(
        &mut self,
        message: &Message,
        name: &OrderName,
        context: &mut Context,
    ) -> Result<(), Fault> {
        let mut terms = Terms::read(message, self.profile.dialect, FIRM)?;
        let series = terms::series(message, context.state())?;
        let checked = series.ok_or(RejectReason::UnknownSeries.into()).and_then(|series| {
            terms.order.series = series;
            terms.order.id = unused_id(name, context)?;
            self.admit(&mut terms, context)
        });
        let Err(refusal) = checked else {
            let Terms { order, origin, detail, .. } = terms;
            let cancel_on_disconnect = terms.cancel_on_disconnect
                || self.cancel_on_disconnect && order.tif != TimeInForce::Gtc;
            let request = Request {
                session: self.session,
                id: order.id,
                cancel_on_disconnect,
                origin,
                detail,
            };
            note_routing(message, order.id, None, context);
            context.sequencer.enter(Event::Order(order), Origin::Client(request));
            return Ok(());
        };
        // Whatever else is wrong, the client must not be told that a live order is rejected.
        match context.settled().ticket(name) {
            Some((ticket, _)) => {
                self.count_refusal(RejectReason::DuplicateId.as_str(), context);
                self.tell(message, &ticket, Enquiry::Duplicate(client_id(message)), context);
            }
            None => self.order_reject(message, refusal, context),
        }
        Ok(())
    }

    fn admit(&self, terms: &mut Terms, context: &Context) -> Result<(), Refusal> {
        terms.order.member = Some(context.state().sessions()[self.session].member);
        match terms.unsupported {
            Some(text) => Err(Refusal(reject_code(RejectReason::BadType), text)),
            None => Ok(admission::check(&terms.order, context)?),
        }
    }

    /// This session's order that has or had the name, and whether it still has it.
    fn own(&self, name: &OrderName, context: &mut Context) -> Option<(Ticket, bool)> {
        context.settled().ticket(name).filter(|(ticket, _)| ticket.request.session == self.session)
    }

    /// A cancel or a replace.
    fn amend(
        &mut self,
        message: &Message,
        name: &OrderName,
        target: &OrderName,
        context: &mut Context,
    ) -> Result<(), Fault> {
        let replace = message.msg_type() == b"G";
        let dialect = self.profile.dialect;
        let found = self.own(target, context);
        let origin = found.map_or(FIRM, |(ticket, _)| ticket.request.origin);
        let terms = replace.then(|| Terms::read(message, dialect, origin)).transpose()?;
        let side = terms::side(message)?;
        let series = found.map(|(ticket, _)| ticket.order.series);
        let names_series = terms::names_series(message, dialect, series, context.state())?;
        let checked =
            found.ok_or(RejectReason::UnknownOrder.into()).and_then(|(ticket, current)| {
                let Ticket { order, mut request, open, .. } = ticket;
                if open == 0 {
                    return Err(Refusal(0, "too-late"));
                } else if !current {
                    return Err(Refusal(0, "the order has been replaced"));
                } else if side != order.side || !names_series {
                    return Err(Refusal(0, "the side or series is not the order's"));
                }
                request.id = unused_id(name, context)?;
                let Some(mut terms) = terms else { return Ok((Event::Cancel(order.id), request)) };
                terms.order.id = order.id;
                terms.order.series = order.series;
                // The venue's size of an order still counts its busted contracts.
                terms.order.qty = terms.order.qty.saturating_add(context.settled().busted(&ticket));
                // These need not be repeated.
                if message.get(tag::MAX_PRICE_LEVELS).is_none() {
                    terms.order.protection = order.protection;
                }
                terms.order.route &= order.route;
                terms.order.post_only |= order.post_only;
                self.admit(&mut terms, context)?;
                let event = admission::replace(order, &terms.order);
                let event = event.filter(|_| terms.origin == request.origin);
                let event =
                    event.ok_or(Refusal(0, "only the size and the limit price may change"))?;
                Ok((event, Request { detail: terms.detail, ..request }))
            });
        match checked {
            Ok((event, request)) => {
                let previous = found.map(|(ticket, _)| ticket.request.id);
                note_routing(message, request.id, previous, context);
                context.sequencer.enter(event, Origin::Client(request));
            }
            Err(Refusal(_, text)) => {
                self.cancel_reject(message, found.map(|(ticket, _)| ticket), text, context);
            }
        }
        Ok(())
    }

    fn mass_cancel(&mut self, message: &Message, context: &mut Context) -> Result<(), Fault> {
        let scope = message.number(tag::REQUEST_TYPE, |scope| (31..=37).contains(scope))?;
        let class =
            (34..=36).contains(&scope).then(|| message.required(tag::SYMBOL)).transpose()?;
        let is_wanted = |Ticket { order, .. }: &Ticket| match scope {
            32 | 35 => order.tif == TimeInForce::Gtc,
            33 | 36 => order.tif != TimeInForce::Gtc,
            _ => true,
        };
        let sequencer = &mut context.sequencer;
        let cancelled = match class {
            Some(root) => sequencer.mass_cancel(self.session, (Grouping::Root, root), is_wanted),
            None => sequencer.sweep(self.session, Sweep::MassCancel, |ticket, _| is_wanted(ticket)),
        };
        if cancelled == 0 {
            self.cancel_reject(message, None, "nothing to cancel", context);
        }
        Ok(())
    }

    fn status(&mut self, message: &Message, name: &OrderName, context: &mut Context) {
        let unknown = RejectReason::UnknownOrder;
        // FIX 4.2 answers with an execution report, which cannot do without these two.
        let is_whole = message.get(tag::SYMBOL).is_some() && terms::side(message).is_ok();
        match self.own(name, context) {
            Some((ticket, _)) => self.tell(message, &ticket, Enquiry::Status, context),
            None if self.profile.dialect == Dialect::Standard && is_whole => {
                self.order_reject(message, unknown.into(), context);
            }
            None => self.business_reject(message, b'1', unknown.as_str(), context),
        }
    }

    /// Answers with how an order stands.
    fn tell(
        &mut self,
        message: &Message,
        ticket: &Ticket,
        enquiry: Enquiry,
        context: &mut Context,
    ) {
        let now = context.now();
        self.outbound.answer(message, "8", &mut context.sequencer, |fields, state| {
            state.write_fix_status((self.session, enquiry), ticket, now, fields);
        });
    }
}

/// The order that a request was about, if the client says that it may have sent the request before,
/// and it has. That may have been on another of the member's logins.
fn taken_before(message: &Message, name: &OrderName, context: &mut Context) -> Option<Ticket> {
    let may_be_resent = message.flag(tag::POSS_RESEND) || message.flag(tag::POSS_DUP_FLAG);
    may_be_resent.then(|| context.settled().ticket(name))?.map(|(ticket, _)| ticket)
}

/// Records where the reports of `request` go: back the way that it came, or else the way of the
/// order's `previous` request.
fn note_routing(
    message: &Message,
    request: OrderId,
    previous: Option<OrderId>,
    context: &mut Context,
) {
    let mut routing = Vec::new();
    write_routing(message, &mut Fields::new(&mut routing));
    let records = context.state().fix();
    if let Some(previous) = previous.filter(|_| routing.is_empty()) {
        routing.extend_from_slice(records.routing(previous));
    }
    // A rejected request leaves its id free, and its routing behind.
    if records.routing(request) != routing {
        context.sequencer.note(Fact::FixRouting(request, &routing));
    }
}

fn client_id<'a>(message: &Message<'a>) -> &'a str {
    message.text(tag::CL_ORD_ID).unwrap_or_default()
}

fn order_name(message: &Message, tag: u32, mpid: [u8; 4]) -> Result<OrderName, Fault> {
    OrderName::fix(mpid, message.required(tag)?).ok_or(Fault(Reason::Value, tag))
}

fn unused_id(name: &OrderName, context: &mut Context) -> Result<OrderId, Refusal> {
    context.sequencer.unused_id(name).ok_or(RejectReason::DuplicateId.into())
}
