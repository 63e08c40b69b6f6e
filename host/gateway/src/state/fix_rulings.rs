//! A bust or a correction as a FIX message, in each dialect.

use std::fmt;

use tickgate_journal::{Dialect, SessionId};
use tickgate_protocols::Text;
use tickgate_protocols::fix::{Fields, tag};
use tickgate_types::Keyword;
use tickgate_types::review::{Ruling, Terms};

use super::amendments::Party;
use super::change::Reported;
use super::figures::Figures;
use super::fix_reports::{entering_login, side_code, store};
use super::reporter::Reporter;

/// What one side of a trade is told.
#[derive(Clone, Copy)]
pub(super) struct Amendment<'a> {
    pub(super) party: &'a Party,
    /// With this ruling counted.
    pub(super) reported: &'a Reported,
    pub(super) ruling: &'a Ruling,
}

/// A fill's ExecID, and after a hyphen how many times it has been changed.
struct ExecutionId(u64, u8);

impl fmt::Display for ExecutionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            ExecutionId(fill, 0) => write!(f, "{fill}"),
            ExecutionId(fill, changes) => write!(f, "{fill}-{changes}"),
        }
    }
}

impl Amendment<'_> {
    /// ExecTransType (20), and the terms that the message gives.
    fn outcome(self) -> (u8, Terms) {
        let Ruling { before, after, .. } = *self.ruling;
        if after.qty == 0 { (b'1', before) } else { (b'2', after) }
    }

    fn execution(self) -> u64 {
        self.reported.execution + self.party.side as u64
    }

    fn write_miax(self, fields: &mut Fields) {
        let Amendment { party, reported, ruling } = self;
        let (code, terms) = self.outcome();
        fields
            .char(tag::EXEC_TRANS_TYPE, code)
            .char(tag::CORRECTION_TYPE, code)
            .uint(tag::CORRECTION_NUM, reported.correction)
            .uint(tag::TRADE_ID, reported.trade_id)
            .uint(tag::EXEC_ID, self.execution())
            .uint(tag::ORDER_ID, party.order_number)
            .text(tag::CL_ORD_ID, &party.client_id)
            .time(tag::ORIG_TIME, reported.time)
            .time(tag::TRANSACT_TIME, ruling.time)
            .encoded(&party.instrument)
            .char(tag::SIDE, side_code(party.side))
            .price(tag::LAST_PX, terms.price)
            .uint(tag::LAST_SHARES, terms.qty)
            .text(tag::TEXT, ruling.rule.as_str());
    }

    fn write_standard(self, figures: Figures, fields: &mut Fields) {
        let Amendment { party, reported, ruling } = self;
        let (code, terms) = self.outcome();
        let status = figures.status();
        fields.uint(tag::ORDER_ID, party.order_number).text(tag::CL_ORD_ID, &party.client_id);
        fields.display(tag::EXEC_ID, ExecutionId(self.execution(), reported.correction));
        if ruling.before.qty == 0 {
            // FIX cannot correct a cancelled execution, so a restored one is a new fill.
            fields.char(tag::EXEC_TRANS_TYPE, b'0');
        } else {
            let changed = ExecutionId(self.execution(), reported.correction - 1);
            fields.char(tag::EXEC_TRANS_TYPE, code).display(tag::EXEC_REF_ID, changed);
        }
        fields
            .char(tag::EXEC_TYPE, if status == b'2' { b'2' } else { b'1' })
            .char(tag::ORD_STATUS, status)
            .text(tag::ACCOUNT, Text(party.account).trimmed())
            .encoded(&party.instrument)
            .char(tag::SIDE, side_code(party.side))
            .uint(tag::LAST_SHARES, terms.qty)
            .price(tag::LAST_PX, terms.price)
            .time(tag::TRANSACT_TIME, ruling.time)
            .text(tag::TEXT, ruling.rule.as_str());
        figures.write_size(fields);
        figures.write_progress(fields);
    }
}

impl Reporter {
    pub(super) fn amend_fix(&mut self, session: SessionId, amendment: Amendment) {
        let Amendment { party, ruling, .. } = amendment;
        let dialect = self.fix.dialect(session);
        let figures = party.figures.after(self.fix.ruled(party.order_number));
        let (routing, login) = match self.fix.is_drop_copy(session) {
            true => (&[][..], entering_login(party.session, &self.sessions, &self.fix)),
            false => (&party.routing[..], Text::default()),
        };
        self.sessions.send(session, |out| {
            let kind = if dialect == Dialect::Miax { "UCC" } else { "8" };
            let fields = &mut store(out, ruling.time, kind);
            fields.encoded(routing).text(tag::CLIENT_ID, login.trimmed());
            match dialect {
                Dialect::Miax => amendment.write_miax(fields),
                Dialect::Standard => amendment.write_standard(figures, fields),
            }
        });
    }
}
