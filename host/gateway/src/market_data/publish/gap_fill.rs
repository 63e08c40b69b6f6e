//! The ToM recovery server: one range of messages, or one refresh, for each connection.

use std::net::IpAddr;

use tickgate_journal::SessionId;
use tickgate_protocols::sesm::{LoginStatus, Packet, write_sequenced, write_unsequenced};
use tickgate_protocols::tom::{self, RefreshEnd, RefreshRequest, Refreshed};

use crate::context::Context;
use crate::net::{Dialogue, End, Quiet, sesm};

pub(crate) struct GapFill {
    from: IpAddr,
    logged_in: bool,
    /// The last message copied out, and the last one wanted.
    range: Option<(u64, u64)>,
}

impl GapFill {
    pub(crate) fn greet(from: IpAddr) -> Box<dyn Dialogue> {
        Box::new(GapFill { from, logged_in: false, range: None })
    }
}

impl Dialogue for GapFill {
    fn take(
        &mut self,
        bytes: &[u8],
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<usize, End> {
        let Some((packet, size)) = sesm::split(bytes)? else { return Ok(0) };
        let highest = context.settled().tom_stream().last();
        match (packet, self.logged_in && self.range.is_none()) {
            (Packet::ClientHeartbeat | Packet::Test(_), _) => {}
            (Packet::Logout(..), _) => return Err(End::Done),
            (Packet::Login(asked), _) if !self.logged_in => {
                let checked = sesm::check(&asked, tom::PROTOCOL, self.from, context);
                let verdict = checked.and_then(|_| match asked.sequence.get() {
                    0 => Ok(highest),
                    _ => Err(LoginStatus::BAD_SEQUENCE),
                });
                let session = context.state().session_id();
                self.logged_in = sesm::respond(&asked, session, verdict, out).map(|_| true)?;
            }
            (Packet::Retransmission(asked), true) => {
                self.range =
                    Some((asked.first.get().saturating_sub(1), asked.last.get().min(highest)));
            }
            (Packet::Unsequenced(message), true) => {
                let kind = RefreshRequest::parse(message).map_err(End::bad)?.kind;
                let known = context.settled().refresh_tom(kind, |message| {
                    write_unsequenced(out, &Refreshed(highest, message));
                });
                if !known {
                    return Err(End::bad("unknown kind of refresh"));
                }
                write_unsequenced(out, &RefreshEnd { kind });
                return Err(End::Done);
            }
            _ => return Err(End::bad("log in, then ask for one range or one refresh")),
        }
        Ok(size)
    }

    fn fill(
        &mut self,
        out: &mut Vec<u8>,
        limit: usize,
        context: &mut Context,
    ) -> Result<bool, End> {
        let Some((sent, last)) = &mut self.range else { return Ok(false) };
        let stream = context.settled().tom_stream();
        let write = |number, out: &mut Vec<u8>| write_sequenced(out, number, stream.get(number));
        sesm::copy(write, sent, *last, out, limit);
        if sent < last { Ok(true) } else { Err(End::Done) }
    }

    fn tick(&mut self, quiet: Quiet, out: &mut Vec<u8>, context: &mut Context) -> Result<(), End> {
        sesm::tick(quiet, out, context)
    }

    fn farewell(&mut self, end: &End, out: &mut Vec<u8>, context: &mut Context) {
        // A client may close its own side once it has asked.
        let _ = self.fill(out, context.backlog_bytes(), context);
        sesm::goodbye(end, out);
    }

    fn is_logged_in(&self) -> bool {
        self.logged_in
    }

    fn session(&self) -> Option<SessionId> {
        None
    }

    fn backlog(&self, _context: &Context) -> usize {
        0
    }
}
