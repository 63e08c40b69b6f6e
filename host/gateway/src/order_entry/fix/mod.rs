//! FIX 4.2 order entry: a connection, from its Logon on.
//!
//! Both sequence numbers are facts of the journal. The number of an inbound message is written in
//! the same frame as the order that it carried, so no restart runs an order twice or skips one.

mod fields;
mod header;
mod orders;
mod outbound;
mod peer;
mod profiles;
mod refusals;
mod terms;

use std::net::IpAddr;

use tickgate_journal::{Protocol, SessionId};
use tickgate_protocols::fix::{self, FrameError, Message, tag};

use crate::config::Login;
use crate::context::Context;
use crate::net::{Dialogue, End, MAX_MESSAGE_BYTES, Quiet};
use fields::echo;
use outbound::VENUE;
use peer::Peer;
pub(crate) use profiles::note_fix_profiles;

pub(crate) struct Fix {
    from: IpAddr,
    peer: Option<Peer>,
}

impl Fix {
    pub(crate) fn greet(from: IpAddr) -> Box<dyn Dialogue> {
        Box::new(Fix { from, peer: None })
    }

    fn log_on(
        &mut self,
        message: &Message,
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<(), End> {
        if message.msg_type() != b"A" {
            return Err(End::bad("the first message must be a Logon"));
        }
        let sender = echo(message.get(tag::SENDER_COMP_ID).unwrap_or(b"?"));
        let now = context.sequencer.time().wall();
        let mut refuse = |cause: &str| {
            outbound::refuse(sender, cause, now, out);
            End::Refused(format!("logon \"{}\" refused: {cause}", sender.escape_ascii()))
        };
        header::check_version(message).map_err(|cause| refuse(&cause))?;
        let login = context.logins().iter().find(|login| login.comp_id().as_bytes() == sender);
        let login = login.filter(|_| message.text(tag::TARGET_COMP_ID) == Some(VENUE));
        let login = login.filter(|login| is_proven(login, self.from, message)).cloned();
        let login = login.ok_or_else(|| refuse("unknown SenderCompID or TargetCompID"))?;
        let session = context.sequencer.session(Protocol::Fix, &login.member, login.comp_id());
        if context.connection_of(session).is_some() {
            return Err(refuse("already logged on"));
        }
        let profile = profiles::of(&login);
        profiles::note(session, profile, &mut context.sequencer);
        let peer =
            self.peer.insert(Peer::new(session, profile, login.cancel_on_disconnect, context));
        peer.log_on(message, out, context)
    }
}

/// Whether a Logon has the login's address and password. Only the log says which it lacks.
fn is_proven(login: &Login, from: IpAddr, logon: &Message) -> bool {
    let mut given = [tag::PASSWORD, tag::RAW_DATA].into_iter().filter_map(|tag| logon.get(tag));
    if !login.may_come_from(from) {
        log::warn!("login {} may not come from {from}", login.username);
        false
    } else if login.password.as_ref().is_some_and(|it| !given.any(|given| it.matches(given))) {
        log::warn!("login {} came from {from} without its password", login.username);
        false
    } else {
        true
    }
}

impl Dialogue for Fix {
    fn take(
        &mut self,
        bytes: &[u8],
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<usize, End> {
        match (Message::split_any_version(bytes, MAX_MESSAGE_BYTES), &mut self.peer) {
            (Ok(None), _) => Ok(0),
            (Ok(Some((message, size))), Some(peer)) => {
                peer.take(&message, out, context).map(|()| size)
            }
            (Ok(Some((message, size))), None) => self.log_on(&message, out, context).map(|()| size),
            (Err(error), None) | (Err(error @ FrameError::TooLong(_)), _) => Err(End::bad(error)),
            // A garbled message is ignored. The next one shows the gap.
            (Err(_), Some(_)) => Ok(fix::resync(bytes)),
        }
    }

    fn fill(
        &mut self,
        out: &mut Vec<u8>,
        limit: usize,
        context: &mut Context,
    ) -> Result<bool, End> {
        Ok(self
            .peer
            .as_mut()
            .is_some_and(|peer| peer.outbound.fill(out, limit, &mut context.sequencer)))
    }

    fn tick(&mut self, quiet: Quiet, _out: &mut Vec<u8>, context: &mut Context) -> Result<(), End> {
        self.peer.as_mut().map_or(Ok(()), |peer| peer.tick(quiet, context))
    }

    fn farewell(&mut self, end: &End, out: &mut Vec<u8>, context: &mut Context) {
        if let Some(peer) = &mut self.peer {
            peer.farewell(end, out, context);
        }
    }

    fn session(&self) -> Option<SessionId> {
        self.peer.as_ref().map(|peer| peer.session)
    }

    fn backlog(&self, context: &Context) -> usize {
        self.peer.as_ref().map_or(0, |peer| peer.outbound.backlog(context.state()))
    }
}
