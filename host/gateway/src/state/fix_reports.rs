//! The application messages of FIX sessions.
//!
//! A stream stores each as its time, its type and its fields after the header, since a resent
//! message has another header.

use tickgate_journal::{Detail, Dialect, FixProfile, SessionId};
use tickgate_protocols::Text;
use tickgate_protocols::fix::{Fields, tag};
use tickgate_protocols::meo::CancelCode;
use tickgate_types::{Keyword, Names, OrderId, Price, RejectReason, Side, Time, TimeInForce};

use super::change::{Change, Fill};
use super::figures::{Figures, Ruled};
use super::fix_records::FixRecords;
use super::order_name;
use super::products::Products;
use super::reporter::Reporter;
use super::session::Sessions;
use super::tickets::Ticket;

/// The values of TimeInForce (59).
pub(crate) const TIMES_IN_FORCE: [(u8, TimeInForce); 5] = [
    (b'0', TimeInForce::Day),
    (b'1', TimeInForce::Gtc),
    (b'2', TimeInForce::Opg),
    (b'3', TimeInForce::Ioc),
    (b'4', TimeInForce::Fok),
];

/// Starts a stored message. Its fields follow.
pub(super) fn store<'a>(out: &'a mut Vec<u8>, time: Time, kind: &str) -> Fields<'a> {
    out.extend_from_slice(&time.nanos().to_le_bytes());
    out.push(kind.len() as u8);
    out.extend_from_slice(kind.as_bytes());
    Fields::new(out)
}

/// The time, type and fields of a stored message.
pub(crate) fn stored(bytes: &[u8]) -> (Time, &[u8], &[u8]) {
    let (time, rest) = bytes.split_first_chunk().expect("`store` wrote the time");
    let (kind, body) = rest[1..].split_at(rest[0].into());
    (Time::from_nanos(i64::from_le_bytes(*time)), kind, body)
}

/// The value of Side (54).
pub(crate) fn side_code(side: Side) -> u8 {
    match side {
        Side::Buy => b'1',
        Side::Sell => b'2',
    }
}

/// How an order stands, as one session is told.
#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// OrderID (37), which replaces and new days keep.
    pub(super) number: u64,
    figures: Figures,
}

impl Standing {
    pub(super) fn new(ticket: &Ticket, number: u64, ruled: Ruled) -> Standing {
        Standing { number, figures: Figures::of(ticket).after(ruled) }
    }
}

/// An execution report.
pub(super) struct Report<'a> {
    pub(super) time: Time,
    pub(super) execution: u64,
    pub(super) ticket: &'a Ticket,
    pub(super) standing: Standing,
    pub(super) change: Change<'a>,
    /// The ClOrdID of a request that came twice. The ticket is that of the first.
    pub(super) repeated_id: Option<&'a str>,
}

impl Report<'_> {
    /// The request that it answers, and the one that this took over from.
    fn requests(&self) -> (OrderId, Option<OrderId>) {
        let latest = self.ticket.request.id;
        match self.change {
            Change::Replaced { previous } => (latest, previous),
            Change::Cancelled { by: Some(by), .. } => (by, Some(latest)),
            _ => (latest, None),
        }
    }

    pub(super) fn write(
        &self,
        profile: Option<FixProfile>,
        products: &Products,
        names: &Names,
        fields: &mut Fields,
    ) {
        let Report { ticket, change, standing: Standing { number, figures }, .. } = *self;
        let Ticket { order, request, .. } = ticket;
        let dialect = profile.unwrap_or_default().dialect;
        let is_miax = dialect == Dialect::Miax;
        let status = figures.status();
        let (exec_type, status) = match change {
            Change::Rejected(_) if self.repeated_id.is_some() => (b'8', status),
            Change::Rejected(_) => (b'8', b'8'),
            // FIX 4.2 ranks partly filled and filled above replaced. The first release did not.
            Change::Replaced { .. } if figures.filled > 0 && profile.is_some() => (b'5', status),
            Change::Replaced { .. } => (b'5', b'5'),
            Change::Cancelled { .. } => (b'4', status),
            Change::New | Change::Filled(_) | Change::Status => (status, status),
        };
        match status {
            b'8' => fields.text(tag::ORDER_ID, "NONE"),
            _ => fields.uint(tag::ORDER_ID, number),
        };
        let client_id = |id: OrderId| order_name::client_id(&names[id]);
        let (id, previous) = self.requests();
        fields
            .text(tag::CL_ORD_ID, self.repeated_id.unwrap_or(client_id(id)))
            .text(tag::ORIG_CL_ORD_ID, previous.map_or("", client_id))
            .uint(tag::EXEC_ID, self.execution)
            .char(tag::EXEC_TRANS_TYPE, if let Change::Status = change { b'3' } else { b'0' })
            .char(tag::EXEC_TYPE, exec_type)
            .char(tag::ORD_STATUS, status)
            .encoded(products.of(order.series).map_or(&[], |product| &product.instrument))
            .char(tag::SIDE, side_code(order.side));
        figures.write_size(fields);
        fields.char(tag::ORD_TYPE, if order.price.is_some() { b'2' } else { b'1' });
        if is_miax || order.price.is_some() {
            fields.price(tag::PRICE, order.price.unwrap_or(Price::ZERO));
        }
        let instruction = match (order.iso, order.post_only) {
            (true, _) if is_miax => "f",
            (_, true) => "6",
            _ => "",
        };
        fields.text(tag::EXEC_INST, instruction);
        // FIX 4.2 has this tag in orders only.
        if is_miax {
            fields.char(tag::CUSTOMER_OR_FIRM, request.origin);
        }
        figures.write_progress(fields);
        fields.time(tag::TRANSACT_TIME, self.time);
        if let Some(&(code, _)) = TIMES_IN_FORCE.iter().find(|(_, tif)| *tif == order.tif) {
            fields.char(tag::TIME_IN_FORCE, code);
        }
        if let Detail::Fix { account, open_close } = request.detail {
            fields.text(tag::ACCOUNT, Text(account).trimmed());
            fields.text(tag::OPEN_CLOSE, Text([open_close]).trimmed());
        }
        write_change(change, dialect, fields);
    }
}

fn write_change(change: Change, dialect: Dialect, fields: &mut Fields) {
    if dialect == Dialect::Standard && !matches!(change, Change::Filled(_) | Change::Status) {
        fields.uint(tag::LAST_SHARES, 0u8).price(tag::LAST_PX, Price::ZERO);
    }
    match change {
        Change::Filled(Fill { terms, trade_id, venue, .. }) => {
            fields.uint(tag::LAST_SHARES, terms.qty).price(tag::LAST_PX, terms.price);
            match dialect {
                Dialect::Miax => fields
                    .uint(tag::TRADE_ID, trade_id)
                    .text(tag::SECURITY_EXCHANGE, venue.unwrap_or_default()),
                Dialect::Standard => fields
                    .text(tag::LAST_MKT, venue.unwrap_or_default())
                    .display(tag::TEXT, format_args!("trade {trade_id}")),
            }
        }
        Change::Rejected(reason) => fields
            .uint(tag::ORD_REJ_REASON, code_in_dialect(reject_code(reason), dialect))
            .text(tag::TEXT, reason.as_str()),
        Change::Cancelled { code, reason, .. } => fields.text(
            tag::TEXT,
            match code {
                CancelCode::MASS_CANCEL => "mass-cancel",
                CancelCode::DISCONNECT => "disconnect",
                CancelCode::HELP_DESK => "operator",
                _ => reason.as_str(),
            },
        ),
        Change::New | Change::Replaced { .. } | Change::Status => fields,
    };
}

/// FIX 4.2's values of OrdRejReason (103) end at 8. Its 0 stands for any other.
pub(crate) fn code_in_dialect(code: u8, dialect: Dialect) -> u8 {
    if dialect == Dialect::Standard && code > 8 { 0 } else { code }
}

/// The value of OrdRejReason (103).
pub(crate) fn reject_code(reason: RejectReason) -> u8 {
    match reason {
        RejectReason::UnknownSeries | RejectReason::ExpiredSeries => 1,
        RejectReason::NotOpen => 2,
        RejectReason::OrderSize | RejectReason::OrderValue | RejectReason::OrderRate => 3,
        RejectReason::OpenOrders | RejectReason::OpenContracts => 3,
        RejectReason::UnknownOrder => 5,
        RejectReason::DuplicateId => 6,
        RejectReason::BadType => 11,
        _ => 0,
    }
}

/// Why a cancel or replace is refused.
pub(crate) struct CancelReject<'a> {
    /// The order, if the client has one by that id.
    pub(crate) order: Option<Standing>,
    pub(crate) id: &'a str,
    pub(crate) target: &'a str,
    pub(crate) replace: bool,
    pub(crate) text: &'a str,
}

impl CancelReject<'_> {
    pub(crate) fn write(&self, fields: &mut Fields) {
        let reason = match self.order {
            Some(Standing { number, figures }) => {
                fields.uint(tag::ORDER_ID, number);
                if figures.open == 0 { b'0' } else { b'2' }
            }
            None => {
                fields.text(tag::ORDER_ID, "NONE");
                b'1'
            }
        };
        fields
            .text(tag::CL_ORD_ID, self.id)
            .text(tag::ORIG_CL_ORD_ID, self.target)
            .char(tag::ORD_STATUS, self.order.map_or(b'8', |order| order.figures.status()))
            .char(tag::CXL_REJ_RESPONSE_TO, if self.replace { b'2' } else { b'1' })
            .char(tag::CXL_REJ_REASON, reason)
            .text(tag::TEXT, self.text);
    }
}

/// ClientID (109) on a drop copy: the login that entered the order, or none for an operator's.
pub(super) fn entering_login(owner: SessionId, sessions: &Sessions, fix: &FixRecords) -> Text<32> {
    Text::lossy(if fix.is_drop_copy(owner) { "" } else { &sessions[owner].name })
}

impl Reporter {
    pub(super) fn report_fix(
        &mut self,
        time: Time,
        ticket: &Ticket,
        change: Change,
        names: &Names,
    ) {
        let session = ticket.request.session;
        if self.fix.is_drop_copy(session) {
            return;
        }
        let execution = if let Change::Filled(fill) = change {
            fill.execution
        } else {
            self.executions += 1;
            self.executions
        };
        let standing = self.standing(session, ticket);
        let report = Report { time, execution, ticket, standing, change, repeated_id: None };
        self.sessions.send(session, |out| {
            let fields = &mut store(out, time, "8");
            fields.encoded(self.fix.routing(report.requests().0));
            report.write(self.fix.profile(session), &self.products, names, fields);
        });
    }

    /// Tells the drop copies of the order's member.
    pub(super) fn copy_fill(&mut self, time: Time, ticket: &Ticket, fill: Fill, names: &Names) {
        let owner = ticket.request.session;
        for session in self.fix.drop_copies(self.sessions[owner].member) {
            let login = entering_login(owner, &self.sessions, &self.fix);
            let report = Report {
                time,
                execution: fill.execution,
                ticket,
                standing: self.standing(session, ticket),
                change: Change::Filled(fill),
                repeated_id: None,
            };
            self.sessions.send(session, |out| {
                let fields = &mut store(out, time, "8");
                fields.text(tag::CLIENT_ID, login.trimmed());
                report.write(self.fix.profile(session), &self.products, names, fields);
            });
        }
    }

    /// The engine refused the cancel or replace `request`.
    pub(super) fn refuse_fix(
        &mut self,
        time: Time,
        ticket: &Ticket,
        request: OrderId,
        replace: bool,
        reason: RejectReason,
        names: &Names,
    ) {
        let session = ticket.request.session;
        let [id, target] = [request, ticket.request.id].map(|id| order_name::client_id(&names[id]));
        let order = Some(self.standing(session, ticket));
        let reject = CancelReject { order, id, target, replace, text: reason.as_str() };
        self.sessions.send(session, |out| {
            reject.write(store(out, time, "9").encoded(self.fix.routing(request)));
        });
    }
}

#[cfg(test)]
mod tests {
    use tickgate_formats::LineParser;
    use tickgate_journal::{Fact, Origin, Protocol, Request};

    use super::*;
    use crate::state::State;

    /// ExecType and OrdStatus of an order for 10 with 4 filled, as it is cut to 8 and then to 4.
    fn replace_reports(profile: Option<FixProfile>) -> Vec<String> {
        let mut state = State::new();
        let session = SessionId(0);
        let member = state.names_mut().intern("A");
        state.note(Fact::Session { time: Time::START, protocol: Protocol::Fix, member, name: "A" });
        profile.into_iter().for_each(|it| state.note(Fact::FixProfile(session, it)));
        let order = r#""type":"order","series":"X","price":1"#;
        for (request, fields) in [
            (None, r#""type":"series","series":"X""#),
            (Some("A/a"), &*format!(r#"{order},"id":"A/a","side":"sell","qty":10"#)),
            (None, &format!(r#"{order},"id":"other","side":"buy","qty":4"#)),
            (Some("A/b"), r#""type":"replace","id":"A/a","qty":8"#),
            (Some("A/c"), r#""type":"replace","id":"A/a","qty":4"#),
        ] {
            let line = format!("{{{fields}}}");
            let input = LineParser::default().parse(&line, Time::START, state.names_mut());
            let origin = request.map_or(Origin::Venue, |name| {
                let id = state.names_mut().intern(name);
                let detail = Detail::Fix { account: [b' '; _], open_close: b'O' };
                let origin = b'1';
                Origin::Client(Request { session, id, cancel_on_disconnect: false, origin, detail })
            });
            state.submit(&input.unwrap().unwrap(), origin).unwrap();
        }
        let stream = state.settled().stream(session);
        let codes = |number| {
            let body = String::from_utf8_lossy(stored(stream.get(number)).2).replace('\x01', "|");
            body[body.find("|150=").unwrap()..][1..11].to_owned()
        };
        (3..=stream.last()).map(codes).collect()
    }

    #[test]
    fn a_journal_of_the_first_release_rebuilds_the_replace_reports_that_it_sent() {
        assert_eq!(replace_reports(None), ["150=5|39=5", "150=4|39=4"]);
        assert_eq!(replace_reports(Some(FixProfile::default())), ["150=5|39=1", "150=5|39=2"]);
    }
}
