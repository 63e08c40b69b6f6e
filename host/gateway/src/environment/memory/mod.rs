//! Sockets in memory. A port number is the whole of an address.

mod stack;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::os::unix::net::UnixStream;
use std::rc::{Rc, Weak};
use std::time::Duration;

use tickgate_driver::stack::Wire;

use self::stack::{Card, MemoryStack};
use super::{Listener, Network, Ready, Receiver, Sender, Socket, Stack, Token};

#[derive(Default)]
struct Stream {
    to_gateway: VecDeque<u8>,
    to_peer: Vec<u8>,
    peer_has_closed: bool,
    gateway_has_closed: bool,
    /// `None` unless the gateway holds it.
    token: Option<Token>,
    /// As on a real socket, a change is announced once.
    has_changed: bool,
}

/// The far end of one of the gateway's connections. Dropping it hangs up.
pub struct Peer(Rc<RefCell<Stream>>);

impl Peer {
    /// Gives the gateway these bytes.
    pub fn send(&self, bytes: &[u8]) {
        let mut stream = self.0.borrow_mut();
        stream.to_gateway.extend(bytes);
        stream.has_changed = true;
    }

    /// Adds what has come to `inbox`. Whether more may come.
    pub fn receive(&self, inbox: &mut Vec<u8>) -> bool {
        let mut stream = self.0.borrow_mut();
        inbox.append(&mut stream.to_peer);
        !stream.gateway_has_closed
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        let mut stream = self.0.borrow_mut();
        stream.peer_has_closed = true;
        stream.has_changed = true;
    }
}

struct GatewayEnd(Rc<RefCell<Stream>>);

impl Read for GatewayEnd {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut stream = self.0.borrow_mut();
        if stream.to_gateway.is_empty() && !stream.peer_has_closed {
            return Err(ErrorKind::WouldBlock.into());
        }
        stream.to_gateway.make_contiguous();
        stream.to_gateway.read(bytes)
    }
}

impl Write for GatewayEnd {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut stream = self.0.borrow_mut();
        if stream.peer_has_closed {
            return Err(ErrorKind::BrokenPipe.into());
        }
        stream.to_peer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Socket for GatewayEnd {
    fn end_writing(&mut self) -> io::Result<()> {
        self.0.borrow_mut().gateway_has_closed = true;
        Ok(())
    }
}

impl Drop for GatewayEnd {
    fn drop(&mut self) {
        let mut stream = self.0.borrow_mut();
        stream.gateway_has_closed = true;
        stream.token = None;
    }
}

/// A datagram, with a mark that is set once the gateway has read it.
#[derive(Clone)]
pub(crate) struct Datagram {
    pub(crate) bytes: Vec<u8>,
    pub(crate) is_read: Rc<Cell<bool>>,
}

#[derive(Default)]
struct Ports {
    /// Each listener's token, and the connections that it has not accepted.
    listening: BTreeMap<u16, (Token, VecDeque<GatewayEnd>)>,
    receiving: BTreeMap<u16, VecDeque<Datagram>>,
    streams: Vec<Rc<RefCell<Stream>>>,
    /// The connections that the gateway has made, and nobody has taken yet.
    calls: Vec<Peer>,
    changes: Vec<Ready>,
    /// The wire of the gateway's card, until it asks for a stack, and then the card that has it.
    wire: Option<Box<dyn Wire>>,
    card: Weak<RefCell<Card>>,
}

impl Ports {
    fn open(&mut self, token: Option<Token>) -> (GatewayEnd, Peer) {
        let stream = Rc::new(RefCell::new(Stream { token, ..Stream::default() }));
        self.streams.push(stream.clone());
        (GatewayEnd(stream.clone()), Peer(stream))
    }

    fn announce(&mut self, token: Token) {
        self.changes.push(Ready { token, is_readable: true, has_hung_up: false });
    }
}

/// A clone is another handle on the same network.
#[derive(Clone, Default)]
pub(crate) struct MemoryNetwork(Rc<RefCell<Ports>>);

impl MemoryNetwork {
    /// `None` if the gateway does not listen there.
    pub(crate) fn call(&self, port: u16) -> Option<Peer> {
        let mut ports = self.0.borrow_mut();
        let token = ports.listening.get(&port)?.0;
        let (end, peer) = ports.open(None);
        ports.listening.get_mut(&port)?.1.push_back(end);
        ports.announce(token);
        Some(peer)
    }

    #[cfg(test)]
    pub(crate) fn take_calls(&self) -> Vec<Peer> {
        std::mem::take(&mut self.0.borrow_mut().calls)
    }

    pub(crate) fn deliver(&self, port: u16, datagram: Datagram) {
        let mut ports = self.0.borrow_mut();
        if let Some(queue) = ports.receiving.get_mut(&port) {
            queue.push_back(datagram);
            if !ports.card.upgrade().is_some_and(|card| card.borrow().has_feed(port)) {
                ports.announce(Token::Feed);
            }
        }
    }

    /// Whether a datagram is still to be read.
    pub(crate) fn has_input(&self) -> bool {
        self.0.borrow().receiving.values().any(|queue| !queue.is_empty())
    }

    /// Joins the card of the next gateway to the network.
    pub(crate) fn plug_in(&self, wire: Box<dyn Wire>) {
        self.0.borrow_mut().wire = Some(wire);
    }

    fn take_datagram(&self, port: u16) -> Option<Vec<u8>> {
        let datagram = self.0.borrow_mut().receiving.get_mut(&port)?.pop_front()?;
        datagram.is_read.set(true);
        Some(datagram.bytes)
    }

    /// The gateway's process has ended.
    #[cfg(test)]
    pub(crate) fn unbind(&self) {
        self.0.take();
    }
}

impl Network for MemoryNetwork {
    fn listen(&mut self, address: SocketAddr, token: Token) -> io::Result<Box<dyn Listener>> {
        self.0.borrow_mut().listening.insert(address.port(), (token, VecDeque::new()));
        Ok(Box::new(Bound { network: self.clone(), address }))
    }

    fn connect(&mut self, _address: SocketAddr, token: Token) -> io::Result<Box<dyn Socket>> {
        let mut ports = self.0.borrow_mut();
        let (end, peer) = ports.open(Some(token));
        ports.calls.push(peer);
        Ok(Box::new(end))
    }

    fn receive(&mut self, address: SocketAddr, _: Ipv4Addr) -> io::Result<Box<dyn Receiver>> {
        self.0.borrow_mut().receiving.insert(address.port(), VecDeque::new());
        Ok(Box::new(Bound { network: self.clone(), address }))
    }

    fn send(&mut self, address: SocketAddr, _: Ipv4Addr) -> io::Result<Box<dyn Sender>> {
        Ok(Box::new(Bound { network: self.clone(), address }))
    }

    fn stack(&mut self, _link: Option<UnixStream>) -> io::Result<Option<Box<dyn Stack>>> {
        let mut ports = self.0.borrow_mut();
        let Some(wire) = ports.wire.take() else { return Ok(None) };
        let card = Rc::new(RefCell::new(Card::new(wire)));
        ports.card = Rc::downgrade(&card);
        Ok(Some(Box::new(MemoryStack(card))))
    }

    fn wait(&mut self, _timeout: Duration, changes: &mut Vec<Ready>) -> io::Result<()> {
        let card = self.0.borrow().card.upgrade();
        let has_events = card.is_some_and(|card| card.borrow_mut().work(self));
        let mut ports = self.0.borrow_mut();
        if has_events {
            ports.announce(Token::Card);
        }
        changes.append(&mut ports.changes);
        ports.streams.retain(|stream| Rc::strong_count(stream) > 1);
        for stream in &ports.streams {
            let mut stream = stream.borrow_mut();
            if let Some(token) = stream.token
                && std::mem::take(&mut stream.has_changed)
            {
                changes.push(Ready {
                    token,
                    is_readable: true,
                    has_hung_up: stream.peer_has_closed,
                });
            }
        }
        Ok(())
    }

    fn spare_descriptors(&self, wanted: usize) -> usize {
        wanted
    }
}

struct Bound {
    network: MemoryNetwork,
    address: SocketAddr,
}

impl Listener for Bound {
    fn address(&self) -> io::Result<SocketAddr> {
        Ok(self.address)
    }

    fn accept(&mut self, token: Token) -> io::Result<(Box<dyn Socket>, SocketAddr)> {
        let mut ports = self.network.0.borrow_mut();
        let waiting = ports.listening.get_mut(&self.address.port());
        let end = waiting.and_then(|(_, queue)| queue.pop_front()).ok_or(ErrorKind::WouldBlock)?;
        end.0.borrow_mut().token = Some(token);
        Ok((Box::new(end), self.address))
    }
}

impl Receiver for Bound {
    fn address(&self) -> io::Result<SocketAddr> {
        Ok(self.address)
    }

    fn receive(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let datagram = self.network.take_datagram(self.address.port());
        (&datagram.ok_or(ErrorKind::WouldBlock)?[..]).read(bytes)
    }
}

impl Sender for Bound {
    fn send(&mut self, _datagram: &[u8]) -> io::Result<()> {
        Ok(())
    }
}
