//! The sockets that the matching thread uses. None of them ever waits.

use std::any::Any;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use super::stack::Stack;

/// Which socket an event is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    /// A client's, by its slot.
    Connection(usize),
    Listener(usize),
    /// Any socket of any feed.
    Feed,
    /// The way to the card's stack.
    Card,
}

/// A change in a socket. Nothing repeats it, so the socket must be read until it is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ready {
    pub(crate) token: Token,
    pub(crate) is_readable: bool,
    pub(crate) has_hung_up: bool,
}

pub(crate) trait Network {
    fn listen(&mut self, address: SocketAddr, token: Token) -> io::Result<Box<dyn Listener>>;

    /// Writes would block until the connection is made.
    fn connect(&mut self, address: SocketAddr, token: Token) -> io::Result<Box<dyn Socket>>;

    /// Receives datagrams. A multicast group is joined on `interface`.
    fn receive(
        &mut self,
        address: SocketAddr,
        interface: Ipv4Addr,
    ) -> io::Result<Box<dyn Receiver>>;

    /// Sends datagrams. Multicast leaves by `interface`.
    fn send(&mut self, target: SocketAddr, interface: Ipv4Addr) -> io::Result<Box<dyn Sender>>;

    /// The stack of a card with a session port, given the way to it that the card offers.
    fn stack(&mut self, link: Option<UnixStream>) -> io::Result<Option<Box<dyn Stack>>>;

    /// Sleeps until a socket changes, another thread calls or `timeout` is over.
    fn wait(&mut self, timeout: Duration, changes: &mut Vec<Ready>) -> io::Result<()>;

    /// How many more files and sockets the process may open, once it has asked for `wanted`.
    fn spare_descriptors(&self, wanted: usize) -> usize;
}

pub(crate) trait Listener {
    fn address(&self) -> io::Result<SocketAddr>;
    fn accept(&mut self, token: Token) -> io::Result<(Box<dyn Socket>, SocketAddr)>;
}

/// A TCP connection.
pub(crate) trait Socket: Any + Read + Write {
    fn end_writing(&mut self) -> io::Result<()>;
}

pub(crate) trait Receiver: Any {
    fn address(&self) -> io::Result<SocketAddr>;
    fn receive(&mut self, datagram: &mut [u8]) -> io::Result<usize>;
}

pub(crate) trait Sender {
    fn send(&mut self, datagram: &[u8]) -> io::Result<()>;
}
