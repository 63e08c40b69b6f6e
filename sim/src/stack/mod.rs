//! The card's MAC and TCP engine, played with ordinary sockets. They parse nothing.

mod connection;
mod feeds;
mod watcher;

use std::collections::VecDeque;
use std::io;
use std::os::unix::net::{UnixListener, UnixStream};
use std::time::SystemTime;

use tickgate_driver::Memory;
use tickgate_driver::stack::{Event, Link, Request};
use tickgate_layout::MAX_SESSIONS;
use tickgate_protocols::DayClock;
use tickgate_types::Time;

use self::connection::{Connection, Received};
use self::feeds::Feeds;
use self::watcher::{Change, Source, Watcher};
use crate::{Board, Reply, Segment};

/// An interrupt costs a system call, which is as slow as several cycles.
const CYCLES_PER_INTERRUPT: u64 = 16;
const CYCLES_PER_CLOCK: u64 = 256;
/// Frames go before segments, as in software, but only this many in a row.
const FRAMES_IN_ROW: u32 = 256;

/// How the stack comes by its host.
pub(crate) enum Host {
    /// The host is in this process.
    Joined(UnixStream),
    /// Hosts connect here, one after the other.
    Awaited(UnixListener),
}

pub(crate) struct Stack {
    watcher: Watcher,
    listener: Option<UnixListener>,
    link: Option<Link>,
    feeds: Feeds,
    /// By session.
    connections: Vec<Option<Connection>>,
    /// The sessions that may have bytes to read.
    readable: VecDeque<u8>,
    frames_in_row: u32,
    unanswered_marks: u32,
    next_interrupt: u64,
    resets: u64,
    clock: DayClock,
}

impl Stack {
    pub fn new(host: Host, memory: &Memory) -> io::Result<Stack> {
        let mut stack = Stack {
            watcher: Watcher::start(memory)?,
            listener: None,
            link: None,
            feeds: Feeds::default(),
            connections: (0..MAX_SESSIONS).map(|_| None).collect(),
            readable: VecDeque::new(),
            frames_in_row: 0,
            unanswered_marks: 0,
            next_interrupt: 0,
            resets: 0,
            clock: DayClock::default(),
        };
        match host {
            Host::Joined(socket) => stack.join(socket)?,
            Host::Awaited(listener) => {
                listener.set_nonblocking(true)?;
                stack.watcher.add(&listener, Source::Host)?;
                stack.listener = Some(listener);
            }
        }
        Ok(stack)
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.watcher.has_news()
    }

    pub fn read_clock(&mut self, board: &mut Board) {
        let now = Time::from_nanos(0) + SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        board.set_time_of_day(self.clock.time_of_day(now));
    }

    /// Follows a cycle of the board. Whether the board has been given more to do.
    #[inline]
    pub fn work(&mut self, board: &mut Board, is_active: bool) -> bool {
        if board.timing.cycle.is_multiple_of(CYCLES_PER_CLOCK) {
            self.read_clock(board);
        }
        if std::mem::replace(&mut self.resets, board.resets) != board.resets {
            self.part();
        }
        if self.has_news() {
            self.take_changes();
        }
        while let Some(reply) = board.take_reply() {
            self.pass_on(&reply);
        }
        let is_due = !is_active || board.timing.cycle >= self.next_interrupt;
        if board.has_unasked && is_due && board.is_written() {
            board.has_unasked = false;
            self.next_interrupt = board.timing.cycle + CYCLES_PER_INTERRUPT;
            // A host that is so far behind will look at its ring anyway.
            if self.link.as_ref().is_some_and(Link::is_flushed) {
                self.announce(Event::Interrupt);
            }
        }
        if self.unanswered_marks > 0 && self.is_drained() {
            self.answer_marks(board, is_active);
            return self.unanswered_marks == 0;
        }
        self.feed(board)
    }

    /// Gives the board a frame or a segment, if it has room for one.
    #[inline]
    fn feed(&mut self, board: &mut Board) -> bool {
        let may_pass = self.frames_in_row >= FRAMES_IN_ROW;
        if self.feeds.may_have_frame()
            && board.has_room_for_frame()
            && let Some(frame) = self.feeds.next_frame()
        {
            board.send_frame(frame);
            self.frames_in_row += 1;
            return true;
        }
        let is_taking_frames = self.feeds.may_have_frame() || board.is_taking_frame();
        if !is_taking_frames {
            self.frames_in_row = 0;
        }
        let Some(segments) = &board.segments else { return false };
        if self.readable.is_empty() || !segments.is_empty() || (is_taking_frames && !may_pass) {
            return false;
        }
        // Until then a reply may be for the connection that last had the id.
        let may_begin = !segments.is_replying(board.timing.cycle);
        self.read_connection(board, may_begin);
        true
    }

    fn read_connection(&mut self, board: &mut Board, may_begin: bool) {
        let Some(session) = self.readable.pop_front() else { return };
        let Some(connection) = &mut self.connections[usize::from(session)] else { return };
        let is_first = connection.received_bytes == 0;
        if is_first && !may_begin {
            return self.readable.push_back(session);
        }
        match connection.read(board.timing.segment_bytes()) {
            Received::Bytes(bytes) => {
                board.send_segment(Segment { session, is_first, bytes });
                self.readable.push_back(session);
            }
            Received::Nothing => connection.is_queued = false,
            Received::End => {
                let ended = Event::Ended(session, connection.received_bytes);
                self.announce(ended);
            }
        }
    }

    /// Whether every socket has been found empty since the latest mark.
    fn is_drained(&self) -> bool {
        !self.feeds.may_have_frame()
            && !self.connections.iter().flatten().any(Connection::is_marked)
    }

    fn answer_marks(&mut self, board: &Board, is_active: bool) {
        let has_room = board.has_room_for_frame();
        if !is_active && has_room && board.segments.as_ref().is_none_or(|it| it.is_empty()) {
            for _ in 0..std::mem::take(&mut self.unanswered_marks) {
                self.announce(Event::Marked);
            }
        }
    }

    fn take_changes(&mut self) {
        let changes = self.watcher.take_changes();
        if changes.iter().any(|change| change.source == Source::Host) {
            self.obey();
            while let Some(Ok((socket, _))) = self.listener.as_ref().map(UnixListener::accept) {
                self.part();
                if let Err(error) = self.join(socket) {
                    log::warn!("the card cannot serve a host's sockets: {error}");
                }
            }
        }
        for Change { source, has_hung_up } in changes {
            // A datagram that came before an order may not have been announced yet.
            if source != Source::Host {
                self.feeds.check_all();
            }
            if let Source::Connection(session) = source {
                self.change(session, |connection| {
                    let is_new = has_hung_up && !connection.has_hung_up;
                    connection.has_hung_up |= has_hung_up;
                    is_new.then_some(Event::HungUp(session))
                });
            }
        }
    }

    fn join(&mut self, socket: UnixStream) -> io::Result<()> {
        let link = Link::new(socket)?;
        self.watcher.add(&link, Source::Host)?;
        self.link = Some(link);
        Ok(())
    }

    /// Without its host the card lets go of every socket.
    fn part(&mut self) {
        self.link = None;
        self.unanswered_marks = 0;
        for (socket, _) in std::mem::take(&mut self.feeds).sockets {
            self.watcher.remove(&socket);
        }
        (0..=u8::MAX).for_each(|session| self.close(session));
    }

    /// Does all that the host has asked so far.
    pub fn obey(&mut self) {
        while let Some(link) = &mut self.link {
            // What a host wrote before it went is still sent.
            link.flush().ok();
            match link.receive() {
                Ok(Some(request)) => self.take(request),
                Ok(None) => return,
                Err(_) => self.part(),
            }
        }
    }

    fn take(&mut self, request: Request) {
        match request {
            Request::Feed(destination) => {
                let shared = self.link.as_mut().and_then(Link::take_descriptor);
                match shared.filter(|socket| self.watcher.add(socket, Source::Feed).is_ok()) {
                    Some(socket) => self.feeds.sockets.push((socket.into(), destination)),
                    // The host must not think that the feed is only quiet.
                    None => self.part(),
                }
                self.feeds.check_all();
            }
            Request::Open(session) => {
                let shared = self.link.as_mut().and_then(Link::take_descriptor);
                let source = Source::Connection(session);
                match shared.filter(|socket| self.watcher.add(socket, source).is_ok()) {
                    Some(socket) => {
                        self.connections[usize::from(session)] =
                            Some(Connection::new(socket.into()));
                    }
                    None => self.announce(Event::Ended(session, 0)),
                }
            }
            Request::Write { session, after, bytes } => {
                self.send(session, |connection| connection.write(after, bytes));
            }
            Request::EndWriting(session) => self.send(session, Connection::end_writing),
            Request::Grant(session, bytes) => self.change(session, |connection| {
                connection.grant(bytes);
                None
            }),
            Request::Close(session) => self.close(session),
            Request::Mark => {
                self.unanswered_marks += 1;
                self.feeds.check_all();
                for session in 0..=u8::MAX {
                    self.change(session, |connection| {
                        connection.mark();
                        None
                    });
                }
            }
        }
    }

    /// Changes a connection, which may then have more to read or to write.
    fn change(&mut self, session: u8, change: impl FnOnce(&mut Connection) -> Option<Event>) {
        let Some(connection) = &mut self.connections[usize::from(session)] else { return };
        let event = change(connection);
        if !std::mem::replace(&mut connection.is_queued, true) {
            self.readable.push_back(session);
        }
        event.into_iter().for_each(|event| self.announce(event));
        self.send(session, |_| {});
    }

    fn send(&mut self, session: u8, add: impl FnOnce(&mut Connection)) {
        let Some(connection) = &mut self.connections[usize::from(session)] else { return };
        add(connection);
        if let Some(bytes) = connection.flush() {
            self.announce(Event::Sent(session, bytes));
        }
    }

    fn pass_on(&mut self, reply: &Reply) {
        // The host wrote its own earlier replies before it let the card answer.
        self.obey();
        self.send(reply.session, |connection| {
            if connection.received_bytes > 0 {
                connection.reply(&reply.bytes);
            }
        });
    }

    fn close(&mut self, session: u8) {
        let Some(connection) = self.connections[usize::from(session)].take() else { return };
        self.watcher.remove(&connection.socket);
        self.readable.retain(|&other| other != session);
        if !connection.has_ended {
            self.announce(Event::Ended(session, connection.received_bytes));
        }
    }

    /// A link that has failed shows in its next read.
    fn announce(&mut self, event: Event) {
        if let Some(link) = &mut self.link {
            link.send(&event);
            link.flush().ok();
        }
    }
}
