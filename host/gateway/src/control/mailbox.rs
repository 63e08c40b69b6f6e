//! How other threads reach the matching thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::time::Duration;

use mio::{Poll, Token, Waker};
use serde_json::json;

use super::{Command, Status};
use crate::Error;

const WAKE: Token = Token(usize::MAX);
const PATIENCE: Duration = Duration::from_secs(60);

/// What only the matching thread can answer.
pub(crate) enum Ask {
    Status,
    Book {
        series: String,
        depth: usize,
    },
    Event(String),
    /// An event of this type, for whichever a series or an underlying has this name.
    Scoped {
        kind: &'static str,
        name: String,
    },
    Clear,
}

pub(crate) enum Reply {
    Status(Status),
    Text(String),
}

pub(crate) struct Request {
    pub(crate) ask: Ask,
    reply: SyncSender<Result<Reply, String>>,
}

impl Request {
    pub(crate) fn answer(self, reply: Result<Reply, String>) {
        // The asker may have given up.
        let _ = self.reply.try_send(reply);
    }
}

struct Bell {
    waker: Waker,
    stopping: AtomicBool,
}

impl Bell {
    fn ring(&self) {
        // At worst the thread finds out at its next tick.
        let _ = self.waker.wake();
    }
}

/// The matching thread's end.
pub(crate) struct Mailbox {
    pub(crate) poll: Poll,
    requests: Receiver<Request>,
    bell: Arc<Bell>,
}

impl Mailbox {
    pub(crate) fn new() -> Result<(Mailbox, Remote), Error> {
        let poll = Poll::new().map_err(Error::io("poll sockets"))?;
        let waker = Waker::new(poll.registry(), WAKE).map_err(Error::io("poll sockets"))?;
        let bell = Arc::new(Bell { waker, stopping: AtomicBool::new(false) });
        let (sender, requests) = mpsc::channel();
        Ok((Mailbox { poll, requests, bell: bell.clone() }, Remote { requests: sender, bell }))
    }

    /// A call that ends the matching thread's sleep.
    pub(crate) fn waker(&self) -> impl Fn() + Send + use<> {
        let bell = self.bell.clone();
        move || bell.ring()
    }

    #[inline]
    pub(crate) fn next(&self) -> Option<Request> {
        self.requests.try_recv().ok()
    }

    #[inline]
    pub(crate) fn is_stopping(&self) -> bool {
        self.bell.stopping.load(Ordering::Relaxed)
    }
}

/// Any other thread's end.
#[derive(Clone)]
pub(crate) struct Remote {
    requests: Sender<Request>,
    bell: Arc<Bell>,
}

impl Remote {
    pub(crate) fn stop(&self) {
        self.bell.stopping.store(true, Ordering::Relaxed);
        self.bell.ring();
    }

    pub(super) fn ask(&self, ask: Ask) -> Result<Reply, String> {
        let (reply, replies) = mpsc::sync_channel(1);
        self.requests.send(Request { ask, reply }).map_err(|_| "the gateway has stopped")?;
        self.bell.ring();
        let unknown = "the gateway did not answer; the command may or may not take effect";
        replies.recv_timeout(PATIENCE).map_err(|_| unknown)?
    }

    /// What to print.
    pub(crate) fn command(&self, command: Command) -> Result<String, String> {
        let ask = match command {
            Command::Status => Ask::Status,
            Command::Book { series, depth } => Ask::Book { series, depth },
            Command::Open(name) => Ask::Scoped { kind: "open", name },
            Command::Halt(name) => Ask::Scoped { kind: "halt", name },
            Command::Close(name) => Ask::Scoped { kind: "close", name },
            Command::SelfHelp { venue, active } => Ask::Event(
                json!({"type": "self-help", "venue": venue, "active": active}).to_string(),
            ),
            Command::Review { trades, side, kind, theoretical } => {
                let review = json!({
                    "type": "review", "trades": trades, "side": side, "kind": kind,
                    "theoretical": theoretical,
                });
                Ask::Event(review.to_string())
            }
            Command::Event(line) => Ask::Event(line),
            Command::ClearStale => Ask::Clear,
            Command::Stop => {
                self.stop();
                return Ok(String::new());
            }
        };
        Ok(match self.ask(ask)? {
            Reply::Status(status) => status.json(),
            Reply::Text(text) => text,
        })
    }
}
