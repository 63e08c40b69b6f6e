//! The MAC and the TCP engine of a card that is in front.

use std::any::Any;
use std::io;
use std::net::SocketAddrV4;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use mio::net::{TcpStream, UdpSocket};
use mio::unix::SourceFd;
use mio::{Interest, Registry};
use tickgate_driver::stack::{Event, Link, Request};

use super::network::{Receiver, Socket, Token};
use super::sockets::number;

/// The gateway keeps each socket that the stack takes, but hears no more of its changes.
pub(crate) trait Stack {
    fn take_feed(&mut self, destination: SocketAddrV4, feed: &mut dyn Receiver) -> io::Result<()>;

    /// Announces a feed's changes to the gateway again.
    fn give_back(&mut self, feed: &mut dyn Receiver) -> io::Result<()>;

    fn take_connection(&mut self, session: u8, socket: &mut dyn Socket) -> io::Result<()>;

    /// Queues a request for [`Stack::flush`].
    fn request(&mut self, request: Request);

    /// Whether every request has gone.
    fn flush(&mut self) -> io::Result<bool>;

    fn next_event(&mut self) -> io::Result<Option<Event>>;
}

/// That of a simulated card, on a thread or in another process.
pub(super) struct LinkedStack {
    link: Link,
    registry: Arc<Registry>,
}

impl LinkedStack {
    pub(super) fn new(socket: UnixStream, registry: Arc<Registry>) -> io::Result<LinkedStack> {
        let link = Link::new(socket)?;
        let source = &mut SourceFd(&link.as_fd().as_raw_fd());
        registry.register(source, number(Token::Card), Interest::READABLE | Interest::WRITABLE)?;
        Ok(LinkedStack { link, registry })
    }
}

fn own<T: Any>(socket: &mut dyn Any) -> &mut T {
    socket.downcast_mut().expect("the system's stack is given the system's sockets")
}

impl Stack for LinkedStack {
    fn take_feed(&mut self, destination: SocketAddrV4, feed: &mut dyn Receiver) -> io::Result<()> {
        let socket: &mut UdpSocket = own(feed);
        self.link.share(&Request::Feed(destination), socket.as_fd())?;
        self.registry.deregister(socket)
    }

    fn give_back(&mut self, feed: &mut dyn Receiver) -> io::Result<()> {
        self.registry.register(own::<UdpSocket>(feed), number(Token::Feed), Interest::READABLE)
    }

    fn take_connection(&mut self, session: u8, socket: &mut dyn Socket) -> io::Result<()> {
        let socket: &mut TcpStream = own(socket);
        self.link.share(&Request::Open(session), socket.as_fd())?;
        // The card has it now, and a change that is still announced does no harm.
        self.registry.deregister(socket).ok();
        Ok(())
    }

    fn request(&mut self, request: Request) {
        self.link.send(&request);
    }

    fn flush(&mut self) -> io::Result<bool> {
        self.link.flush()
    }

    fn next_event(&mut self) -> io::Result<Option<Event>> {
        self.link.receive()
    }
}
