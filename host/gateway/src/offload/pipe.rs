//! What stands in for the socket of a connection that the card has taken.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::rc::Rc;

use tickgate_driver::stack::{Event, Request, SENT_BYTES, WINDOW_BYTES};

use crate::environment::{Socket, Stack};

/// As a socket's own buffer does, this bounds what a client that does not read can hold.
const MOST_UNSENT_BYTES: usize = 4 * SENT_BYTES as usize;

/// A clone is another handle on the same stack, which does nothing once it has been ended.
#[derive(Clone)]
pub(super) struct SharedStack(Rc<RefCell<Option<Box<dyn Stack>>>>);

impl SharedStack {
    pub(super) fn new(stack: Box<dyn Stack>) -> SharedStack {
        SharedStack(Rc::new(RefCell::new(Some(stack))))
    }

    fn with<T>(&self, act: impl FnOnce(&mut dyn Stack) -> io::Result<T>) -> io::Result<T> {
        act(&mut **self.0.borrow_mut().as_mut().ok_or(ErrorKind::BrokenPipe)?)
    }

    pub(super) fn take_connection(&self, session: u8, socket: &mut dyn Socket) -> io::Result<()> {
        self.with(|stack| stack.take_connection(session, socket))
    }

    pub(super) fn request(&self, request: Request) {
        if let Some(stack) = &mut *self.0.borrow_mut() {
            stack.request(request);
        }
    }

    pub(super) fn flush(&self) -> io::Result<bool> {
        self.with(|stack| stack.flush())
    }

    pub(super) fn next_event(&self) -> io::Result<Option<Event>> {
        self.with(|stack| stack.next_event())
    }

    pub(super) fn end(
        &self,
        last: impl FnOnce(&mut dyn Stack) -> io::Result<()>,
    ) -> io::Result<()> {
        let result = self.with(last);
        self.0.take();
        result
    }
}

/// What a connection's two ends share.
pub(super) struct Pipe {
    session: u8,
    stack: SharedStack,
    /// The bytes that the host must parse.
    pub(super) inbox: VecDeque<u8>,
    /// No more come after them.
    pub(super) has_ended: bool,
    /// The connection has let go of it.
    pub(super) is_closed: bool,
    /// Bytes that have been dealt with, and that the stack has not been granted again.
    ungranted_bytes: usize,
    pub(super) unsent_bytes: usize,
    /// The size of the card's own replies so far, which the host's next ones must follow.
    pub(super) replied_bytes: u64,
}

impl Pipe {
    pub(super) fn new(session: u8, stack: SharedStack) -> Pipe {
        Pipe {
            session,
            stack,
            inbox: VecDeque::new(),
            has_ended: false,
            is_closed: false,
            ungranted_bytes: 0,
            unsent_bytes: 0,
            replied_bytes: 0,
        }
    }

    /// Notes that this many bytes have been dealt with.
    pub(super) fn grant(&mut self, bytes: usize) {
        self.ungranted_bytes += bytes;
        if self.ungranted_bytes >= WINDOW_BYTES as usize / 2 && !self.is_closed {
            let bytes = std::mem::take(&mut self.ungranted_bytes) as u32;
            self.stack.request(Request::Grant(self.session, bytes));
        }
    }
}

/// The connection's end.
pub(super) struct PipeSocket(pub(super) Rc<RefCell<Pipe>>);

impl Read for PipeSocket {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut pipe = self.0.borrow_mut();
        if pipe.inbox.is_empty() && !pipe.has_ended {
            return Err(ErrorKind::WouldBlock.into());
        }
        // A short read must mean that nothing is left.
        pipe.inbox.make_contiguous();
        let count = pipe.inbox.read(bytes)?;
        pipe.grant(count);
        Ok(count)
    }
}

impl Write for PipeSocket {
    /// Takes all or nothing, so that the card never replies in the middle of a packet.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut pipe = self.0.borrow_mut();
        if pipe.unsent_bytes >= MOST_UNSENT_BYTES {
            return Err(ErrorKind::WouldBlock.into());
        }
        pipe.unsent_bytes += bytes.len();
        let (session, after) = (pipe.session, pipe.replied_bytes);
        pipe.stack.request(Request::Write { session, after, bytes: bytes.to_vec() });
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Socket for PipeSocket {
    fn end_writing(&mut self) -> io::Result<()> {
        let pipe = self.0.borrow();
        pipe.stack.request(Request::EndWriting(pipe.session));
        Ok(())
    }
}

impl Drop for PipeSocket {
    fn drop(&mut self) {
        let mut pipe = self.0.borrow_mut();
        pipe.is_closed = true;
        pipe.inbox = VecDeque::new();
        pipe.stack.request(Request::Close(pipe.session));
    }
}
