//! How an order stands, for the answers that a FIX session gives by itself.

use tickgate_journal::{Dialect, SessionId};
use tickgate_protocols::fix::Fields;
use tickgate_types::{RejectReason, Time};

use super::change::Change;
use super::figures::Ruled;
use super::fix_reports::{Report, Standing};
use super::reporter::Reporter;
use super::settled::Settled;
use super::tickets::Ticket;

/// Why a client is told how an order stands.
#[derive(Clone, Copy)]
pub(crate) enum Enquiry<'a> {
    Status,
    /// It has sent the request with this ClOrdID again, and said that it might have.
    Resent(&'a str),
    /// It has given a new order this ClOrdID, which is taken.
    Duplicate(&'a str),
}

impl Reporter {
    /// Only the standard dialect takes rulings off an order's figures.
    pub(super) fn ruled_for(&self, session: SessionId, order_number: u64) -> Ruled {
        match self.fix.dialect(session) {
            Dialect::Miax => Ruled::default(),
            Dialect::Standard => self.fix.ruled(order_number),
        }
    }

    pub(super) fn standing(&self, session: SessionId, ticket: &Ticket) -> Standing {
        let number = self.day.order_numbers.of(ticket.order.id);
        Standing::new(ticket, number, self.ruled_for(session, number))
    }
}

impl Settled<'_> {
    /// As the order's own session sees it.
    pub(crate) fn standing(self, ticket: &Ticket) -> Standing {
        self.reporter().standing(ticket.request.session, ticket)
    }

    /// The contracts that the order's session has been told to take off its size.
    pub(crate) fn busted(self, ticket: &Ticket) -> u32 {
        let reporter = self.reporter();
        reporter.ruled_for(ticket.request.session, self.standing(ticket).number).busted()
    }

    /// The fields of the execution report that tells `session` how an order stands.
    pub(crate) fn write_fix_status(
        self,
        (session, enquiry): (SessionId, Enquiry),
        ticket: &Ticket,
        time: Time,
        fields: &mut Fields,
    ) {
        let (change, execution, repeated_id) = match enquiry {
            Enquiry::Status => (Change::Status, 0, None),
            Enquiry::Resent(id) => (Change::Status, 0, Some(id)),
            Enquiry::Duplicate(id) => {
                (Change::Rejected(RejectReason::DuplicateId), self.next_execution_id(), Some(id))
            }
        };
        let reporter = self.reporter();
        let standing = reporter.standing(session, ticket);
        let report = Report { time, execution, ticket, standing, change, repeated_id };
        report.write(reporter.fix.profile(session), self.products(), self.names(), fields);
    }
}
