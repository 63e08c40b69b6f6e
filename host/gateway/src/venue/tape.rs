//! Follows the engine's tape, and turns it into reports, market data and rulings.

use tickgate_journal::{Detail, Origin, Protocol, Request, Sweep};
use tickgate_types::review::{Ruling, Subject, Terms};
use tickgate_types::{
    CancelReason, Event, Input, Names, OrderId, Outcome, Output, RejectReason, Route, SeriesId,
    Side, Sides, Sink, Time, Trade,
};
use tickgate_wire::TradingStatus;
use tickgate_wire::meo::{CancelCode, Liquidity, OrderStatus, UnitResult};
use tickgate_wire::tom::TradeCondition;

use super::desk::Print;
use super::fix_reports::Change;
use super::{Answer, Desk, Seen, Ticket};

/// Set in the trade id of a routed fill, which is then no local trade's.
const ROUTED: u32 = 1 << 31;

pub(super) struct Tape<'a> {
    pub(super) desk: &'a mut Desk,
    pub(super) names: &'a Names,
}

/// One side of an execution.
#[derive(Clone, Copy)]
pub(crate) struct Fill<'a> {
    pub(super) trade_id: u32,
    pub(super) execution: u64,
    pub(super) terms: Terms,
    pub(super) liquidity: Liquidity,
    /// The away venue of a routed fill.
    pub(super) venue: Option<&'a str>,
}

impl Sink for Tape<'_> {
    fn input(&mut self, input: &Input) {
        let desk = &mut *self.desk;
        let origin = desk.passing.origins.pop_front().unwrap_or(Origin::Venue);
        desk.inputs += 1;
        desk.passing.current = match &input.event {
            Event::Order(_) | Event::Cancel(_) | Event::Replace(_) => {
                Some((input.event.clone(), origin))
            }
            _ => None,
        };
        if let Origin::Client(Request { session, detail: Detail::Meo { .. }, .. }) = origin {
            let (status, engine_sequence) = (OrderStatus::ACCEPTED, desk.inputs.into());
            let result = UnitResult { status, engine_sequence, open_size: 0.into() };
            let after = desk.sessions[session].stream.last();
            desk.passing.answers.push_back(Answer { result, after });
        }
        if let Event::Series(series) = &input.event
            && let Some(product) = desk.products.define(**series, self.names)
        {
            desk.feed.series(input.time, product, self.names);
            let id = product.id;
            desk.announce_series(input.time, id, self.names);
        }
        desk.reviewer.input(input);
        self.take_rulings();
    }

    fn output(&mut self, output: Output) {
        let time = output.time;
        match output.outcome {
            Outcome::Accepted { id } => self.accepted(time, id),
            Outcome::Rejected { id, reason } => self.rejected(time, id, reason),
            Outcome::Trade(trade) => self.traded(time, trade),
            Outcome::Replaced { id, qty } => self.replaced(time, id, qty),
            Outcome::Cancelled { id, qty, reason } => self.cancelled(time, id, qty, reason),
            Outcome::Routed { route, filled } | Outcome::RouteFilled { route, filled } => {
                self.routed(time, route, filled);
            }
            Outcome::Bbo { series, levels } => {
                if let Some(product) = self.desk.products.of_mut(series) {
                    self.desk.feed.levels(time, product, levels);
                }
            }
            Outcome::Opened { series, .. } => self.changed(time, series, TradingStatus::OPENING),
            Outcome::Halted { series } => self.changed(time, series, TradingStatus::HALTED),
            Outcome::Closed { series } => self.changed(time, series, TradingStatus::CLOSED),
            _ => {}
        }
        if let Some(watch) = &mut self.desk.passing.watch {
            watch.push(Seen::Output(output));
        }
        self.desk.reviewer.output(output);
        self.take_rulings();
    }
}

impl Tape<'_> {
    /// The input now being answered, if it is about this order.
    fn about(&self, id: OrderId) -> Option<(&Event, Origin)> {
        let (event, origin) = self.desk.passing.current.as_ref()?;
        let named = match event {
            Event::Order(order) => order.id,
            Event::Replace(replace) => replace.id,
            Event::Cancel(id) => *id,
            _ => return None,
        };
        (named == id).then_some((event, *origin))
    }

    /// Where the MEO unit now being answered waits for its result, if it is about this order.
    fn unit(&mut self, id: OrderId) -> Option<&mut UnitResult> {
        let (_, Origin::Client(Request { detail: Detail::Meo { .. }, .. })) = self.about(id)?
        else {
            return None;
        };
        self.desk.passing.answers.back_mut().map(|answer| &mut answer.result)
    }

    /// Changes a client's order, and gives it as it then is.
    fn update(&mut self, id: OrderId, change: impl FnOnce(&mut Ticket)) -> Option<Ticket> {
        // An operator's order may take the id of a client's cancel or replace.
        let ticket = self.desk.tickets.get_mut(id).filter(|ticket| ticket.order.id == id)?;
        let was_open = ticket.open > 0;
        change(ticket);
        let ticket = *ticket;
        if was_open && ticket.open == 0 {
            let open = &mut self.desk.sessions.get_mut(ticket.request.session).open;
            open.swap_remove(ticket.place as usize);
            let moved = open.get(ticket.place as usize);
            if let Some(moved) = moved.and_then(|&moved| self.desk.tickets.get_mut(moved)) {
                moved.place = ticket.place;
            }
        }
        if let Some(result) = self.unit(id) {
            result.open_size = ticket.open.into();
        }
        Some(ticket)
    }

    fn report(&mut self, time: Time, ticket: &Ticket, change: Change) {
        match ticket.request.detail {
            Detail::Meo { .. } => self.desk.report_meo(time, ticket, change),
            Detail::Fix { .. } => self.desk.report_fix(time, ticket, change, self.names),
        }
    }

    fn accepted(&mut self, time: Time, id: OrderId) {
        self.desk.totals.accepted += 1;
        let Some((&Event::Order(order), Origin::Client(request))) = self.about(id) else {
            if !self.desk.tickets.is_used(id) {
                self.desk.tickets.take(id);
            }
            return;
        };
        let (mut ticket, session) = (Ticket::new(order, request), request.session);
        let open = &mut self.desk.sessions.get_mut(session).open;
        ticket.place = open.len() as u32;
        open.push(id);
        self.desk.tickets.insert(ticket);
        if let Some(result) = self.unit(id) {
            result.open_size = ticket.open.into();
        }
        self.report(time, &ticket, Change::New);
    }

    fn rejected(&mut self, time: Time, id: OrderId, reason: RejectReason) {
        self.desk.totals.rejected += 1;
        if let Some(result) = self.unit(id) {
            *result = UnitResult::rejected(reason.into());
        } else if let Some((event, Origin::Client(request))) = self.about(id) {
            if let Event::Order(order) = *event {
                let mut ticket = Ticket::new(order, request);
                ticket.open = 0;
                self.report(time, &ticket, Change::Rejected(reason));
            } else if let Some(&ticket) = self.desk.tickets.get(id) {
                let replace = matches!(event, Event::Replace(_));
                self.desk.refuse_fix(time, &ticket, request.id, replace, reason, self.names);
            }
        }
    }

    fn replaced(&mut self, time: Time, id: OrderId, open: u32) {
        let Some((&Event::Replace(replace), origin)) = self.about(id) else { return };
        let mut previous = None;
        let ticket = self.update(id, |ticket| {
            (ticket.open, ticket.order.qty) = (open, ticket.filled + open);
            ticket.order.price = replace.price.or(ticket.order.price);
            if let Origin::Client(request) = origin {
                previous = Some(ticket.request.id);
                ticket.request = Request { session: ticket.request.session, ..request };
            }
        });
        if let Some(ticket) = ticket {
            self.desk.tickets.alias(ticket.request.id, id);
            self.report(time, &ticket, Change::Replaced { previous });
        }
    }

    fn cancelled(&mut self, time: Time, id: OrderId, qty: u32, reason: CancelReason) {
        let Some(ticket) = self.update(id, |ticket| ticket.open = ticket.open.saturating_sub(qty))
        else {
            return;
        };
        let origin = self.about(id).filter(|_| reason == CancelReason::User).map(|(_, from)| from);
        let (code, by) = match origin {
            Some(Origin::Client(request)) => (CancelCode::USER, Some(request.id)),
            Some(Origin::Sweep(Sweep::MassCancel)) => (CancelCode::MASS_CANCEL, None),
            Some(Origin::Sweep(Sweep::Disconnect)) => (CancelCode::DISCONNECT, None),
            Some(Origin::Venue) => (CancelCode::HELP_DESK, None),
            None => (reason.into(), None),
        };
        if let Some(by) = by {
            self.desk.tickets.alias(by, id);
        }
        self.report(time, &ticket, Change::Cancelled { qty, reason, code, by });
    }

    fn print(&mut self, time: Time, trade_id: u32, condition: TradeCondition) -> Print {
        self.desk.executions += 2;
        let execution = self.desk.executions - 1;
        Print { time, trade_id, execution, condition: condition.0, correction: 0 }
    }

    fn filled(&mut self, time: Time, id: OrderId, fill: Fill) {
        let ticket = self.update(id, |ticket| {
            ticket.fill(fill.terms.price, fill.terms.qty);
            ticket.open = ticket.open.saturating_sub(fill.terms.qty);
        });
        if let Some(ticket) = ticket {
            self.report(time, &ticket, Change::Filled(fill));
        }
    }

    fn traded(&mut self, time: Time, trade: Trade) {
        let orders = Sides { bid: trade.buy, ask: trade.sell };
        let incoming = trade.aggressor.and_then(|side| self.about(orders[side]));
        let Some(product) = self.desk.products.of(trade.series) else { return };
        let condition = match incoming {
            Some((Event::Order(order), _)) if order.iso => TradeCondition::ISO,
            _ if product.halted => TradeCondition::REOPENING,
            _ => TradeCondition::AUTOMATIC,
        };
        let (product, terms) = (product.id, Terms { price: trade.price, qty: trade.qty });
        let print = self.print(time, trade.number as u32, condition);
        self.desk.trades.push(print);
        self.desk.totals.trades += 1;
        self.desk.totals.contracts += u64::from(trade.qty);
        self.desk.feed.sale(time, product, &print, terms);
        for side in Side::BOTH {
            let liquidity = match trade.aggressor {
                Some(aggressor) if aggressor == side => Liquidity::TAKER,
                Some(_) => Liquidity::MAKER,
                None => Liquidity::NEITHER,
            };
            let (trade_id, execution) = (print.trade_id, print.execution + side as u64);
            let fill = Fill { trade_id, execution, terms, liquidity, venue: None };
            self.filled(time, orders[side], fill);
        }
    }

    fn routed(&mut self, time: Time, route: Route, filled: u32) {
        if filled == 0 {
            return;
        }
        let print = self.print(time, ROUTED | route.number as u32, TradeCondition::REGULAR);
        self.desk.routes.insert(route.number, print);
        let fill = Fill {
            trade_id: print.trade_id,
            execution: print.execution + route.side as u64,
            terms: Terms { price: route.price, qty: filled },
            liquidity: Liquidity::NEITHER,
            venue: Some(&self.names[route.venue]),
        };
        self.filled(time, route.id, fill);
    }

    fn changed(&mut self, time: Time, series: SeriesId, change: TradingStatus) {
        let desk = &mut *self.desk;
        let status = desk.products.change(series, change);
        if let Some(product) = desk.products.of_mut(series) {
            product.levels = Sides::default();
            desk.feed.condition(time, product);
        }
        if let Some((class, status)) = status {
            desk.feed.status(time, class, status);
            desk.announce_status(time, class, status);
        }
    }

    #[inline]
    fn take_rulings(&mut self) {
        while let Some(ruling) = self.desk.reviewer.next_ruling() {
            self.desk.totals.rulings += 1;
            if ruling.changes_trade() {
                self.amend(&ruling);
            }
            if let Some(watch) = &mut self.desk.passing.watch {
                watch.push(Seen::Ruling(Box::new(ruling)));
            }
        }
    }

    /// Busts, corrects or restores a trade.
    fn amend(&mut self, ruling: &Ruling) -> Option<()> {
        let desk = &mut *self.desk;
        let (print, orders) = match ruling.subject {
            Subject::Local(trade) => (
                desk.trades.get_mut(trade.number as usize - 1)?,
                [Some(trade.buy), Some(trade.sell)],
            ),
            Subject::Route(route) => (desk.routes.get_mut(&route.number)?, [Some(route.id), None]),
            _ => return None,
        };
        let before = *print;
        print.correction = print.correction.saturating_add(1);
        let after = *print;
        if let Subject::Local(_) = ruling.subject {
            let product = desk.products.of(ruling.series)?.id;
            if ruling.before.qty > 0 {
                desk.feed.cancel(ruling.time, product, &before, ruling.before);
            }
            if ruling.after.qty > 0 {
                desk.feed.sale(ruling.time, product, &after, ruling.after);
            }
        }
        for id in orders.into_iter().flatten() {
            let Some(&ticket) = desk.tickets.get(id).filter(|ticket| ticket.order.id == id) else {
                continue;
            };
            // MEO has no message for this, so its orders' news goes to the member's FIX sessions.
            let owner = ticket.request.session;
            for session in desk.sessions.ids() {
                let (theirs, own) = (&desk.sessions[session], &desk.sessions[owner]);
                let copied = own.protocol == Protocol::Meo && theirs.member == own.member;
                if theirs.protocol == Protocol::Fix && (session == owner || copied) {
                    desk.amend_fix(session, &ticket, &after, ruling, self.names);
                }
            }
        }
        Some(())
    }
}
