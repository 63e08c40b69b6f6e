//! What MEO and the gap-fill server share of SesM.

use std::net::IpAddr;
use std::time::Duration;

use tickgate_protocols::sesm::{self, CloseReason, LoginResponse, LoginStatus, Packet};

use super::dialogue::{End, MAX_MESSAGE_BYTES, Quiet};
use crate::config::{Login, millis};
use crate::context::Context;

pub(crate) fn split(bytes: &[u8]) -> Result<Option<(Packet<'_>, usize)>, End> {
    Packet::split(bytes, MAX_MESSAGE_BYTES).map_err(End::bad)
}

/// The configured login that `asked` names, if it asks for this protocol and session.
pub(crate) fn check<'a>(
    asked: &sesm::Login,
    protocol: &str,
    from: IpAddr,
    context: &'a Context,
) -> Result<&'a Login, LoginStatus> {
    let known = |login: &&Login| {
        asked.username.matches(&login.username) && asked.computer_id.matches(&login.computer_id)
    };
    let login = context.logins().iter().find(known).ok_or(LoginStatus::BAD_CREDENTIALS)?;
    if login.drop_copy {
        log::warn!("login {} is a drop copy, which is for FIX alone", login.username);
        return Err(LoginStatus::BAD_CREDENTIALS);
    } else if !login.may_come_from(from) {
        // The client learns no more than a stranger would.
        log::warn!("login {} may not come from {from}", login.username);
        return Err(LoginStatus::BAD_CREDENTIALS);
    }
    let session = context.state().session_id();
    if !asked.version.matches(sesm::VERSION) {
        Err(LoginStatus::BAD_VERSION)
    } else if !asked.protocol.matches(protocol) {
        Err(LoginStatus::BAD_PROTOCOL)
    } else if ![0, session].contains(&asked.session) {
        Err(LoginStatus::BAD_SESSION)
    } else {
        Ok(login)
    }
}

/// Answers a login with the highest sequence number held, or with a refusal, which ends it.
pub(crate) fn respond(
    asked: &sesm::Login,
    session: u8,
    verdict: Result<u64, LoginStatus>,
    out: &mut Vec<u8>,
) -> Result<u64, End> {
    let status = verdict.err().unwrap_or(LoginStatus::ACCEPTED);
    let highest = verdict.unwrap_or(0);
    Packet::LoginResponse(LoginResponse { status, session, highest: highest.into() }).write(out);
    verdict.map_err(|status| End::Refused(format!("login {:?} refused: {status}", asked.username)))
}

/// Has `write` copy out the messages after `sent`, up to `last`, until `out` holds `limit` bytes.
pub(crate) fn copy(
    write: impl Fn(u64, &mut Vec<u8>),
    sent: &mut u64,
    last: u64,
    out: &mut Vec<u8>,
    limit: usize,
) {
    while *sent < last && out.len() < limit {
        *sent += 1;
        write(*sent, out);
    }
}

pub(crate) fn tick(quiet: Quiet, out: &mut Vec<u8>, context: &Context) -> Result<(), End> {
    if quiet.gateway >= Duration::from_secs(1) {
        Packet::ServerHeartbeat.write(out);
    }
    if quiet.client >= millis(context.limits().silence_ms) { Err(End::Silent) } else { Ok(()) }
}

pub(crate) fn goodbye(end: &End, out: &mut Vec<u8>) {
    let reason = match end {
        End::Lost | End::Refused(_) => return,
        End::Bad(_) => CloseReason::BAD_PACKET,
        End::Silent => CloseReason::TIMEOUT,
        End::NewDay => {
            Packet::EndOfSession.write(out);
            CloseReason::APPLICATION
        }
        End::Done | End::Slow | End::CutOff | End::Operator | End::Shutdown => {
            CloseReason::APPLICATION
        }
    };
    Packet::Goodbye(reason, end.text().as_bytes()).write(out);
}
