//! The system's sockets.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Shutdown, SocketAddr};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use mio::net::{TcpListener, TcpStream, UdpSocket};
use mio::{Events, Interest, Poll, Registry, Waker};
use rustix::net::RecvFlags;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use socket2::{Domain, Type};

use super::network::{Listener, Network, Ready, Receiver, Sender, Socket, Token};
use super::stack::{LinkedStack, Stack};

const WAKE: usize = usize::MAX;
const FEED: usize = usize::MAX - 1;
const CARD: usize = usize::MAX - 2;
/// Numbers below this are the slots of connections. Listeners have those from it on.
const LISTENERS: usize = 1 << 30;
const RECEIVE_BUFFER_BYTES: usize = 16 << 20;
/// Taken to be open on a system that does not list them.
const USUAL_DESCRIPTORS: usize = 128;

pub(crate) struct Sockets {
    poll: Poll,
    registry: Arc<Registry>,
    events: Events,
}

impl Sockets {
    /// Also gives what ends [`Network::wait`] from another thread.
    pub(crate) fn new() -> io::Result<(Sockets, Waker)> {
        let poll = Poll::new()?;
        let registry = Arc::new(poll.registry().try_clone()?);
        let waker = Waker::new(&registry, mio::Token(WAKE))?;
        Ok((Sockets { poll, registry, events: Events::with_capacity(1024) }, waker))
    }
}

/// Binds a listening socket with room for every client to connect at once.
pub(crate) fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = open(address, Type::STREAM)?;
    socket.set_reuse_address(true)?;
    socket.bind(&address.into())?;
    socket.listen(1024)?;
    Ok(TcpListener::from_std(socket.into()))
}

fn open(address: SocketAddr, kind: Type) -> io::Result<socket2::Socket> {
    let socket = socket2::Socket::new(Domain::for_address(address), kind, None)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

fn watch(mut stream: TcpStream, token: Token, registry: &Registry) -> io::Result<Box<dyn Socket>> {
    registry.register(&mut stream, number(token), Interest::READABLE | Interest::WRITABLE)?;
    stream.set_nodelay(true)?;
    Ok(Box::new(stream))
}

pub(super) fn number(token: Token) -> mio::Token {
    mio::Token(match token {
        Token::Connection(slot) => slot,
        Token::Listener(index) => LISTENERS + index,
        Token::Feed => FEED,
        Token::Card => CARD,
    })
}

impl Network for Sockets {
    fn listen(&mut self, address: SocketAddr, token: Token) -> io::Result<Box<dyn Listener>> {
        let mut listener = bind(address)?;
        self.registry.register(&mut listener, number(token), Interest::READABLE)?;
        Ok(Box::new(Listening { listener, registry: self.registry.clone() }))
    }

    fn connect(&mut self, address: SocketAddr, token: Token) -> io::Result<Box<dyn Socket>> {
        watch(TcpStream::connect(address)?, token, &self.registry)
    }

    fn receive(
        &mut self,
        address: SocketAddr,
        interface: Ipv4Addr,
    ) -> io::Result<Box<dyn Receiver>> {
        let socket = open(address, Type::DGRAM)?;
        // The kernel holds this to its own limit.
        socket.set_recv_buffer_size(RECEIVE_BUFFER_BYTES)?;
        socket.set_reuse_address(address.ip().is_multicast())?;
        socket.bind(&address.into())?;
        match address.ip() {
            IpAddr::V4(group) if group.is_multicast() => {
                socket.join_multicast_v4(&group, &interface)?
            }
            IpAddr::V6(group) if group.is_multicast() => socket.join_multicast_v6(&group, 0)?,
            _ => {}
        }
        let mut socket = UdpSocket::from_std(socket.into());
        self.registry.register(&mut socket, number(Token::Feed), Interest::READABLE)?;
        Ok(Box::new(socket))
    }

    fn send(&mut self, target: SocketAddr, interface: Ipv4Addr) -> io::Result<Box<dyn Sender>> {
        let socket = open(target, Type::DGRAM)?;
        if target.is_ipv4() {
            socket.set_multicast_if_v4(&interface)?;
        }
        Ok(Box::new(Sending { socket: socket.into(), target }))
    }

    fn stack(&mut self, link: Option<UnixStream>) -> io::Result<Option<Box<dyn Stack>>> {
        let Some(link) = link else { return Ok(None) };
        Ok(Some(Box::new(LinkedStack::new(link, self.registry.clone())?)))
    }

    fn wait(&mut self, timeout: Duration, changes: &mut Vec<Ready>) -> io::Result<()> {
        match self.poll.poll(&mut self.events, Some(timeout)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            polled => polled?,
        }
        for event in &self.events {
            let token = match event.token().0 {
                WAKE => continue,
                FEED => Token::Feed,
                CARD => Token::Card,
                slot @ ..LISTENERS => Token::Connection(slot),
                listener => Token::Listener(listener - LISTENERS),
            };
            let has_hung_up = event.is_read_closed() || event.is_error();
            changes.push(Ready { token, is_readable: event.is_readable(), has_hung_up });
        }
        Ok(())
    }

    fn spare_descriptors(&self, wanted: usize) -> usize {
        let open = std::fs::read_dir("/proc/self/fd").map_or(USUAL_DESCRIPTORS, Iterator::count);
        let needed = open.saturating_add(wanted) as u64;
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let raised = maximum.map_or(needed, |maximum| maximum.min(needed));
        if current.is_some_and(|current| current < raised) {
            // If this is refused, the limit is read as it was.
            let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(raised), maximum });
        }
        let limit = getrlimit(Resource::Nofile).current.unwrap_or(needed);
        (limit as usize).saturating_sub(open)
    }
}

struct Listening {
    listener: TcpListener,
    registry: Arc<Registry>,
}

impl Listener for Listening {
    fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    fn accept(&mut self, token: Token) -> io::Result<(Box<dyn Socket>, SocketAddr)> {
        let (stream, peer) = self.listener.accept()?;
        Ok((watch(stream, token, &self.registry)?, peer))
    }
}

impl Socket for TcpStream {
    fn end_writing(&mut self) -> io::Result<()> {
        self.shutdown(Shutdown::Write)
    }
}

impl Receiver for UdpSocket {
    fn address(&self) -> io::Result<SocketAddr> {
        self.local_addr()
    }

    fn receive(&mut self, datagram: &mut [u8]) -> io::Result<usize> {
        // The C library's call costs more, since a thread may be cancelled in it.
        Ok(rustix::net::recv(&*self, datagram, RecvFlags::empty())?.0)
    }
}

struct Sending {
    socket: std::net::UdpSocket,
    target: SocketAddr,
}

impl Sender for Sending {
    fn send(&mut self, datagram: &[u8]) -> io::Result<()> {
        self.socket.send_to(datagram, self.target).map(drop)
    }
}
