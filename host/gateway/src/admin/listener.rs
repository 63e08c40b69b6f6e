//! The thread that takes operators' connections, away from the order path.

use std::io;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use mio::net::UnixListener;
use mio::{Events, Interest, Poll, Token, Waker};

use super::mailbox::Remote;
use super::socket;
use crate::error::Error;
use crate::threads::spawn;

const CLOSE: Token = Token(0);
const CALLER: Token = Token(1);
const MAX_CALLERS: usize = 16;
const CALLER_PATIENCE: Duration = Duration::from_secs(10);

/// Dropping it closes its socket.
pub(crate) struct ControlListener {
    path: PathBuf,
    waker: Waker,
    thread: Option<JoinHandle<()>>,
}

impl ControlListener {
    pub(crate) fn open(path: &Path, remote: Remote) -> Result<ControlListener, Error> {
        let poll = Poll::new().map_err(Error::io("poll sockets"))?;
        let registry = poll.registry();
        let waker = Waker::new(registry, CLOSE).map_err(Error::io("poll sockets"))?;
        let bound = socket::bind(path).and_then(|listener| {
            listener.set_nonblocking(true)?;
            let mut listener = UnixListener::from_std(listener);
            registry.register(&mut listener, CALLER, Interest::READABLE).map(|()| listener)
        });
        let listener =
            bound.map_err(Error::io(format_args!("make the control socket {}", path.display())))?;
        let thread = Some(spawn("admin", move || receive(poll, &listener, &remote))?);
        Ok(ControlListener { path: path.to_owned(), waker, thread })
    }
}

impl Drop for ControlListener {
    fn drop(&mut self) {
        if self.waker.wake().is_ok() {
            let _ = self.thread.take().map(JoinHandle::join);
        }
        // The next start replaces a socket that is left.
        let _ = std::fs::remove_file(&self.path);
    }
}

fn receive(mut poll: Poll, listener: &UnixListener, remote: &Remote) {
    let mut events = Events::with_capacity(4);
    let callers = Arc::new(());
    while events.iter().all(|event| event.token() != CLOSE) {
        while let Ok((stream, _)) = listener.accept() {
            attend(stream.into(), &callers, remote);
        }
        // A signal may cut this short. The timeout tries a failed accept again.
        let _ = poll.poll(&mut events, Some(Duration::from_secs(1)));
    }
}

/// Gives a caller a thread of its own. `callers` is shared by all of them, which counts them.
fn attend(stream: UnixStream, callers: &Arc<()>, remote: &Remote) {
    if Arc::strong_count(callers) > MAX_CALLERS {
        return;
    }
    let counted = callers.clone();
    let remote = remote.clone();
    // A caller that fails, or gets no thread, sees its connection close.
    let _ = spawn("caller", move || -> io::Result<()> {
        let _counted = counted;
        stream.set_nonblocking(false)?;
        stream.set_read_timeout(Some(CALLER_PATIENCE))?;
        stream.set_write_timeout(Some(CALLER_PATIENCE))?;
        socket::serve(stream, &remote)
    });
}
