//! The stack of a card that runs on the gateway's own thread, between sockets in memory.

use std::any::Any;
use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::net::SocketAddrV4;
use std::rc::Rc;

use tickgate_driver::stack::{Event, Request, SENT_BYTES, WINDOW_BYTES, Wire};
use tickgate_protocols::frame;

use super::{GatewayEnd, MemoryNetwork, Stream};
use crate::environment::{Receiver, Socket, Stack};

struct Connection {
    stream: Rc<RefCell<Stream>>,
    received_bytes: u64,
    window_bytes: i64,
    replied_bytes: u64,
    unreported_bytes: u32,
    has_hung_up: bool,
    has_ended: bool,
}

pub(super) struct Card {
    wire: Box<dyn Wire>,
    feeds: Vec<SocketAddrV4>,
    connections: BTreeMap<u8, Connection>,
    unanswered_marks: u32,
    events: VecDeque<Event>,
}

impl Card {
    pub(super) fn new(wire: Box<dyn Wire>) -> Card {
        let (feeds, connections, events) = Default::default();
        Card { wire, feeds, connections, unanswered_marks: 0, events }
    }

    /// Whether the datagrams of this port end at the card.
    pub(super) fn has_feed(&self, port: u16) -> bool {
        self.feeds.iter().any(|feed| feed.port() == port)
    }

    /// Gives the card what the sockets hold, frames first. Whether the host has events to take.
    ///
    /// A host that does not read its ring leaves the rest in the sockets, so that a datagram is
    /// marked as read in the turn that acts on it.
    pub(super) fn work(&mut self, network: &MemoryNetwork) -> bool {
        let is_drained = self.wire.is_read() && self.send_frames(network) && self.send_segments();
        self.pass_on_replies();
        if is_drained {
            self.events.extend((0..self.unanswered_marks).map(|_| Event::Marked));
            self.unanswered_marks = 0;
        }
        !self.events.is_empty()
    }

    /// Whether all have gone.
    fn send_frames(&mut self, network: &MemoryNetwork) -> bool {
        while network.has_input() {
            let mut has_sent = false;
            for &destination in &self.feeds {
                if !self.wire.has_room() {
                    return false;
                }
                let Some(datagram) = network.take_datagram(destination.port()) else { continue };
                let mut bytes = Vec::new();
                if frame::write(&mut bytes, destination, &[], &datagram).is_ok() {
                    self.wire.send_frame(&bytes);
                }
                has_sent = true;
            }
            if !has_sent {
                break;
            }
        }
        true
    }

    /// A segment of each connection in turn. Whether all have gone that may.
    fn send_segments(&mut self) -> bool {
        loop {
            let mut has_sent = false;
            for (&session, connection) in &mut self.connections {
                let mut stream = connection.stream.borrow_mut();
                if stream.peer_has_closed && !std::mem::replace(&mut connection.has_hung_up, true) {
                    self.events.push_back(Event::HungUp(session));
                }
                if stream.to_gateway.is_empty() {
                    if stream.peer_has_closed && !std::mem::replace(&mut connection.has_ended, true)
                    {
                        self.events.push_back(Event::Ended(session, connection.received_bytes));
                    }
                } else if connection.window_bytes > 0 || self.unanswered_marks > 0 {
                    if !self.wire.has_room() {
                        return false;
                    }
                    let is_first = connection.received_bytes == 0;
                    let bytes = stream.to_gateway.make_contiguous();
                    let count = self.wire.send_segment(session, is_first, bytes);
                    stream.to_gateway.drain(..count);
                    connection.received_bytes += count as u64;
                    connection.window_bytes -= count as i64;
                    has_sent = true;
                }
            }
            if !has_sent {
                return true;
            }
        }
    }

    fn pass_on_replies(&mut self) {
        while let Some((session, bytes)) = self.wire.take_reply() {
            if let Some(connection) = self.connections.get_mut(&session) {
                connection.replied_bytes += bytes.len() as u64;
                connection.stream.borrow_mut().to_peer.extend(bytes);
            }
        }
    }

    fn obey(&mut self, request: Request) -> Option<()> {
        self.pass_on_replies();
        match request {
            Request::Write { session, after, bytes } => {
                let connection = self.connections.get_mut(&session)?;
                assert!(after <= connection.replied_bytes, "the card's replies come first");
                connection.unreported_bytes += bytes.len() as u32;
                connection.stream.borrow_mut().to_peer.extend(bytes);
                if connection.unreported_bytes >= SENT_BYTES {
                    let sent = std::mem::take(&mut connection.unreported_bytes);
                    self.events.push_back(Event::Sent(session, sent));
                }
            }
            Request::Grant(session, bytes) => {
                self.connections.get_mut(&session)?.window_bytes += i64::from(bytes);
            }
            Request::EndWriting(session) => {
                self.connections.get(&session)?.stream.borrow_mut().gateway_has_closed = true;
            }
            Request::Close(session) => {
                let connection = self.connections.remove(&session).filter(|it| !it.has_ended)?;
                self.events.push_back(Event::Ended(session, connection.received_bytes));
            }
            Request::Mark => self.unanswered_marks += 1,
            Request::Feed(destination) => self.feeds.push(destination),
            Request::Open(_) => unreachable!("a connection comes with its socket"),
        }
        Some(())
    }
}

pub(super) struct MemoryStack(pub(super) Rc<RefCell<Card>>);

impl Stack for MemoryStack {
    fn take_feed(&mut self, destination: SocketAddrV4, _: &mut dyn Receiver) -> io::Result<()> {
        self.request(Request::Feed(destination));
        Ok(())
    }

    fn give_back(&mut self, _: &mut dyn Receiver) -> io::Result<()> {
        Ok(())
    }

    fn take_connection(&mut self, session: u8, socket: &mut dyn Socket) -> io::Result<()> {
        let socket: &mut dyn Any = socket;
        let GatewayEnd(stream) = socket.downcast_mut().expect("a socket in memory");
        stream.borrow_mut().token = None;
        let connection = Connection {
            stream: stream.clone(),
            received_bytes: 0,
            window_bytes: WINDOW_BYTES.into(),
            replied_bytes: 0,
            unreported_bytes: 0,
            has_hung_up: false,
            has_ended: false,
        };
        self.0.borrow_mut().connections.insert(session, connection);
        Ok(())
    }

    fn request(&mut self, request: Request) {
        self.0.borrow_mut().obey(request);
    }

    fn flush(&mut self) -> io::Result<bool> {
        Ok(true)
    }

    fn next_event(&mut self) -> io::Result<Option<Event>> {
        Ok(self.0.borrow_mut().events.pop_front())
    }
}
