//! Follows the venue's tape, and turns it into reports, market data and rulings.

use tickgate_journal::{Detail, Origin, Request, Sweep};
use tickgate_protocols::TradingStatus;
use tickgate_protocols::meo::{CancelCode, Liquidity, ORIGINS, OrderStatus, UnitResult};
use tickgate_protocols::tom::TradeCondition;
use tickgate_review::Reviewer;
use tickgate_types::review::Terms;
use tickgate_types::{
    CancelReason, Event, Input, Names, Order, OrderId, Outcome, Output, RejectReason, Route,
    SeriesId, Side, Sides, Time, Trade,
};
use tickgate_venue::Observer;

use super::change::{Change, Fill, Reported};
use super::replies::{InputNumber, UnitReply};
use super::reporter::{Reporter, TapeEntry};
use super::tickets::Ticket;

/// Set in the trade id of a routed fill, which is then no local trade's.
const ROUTED: u32 = 1 << 31;

impl Observer for Reporter {
    fn input(&mut self, input: &Input, _: &Reviewer, names: &Names) {
        let origin = self.in_flight.origins.pop_front().expect("every input has its origin");
        if let Some(recorder) = &mut self.recorder {
            recorder.input(input);
        }
        self.inputs += 1;
        self.time = self.time.max(input.time);
        self.in_flight.current = match &input.event {
            Event::Order(_) | Event::Cancel(_) | Event::Replace(_) => {
                Some((input.event.clone(), origin))
            }
            _ => None,
        };
        if let Origin::Client(Request { session, detail: Detail::Meo { .. }, .. }) = origin {
            let result = UnitResult {
                status: OrderStatus::ACCEPTED,
                engine_sequence: self.inputs.into(),
                open_size: 0.into(),
            };
            let after = self.meo_stream(session, names).last();
            self.in_flight.replies.insert(InputNumber(self.inputs), UnitReply { result, after });
        }
        if let Event::Risk(event) = input.event {
            self.announce_risk_limit(input.time, event, origin, names);
        }
        self.day.is_ending |= matches!(input.event, Event::NewDay);
        if let Event::Series(series) = &input.event
            && let Some(product) = self.products.define(**series, names)
        {
            self.tom.series(input.time, product, names);
            self.announce_series(input.time);
        }
    }

    fn output(&mut self, output: Output, _: &Reviewer, names: &Names) {
        if let Some(recorder) = &mut self.recorder {
            recorder.output(output);
        }
        let time = output.time;
        match output.outcome {
            Outcome::Accepted { id } => self.accepted(time, id, names),
            Outcome::Rejected { id, reason } => self.rejected(time, id, reason, names),
            Outcome::Trade(trade) => self.traded(time, trade, names),
            Outcome::Replaced { id, qty } => self.replaced(time, id, qty, names),
            Outcome::Cancelled { id, qty, reason } => self.cancelled(time, id, qty, reason, names),
            Outcome::Routed { route, filled } | Outcome::RouteFilled { route, filled } => {
                self.routed(time, route, filled, names);
            }
            Outcome::Bbo { series, levels } => {
                if let Some(product) = self.products.of_mut(series) {
                    self.tom.levels(time, product, levels);
                }
            }
            Outcome::Opened { series, .. } => self.changed(time, series, TradingStatus::OPENING),
            Outcome::Halted { series } => self.changed(time, series, TradingStatus::HALTED),
            Outcome::Closed { series } => self.changed(time, series, TradingStatus::CLOSED),
            Outcome::RiskTripped { member, scope } => {
                self.announce_trip(time, member, scope, names)
            }
            Outcome::SideTripped { member, series, side, id } => {
                self.announce_side_trip(time, member, (series, side), id);
            }
            _ => {}
        }
        if let Some(watched) = &mut self.in_flight.watched {
            watched.push(TapeEntry::Output(output));
        }
    }

    #[inline]
    fn take_rulings(&mut self, reviewer: &mut Reviewer, names: &Names) {
        while let Some(ruling) = reviewer.next_ruling() {
            self.totals.rulings += 1;
            if ruling.changes_trade() {
                self.amend(&ruling, names);
            }
            if let Some(watched) = &mut self.in_flight.watched {
                watched.push(TapeEntry::Ruling(Box::new(ruling)));
            }
        }
    }
}

impl Reporter {
    /// The input now being answered, if it is about this order.
    fn about(&self, id: OrderId) -> Option<(&Event, Origin)> {
        let (event, origin) = self.in_flight.current.as_ref()?;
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
        self.about(id)?;
        self.in_flight.replies.result_mut(InputNumber(self.inputs))
    }

    /// Changes a client's order, and gives it as it then is.
    fn update(&mut self, id: OrderId, change: impl FnOnce(&mut Ticket)) -> Option<Ticket> {
        let mut ticket = self.tickets.own(id)?;
        let was_open = ticket.open > 0;
        change(&mut ticket);
        self.tickets.insert(ticket);
        if was_open && ticket.open == 0 {
            let open = &mut self.sessions.get_mut(ticket.request.session).open;
            let removed = open.swap_remove(ticket.place as usize);
            assert_eq!(removed, id, "a ticket knows its place among the open orders");
            if let Some(&moved) = open.get(ticket.place as usize) {
                self.tickets.set_place(moved, ticket.place);
            }
        }
        if let Some(result) = self.unit(id) {
            result.open_size = ticket.open.into();
        }
        Some(ticket)
    }

    fn report(&mut self, time: Time, ticket: &Ticket, change: Change, names: &Names) {
        match ticket.request.detail {
            Detail::Meo { .. } => self.report_meo(time, ticket, change),
            Detail::Fix { .. } => self.report_fix(time, ticket, change, names),
        }
        if let Change::Filled(fill) = change {
            self.copy_fill(time, ticket, fill, names);
        }
    }

    /// The order now being accepted, if anyone is to be told of it.
    fn followed(&self, id: OrderId) -> Option<(Order, Request)> {
        match self.about(id)? {
            (&Event::Order(order), Origin::Client(request)) => Some((order, request)),
            // An operator's order for a member has no session, so it is filed under a drop copy's.
            (&Event::Order(order), Origin::Venue)
                if order.auto_replace || !self.tickets.is_used(id) =>
            {
                let session = self.fix.drop_copies(order.member?).next()?;
                let (origin, _) = *ORIGINS.iter().find(|origin| origin.1 == order.capacity)?;
                let detail = Detail::Fix { account: [b' '; _], open_close: b' ' };
                Some((order, Request { session, id, cancel_on_disconnect: false, origin, detail }))
            }
            _ => None,
        }
    }

    fn accepted(&mut self, time: Time, id: OrderId, names: &Names) {
        self.totals.accepted += 1;
        let Some((order, request)) = self.followed(id) else {
            let is_reused =
                matches!(self.about(id), Some((Event::Order(it), _)) if it.auto_replace);
            if is_reused || !self.tickets.is_used(id) {
                self.tickets.take(id);
            }
            return;
        };
        let mut ticket = Ticket::new(order, request);
        if order.auto_replace
            && let Some(earlier) = self.tickets.own(id)
        {
            ticket.continue_from(&earlier);
        }
        let open = &mut self.sessions.get_mut(request.session).open;
        ticket.place = open.len() as u32;
        open.push(id);
        self.sessions.get_mut(request.session).answers.accepted += 1;
        self.tickets.insert(ticket);
        self.group(&ticket, names);
        if let Some(result) = self.unit(id) {
            result.open_size = ticket.open.into();
        }
        self.report(time, &ticket, Change::New, names);
    }

    fn rejected(&mut self, time: Time, id: OrderId, reason: RejectReason, names: &Names) {
        self.totals.rejected += 1;
        if let Some((_, Origin::Client(request))) = self.about(id)
            && reason != RejectReason::StaleSeries
        {
            self.sessions.get_mut(request.session).answers.rejected += 1;
        }
        if let Some(result) = self.unit(id) {
            *result = UnitResult::rejected(reason.into());
        } else if let Some((event, Origin::Client(request))) = self.about(id) {
            if let Event::Order(order) = *event {
                let mut ticket = Ticket::new(order, request);
                ticket.open = 0;
                self.report(time, &ticket, Change::Rejected(reason), names);
            } else if let Some(ticket) = self.tickets.get(id) {
                let replace = matches!(event, Event::Replace(_));
                self.refuse_fix(time, &ticket, request.id, replace, reason, names);
            }
        }
    }

    fn replaced(&mut self, time: Time, id: OrderId, open: u32, names: &Names) {
        let (price, origin) = match self.about(id) {
            Some((Event::Replace(replace), origin)) => (replace.price, origin),
            Some((Event::Order(order), origin)) => (order.price, origin),
            _ => return,
        };
        let mut previous = None;
        let ticket = self.update(id, |ticket| {
            ticket.open = open;
            ticket.order.qty = ticket.filled.saturating_add(open);
            ticket.order.price = price.or(ticket.order.price);
            if let Origin::Client(request) = origin {
                previous = Some(ticket.request.id);
                ticket.request = Request { session: ticket.request.session, ..request };
            }
        });
        if let Some(ticket) = ticket {
            self.sessions.get_mut(ticket.request.session).answers.accepted += 1;
            self.tickets.alias(ticket.request.id, id);
            self.report(time, &ticket, Change::Replaced { previous }, names);
        }
    }

    /// Whether a FIX client is replacing this order with one no larger than its fills. The venue
    /// cancels the rest, and FIX calls that a replace.
    fn is_replaced_to_its_fills(&self, id: OrderId) -> bool {
        let Some((Event::Replace(_), Origin::Client(request))) = self.about(id) else {
            return false;
        };
        self.fix.profile(request.session).is_some()
            && self.tickets.get(id).is_some_and(|ticket| ticket.filled > 0)
    }

    fn cancelled(
        &mut self,
        time: Time,
        id: OrderId,
        qty: u32,
        reason: CancelReason,
        names: &Names,
    ) {
        if reason == CancelReason::User && self.is_replaced_to_its_fills(id) {
            return self.replaced(time, id, 0, names);
        }
        let Some(ticket) = self.update(id, |ticket| ticket.open = ticket.open.saturating_sub(qty))
        else {
            return;
        };
        let origin = self.about(id).filter(|_| reason == CancelReason::User).map(|(_, from)| from);
        let (code, by) = match origin {
            // No cancel unit can name an auto-replace order, so this one is the gateway's.
            Some(Origin::Client(_))
                if ticket.order.auto_replace
                    && matches!(self.about(id), Some((Event::Cancel(_), _))) =>
            {
                (CancelCode::AUTO_REPLACE_REJECTED, None)
            }
            Some(Origin::Client(request)) => (CancelCode::USER, Some(request.id)),
            Some(Origin::Sweep(Sweep::MassCancel)) => (CancelCode::MASS_CANCEL, None),
            Some(Origin::Sweep(Sweep::Disconnect)) => (CancelCode::DISCONNECT, None),
            Some(Origin::Venue | Origin::Card(_) | Origin::Setting(_)) => {
                (CancelCode::HELP_DESK, None)
            }
            None => (reason.into(), None),
        };
        if let Some(by) = by {
            self.tickets.alias(by, id);
        }
        self.report(time, &ticket, Change::Cancelled { qty, reason, code, by }, names);
    }

    fn number_execution(
        &mut self,
        time: Time,
        trade_id: u32,
        condition: TradeCondition,
    ) -> Reported {
        self.executions += 2;
        let execution = self.executions - 1;
        Reported { time, trade_id, execution, condition: condition.0, correction: 0 }
    }

    fn filled(&mut self, time: Time, id: OrderId, fill: Fill, names: &Names) {
        let ticket = self.update(id, |ticket| {
            ticket.fill(fill.terms.price, fill.terms.qty);
            ticket.open = ticket.open.saturating_sub(fill.terms.qty);
        });
        if let Some(ticket) = ticket {
            self.report(time, &ticket, Change::Filled(fill), names);
        }
    }

    fn traded(&mut self, time: Time, trade: Trade, names: &Names) {
        let orders = Sides { bid: trade.buy, ask: trade.sell };
        let incoming = trade.aggressor.and_then(|side| self.about(orders[side]));
        let product = self.products.of(trade.series).expect("only a defined series trades");
        let condition = match incoming {
            Some((Event::Order(order), _)) if order.iso => TradeCondition::ISO,
            _ if product.halted => TradeCondition::REOPENING,
            _ => TradeCondition::AUTOMATIC,
        };
        let product = product.id;
        let terms = Terms { price: trade.price, qty: trade.qty };
        let reported = self.number_execution(time, trade.number as u32, condition);
        self.trades.push(reported);
        let count = self.day.earlier_trades + self.trades.len() as u64;
        assert_eq!(count, trade.number, "rulings find a trade by its number");
        self.totals.trades += 1;
        self.totals.contracts += u64::from(trade.qty);
        self.tom.sale(time, product, &reported, terms);
        for side in Side::BOTH {
            let liquidity = match trade.aggressor {
                Some(aggressor) if aggressor == side => Liquidity::TAKER,
                Some(_) => Liquidity::MAKER,
                None => Liquidity::NEITHER,
            };
            let execution = reported.execution + side as u64;
            let fill =
                Fill { trade_id: reported.trade_id, execution, terms, liquidity, venue: None };
            self.filled(time, orders[side], fill, names);
        }
    }

    fn routed(&mut self, time: Time, route: Route, filled: u32, names: &Names) {
        if filled == 0 {
            return;
        }
        let reported =
            self.number_execution(time, ROUTED | route.number as u32, TradeCondition::REGULAR);
        self.routes.insert(route.number, reported);
        let fill = Fill {
            trade_id: reported.trade_id,
            execution: reported.execution + route.side as u64,
            terms: Terms { price: route.price, qty: filled },
            liquidity: Liquidity::NEITHER,
            venue: Some(&names[route.venue]),
        };
        self.filled(time, route.id, fill, names);
    }

    fn changed(&mut self, time: Time, series: SeriesId, change: TradingStatus) {
        let status = self.products.change(series, change);
        if let Some(product) = self.products.of_mut(series) {
            product.levels = Sides::default();
            self.tom.condition(time, product);
        }
        if let Some((class, status)) = status {
            self.tom.status(time, class, status);
            self.announce_status(time, class, status);
        }
    }
}
