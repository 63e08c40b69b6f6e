//! The thread that waits for the stack's sockets, so that the card's own can sleep on its doorbell.

use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Registry, Token, Waker};
use tickgate_driver::Memory;

const STOP: Token = Token(usize::MAX);
const HOST: usize = 1 << 8;
const FEEDS: usize = HOST + 1;

/// Which socket a change is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Connection(u8),
    /// The link to the host, or the socket that hosts connect to.
    Host,
    Feed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub source: Source,
    pub has_hung_up: bool,
}

#[derive(Default)]
struct News {
    has_any: AtomicBool,
    changes: Mutex<Vec<Change>>,
}

pub(super) struct Watcher {
    registry: Registry,
    news: Arc<News>,
    stop: Waker,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    pub fn start(memory: &Memory) -> io::Result<Watcher> {
        let poll = Poll::new()?;
        let registry = poll.registry().try_clone()?;
        let stop = Waker::new(&registry, STOP)?;
        let news = Arc::<News>::default();
        let (shared, memory) = (news.clone(), memory.clone());
        let builder = thread::Builder::new().name("card sockets".into());
        let thread = Some(builder.spawn(move || watch(poll, &shared, &memory))?);
        Ok(Watcher { registry, news, stop, thread })
    }

    pub fn add(&self, socket: &impl AsFd, source: Source) -> io::Result<()> {
        let (token, interest) = match source {
            Source::Connection(session) => {
                (session.into(), Interest::READABLE | Interest::WRITABLE)
            }
            Source::Host => (HOST, Interest::READABLE | Interest::WRITABLE),
            Source::Feed => (FEEDS, Interest::READABLE),
        };
        self.registry.register(&mut SourceFd(&socket.as_fd().as_raw_fd()), Token(token), interest)
    }

    /// Closing a socket would not do this, since the host has it open too.
    pub fn remove(&self, socket: &impl AsFd) {
        self.registry.deregister(&mut SourceFd(&socket.as_fd().as_raw_fd())).ok();
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.news.has_any.load(Ordering::Acquire)
    }

    pub fn take_changes(&self) -> Vec<Change> {
        self.news.has_any.store(false, Ordering::SeqCst);
        std::mem::take(&mut self.news.changes.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        if let Some(thread) = self.thread.take().filter(|_| self.stop.wake().is_ok()) {
            thread.join().ok();
        }
    }
}

fn watch(mut poll: Poll, news: &News, memory: &Memory) {
    let mut events = Events::with_capacity(512);
    loop {
        match poll.poll(&mut events, None) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                return log::error!("the card cannot poll its sockets: {error}");
            }
            _ => {}
        }
        let mut changes = news.changes.lock().unwrap_or_else(PoisonError::into_inner);
        for event in &events {
            let source = match event.token() {
                STOP => return,
                Token(HOST) => Source::Host,
                Token(FEEDS) => Source::Feed,
                Token(session) => Source::Connection(session as u8),
            };
            changes
                .push(Change { source, has_hung_up: event.is_read_closed() || event.is_error() });
        }
        drop(changes);
        news.has_any.store(true, Ordering::SeqCst);
        memory.wake();
    }
}
