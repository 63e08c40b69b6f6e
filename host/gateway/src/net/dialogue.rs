//! What a protocol does with a connection.

use std::borrow::Cow;
use std::net::IpAddr;
use std::time::Duration;

use tickgate_journal::SessionId;

use super::units::Units;
use crate::context::Context;

/// The largest message that a client may send, in any protocol.
pub(crate) const MAX_MESSAGE_BYTES: usize = 4096;
/// How much of a stream is copied out at a time, so that a long replay delays nobody.
pub(crate) const CHUNK_BYTES: usize = 32 * 1024;

/// Starts the dialogue with a client that has connected from this address.
pub(crate) type Greet = fn(IpAddr) -> Box<dyn Dialogue>;

/// Why a connection ends.
#[derive(Debug)]
pub(crate) enum End {
    /// The client said goodbye, or has had all that it asked for.
    Done,
    /// The socket closed or failed.
    Lost,
    /// Its login was refused, and it has been told so.
    Refused(String),
    /// It sent what the protocol does not allow.
    Bad(Cow<'static, str>),
    /// It did not log in, or fell silent.
    Silent,
    /// It did not read its messages.
    Slow,
    /// Too many of its requests were refused.
    CutOff,
    /// The operator ended it.
    Operator,
    /// The trading day is over.
    NewDay,
    /// The gateway is stopping.
    Shutdown,
}

impl End {
    pub(crate) fn bad(cause: impl ToString) -> End {
        End::Bad(cause.to_string().into())
    }

    pub(crate) fn text(&self) -> &str {
        match self {
            End::Done => "done",
            End::Lost => "the connection was lost",
            End::Refused(cause) => cause,
            End::Bad(cause) => cause,
            End::Silent => "nothing was heard in time",
            End::Slow => "too many messages were left unread",
            End::CutOff => "too many requests were refused; wait before logging in again",
            End::Operator => "the operator ended the connection",
            End::NewDay => "the trading day has ended",
            End::Shutdown => "the gateway is stopping",
        }
    }
}

/// How long each side has said nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quiet {
    pub(crate) client: Duration,
    pub(crate) gateway: Duration,
}

/// The gateway's side of one connection. What it appends to `out` is sent once the journal has
/// everything recorded so far.
pub(crate) trait Dialogue: Send {
    /// Acts on the message that `bytes` start with and gives its size, or zero if it is not whole.
    fn take(
        &mut self,
        bytes: &[u8],
        out: &mut Vec<u8>,
        context: &mut Context,
    ) -> Result<usize, End>;

    /// Follows a run of messages.
    fn answer(&mut self, _out: &mut Vec<u8>, _context: &mut Context) {}

    /// Copies out what is due until `out` holds `limit` bytes. Whether more is due.
    fn fill(&mut self, out: &mut Vec<u8>, limit: usize, context: &mut Context)
    -> Result<bool, End>;

    /// Called about ten times a second once the client has logged in.
    fn tick(&mut self, quiet: Quiet, out: &mut Vec<u8>, context: &mut Context) -> Result<(), End>;

    /// Says goodbye.
    fn farewell(&mut self, end: &End, out: &mut Vec<u8>, context: &mut Context);

    /// `None` unless a card can read its messages from here on.
    fn units(&mut self) -> Option<&mut dyn Units> {
        None
    }

    fn is_logged_in(&self) -> bool {
        self.session().is_some()
    }

    /// The session that it trades for.
    fn session(&self) -> Option<SessionId>;

    /// The size of the messages that have arisen since the login and are not copied out yet.
    fn backlog(&self, context: &Context) -> usize;
}
